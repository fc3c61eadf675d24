"""Readings of wear as paths: one for each life of each unit, in order of time."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from delaytime_model.records import dates
from delaytime_model.records.columns import key_of, role_of
from delaytime_model.records.numerals import is_absent, is_figure, signed_number
from delaytime_model.records.readings import MEASURE, unit_of_readings
from delaytime_model.records.table import RecordTable
from delaytime_model.support import units
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import Result, View, number
from delaytime_model.support.types import Array

_TIME_ROLES = ("age", "meter", "date")
_RENEWED = re.compile(r"replac|renew|install|\bnew\b|chang", re.IGNORECASE)
_FAILED = re.compile(r"fail|broke|defect|found", re.IGNORECASE)
_TIME_HEADING = re.compile(r"(?:[^\W\d]+[ =_]*)?(\d[\d.,]*) ?([^\W\d]*)")
_WITH_A_UNIT = re.compile(r"([-+]?[\d.,]+) ?([^\d\s.,]\S{0,8})")
_FEWEST_IN_A_WIDE_TABLE = 3
_STEADY = 0.7
"""In a table with a column for each unit, readings have at least this correlation with time."""
_NOISES, _WAY_BACK = 6, 0.5
"""A step back is a replacement if it is so many times the usual scatter, and undoes this share of the wear so far."""
_MAD_TO_SD = 1.4826


class WearPath(NamedTuple):
    unit: str
    times: Array
    readings: Array
    from_new: bool
    """Whether its times are ages."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Readings(Result):
    paths: tuple[WearPath, ...] = field(repr=False)
    unit: str
    """Of time."""
    reading_unit: str
    direction: int
    """1 if wear makes the readings rise, and −1 if it makes them fall."""
    reading: tuple[str, ...]
    """Sentences that say how the table was read."""

    def view(self) -> View:
        counts = [len({path.unit for path in self.paths}), len(self.paths), sum(path.times.size for path in self.paths)]
        return View("Readings of wear", ("units", "lives", "readings"), [[*map(number, counts)]], self.reading)


def set_units_aside(table: RecordTable) -> None:
    """In a column of wear whose cells are like "0.67 mm", move the unit to the heading."""
    for place in (place for place, name in enumerate(table.header) if MEASURE.search(key_of(name))):
        found = [_WITH_A_UNIT.fullmatch(str(cell).strip()) for cell in table.sample(place)]
        named = {each[2] for each in found if each}
        if len(named) != 1 or 2 * sum(map(bool, found)) <= len(found):
            continue
        (unit,) = named
        for _, cells in (row for row in table.sheet.rows if place < len(row[1]) and isinstance(row[1][place], str)):
            cells[place] = cells[place].strip().removesuffix(unit).strip()
        table.header[place] += "" if unit_of_readings(table.header[place]) else f" ({unit})"


def unfold(table: RecordTable) -> bool:
    """Turn a table with a column for each unit, or for each time, into one with a row for each reading."""
    header, rows = table.header, table.sheet.rows
    if rows and "missing" in table.sheet.description and not is_figure(rows[0][1][0]):
        header, rows = [dates.text_of(cell) for cell in rows[0][1]], rows[1:]
    if len(header) < _FEWEST_IN_A_WIDE_TABLE or not rows or table.options.named:
        return False
    are_dates = all(map(dates.is_date, header[1:]))
    times = [_TIME_HEADING.fullmatch(name) for name in header[1:]]
    is_timed = role_of(header[0]) in _TIME_ROLES or bool(units.unit_in(header[0])) or table.holds_dates(0)
    if is_timed and _has_a_column_for_each_unit(table):
        names = ["unit", header[0], "reading"]
        cells = [
            (line, [name, row[0], cell]) for line, row in rows for name, cell in zip(header[1:], row[1:], strict=False)
        ]
    elif not is_timed and (are_dates or all(times)) and len(header) > _FEWEST_IN_A_WIDE_TABLE:
        unit = next(filter(None, map(units.unit_in, header[1:])), "")
        names = [header[0], "date" if are_dates else f"age {unit}".strip(), "reading"]
        when = header[1:] if are_dates else [each[1] for each in times if each]
        cells = [(line, [row[0], time, cell]) for line, row in rows for time, cell in zip(when, row[1:], strict=False)]
    else:
        return False
    table.remarks.append(f"The table has a column for each {'unit' if is_timed else 'time'}.")
    table.take_sheet(table.sheet._replace(header=names, rows=[each for each in cells if not is_absent(each[1][2])]))
    table.places = {"asset": 0, "date" if table.holds_dates(1) else "age": 1, "reading": 2}
    return True


def _has_a_column_for_each_unit(table: RecordTable) -> bool:
    others = range(1, len(table.header))
    if any(role_of(table.header[place]) or not table.holds_numbers(place) for place in others) or not table.is_unique(
        0
    ):
        return False
    trends = []
    for place in others:
        values = table.peek(place)
        rows = np.flatnonzero(np.isfinite(values))
        trends.append(np.corrcoef(rows, values[rows])[0, 1] if rows.size > 2 and np.ptp(values[rows]) else 0.0)
    return bool(abs(np.median(trends)) > _STEADY)


def take_as_readings(table: RecordTable, column: str | None, is_expected: bool) -> bool:
    """Whether a table that has a column of events holds readings all the same, as where the events are replacements."""
    numeric = [place for place in range(len(table.header)) if table.holds_numbers(place)]
    if column is not None:
        measures = [place for place, name in enumerate(table.header) if key_of(name) == key_of(column)]
        if not measures:
            raise InputError(f'no column is headed "{column}". The header is: {", ".join(table.header)[:200]}')
    else:
        measures = [place for place in numeric if place in table.unused and MEASURE.search(key_of(table.header[place]))]
        words = table.words(table.places["outcome"]) if "outcome" in table.places else set()
        is_plain = bool(words) and not any(_FAILED.search(word) or word.isdecimal() for word in words)
        if len(measures) != 1 or not (is_expected or is_plain):
            return False
    table.places = {role: place for role, place in table.places.items() if place != measures[0]}
    table.places["reading"] = measures[0]
    table.questions.clear()
    return True


def paths_of(table: RecordTable, wanted_unit: str | None) -> Readings:
    with table.asking():
        role = next((role for role in _TIME_ROLES if role in table.places), None)
        if role is None:
            raise table.missing("age", "the time of each reading", " or --date-column")
        if "asset" not in table.places:
            table.take("asset", [place for place in table.unused if not table.holds_numbers(place)][:1])
        times, unit = _times(table, role, wanted_unit)
        values, is_renewed = _values(table), _renewals(table)
        table.leave_out(
            np.isnan(values) & ~is_renewed & ~np.isin(np.arange(table.size), list(table.problems)), "with no reading"
        )
        table.refuse(~np.isfinite(times), role, "each reading needs its time")
        rows = np.flatnonzero(table.usable())
    names = np.array(table.labels("asset"))
    if not any(names) and np.unique(times[rows]).size < rows.size:
        raise table.missing("asset", "the unit that each reading is of")
    by_unit = {name: rows[names[rows] == name] for name in dict.fromkeys(names[rows].tolist())}
    by_age = role != "date" and not table.holds_dates(table.places[role])
    runs = [(name, run) for name, own in by_unit.items() for run in _in_order(own, times, by_age)]
    direction, lives = _lives(runs, times, values, is_renewed, by_age)
    said = [
        f'"{table.name(each)}" is the {word}.'
        for each, word in (("asset", "unit"), (role, "time"), ("reading", "reading"))
        if each in table.places
    ]
    if replaced := len(lives) - len(by_unit):
        said.append(f"Readings start again {replaced:,} times, each of which is taken as a replacement.")
    used = {table.places.get(each) for each in ("asset", role, "reading", "outcome")}
    if unused := [f'"{name}"' for place, name in enumerate(table.header) if name and place not in used]:
        said.append(f"Not used: {', '.join(unused)}.")
    return Readings(
        paths=tuple(lives),
        unit=unit,
        reading_unit=unit_of_readings(table.name("reading")),
        direction=direction,
        reading=(table.opening(), *table.remarks, *said),
    )


def _times(table: RecordTable, role: str, wanted: str | None) -> tuple[Array, str]:
    is_dated = role == "date" or table.holds_dates(table.places[role])
    times = table.middles(role, table.days(role, periods=True)[0]) if is_dated else table.numbers(role)
    own = "day" if is_dated else units.unit_in(table.name(role)) or ""
    if not wanted or not own:
        return times, own or wanted or ""
    factor = units.factor(own, units.unit_in_any_language(wanted) or "")
    if factor is None:
        raise InputError(f'the times are in {units.plural(own)}, which cannot be converted to "{wanted}".')
    return times * factor, wanted


def _values(table: RecordTable) -> Array:
    """A reading may be below 0, as where there is no wear yet and the gauge errs."""
    mark, cells = table.decimal or "point", table.cells(table.places["reading"])
    values = np.array([signed_number(str(cell), mark if isinstance(cell, str) else "point") for cell in cells])
    table.refuse(
        np.isnan(values) & ~np.array([*map(is_absent, cells)]), "reading", f"it must be a number, with a decimal {mark}"
    )
    return values


def _renewals(table: RecordTable) -> Array:
    """The rows whose event says that the unit was new then."""
    if "outcome" not in table.places:
        return np.zeros(table.size, dtype=bool)
    is_a_flag = bool(_RENEWED.search(table.name("outcome")))
    return table.mapped(
        table.places["outcome"],
        lambda text: bool(_RENEWED.search(text)) or (is_a_flag and text.lower() in ("1", "y", "yes", "true")),
        bool,
    )


def _in_order(rows: Array, times: Array, by_age: bool) -> list[Array]:
    """One unit's rows. Where ages that mostly rise start again, a new component has been put in."""
    steps = np.diff(times[rows])
    if by_age and 0 < (steps < 0).sum() <= (steps > 0).sum() / 2:
        runs = np.split(rows, np.flatnonzero(steps < 0) + 1)
        if all(times[later[0]] < np.median(times[earlier]) for earlier, later in pairwise(runs)):
            return runs
    return [rows[np.argsort(times[rows], kind="stable")]]


def _lives(
    runs: list[tuple[str, Array]], times: Array, values: Array, is_renewed: Array, by_age: bool
) -> tuple[int, list[WearPath]]:
    read = [run[np.isfinite(values[run])] for _, run in runs]
    steps, spans = (np.concatenate([np.diff(each[run]) for run in read]) for each in (values, times))
    direction = -1 if (np.sign(steps).sum() or steps.sum()) < 0 else 1
    rate = float(np.median(steps[spans > 0] / spans[spans > 0])) if (spans > 0).any() else 0.0
    noise = _MAD_TO_SD * float(np.median(np.abs(steps - rate * spans))) if steps.size else 0.0
    newest = float(np.median([direction * values[run[0]] for run in read if run.size] or [0]))
    paths = []
    for name, run in runs:
        lives: list[list[int]] = [[]]
        for row in run.tolist():
            before = direction * values[lives[-1][-1]] if lives[-1] else -np.inf
            back = before - direction * values[row]
            goes_back = back > max(_NOISES * noise, _WAY_BACK * (before - newest), 0)
            # A row of replacement may hold the old component's last reading, or the new one's first.
            if goes_back or (is_renewed[row] and not back < 0):
                lives.append([])
            if np.isfinite(values[row]):
                lives[-1].append(row)
            if is_renewed[row] and back < 0 and np.isfinite(before):
                lives.append([])
        paths += [
            WearPath(name, times[rows], values[rows], by_age and not index)
            for index, rows in enumerate(filter(None, lives))
        ]
    return direction, paths
