"""Discrete moves from a periodic policy into the basins beside it, which no small step can reach."""

import math
from collections.abc import Iterator

import numpy as np

from delaytime_model.search.families import Space
from delaytime_model.search.local_search import LocalSearch
from delaytime_model.search.objective import MOST_INSPECTIONS
from delaytime_model.search.points import NEVER, Point
from delaytime_model.search.scans import Scanner

_LIVES_INSPECTED = 2
"""An infinite K is treated as enough inspections for this many typical lives."""
_STRIDE_DIVISOR = 6
"""K moves by 1, and also by K over this, so that a large K gets somewhere."""
_BEST_OF_LINE = 2
"""This many values of S, and of T, are kept from a scan of their whole range."""

# The scan along K at a given Δ: how many counts, up to what multiple of K, and T − KΔ in intervals.
_TAIL_COUNTS = 24
_TAIL_REACH = 3
_TAIL_OVERHANGS = (0, 0.6)


def neighbours(scanner: Scanner, point: Point) -> Iterator[Point]:
    """The point with another K, with S an interval away, and with S or T anywhere else."""
    search = scanner.search
    if not point.inspections:
        return
    if search.space.inspections is None:
        count = point.inspections
        if count == NEVER:
            count = math.ceil(_LIVES_INSPECTED * search.objective.scales.typical / point.interval)
        yield from _nearby_counts(search.space, point, count)
        if point.opportunity_age < point.last or point.opportunity_age == NEVER:
            yield from _distant_counts(search, point, count)
    yield from _shifted_opportunity_age(point)
    for name in ("opportunity_age", "age_limit"):
        yield from search.admit(scanner.line(point, name))[:_BEST_OF_LINE]
        yield point.put(name, NEVER)


def _nearby_counts(space: Space, point: Point, count: float) -> Iterator[Point]:
    """A few more or fewer inspections, at the same interval or over the same span; and inspection without end."""
    _, interval, start, limit, _ = point
    strides = (1, max(count // _STRIDE_DIVISOR, 1))
    for other in {count + sign * stride for sign in (1, -1) for stride in strides} - {0}:
        shifted_limit = max(limit + (other - count) * interval, other * interval)
        same_interval = space.moved(point, "inspections", other)
        yield same_interval._replace(age_limit=shifted_limit if start < point.last else limit)
        yield Point(other, interval * count / other, start, limit)
    yield Point(NEVER, interval, start, NEVER)


def _distant_counts(search: LocalSearch, point: Point, count: float) -> Iterator[Point]:
    """Where few components reach T the cost is flat in K, and a shallow minimum may lie anywhere along it."""
    _, interval, start, _, _ = point
    most = min(_TAIL_REACH * count, MOST_INSPECTIONS)
    counts = {round(each) for each in np.geomspace(1, most, _TAIL_COUNTS)}
    for overhang in _TAIL_OVERHANGS:
        line = [Point(other, interval, start, (other + overhang) * interval) for other in counts]
        yield from search.admit(line)[:1]


def _shifted_opportunity_age(point: Point) -> Iterator[Point]:
    """One more or one fewer inspection before S: by moving S, or by changing Δ."""
    count, interval, start, limit, _ = point
    if start > point.last + interval:
        return
    for shift in (-interval, interval):
        shifted = start + shift
        if not 0 <= shifted < NEVER:
            continue
        yield point._replace(opportunity_age=shifted)
        leaves_an_inspection = count > 1 or shift > 0
        if count < NEVER and leaves_an_inspection and start > 0 and shifted > 0:
            factor = start / shifted
            yield Point(round(count / factor) or 1, interval * factor, start, limit)


def simplifications(point: Point) -> Iterator[Point]:
    """The point without inspections, S or T, or with fewer inspections, or with no count to remember."""
    count, interval, start, limit, ages = point
    yield Point(0, NEVER, start, limit)
    yield point.put("opportunity_age", NEVER)
    yield point.put("age_limit", NEVER)
    if ages:
        yield from (point._replace(ages=ages[:kept]) for kept in range(1, len(ages)))
    elif 0 < count < NEVER:
        yield Point(NEVER, interval, start, NEVER)
        for fewer in {count - 1, count * 3 // 4, count // 2}:
            yield Point(fewer, interval, start, limit)
            yield Point(fewer, interval, start, NEVER)
