"""Tell readings of wear, such as a wall's thickness at each visit, from lives and events."""

import re
from itertools import permutations

import numpy as np

from delaytime_model.records import dates
from delaytime_model.records.columns import is_bookkeeping, is_condition, key_of
from delaytime_model.records.table import RecordTable
from delaytime_model.support.types import Array

MEASURE = re.compile(
    r"thick|wear|crack|vibrat|corro|degrad|erosion|clearance|tread|^reading|^la(te)?streading|^measure|^wall"
)
_TIME_ROLES = ("date", "age", "meter")
_STEADY = 0.8
"""In a column of wear, at least this share of each unit's steps go the same way."""
_FEWEST_STEPS = 6
_MOST_COLUMNS = 8
"""A wider table is searched only by its headings."""


def find_readings(table: RecordTable) -> bool:
    """Whether the table holds readings. If so, they get the role "reading", beside those of the asset and the time."""
    if not table.is_open("outcome") or "lower" in table.places or "count" in table.places:
        return False
    numeric = [place for place in table.unused if table.holds_numbers(place)]
    numeric = [place for place in numeric if not is_bookkeeping(table.header[place])]
    measures = [place for place in numeric if MEASURE.search(key_of(table.header[place]))]
    clock = next((table.places[role] for role in _TIME_ROLES if role in table.places), None)
    if measures and clock is not None:
        table.take("reading", measures)
        table.take("asset", _unit_columns(table, clock)[:1])
        return True
    if len(table.header) > _MOST_COLUMNS:
        return False
    values = [place for place in numeric if not is_condition(table.header[place])]
    pairs = list(permutations(values, 2)) if clock is None else [(clock, place) for place in values]
    for time, value in sorted(pairs, key=lambda pair: len(table.distinct(pair[0]).texts)):
        for unit in _unit_columns(table, time):
            if unit != value and _is_steady(table, unit, time, value):
                table.places |= {"asset": unit, "reading": value} | ({"age": time} if clock is None else {})
                return True
    return False


def _unit_columns(table: RecordTable, time: int) -> list[int]:
    """The columns that could name what was measured, the likeliest first."""
    if "asset" in table.places:
        return [table.places["asset"]]
    others = [place for place in table.unused if place != time and not table.holds_dates(place)]
    times = table.distinct(time).codes

    def repeats(place: int) -> int:
        return table.size - len(set(zip(table.distinct(place).codes.tolist(), times.tolist(), strict=True)))

    names = [place for place in others if not table.holds_numbers(place) or not (table.peek(place) % 1 > 0).any()]
    return sorted(names, key=lambda place: (repeats(place), len(table.distinct(place).texts)))


def _is_steady(table: RecordTable, unit: int, time: int, value: int) -> bool:
    units, times, values = table.distinct(unit).codes, _in_order(table, time), table.peek(value)
    order = np.lexsort((times, units))
    steps = np.diff(values[order])[(np.diff(units[order]) == 0) & (np.diff(times[order]) > 0)]
    if steps.size < max(_FEWEST_STEPS, table.size // 2):
        return False
    return bool(max((steps > 0).mean(), (steps < 0).mean()) >= _STEADY)


def _in_order(table: RecordTable, place: int) -> Array:
    """Numbers that sort a column of times. Dates whose order is in doubt are taken as they are listed."""
    if not table.holds_dates(place):
        return table.peek(place)
    days = table.mapped(place, dates.plain_day, float)
    return days if np.isfinite(days).all() else np.arange(table.size, dtype=float)


def unit_of_readings(heading: str) -> str:
    """As in "Thickness (mm)" or "wear_mm"; empty if the heading has none."""
    found = re.search(r"[(\[]([^()\[\]]{1,12})[)\]]\s*$|(?:^|[ _])(mm|µm|um|cm|mils?|inches)$", heading.strip())
    return (found[1] or found[2]).strip() if found else ""
