"""Give a table's columns their roles, and tell what kind of table it is."""

import math
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from delaytime_model.records import components, tallies, work_orders
from delaytime_model.records.attributes import is_one_for_each
from delaytime_model.records.columns import RESULT_NAMES, key_of
from delaytime_model.records.headings import Topic, heading_of
from delaytime_model.records.readings import find_readings
from delaytime_model.records.row_units import names_units
from delaytime_model.records.snapshots import are_snapshots
from delaytime_model.records.suspicions import could_be_the_age
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import EVENT_OF, EventType, label, word
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_CODES = {"", "0", "1", "2", "3", "minus1", "true", "false", "yes", "no", "y", "n"}
_UNLIKELY = 1e-3
"""A pattern that lives would make by chance less often than this is taken as meant."""


class Layout(Enum):
    """What a row is."""

    LIVES = auto()
    EVENTS = auto()
    SNAPSHOTS = auto()
    """The state of an asset on a day when all were looked at."""
    REGISTER = auto()
    """An asset, with its dates in service. It goes beside a log."""
    READINGS = auto()


def layouts(tables: Sequence[RecordTable]) -> list[Layout]:
    """Settle the roles of each table's columns, and return its layout."""
    for table in tables:
        with table.noting():
            _assign_roles(table)
    are_registers = [len(tables) > 1 and _could_be_a_register(table) for table in tables]
    found = {table: _layout(table) for table, skip in zip(tables, are_registers, strict=True) if not skip}
    logs = [table for table, layout in found.items() if layout in (Layout.EVENTS, Layout.SNAPSHOTS)]
    for table in logs:
        _assign_service_dates(table)
    for table in (table for table in tables if table not in found):
        found[table] = _as_register(table, logs) if logs else _layout(table)
    return [found[table] for table in tables]


def _assign_roles(table: RecordTable) -> None:
    """Give the columns their roles, as far as their headings and a look at their cells can tell."""
    tallies.unfold(table)
    for role in ("inspection", "count", "lower", "meter"):
        table.take(role, table.candidates(role))
    work_orders.find_status(table)
    _find_outcome(table)
    _find_times(table)
    # These matter only in a log, so a table of lives that has two of them is no cause for a question.
    for role in ("asset", "date", "component"):
        places = table.candidates(role)
        if role == "asset":
            places = [place for place in places if not _is_about_units(table, place)]
            places = sorted(places or table.second_choices(role), key=table.is_unique)
        table.take(role, places[:1])
    components.find_mode(table)
    if not find_readings(table):
        _find_times_under_other_headings(table)


def _is_about_units(table: RecordTable, place: int) -> bool:
    """Whether a column headed "Unit" gives units of measure, and not the names of assets."""
    return key_of(table.header[place]) == "unit" and names_units(table, place)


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
    # An asset's "Status" may say anything, so a column of words that we know comes first.
    speaking = [place for place in table.unused if table.holds_events(place) and not _has_single_letters(table, place)]
    speaking = [place for place in speaking if place not in table.candidates("mode")] or speaking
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
        is_on_a_map = "y" in map(key_of, table.header)
        others = table.second_choices("age")
        table.take("age", [place for place in others if not (is_on_a_map and key_of(table.header[place]) == "x")])
    table.take("entry", table.candidates("entry"))
    if "age" in table.places and (table.holds_dates(table.places["age"]) or "date" in table.name("age").lower()):
        table.take("entry", table.second_choices("entry") or _dates_of(table, Topic.INSTALLATION))
        has_asset = "asset" in table.places or table.candidates("asset")
        if has_asset and not ("entry" in table.places or table.is_named("age") or table.candidates("date")):
            table.take("date", [table.places.pop("age")])
    elif table.is_named("age") and "age" in table.places and heading_of(table.name("age")).says_date:
        table.take("entry", _dates_of(table, Topic.INSTALLATION))


def _dates_of(table: RecordTable, *topics: Topic) -> list[int]:
    """The unused columns that hold the dates, or the years, of these kinds of event."""
    headings = {place: heading_of(table.header[place]) for place in table.unused}
    places = [place for place, heading in headings.items() if heading.topic in topics and not heading.says_span]
    return [place for place in places if table.holds_possible_dates(place)]


def _find_times_under_other_headings(table: RecordTable) -> None:
    """If no heading is one that we know, go by its words, and last of all by what the cells hold."""
    if table.places.keys() & {"age", "date", "meter"}:
        return
    starts = _dates_of(table, Topic.INSTALLATION)
    failures = [place for place in _dates_of(table, Topic.UNKNOWN) if heading_of(table.header[place]).says_failure]
    ends = failures or _dates_of(table, Topic.REPLACEMENT) or _dates_of(table, Topic.REMOVAL)
    dated = [place for place in _dates_of(table, Topic.UNKNOWN) if table.holds_dates(place)]
    ages = [place for place in table.unused if heading_of(table.header[place]).topic is Topic.AGE]
    ages = list(filter(table.holds_numbers, ages))
    if ages:
        table.take("age", ages)
    elif (starts or "entry" in table.places) and ends and (failures or not dated):
        table.take("entry", starts)
        table.take("age", ends)
    elif dated or (ends and "asset" in table.places):
        table.take("date", [place for place in failures if place in dated] or dated or ends)
    elif not starts:
        numbers = [place for place in table.unused if could_be_the_age(table, place)]
        if len(numbers) == 1 and table.is_open("age"):
            table.take("age", numbers)
            table.remarks.append(f'"{table.name("age")}" is taken as the age, since no other column could be.')


def _could_be_a_register(table: RecordTable) -> bool:
    has_starts = "entry" in table.places and heading_of(table.name("entry")).topic is Topic.INSTALLATION
    has_starts = has_starts or (table.is_named("entry") and "entry" in table.places)
    if "date" in table.places or ("age" in table.places and heading_of(table.name("age")).says_failure):
        return False
    return has_starts or bool(_dates_of(table, Topic.INSTALLATION))


def _as_register(table: RecordTable, logs: Sequence[RecordTable]) -> Layout:
    table.places.pop("age", None)
    _assign_service_dates(table)
    known = {label(text) for log in logs if "asset" in log.places for text in log.distinct(log.places["asset"]).texts}
    if not table.is_named("asset") or "asset" not in table.places:
        table.places.pop("asset", None)
        shared = {place: len(known & set(map(label, table.distinct(place).texts))) for place in table.unused}
        places = [max(shared, key=shared.__getitem__)] if any(shared.values()) else table.candidates("asset")[:1]
        table.take("asset", places)
    return Layout.REGISTER


def _assign_service_dates(table: RecordTable) -> None:
    """In a log or a register, find when each asset came into service and when it left."""
    is_installation = "entry" in table.places and heading_of(table.name("entry")).topic is Topic.INSTALLATION
    if not table.is_named("entry") and not is_installation:
        table.places.pop("entry", None)
    starts = _dates_of(table, Topic.INSTALLATION)
    if "date" in table.places:  # beside the date of an order, its "Start date" is the start of the work
        starts = [place for place in starts if key_of(table.header[place]) != "startdate"]
    table.take("entry", starts)
    table.take("retired", _dates_of(table, Topic.REMOVAL))


def _layout(table: RecordTable) -> Layout:
    if "reading" in table.places:
        return Layout.READINGS
    if are_snapshots(table):
        return Layout.SNAPSHOTS
    with table.noting():
        if _is_log(table):
            return Layout.EVENTS
    components.settle_in_lives(table)
    return Layout.LIVES


def _is_log(table: RecordTable) -> bool:
    """Whether each row is an event in an asset's history, and not a life."""
    if table.is_named("date") and "date" in table.places:
        return True
    if table.is_named("meter") and "meter" in table.places:
        return True
    if "age" not in table.places:
        return "date" in table.places or "meter" in table.places
    if "asset" not in table.places or "lower" in table.places or table.is_unique(table.places["asset"]):
        return False
    if "entry" in table.places:
        return _has_one_start_for_each_asset(table)
    outcomes = table.words(table.places["outcome"]) if "outcome" in table.places else set()
    is_history = bool({_event(table, each) for each in outcomes} & {EventType.INSTALLED, EventType.INSPECTED})
    if is_history and "date" in table.places:
        return not table.is_named("age")
    if "date" in table.places and not table.is_named("age"):
        raise InputError(
            f'is each row a life, of length "{table.name("age")}", or an event on "{table.name("date")}"? Say which '
            f'with --age-column "{table.name("age")}" or --date-column "{table.name("date")}".'
        )
    return _are_running_totals(table)


def _has_one_start_for_each_asset(table: RecordTable) -> bool:
    """Whether the date of installation is the asset's own, repeated beside each of its failures."""
    assets = table.distinct(table.places["asset"]).codes
    if "component" in table.places or not table.holds_dates(table.places["age"]) or "date" in table.places:
        return False
    if not is_one_for_each(table, table.places["entry"], assets):
        return False
    if table.is_named("age"):
        return False
    table.places["date"] = table.places.pop("age")
    table.remarks.append(f'Each "{table.name("asset")}" has one "{table.name("entry")}", so its rows are its events.')
    return True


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
    events = _known_events(table).tolist()
    ends = [max(rows, key=lambda row: (ages[row], events[row] is EventType.RUNNING)) for rows in repeated]
    running = {row for rows in repeated for row in rows if events[row] is EventType.RUNNING}
    chance = math.prod(1 / len(rows) for rows, end in zip(repeated, ends, strict=True) if end in running)
    is_history = EventType.INSTALLED in set(events) or (running <= set(ends) and chance < _UNLIKELY)
    if is_history:
        table.places["meter"] = table.places.pop("age")
    elif repeated and in_order:
        age = table.name("age")
        table.ask(
            f'"{age}" only rises, or only falls, for each "{table.name("asset")}" that has several rows. If it is a '
            f'running total, give --meter-column "{age}"; if each row is a life of its own, give --asset-column none.'
        )
    elif repeated:
        table.remarks.append(f'Some "{table.name("asset")}" have several rows; each is taken as a life of its own.')
    return is_history


def _known_events(table: RecordTable) -> Array:
    """Each row's event, or None where its word is not known."""
    if "outcome" not in table.places:
        return np.full(table.size, None)
    meanings = table.meanings(table.places["outcome"])
    return table.mapped(table.places["outcome"], lambda text: meanings.get(word(text)))
