"""A table with a row for each life, or for each group of like lives."""

from typing import NamedTuple

import numpy as np

from delaytime_model.outcomes import TIE
from delaytime_model.records import dates, intervals
from delaytime_model.records.columns import key_of
from delaytime_model.records.date_spellings import LAST_SERIAL, SERIALS
from delaytime_model.records.lives import Records
from delaytime_model.records.suspicions import question_unused, runs_like_row_numbers
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import Ending, EventType, either
from delaytime_model.support import units
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_AGES = ("age", "inspection", "entry", "lower")
_FEW_VALUES = 4
"""A column with no more distinct values than this could be a code for the outcome."""


class _LifeColumns(NamedTuple):
    """A table's columns as ages, before its rows are checked."""

    age: Array
    events: Array
    inspection: Array
    entry: Array
    unit: str


def read_lives(table: RecordTable) -> Records:
    if "age" not in table.places:
        raise table.missing("age", "the age at which each record ends")
    for role in ("asset", "date", "meter", "component"):
        table.places.pop(role, None)
    if table.options.installed is not None:
        raise InputError("--installed is for a log of events, and this is a table of lives.")
    dated = _is_dated(table)
    if table.options.until is not None and not dated:
        raise InputError("--until is for dates or a log of events, and this is a table of ages.")
    age, events, inspection, entry, unit = _from_dates(table) if dated else _from_ages(table)
    count = _counts(table)

    table.wanted &= events != EventType.IGNORED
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
    return Records(
        age=age[rows],
        ending=ending[rows],
        inspection=np.minimum(inspection, age)[rows],
        entry=np.minimum(entry, age)[rows],
        count=count[rows],
        unit=unit,
        reading=tuple(table.reading()),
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


def _from_dates(table: RecordTable) -> _LifeColumns:
    start, end, inspected = table.days("entry", "age", "inspection")
    for role, days in (("entry", start), ("age", end), ("inspection", inspected)):
        table.question_the_future(role, days)
    start = table.without_placeholders("entry", start, "that the date is not known")
    end = table.without_placeholders("age", end, "still in service")
    inspected = table.without_placeholders("inspection", inspected, "that there was no inspection")
    table.refuse(np.isnan(start), "entry", "each life needs the date of its start")
    open_ended = np.isnan(end)
    if "outcome" in table.places:
        has_outcome = np.array(table.labels("outcome")) != ""
        events = table.events(table.places["outcome"], rows=~open_ended | has_outcome)
    else:
        if "fail" not in key_of(table.name("age")) and table.is_open("outcome"):
            raise table.missing("outcome", "how each record ended", ", or give none if every end is a failure")
        events = either(open_ended, EventType.RUNNING, EventType.FAILED)
        table.remarks.append("Every life that has an end date is taken to have ended in a failure.")
    table.refuse(open_ended & (events != EventType.RUNNING), "age", "only a life that is still running may have no end")
    if table.options.until is not None:
        until = dates.read_date("until", table.options.until, table.date_order)
        table.refuse(end > until + 1, "age", f"observation ended on {dates.shown(until)} (--until)")
    else:
        until = float(np.max(np.nan_to_num([start, end, inspected])))
    if open_ended.any():
        way_on = " (the latest date; give another with --until)" if table.options.until is None else ""
        table.remarks.append(f"{open_ended.sum():,} lives with no end run until {dates.shown(until)}{way_on}.")
    end = np.where(open_ended, until, end)
    table.refuse(end < start, "entry", "it must not be after the record's end")
    table.refuse(inspected < start, "inspection", "it must not be before the start")
    table.remarks.append("Each life runs from new at its start date to its end date.")
    return _LifeColumns(end - start, events, inspected - start, np.zeros(table.size), "day")


def _from_ages(table: RecordTable) -> _LifeColumns:
    intervals.unfold_notation(table)
    intervals.drop_lifelines_flag(table)
    events = None
    if "outcome" in table.places:
        events = table.events(table.places["outcome"], intervals.preset_codes(table))
    intervals.settle_lower_end(table, events)
    unit, factors = _units(table)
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
    could_be = [place for place in table.unused if len(set(table.texts(place))) <= _FEW_VALUES]
    if could_be and table.is_open("outcome"):
        raise table.missing("outcome", "how each record ended", ", or give none if all are failures")
    table.remarks.append("No column says how each record ended, so all are taken as failed.")
    return np.full(table.size, EventType.FAILED, dtype=object)


def _units(table: RecordTable) -> tuple[str, dict[str, Array | float]]:
    """The unit of the ages, and what each column is multiplied by to be in it."""
    headed = {role: units.unit_in(table.name(role)) for role in _AGES if role in table.places}
    own = {role: unit for role, unit in headed.items() if unit}
    if not own and table.units_by_row:
        heading, by_row = table.units_by_row
        unit = by_row[0]
        table.remarks.append(f'Each row is in the unit that "{heading}" gives; all are put in {units.plural(unit)}.')
        return unit, dict.fromkeys(_AGES, np.array([_factor(each, unit) for each in by_row]))
    unit = next(iter(own.values()), "")
    for role, each in own.items():
        if each != unit:
            table.remarks.append(
                f'"{table.name(role)}" is converted from {units.plural(each)} to {units.plural(unit)}.'
            )
    return unit, {role: _factor(each, unit) for role, each in own.items()}


def _factor(source: str, target: str) -> float:
    factor = units.factor(source, target)
    if factor is None:
        raise InputError(f"some ages are in {source}s and some in {target}s, which cannot be converted; use one unit.")
    return factor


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
        raise InputError(f'"{table.name("count")}" runs like a row number; give --count-column none, or name it.')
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
