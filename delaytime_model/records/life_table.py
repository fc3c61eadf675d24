"""A table with a row for each life, or for each group of like lives."""

from typing import NamedTuple

import numpy as np

from delaytime_model.outcomes import TIE
from delaytime_model.records import components, dates, intervals, row_units, work_orders
from delaytime_model.records.attributes import attribute_at
from delaytime_model.records.columns import key_of
from delaytime_model.records.date_spellings import LAST_SERIAL, SERIALS
from delaytime_model.records.headings import Topic, heading_of
from delaytime_model.records.lives import Records
from delaytime_model.records.suspicions import could_be_the_outcome, question_unused, runs_like_row_numbers
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import Ending, EventType, among, either
from delaytime_model.support import units
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_AGES = ("age", "inspection", "entry", "lower")
_SHORTEST_YEAR = 365
_SAME_PERIOD = 1 / 3
"""Two moments at random in one year are this share of it apart, on average."""


class _LifeColumns(NamedTuple):
    """A table's columns as ages, before its rows are checked."""

    age: Array
    events: Array
    inspection: Array
    entry: Array
    unit: str


def read_lives(table: RecordTable, component: str | None) -> Records:
    components.select_component(table, component)
    for role in ("date", "meter", *(["component"] if component is None else [])):
        table.places.pop(role, None)
    if not table.is_named("asset"):
        table.places.pop("asset", None)
    work_orders.leave_out_void(table)
    table.leave_out(work_orders.is_open(table), "of work that is not yet done")
    if "age" not in table.places:
        table.ask(table.missing("age", "the age at which each record ends"))
        if "outcome" in table.places:
            table.events(table.places["outcome"], components.outcome_presets(table))
        elif table.is_open("outcome"):
            table.ask(_which_outcome(table))
        table.usable()  # this raises the questions, with any bad rows
    dated = _is_dated(table)
    if table.options.installed is not None:
        table.ask("--installed is for a log of events, and this is a table of lives.")
    for key in ("since", "until"):
        if getattr(table.options, key) is not None and not dated:
            table.ask(f"--{key} is for dates or a log of events, and this is a table of ages.")
    age, events, inspection, entry, unit = _from_dates(table) if dated else _from_ages(table)
    count = _counts(table)

    table.leave_out(events == EventType.IGNORED, "that are to be ignored")
    table.refuse(
        events == EventType.INSTALLED, "outcome", "that starts a life; a log of events needs an --asset-column"
    )
    ending = np.fromiter((event.ending for event in events), int, table.size)
    inspection = np.where(events == EventType.INSPECTED, age, np.nan_to_num(inspection))
    entry = np.nan_to_num(entry)
    _check_rows(table, age, ending, inspection, entry)
    if not dated:
        question_unused(table, age, ending)
    rows = table.usable()
    for role, ages in (("inspection", inspection), ("entry", entry)):
        if role in table.places and not ages[rows].any() and not (dated and role == "entry"):
            table.remarks.append(f'"{table.name(role)}" is empty or 0 in every row.')
    table.kept += [place for place in table.unused if not table.holds_dates(place)]
    return Records(
        age=age[rows],
        ending=ending[rows],
        inspection=np.minimum(inspection, age)[rows],
        entry=np.minimum(entry, age)[rows],
        count=count[rows],
        unit=unit,
        reading=(),
        assets=tuple(np.array(table.labels("asset"), dtype=object)[rows]) if "asset" in table.places else None,
        modes=components.modes_of(table)[rows] if "mode" in table.places else None,
        attributes={table.header[place]: attribute_at(table, place).at(rows) for place in table.kept},
    )


def _is_dated(table: RecordTable) -> bool:
    """Whether each life is given by the dates of its start and its end."""
    if "entry" not in table.places:
        return False
    start, end = table.places["entry"], table.places["age"]
    if table.holds_dates(start) or table.date_order == "serial":
        return True
    if any("date" in table.name(role).lower() for role in ("entry", "age")):
        return True
    if table.holds_possible_dates(start) and _names_a_moment(table.name("entry")):
        return True
    values = np.append(table.peek(start), table.peek(end))
    values = values[(values >= 0) & (values != LAST_SERIAL)]
    if values.size and SERIALS[0] < values.min() < values.max() < SERIALS[1] and not table.is_named("entry"):
        name, example = table.name("entry"), dates.shown(values.min() + table.sheet.serial_shift)
        raise InputError(
            f'"{name}" and "{table.name("age")}" look like a spreadsheet\'s serial dates ({values.min():g} would be '
            f"{example}). If they are, give --date-order serial; if they are ages, give "
            f'--entry-column "{name}".'
        )
    return False


def _names_a_moment(name: str) -> bool:
    heading = heading_of(name)
    return heading.says_date or (heading.topic is Topic.INSTALLATION and not heading.says_span)


def _which_outcome(table: RecordTable) -> InputError:
    return table.missing("outcome", "how each record ended", ", or give none if every record ends in a failure")


def _from_dates(table: RecordTable) -> _LifeColumns:
    roles = ("entry", "age", "inspection")
    start, end, inspected = table.days(*roles, periods=True)
    first_length, last_length = table.period_lengths("entry"), table.period_lengths("age")
    latest = float(np.max(np.nan_to_num([start + first_length, end + last_length, inspected], posinf=0)))
    for role, days in (("entry", start), ("age", end), ("inspection", inspected)):
        table.question_the_future(role, days)
    start, end, inspected = map(table.middles, roles, (start, end, inspected))
    start = table.without_placeholders("entry", start, "that the date is not known")
    end = table.without_placeholders("age", end, "still in service")
    inspected = table.without_placeholders("inspection", inspected, "that there was no inspection")
    table.refuse(np.isnan(start), "entry", "each life needs the date of its start")
    retired = _retirements(table)
    events = _dated_events(table, open_ended=np.isnan(end))
    end = _closed(table, np.where(np.isnan(end), retired, end), latest)
    is_within = (np.abs(end - start) <= np.fmax(first_length, last_length) / 2) & (first_length + last_length > 0)
    if is_within.any():
        table.remarks.append(f"{is_within.sum():,} lives that begin and end in one year or month get a third of it.")
        end = np.where(is_within, start + _SAME_PERIOD * np.fmax(first_length, last_length), end)
    table.refuse(end < start, "entry", "it must not be after the record's end")
    table.refuse(inspected < start, "inspection", "it must not be before the start")
    table.remarks.append("Each life runs from new at its start date to its end date.")
    entry = np.zeros(table.size)
    if table.options.since is not None:
        since = dates.read_date("since", table.options.since, table.date_order)
        table.leave_out(end < since, f"whose lives ended before {dates.shown(since)} (--since)")
        entry = np.maximum(since - start, 0)
        table.remarks.append(f"{(entry[table.wanted] > 0).sum():,} lives enter at their age on {dates.shown(since)}.")
    unit = "year" if (first_length >= _SHORTEST_YEAR).all() else "day"
    size = units.DAYS[unit]
    return _LifeColumns((end - start) / size, events, (inspected - start) / size, entry / size, unit)


def _retirements(table: RecordTable) -> Array:
    """Beside the dates of failure, those on which others left service unfailed."""
    headings = {place: heading_of(table.header[place]) for place in table.unused}
    places = [place for place, heading in headings.items() if heading.topic in (Topic.REMOVAL, Topic.REPLACEMENT)]
    table.take("retired", list(filter(table.holds_possible_dates, places)))
    (days,) = table.days("retired", periods=True)
    return table.without_placeholders("retired", table.middles("retired", days), "still in service")


def _dated_events(table: RecordTable, open_ended: Array) -> Array:
    if "outcome" not in table.places:
        if not heading_of(table.name("age")).says_failure and table.is_open("outcome"):
            table.ask(_which_outcome(table))
        table.remarks.append("Every life that has an end date is taken to have ended in a failure.")
        return either(open_ended, EventType.RUNNING, EventType.FAILED)
    has_outcome = np.array(table.labels("outcome")) != ""
    presets = components.outcome_presets(table)
    if presets:  # a failure need not name its mode
        presets[""] = EventType.FAILED
    events = table.events(table.places["outcome"], presets, rows=table.wanted & (~open_ended | has_outcome))
    may_be_open = among(events, EventType.RUNNING, *([EventType.REMOVED] if "retired" in table.places else []))
    table.refuse(open_ended & ~may_be_open, "age", "only a life that is still running may have no end")
    return events


def _closed(table: RecordTable, end: Array, latest: float) -> Array:
    """The ends, with the end of observation for the lives that have none."""
    until, way_on = max(latest, float(np.max(np.nan_to_num(end)))), " (the latest date; give another with --until)"
    if table.options.until is not None:
        until, way_on = dates.read_date("until", table.options.until, table.date_order), ""
        first_days = end - table.period_lengths("age") / 2
        table.refuse(first_days > until + 1, "age", f"observation ended on {dates.shown(until)} (--until)")
        if not np.isnan(end).any():
            table.ask("--until has no effect, because every life has an end; leave it out.")
    if np.isnan(end).any():
        table.remarks.append(f"{np.isnan(end).sum():,} lives with no end run until {dates.shown(until)}{way_on}.")
    return np.where(np.isnan(end), until, end)


def _from_ages(table: RecordTable) -> _LifeColumns:
    intervals.unfold_notation(table)
    intervals.drop_lifelines_flag(table)
    events = None
    if "outcome" in table.places:
        events = table.events(
            table.places["outcome"], intervals.preset_codes(table) or components.outcome_presets(table)
        )
    intervals.settle_lower_end(table, events)
    unit, factors = row_units.conversion(table, _AGES)
    bounded = "lower" in table.places
    age, inspection, entry, lower = (
        table.numbers(role, endless=bounded or role == "entry") * factors.get(role, 1) for role in _AGES
    )
    if bounded:
        age, events, lower = intervals.from_bounds(table, lower, age, events)
        inspection = np.fmax(inspection, lower)
    elif events is None:
        events = _all_failed(table)
    return _LifeColumns(age, events, inspection, entry, unit)


def _all_failed(table: RecordTable) -> Array:
    """Take a table of ages alone as failures, unless another column of few values might say how they ended."""
    if table.is_open("outcome") and any(could_be_the_outcome(table, place) for place in table.unused):
        table.ask(_which_outcome(table))
    table.remarks.append("No column says how each record ended, so all are taken as failed.")
    return np.full(table.size, EventType.FAILED, dtype=object)


def _counts(table: RecordTable) -> Array:
    for place in table.second_choices("count"):
        values = table.peek(place)
        if key_of(table.header[place]) == "number" and (values >= 0).all() and np.unique(values).size < values.size:
            table.take("count", [place])
    if "count" not in table.places:
        return np.ones(table.size)
    count = table.numbers("count")
    table.refuse(np.isnan(count), "count", "each row needs one")
    table.refuse(count % 1 > 0, "count", "it must be a whole number")
    if not table.is_named("count") and runs_like_row_numbers(count):
        table.ask(f'"{table.name("count")}" runs like a row number; give --count-column none, or name it.')
    return count


def _check_rows(table: RecordTable, age: Array, ending: Array, inspection: Array, entry: Array) -> None:
    ended = ending != Ending.RUNNING
    table.refuse(np.isnan(age), "age", "each record needs the age at which it ends")
    table.refuse(ended & (age == 0), "age", "a failure or a finding needs an age greater than 0")
    table.refuse(entry > age * (1 + TIE), "entry", "it must not be after the record's end")
    role = "lower" if "lower" in table.places else "inspection"
    table.refuse(inspection > age * (1 + TIE), role, "it must not be after the record's end")
    rule = "it must be the last inspection that found nothing, and so come before the failure or the finding"
    table.refuse(ended & (age > 0) & (inspection * (1 + TIE) >= age), role, rule)
