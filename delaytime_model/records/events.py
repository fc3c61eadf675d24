"""From the rows of logs, snapshots and registers to events: what happened to which asset, and when."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from delaytime_model.records import components, dates, row_units, snapshots, work_orders
from delaytime_model.records.attributes import Attribute, attribute_at, is_one_for_each, joined
from delaytime_model.records.headings import heading_of
from delaytime_model.records.layout import Layout
from delaytime_model.records.numerals import is_absent
from delaytime_model.records.suspicions import question_dates
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import EVENT_OF, EventType, among, either, label, word
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_COLUMNS = ("asset", "component", "time", "event", "mode")
_SPELLINGS = 4
"""A column with more texts than this for each asset cannot have just one value for each."""
_NOT_IN_A_LOG = ("age", "lower", "inspection", "count")


@dataclass(frozen=True)
class Events:
    """Columns with an entry for each event.

    An ignored event, such as a greasing or the failure of another component, still shows that its asset was watched.
    """

    asset: Array
    component: Array
    """This is empty for an event of the whole asset."""
    time: Array
    """This is infinite where a row says only that the asset is still in service."""
    event: Array
    mode: Array
    attributes: dict[str, Attribute]
    unit: str
    has_outside_starts: bool = False
    """Whether some installations come from a register or a column, and so may be older than the log."""


class _Times(NamedTuple):
    """For each row, the time of its own event, and those at which its asset came into service and left it."""

    own: Array
    entry: Array
    retired: Array
    unit: str


def runs_on_a_meter(tables: Sequence[RecordTable], layouts: Sequence[Layout]) -> bool:
    def has_only_a_meter(table: RecordTable, layout: Layout) -> bool:
        is_chosen = table.is_named("meter") or (layout is Layout.SNAPSHOTS and not table.is_named("date"))
        return "meter" in table.places and (is_chosen or "date" not in table.places)

    pairs = zip(tables, layouts, strict=True)
    return all(has_only_a_meter(table, layout) for table, layout in pairs if layout is not Layout.REGISTER)


def together(parts: Sequence[Events]) -> Events:
    found = {part.unit for part in parts} - {""}
    if len(found) > 1:
        raise InputError(f"the meters are in different units ({', '.join(sorted(found))}); use one.")
    return Events(
        **{name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS},
        attributes=joined([(part.time.size, part.attributes) for part in parts]),
        unit=found.pop() if found else "",
        has_outside_starts=any(part.has_outside_starts for part in parts),
    )


def events_of(table: RecordTable, layout: Layout, by_meter: bool, component: str | None) -> Events:
    """The events of one table."""
    if table.is_open("asset"):
        table.ask(table.missing("asset", "the asset", ", or give none if the log is of one asset"))
    names, owners = _labels(table, "asset"), _labels(table, "component")
    if "asset" in table.places:
        table.refuse(names == "", "asset", "each event needs one")
    assets = numbered(names)
    components.select_component(table, component)
    events = np.full(table.size, EventType.RUNNING) if layout is Layout.REGISTER else _events(table)
    with table.noting():
        times = _meter(table, assets) if by_meter else _dates(table, layout, events)
    if table.questions:
        table.usable()  # this raises them, with any bad rows
    is_watched = ~work_orders.is_open(table)
    work_orders.leave_out_undone(table, events, is_future=(times.own >= dates.start_of_the_future()) & (not by_meter))
    if layout is Layout.SNAPSHOTS:
        before = table.wanted.copy()
        events = snapshots.as_events(table, assets, times.own, events, by_meter)
        is_watched &= table.wanted == before
    if not by_meter:
        question_dates(table, assets, times.own)
    counts = table.usable()
    is_watched[list(table.problems)] = False
    events = either(~counts, EventType.IGNORED, either(np.isinf(times.own), EventType.RUNNING, events))

    rows = np.flatnonzero((counts & ~np.isnan(times.own)) | (is_watched & np.isfinite(times.own)))
    parts = [(rows, owners[rows], times.own[rows], events[rows])]
    is_known = counts | ~table.wanted
    for event, role, days in (
        (EventType.INSTALLED, "entry", times.entry),
        (EventType.REMOVED, "retired", times.retired),
    ):
        if role in table.places:
            whose = (
                np.full(table.size, "", dtype=object) if is_one_for_each(table, table.places[role], assets) else owners
            )
            rows = _once_each(np.flatnonzero(is_known & np.isfinite(days)), assets, numbered(whose), days)
            parts.append((rows, whose[rows], days[rows], np.full(rows.size, event)))
    rows, whose, moments, events = map(np.concatenate, zip(*parts, strict=True))
    steady = [place for place in table.unused if _describes_assets(table, place, assets)]
    table.kept += steady
    return Events(
        asset=names[rows],
        component=whose,
        time=moments,
        event=events,
        mode=components.modes_of(table)[rows],
        attributes={table.header[place]: attribute_at(table, place).at(rows) for place in steady},
        unit=times.unit,
        has_outside_starts="entry" in table.places or set(events) == {EventType.INSTALLED},
    )


def numbered(names: Array) -> Array:
    """A number for each name, in the order in which they first come."""
    code_of: dict[str, int] = {}
    return np.fromiter((code_of.setdefault(name, len(code_of)) for name in names.tolist()), int, names.size)


def _labels(table: RecordTable, role: str) -> Array:
    if role not in table.places:
        return np.full(table.size, "", dtype=object)
    return table.mapped(table.places[role], label)


def _once_each(rows: Array, *columns: Array) -> Array:
    """Of some rows, the first of those that agree in these columns."""
    return np.asarray(rows[np.unique(np.column_stack([each[rows] for each in columns]), axis=0, return_index=True)[1]])


def _describes_assets(table: RecordTable, place: int, assets: Array) -> bool:
    has_few_values = len(table.distinct(place).texts) <= _SPELLINGS * (assets.max() + 1)
    return bool(assets.max() and has_few_values and not table.holds_dates(place)) and is_one_for_each(
        table, place, assets
    )


# What happened.


def _events(table: RecordTable) -> Array:
    for role in _NOT_IN_A_LOG:
        table.places.pop(role, None)
    _leave_out_idle_assets(table)
    work_orders.leave_out_void(table)
    events = np.full(table.size, EventType.RUNNING)
    with table.noting():
        events = _stated_events(table)
    events = work_orders.with_descriptions(table, events)
    table.leave_out(events == EventType.IGNORED, "that are to be ignored")
    return events


def _leave_out_idle_assets(table: RecordTable) -> None:
    """An export that is joined to the register has a row with no event for each asset that has had none."""
    if "entry" not in table.places or "date" not in table.places:
        return
    is_blank = table.mapped(table.places["date"], is_absent, bool)
    if "outcome" in table.places:
        is_blank &= table.mapped(table.places["outcome"], _says_nothing_happened, bool)
    has_start = ~table.mapped(table.places["entry"], is_absent, bool)
    table.leave_out(is_blank & has_start, "with no event, though their assets count as survivors")


def _says_nothing_happened(text: str) -> bool:
    return is_absent(text) or EVENT_OF.get(word(text)) is EventType.RUNNING


def _stated_events(table: RecordTable) -> Array:
    if "outcome" not in table.places:
        return np.full(table.size, _event_of_file(table), dtype=object)
    presets = components.outcome_presets(table)
    if presets:  # a list of failures, of which some name no mode
        presets = {key: EventType.FAILED if is_absent(key) else event for key, event in presets.items()}
    events = table.events(table.places["outcome"], presets)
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
            table.used_codes.add(word(key))
            return table.options.codes[word(key)]
    heading = table.name("date") if "date" in table.places else ""
    words = "".join(letter if letter.isalpha() else " " for letter in f"{path.stem} {heading}").lower().split()
    events = {EVENT_OF[each] for each in words if each in EVENT_OF and len(each) > len("left")}
    if heading_of(heading).says_failure:
        events = {EventType.FAILED}
    if len(events) != 1:
        way_on = f", or say what all its rows are with --code {path.name or 'FILE'}=failed (or replaced, inspected...)"
        raise table.missing("outcome", "what each event was", way_on)
    event = events.pop()
    table.remarks.append(f"By the name of the file or of its dates, every row means {event.value}.")
    return event


# When it happened.


def _dates(table: RecordTable, layout: Layout, events: Array) -> _Times:
    if layout is not Layout.REGISTER and "date" not in table.places:
        raise table.missing("date", "the date of each event")
    if table.places.pop("meter", None) is not None and layout is not Layout.REGISTER:
        table.remarks.append("Ages are taken from the dates. To use the meter instead, name it with --meter-column.")
    roles = ("date", "entry", "retired")
    days, entry, retired = map(table.middles, roles, table.days(*roles, periods=True))
    entry = table.without_placeholders("entry", entry, "that the date is not known")
    retired = table.without_placeholders("retired", retired, "still in service")
    retired[retired >= dates.start_of_the_future()] = math.nan  # it is only planned
    table.refuse(retired < entry, "retired", "it must not be before the asset came into service")
    if layout is Layout.REGISTER:
        _check_register(table, entry, retired)
        return _Times(days, entry, retired, "day")
    is_plan = work_orders.is_open(table)
    table.question_the_future("date", np.where(is_plan, math.nan, days))
    has_happened = ~among(events, EventType.RUNNING, EventType.REMOVED)
    table.refuse(np.isinf(days) & has_happened, "date", "that is a placeholder, and this event needs its real date")
    days[np.isinf(days) & has_happened] = math.nan
    table.without_placeholders("date", days, "still in service")
    table.refuse(np.isnan(days), "date", "each event needs one")
    is_use = has_happened & (events != EventType.INSTALLED)
    for role, is_outside, side in (("entry", days < entry, "after"), ("retired", np.floor(days) > retired, "before")):
        is_vague = (table.period_lengths(role) > 0) | (table.period_lengths("date") > 0)
        table.refuse(is_outside & is_use & ~is_vague, role, f"that is {side} the row's own event, so one is wrong")
    return _Times(days, entry, retired, "day")


def _check_register(table: RecordTable, entry: Array, retired: Array) -> None:
    table.remarks.append("This is a register: each asset is new at its date, and counts even if it has no event.")
    for key in (table.source, Path(table.source).name, Path(table.source).stem):
        if table.options.codes.get(word(key)) is EventType.INSTALLED:
            table.used_codes.add(word(key))
    table.refuse(np.isnan(entry), "entry", "each asset needs the date on which it came into service")
    if "outcome" in table.places:
        meanings = table.meanings(table.places["outcome"])
        is_gone = table.mapped(
            table.places["outcome"], lambda text: meanings.get(word(text)) is EventType.REMOVED, bool
        )
        rule = 'the date on which it left service is needed, in a column such as "Retired on"'
        table.refuse(is_gone & np.isnan(retired), "outcome", rule)
    for role in (*_NOT_IN_A_LOG, "mode", "status"):
        table.places.pop(role, None)


def _meter(table: RecordTable, assets: Array) -> _Times:
    if "meter" not in table.places:
        raise table.missing("meter", "the meter's reading")
    for role in ("entry", "retired"):  # a date cannot be put on a meter
        table.places.pop(role, None)
    unit, factors = row_units.conversion(table, ("meter",))
    readings = table.numbers("meter") * factors.get("meter", 1)
    table.refuse(np.isnan(readings), "meter", "each event needs one")
    if "date" in table.places:
        _check_against_dates(table, assets, readings)
    nothing = np.full(table.size, math.nan)
    return _Times(readings, nothing, nothing, unit)


def _check_against_dates(table: RecordTable, assets: Array, readings: Array) -> None:
    """A meter that was changed or reset would put the events in the wrong order."""
    place = table.places["date"]
    try:
        days, _ = dates.read_dates(table.cells(place), table.date_order, serial_shift=table.sheet.serial_shift)
    except InputError:  # the order of the dates is in doubt, and is not worth a question
        del table.places["date"]
        return
    table.has_read_dates = True
    rows = np.flatnonzero(np.isfinite(days) & np.isfinite(readings))
    rows = rows[np.lexsort((readings[rows], days[rows], assets[rows]))]
    falls = np.zeros(table.size, dtype=bool)
    falls[rows[1:]] = (np.diff(assets[rows]) == 0) & (np.diff(readings[rows]) < 0)
    rule = "that is less than on an earlier date. If the meter was changed, add the old one's last reading to the new's"
    table.refuse(falls, "meter", rule)
