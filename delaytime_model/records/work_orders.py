"""What a work order really did, by its status and its description.

A cancelled order did nothing, and most preventive maintenance is greasing or checking, which renews nothing.
"""

import re
from collections.abc import Iterable

import numpy as np

from delaytime_model.records.columns import key_of
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import FAULTS, EventType, among, word
from delaytime_model.support.errors import shortened
from delaytime_model.support.types import Array

_DONE, _VOID, _OPEN = "done", "void", "open"
_STATUS_WORDS = {
    _VOID: "cancelled canceled cancel can canc rejected duplicate duplicated dup deleted dlfl void voided withdrawn "
    "notrequired notdone aborted storniert annulé annule",
    _DONE: "closed close completed complete comp done finished teco clsd cnf confirmed resolved executed "
    "workcomplete technicallycomplete technicallycompleted",
    _OPEN: "open planned scheduled requested approved wappr appr wsch wmatl inprogress inprg started onhold hold "
    "waiting pending released rel crtd created draft backlog assigned deferred postponed overdue",
}
_STATUS_OF = {each: status for status, words in _STATUS_WORDS.items() for each in words.split()}

_ROUTINE = frozenset({"pm", "preventive", "preventative", "preventivemaintenance", "maint"})
"""These types of work may or may not renew the component."""
_RENEWING = re.compile(r"replac|renew|overhaul|rebuil|refurb|recondition|exchang|swap|chang|new$|fit(ted)?$")
_SERVICING = re.compile(
    r"(re)?greas|lubric|lube|check|inspect|exam|clean|wash|adjust|(re)?ti?ghten|(re)?tension|torque|calibrat|top|"
    r"(re)?align|test|sampl|servic|paint|flush|drain|vibration|thermogra|monitor|measur|visual|round"
)
_CONSUMABLES = frozenset({"oil", "filter", "grease", "lubricant", "coolant", "fluid"})
_FILLER = re.compile(
    r"the|an?|of|on|at|as|to|in|per|for|with|due|pm|out|unit|planned|schedule(d)?|preventa?t?ive|routine|annual|"
    r"(year|month|week|hour|day)(s|ly)?|complete(d)?|done|full|major|age|life|limit|end|time|based"
)
_SHORTEST_PHRASE = 4
"""A code of at least this many letters also matches a part of a description."""
_SHOWN, _LONGEST = 8, 50


def find_status(table: RecordTable) -> None:
    """Give the role of status to a column that says whether the work was done."""
    table.take("status", table.candidates("status")[:1])
    table.take("status", [place for place in table.unused if _holds_statuses(table, place)][:1])


def _holds_statuses(table: RecordTable, place: int) -> bool:
    statuses = [_status_of(str(cell)) for cell in table.sample(place)]
    is_mostly_known = 2 * sum(map(bool, statuses)) > len(statuses)
    if "status" in key_of(table.header[place]) or "state" in key_of(table.header[place]):
        return is_mostly_known or (_VOID in statuses and not table.holds_events(place))
    is_free_text = place in table.candidates("description")
    return is_mostly_known and _DONE in statuses and not is_free_text


def _status_of(text: str) -> str | None:
    """SAP lists several in one cell, as in "REL TECO", and the gravest counts."""
    found = {_STATUS_OF.get(word(each)) for each in (text, *text.split())}
    if word(text) not in _STATUS_OF and re.match(r"not\b", text, re.IGNORECASE):
        return None
    return next((status for status in (_VOID, _DONE, _OPEN) if status in found), None)


def leave_out_void(table: RecordTable) -> None:
    """Leave out the cancelled orders, and the rows that a code of the user's excludes by some other column."""
    for place in table.unused:
        _leave_out_coded(table, place)
    for place in table.unused:
        if key_of(table.header[place]) in ("cancelled", "canceled", "iscancelled", "deleted", "void"):
            is_void = table.mapped(place, lambda text: word(text) in ("1", "y", "yes", "true", "x"), bool)
            table.leave_out(is_void, f'that are marked in "{table.header[place]}"')
            table.places[f"mark {place}"] = place
    if "status" not in table.places:
        return
    place = table.places["status"]
    _leave_out_coded(table, place)
    statuses = _statuses(table)
    is_void = statuses == _VOID
    table.leave_out(is_void, f'of cancelled orders ("{table.name("status")}" is {_quoted(table, place, is_void)})')
    rule = 'say whether the work was done, with --code "{}=done" or --code "{}=ignore"'
    for text in table.distinct(place).texts:
        if _own_status(table, text) is None:
            is_this = table.mapped(place, text.__eq__, bool)
            table.refuse(is_this, "status", rule.format(text, text))
            if len(table.problems) > table.size // 2:
                break


def _own_status(table: RecordTable, text: str) -> str | None:
    code = table.options.codes.get(word(text))
    if code is not None:
        table.used_codes.add(word(text))
        return _VOID if code is EventType.IGNORED else _DONE
    return _status_of(text) if text else _DONE


def _statuses(table: RecordTable) -> Array:
    if "status" not in table.places:
        return np.full(table.size, _DONE, dtype=object)
    return table.mapped(table.places["status"], lambda text: _own_status(table, text))


def _leave_out_coded(table: RecordTable, place: int) -> None:
    outcomes = table.words(table.places["outcome"]) if "outcome" in table.places else set()
    ignored = {code for code, event in table.options.codes.items() if event is EventType.IGNORED} - outcomes
    ignored = {code for code in ignored if not code.isdecimal()}
    if ignored and ignored & table.words(place):
        table.used_codes |= ignored & table.words(place)
        rows = table.mapped(place, lambda text: word(text) in ignored, bool)
        table.leave_out(rows, f'in which "{table.header[place]}" is {_quoted(table, place, rows)}, as was asked')


def is_open(table: RecordTable) -> Array:
    """The rows of orders that are not yet done. Their dates may be plans."""
    return np.asarray(_statuses(table) == _OPEN)


def leave_out_undone(table: RecordTable, events: Array, is_future: Array) -> None:
    """Work that is still to do has renewed nothing. A failure has happened, whether or not it has been mended."""
    undone, has_happened = is_open(table), among(events, *FAULTS) & ~is_future
    table.leave_out(undone & ~has_happened, "of work that is not yet done")
    if count := int((undone & table.wanted).sum()):
        table.remarks.append(f"{count:,} failures or findings count although their orders are still open.")


def with_descriptions(table: RecordTable, events: Array) -> Array:
    """The events, where routine work renews the component only if its description says so."""
    is_routine = np.zeros(table.size, dtype=bool)
    if "outcome" in table.places:
        unexplained = _ROUTINE - table.options.codes.keys()
        is_routine = table.mapped(table.places["outcome"], lambda text: word(text) in unexplained, bool) & table.wanted
    if is_routine.any() or table.options.codes:
        table.take("description", _likeliest_description(table))
    if "description" in table.places:
        place = table.places["description"]
        coded = _coded_descriptions(table, place)
        is_coded = ~among(coded, None)
        events = np.where(is_coded, coded, events)
        if (is_routine & ~is_coded).any() and _sort_routine_work(table, events, is_routine & ~is_coded):
            return events
        is_routine &= ~is_coded
        if not is_coded.any() and not table.is_named("description"):
            del table.places["description"]
    if is_routine.any():
        example = table.labels("outcome")[int(np.argmax(is_routine))]
        table.remarks.append(
            f'Each of the {is_routine.sum():,} rows of "{example}" is taken to renew the component. If that work is '
            f'only servicing, give --code "{example}=ignore".'
        )
    return events


def _likeliest_description(table: RecordTable) -> list[int]:
    def is_aside(place: int) -> bool:
        return key_of(table.header[place]).startswith(("note", "comment", "remark"))

    places = table.candidates("description")
    places += [place for place in table.second_choices("outcome") if not table.holds_numbers(place)]
    places += [place for place in table.unused if "description" in key_of(table.header[place])]
    return sorted(places, key=is_aside)[:1]


def _coded_descriptions(table: RecordTable, place: int) -> Array:
    """For each row, the meaning of the user's longest code that its description holds, if there is one."""
    spare = table.options.codes.keys() - table.used_codes
    codes = sorted((code for code in spare if table.options.codes[code] is not EventType.DONE), key=len, reverse=True)

    def meaning(text: str) -> EventType | None:
        for code in codes:
            if code == word(text) or (len(code) >= _SHORTEST_PHRASE and code in word(text)):
                table.used_codes.add(code)
                return table.options.codes[code]
        return None

    found = table.mapped(place, meaning)
    if count := int((~among(found, None) & table.wanted).sum()):
        table.remarks.append(f'{count:,} rows have the meaning that --code gives to their "{table.header[place]}".')
    return found


def _sort_routine_work(table: RecordTable, events: Array, rows: Array) -> bool:
    """Leave out the routine work that is only servicing. It returns whether the descriptions told anything."""
    place, name = table.places["description"], table.name("description")
    texts, codes = table.distinct(place)
    descriptions = [texts[code] for code in np.unique(codes[rows]).tolist()]
    subjects = _subjects(table, events, descriptions)
    verdicts = {text: _renews(text, subjects) for text in descriptions}
    is_mixed = any(verdict is None and _verbs(text) for text, verdict in verdicts.items())
    if False not in verdicts.values() and not is_mixed:
        return False
    verdict = table.mapped(place, verdicts.get)
    renewing, servicing, unclear = (rows & (verdict == np.array(each)) for each in (True, False, None))
    if unclear.any():
        table.ask(
            f'some routine work may only be servicing. Does it renew the component where "{name}" is '
            f'{_quoted(table, place, unclear)}? Say so for each with --code "WORDS=replaced" or --code "WORDS=ignore", '
            "where a word of the description is enough; or give --description-column none if all of it does."
        )
    if renewing.any():
        table.remarks.append(f"{renewing.sum():,} rows of routine work renew it: {_quoted(table, place, renewing)}.")
    table.leave_out(servicing, f"of servicing, which renews nothing: {_quoted(table, place, servicing)}")
    return True


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text.lower())


def _verbs(text: str) -> list[str]:
    return list(filter(_RENEWING.match, _words(text)))


def _objects(text: str) -> set[str]:
    """The things that a description names, in the singular."""
    others = (each for each in _words(text) if not (_RENEWING.match(each) or _FILLER.fullmatch(each)))
    return {each.removesuffix("s") for each in others if each in _CONSUMABLES or not _SERVICING.match(each)}


def _subjects(table: RecordTable, events: Array, descriptions: Iterable[str]) -> set[str]:
    """The words for the component: its own name, or what was installed, or what all the replacements agree on."""
    if "component" in table.places:
        names = table.mapped(table.places["component"], str)[table.wanted]
        if found := set().union(*map(_objects, set(names))):
            return found
    installed = table.mapped(table.places["description"], str)[events == EventType.INSTALLED]
    replaced = [_objects(text) for text in descriptions if _verbs(text)]
    replaced = [objects for objects in replaced if objects and not objects & _CONSUMABLES]
    named = set().union(*map(_objects, set(installed))) & set().union(*replaced)
    return named or (set.intersection(*replaced) if replaced else set())


def _renews(text: str, subjects: set[str]) -> bool | None:
    """Whether the work that is described renews the component; None if that is unclear."""
    words, objects = _words(text), _objects(text)
    consumables = (objects & _CONSUMABLES) - subjects
    if not _verbs(text):
        return False if consumables or any(map(_SERVICING.match, words)) else None
    if "if" in words or (consumables and objects & subjects and "and" in words):
        return None
    if consumables:
        return False
    return True if not objects or objects & subjects else None


def _quoted(table: RecordTable, place: int, rows: Array) -> str:
    """The commonest texts of a column among some rows."""
    texts, codes = table.distinct(place)
    counts = np.bincount(codes[rows], minlength=len(texts))
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist()
    shown = ", ".join(f'"{shortened(texts[code], _LONGEST)}"' for code in order[:_SHOWN])
    return f"{shown} and {len(order) - _SHOWN:,} more" if len(order) > _SHOWN else shown
