"""Logs with a row for each event, as a maintenance system exports them."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from delaytime_model.records import dates
from delaytime_model.records.lives import Records
from delaytime_model.records.replay import Clock, LogEntry, replay
from delaytime_model.records.table import Options, RecordTable
from delaytime_model.records.words import EVENT_OF, EventType, among, word
from delaytime_model.support import checks, units
from delaytime_model.support.errors import InputError, blaming
from delaytime_model.support.types import Array

EVERY_COMPONENT = "all"


def read_logs(tables: Sequence[RecordTable], options: Options) -> Records:
    """The lives that some logs tell of between them."""
    names = component_names(tables)
    if len(names) > 1 and options.component is None:
        raise InputError(
            f"the log covers several components ({', '.join(names)[:200]}). Choose one with --component NAME, fit each "
            f"with --each-component, or pool them with --component {EVERY_COMPONENT}."
        )
    by_meter = all(
        "meter" in table.places and (table.is_named("meter") or "date" not in table.places) for table in tables
    )
    entries: list[LogEntry] = []
    for table in tables:
        with blaming(table.source or None):
            entries += _entries(table, by_meter)
    unit = _meter_unit(tables) if by_meter else "day"
    order = next((table.date_order for table in tables if table.date_order), None)
    installed, until = (_moment(key, getattr(options, key), by_meter, order) for key in ("installed", "until"))
    reading = [line for table in tables for line in table.reading()]
    return replay(_with_open_ends_closed(entries, until), Clock(by_meter, unit, installed, until), reading)


def settle_components(tables: Sequence[RecordTable]) -> None:
    """Find each log's column of components. A list of failures may have it under a heading such as "failure"."""
    known = set(component_names(tables))
    for table in tables:
        place = table.places.get("outcome")
        if place is not None and not table.is_named("outcome") and set(table.texts(place)) <= known:
            table.take("component", [table.places.pop("outcome")])
        if table.is_open("asset") and "component" in table.places and table.options.component is None:
            table.places["asset"] = table.places.pop("component")


def component_names(tables: Sequence[RecordTable]) -> list[str]:
    texts = (table.texts(table.places["component"]) for table in tables if "component" in table.places)
    spelling_of = {_label(text): text for column in texts for text in set(column) if text}
    return sorted(spelling_of.values())


def select_component(table: RecordTable) -> None:
    """Leave out the rows of the other components. A row that names none is about the whole asset, and stays."""
    wanted = table.options.component
    if wanted is not None and wanted != EVERY_COMPONENT and "component" in table.places:
        table.wanted &= np.array(
            [_label(text) in ("", _label(wanted)) for text in table.texts(table.places["component"])]
        )
        table.remarks.append(f'Only the {table.wanted.sum():,} rows that concern "{wanted}" are used.')


def _label(text: str) -> str:
    """A name without its case and spacing, so that P-101 and "p-101 " are one asset."""
    return " ".join(text.split()).casefold()


def _entries(table: RecordTable, by_meter: bool) -> list[LogEntry]:
    clock = "meter" if by_meter else "date"
    if clock not in table.places:
        raise table.missing(clock, f"the {clock} of each event")
    if table.is_open("asset"):
        raise table.missing("asset", "the asset", ", or give none if the log is of one asset")
    if not by_meter and "meter" in table.places:
        table.remarks.append(
            f'Ages are taken from the dates; for "{table.name("meter")}", name it with --meter-column.'
        )
    for role in {"age", "entry", "lower", "inspection", "count", "date", "meter"} - {clock}:
        table.places.pop(role, None)
    select_component(table)
    events = _events(table)
    table.wanted &= events != EventType.IGNORED
    times = table.numbers("meter") if by_meter else _dates(table, events)
    events[np.isinf(times)] = EventType.RUNNING
    table.refuse(np.isnan(times), clock, "each event needs one")
    assets, components = table.labels("asset"), table.labels("component")
    if "asset" in table.places:
        table.refuse(np.array(assets, dtype=object) == "", "asset", "each event needs one")
    rows = np.flatnonzero(table.usable()).tolist()
    return [LogEntry(_label(assets[row]), _label(components[row]), float(times[row]), events[row]) for row in rows]


def _dates(table: RecordTable, events: Array) -> Array:
    """The day of each event. It is infinite where a placeholder says that the asset is still in service."""
    (days,) = table.days("date")
    table.question_the_future("date", days)
    has_happened = ~among(events, EventType.RUNNING, EventType.REMOVED)
    table.refuse(np.isinf(days) & has_happened, "date", "that is a placeholder, and this event needs its real date")
    days[np.isinf(days) & has_happened] = math.nan
    table.without_placeholders("date", days, "still in service")
    return days


def _with_open_ends_closed(entries: list[LogEntry], until: float | None) -> list[LogEntry]:
    """Put each row that says "still in service", with no real date, at the end of observation."""
    times = [entry.time for entry in entries if entry.time < math.inf]
    if len(times) == len(entries):
        return entries
    if until is None and not times:
        raise InputError("the log has no real date; say when observation ended with --until.")
    end = max(times) if until is None else until
    return [entry._replace(time=end) if entry.time == math.inf else entry for entry in entries]


def _events(table: RecordTable) -> Array:
    if "outcome" not in table.places:
        return np.full(table.size, _event_of_file(table), dtype=object)
    events = table.events(table.places["outcome"])
    if "result" in table.places:
        # Under "result", "fail" says that the inspection found something, and nothing at all says that it did not.
        presets = {"": EventType.INSPECTED, "fail": EventType.FOUND, "none": EventType.INSPECTED}
        inspected = events == EventType.INSPECTED
        results = table.events(table.places["result"], presets, rows=inspected)
        results[results == EventType.FAILED] = EventType.FOUND_FAILED
        events[inspected] = results[inspected]
    return events


def _event_of_file(table: RecordTable) -> EventType:
    """The one kind of event that a file lists, by its name or by the heading of its dates."""
    path = Path(table.source or table.sheet.file)
    for key in (table.source, path.name, path.stem):
        if word(key) in table.options.codes:
            return table.options.codes[word(key)]
    heading = table.name("date") if "date" in table.places else ""
    words = "".join(letter if letter.isalpha() else " " for letter in f"{path.stem} {heading}").lower().split()
    events = {EVENT_OF[each] for each in words if each in EVENT_OF and len(each) > len("left")}
    if len(events) != 1:
        way_on = f", or say what all its rows are with --code {path.name or 'FILE'}=failed (or replaced, inspected...)"
        raise table.missing("outcome", "what each event was", way_on)
    event = events.pop()
    table.remarks.append(f"By the name of the file or of its dates, every row means {event.value}.")
    return event


def _meter_unit(tables: Sequence[RecordTable]) -> str:
    named = (units.unit_in(table.name("meter")) for table in tables)
    found = {unit for unit in named if unit}
    if len(found) > 1:
        raise InputError(f"the meters are in different units ({', '.join(sorted(found))}); use one.")
    return found.pop() if found else ""


def _moment(key: str, value: object, by_meter: bool, order: str | None) -> float | None:
    if value is None:
        return None
    if not by_meter:
        return dates.read_date(key, value, order)
    try:
        return checks.non_negative(key, float(str(value)))
    except ValueError:
        raise checks.refuse(key, value, "the log runs on a meter, so it must be a reading of that meter") from None
