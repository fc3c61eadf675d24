"""Give a table's columns their roles, and tell a table of lives from a log of events."""

import math
from collections import defaultdict

import numpy as np

from delaytime_model.records.columns import RESULT_NAMES, key_of
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import EVENT_OF, EventType
from delaytime_model.support.errors import InputError

_CODES = {"", "0", "1", "2", "3", "minus1", "true", "false", "yes", "no", "y", "n"}
_UNLIKELY = 1e-3
"""A pattern that lives would make by chance less often than this is taken as meant."""


def assign_roles(table: RecordTable) -> None:
    """Give the columns their roles, as far as their headings and a look at their cells can tell."""
    for role in ("inspection", "count", "lower", "meter"):
        table.take(role, table.candidates(role))
    _find_outcome(table)
    _find_times(table)
    # These matter only in a log, so a table of lives that has two of them is no cause for a question.
    for role in ("asset", "date", "component"):
        places = table.candidates(role)
        if role == "asset":
            places = sorted(places or table.second_choices(role), key=lambda place: _is_unique(table, place))
        table.take(role, places[:1])


def _is_unique(table: RecordTable, place: int) -> bool:
    return len(set(table.texts(place))) == table.size


def _find_outcome(table: RecordTable) -> None:
    named = table.candidates("outcome")
    results = [place for place in table.unused if key_of(table.header[place]) in RESULT_NAMES]
    if "outcome" in table.places:
        beside_results = [table.places["outcome"]]
    else:
        beside_results = [place for place in table.unused if place not in results]
    for place in beside_results:
        if results and any(_event(table, each) is EventType.INSPECTED for each in table.words(place)):
            table.take("outcome", [place])
            table.places["result"] = results[0]
            return
    # A work order's "Status" says "Closed", so a column of words that we know comes first.
    speaking = [place for place in table.unused if table.holds_events(place) and not _has_single_letters(table, place)]
    known = [place for place in named if table.holds_events(place) or table.words(place) <= _CODES]
    second = [place for place in table.second_choices("outcome") if table.holds_events(place) or _is_flag(table, place)]
    table.take("outcome", known or second or speaking or named)


def _is_flag(table: RecordTable, place: int) -> bool:
    return key_of(table.header[place]) in ("c", "found", "defectfound", "defective", "cracked")


def _has_single_letters(table: RecordTable, place: int) -> bool:
    """Whether its words may well mean something else: under an unknown heading, L and R are more likely sides."""
    words = table.words(place)
    return bool(words & {"l", "r", "i", "left", "right"}) or words <= {"c", "s", "ok", "good", "new", ""}


def _event(table: RecordTable, word: str) -> EventType | None:
    return table.options.codes.get(word) or EVENT_OF.get(word)


def _find_times(table: RecordTable) -> None:
    ages = table.candidates("age")
    keys = {key_of(table.header[place]): place for place in ages}
    if {"time", "time2"} <= keys.keys():  # R's Surv(time, time2, event)
        table.take("entry", [keys["time"]])
        ages.remove(keys["time"])
    table.take("age", [place for place in ages if not table.candidates("date") or (table.peek(place) >= 0).any()])
    if "meter" not in table.places:
        table.take("age", table.second_choices("age"))
    table.take("entry", table.candidates("entry"))
    if "age" in table.places and (table.holds_dates(table.places["age"]) or "date" in table.name("age").lower()):
        table.take("entry", table.second_choices("entry"))
        has_asset = "asset" in table.places or table.candidates("asset")
        if has_asset and not ("entry" in table.places or table.is_named("age") or table.candidates("date")):
            table.take("date", [table.places.pop("age")])


def is_log(table: RecordTable) -> bool:
    """Whether each row is an event in an asset's history, and not a life."""
    if table.is_named("date") and "date" in table.places:
        return True
    if table.is_named("meter") and "meter" in table.places:
        return True
    if "age" not in table.places:
        return "date" in table.places or "meter" in table.places
    if "asset" not in table.places or "entry" in table.places or "lower" in table.places:
        return False
    if _is_unique(table, table.places["asset"]):
        return False
    outcomes = table.words(table.places["outcome"]) if "outcome" in table.places else set()
    if {_event(table, each) for each in outcomes} & {
        EventType.INSTALLED,
        EventType.INSPECTED,
    } and "date" in table.places:
        return not table.is_named("age")
    if "date" in table.places and not table.is_named("age"):
        raise InputError(
            f'is each row a life, of length "{table.name("age")}", or an event on "{table.name("date")}"? Say which '
            f'with --age-column "{table.name("age")}" or --date-column "{table.name("date")}".'
        )
    return _are_running_totals(table)


def _are_running_totals(table: RecordTable) -> bool:
    """Whether the ages of an asset that comes up several times are the readings of a meter."""
    ages = table.peek(table.places["age"])
    rows_of = defaultdict(list)
    for row, asset in enumerate(table.texts(table.places["asset"])):
        if asset and ages[row] >= 0:
            rows_of[asset].append(row)
    repeated = [rows for rows in rows_of.values() if len(rows) > 1]
    steps = [np.diff(ages[rows]) for rows in repeated]
    in_order = all((each >= 0).all() for each in steps) or all((each <= 0).all() for each in steps)
    events = _quiet_events(table)
    ends = [max(rows, key=lambda row: (ages[row], events[row] is EventType.RUNNING)) for rows in repeated]
    running = {row for rows in repeated for row in rows if events[row] is EventType.RUNNING}
    chance = math.prod(1 / len(rows) for rows, end in zip(repeated, ends, strict=True) if end in running)
    is_history = EventType.INSTALLED in events or (running <= set(ends) and chance < _UNLIKELY)
    if is_history:
        table.places["meter"] = table.places.pop("age")
    elif repeated and in_order:
        age = table.name("age")
        raise InputError(
            f'"{age}" only rises, or only falls, for each "{table.name("asset")}" that has several rows. If it is a '
            f'running total, give --meter-column "{age}"; if each row is a life of its own, give --asset-column none.'
        )
    elif repeated:
        table.remarks.append(f'Some "{table.name("asset")}" have several rows; each is taken as a life of its own.')
    return is_history


def _quiet_events(table: RecordTable) -> list[EventType | None]:
    """The events, without the remarks and complaints that reading them in earnest makes."""
    if "outcome" not in table.places:
        return [None] * table.size
    remarks, problems = list(table.remarks), dict(table.problems)
    events = table.events(table.places["outcome"]).tolist()
    unknown = table.problems.keys() - problems.keys()
    table.remarks, table.problems = remarks, problems
    return [None if row in unknown else event for row, event in enumerate(events)]
