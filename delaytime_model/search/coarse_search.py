"""A short local search with a fixed budget, for objectives that are dear or noisy."""

import math
from collections.abc import Iterator, Sequence

from delaytime_model.search.local_search import LocalSearch, rescaled
from delaytime_model.search.points import NEVER, Point

# These two cap the policies that one round scores.
_MOST_VARIABLES = 8
_MOST_MOVES = 8

_MOST_REPEATS = 6
_WORTH_REPEATING = 0.005
"""A round is repeated if it saved this share of the cost for each unit of its step size."""

_FIRST_COUNTS = (1, 3)
"""The values of K to try on a policy that does not inspect."""
_LIMIT_OVER_START = 1.5
"""A new T is at least this multiple of S, so that opportunities have time to come."""


def coarse_descent(search: LocalSearch, point: Point, sizes: Sequence[float]) -> Point:
    """From a scored point, a round for each relative step size: the discrete moves, then each variable in turn."""
    rank = search.objective.rank
    for size in sizes:
        point = min([point, *search.admit(_discrete_moves(search, point))], key=rank)
        for name in search.space.variables(point)[-_MOST_VARIABLES:]:
            if name in search.space.variables(point):  # an earlier move may have removed it
                moves = search.moves(point, name, [size])[:_MOST_MOVES]
                point = min([point, *search.admit(moves)], key=rank)
    return point


def thorough_descent(search: LocalSearch, point: Point, sizes: Sequence[float]) -> Point:
    """Like `coarse_descent`, but it also moves several numbers together, and repeats a round while that pays."""
    rank = search.objective.rank
    for size in sizes:
        for _ in range(_MOST_REPEATS):
            previous = point
            point = min([point, *search.admit(_joint_moves(point, size))], key=rank)
            point = coarse_descent(search, point, [size])
            if not rank(point).improves_on(rank(previous), _WORTH_REPEATING * size):
                break
    return point


def _joint_moves(point: Point, size: float) -> Iterator[Point]:
    """T must follow the last inspection, so the cost has narrow valleys that no one number can follow alone."""
    yield from rescaled(point, [size])
    count, interval, start, limit, ages = point
    if ages or not 0 < count < NEVER or limit == NEVER:
        return
    overhang = limit / interval - count
    for factor in (1 + size, 1 / (1 + size)):
        yield Point(count, interval * factor, start, limit * factor)
    stride = max(round(count * size), 1)
    for other in {count - stride, count - 1, count + 1, count + stride} - {0}:
        span = other + overhang
        same_limit = limit / span
        for each in (interval, same_limit, math.sqrt(interval * same_limit)):
            yield Point(other, each, start, each * span)


def _discrete_moves(search: LocalSearch, point: Point) -> Iterator[Point]:
    """The changes that small steps cannot make: another K, T switched on or off, and S switched on."""
    count, interval, start, limit, ages = point
    typical = search.objective.scales.typical
    if 0 < count < NEVER and not ages:
        for other in (count - 1, count + 1):
            yield search.space.moved(point, "inspections", other)
            yield Point(other, interval * count / max(other, 1), start, limit)
    elif not count:
        span = min(start, limit, typical)
        yield from (Point(other, span / (other + 1), start, limit) for other in _FIRST_COUNTS)
    if limit < NEVER:
        yield point.put("age_limit", NEVER)
    else:
        earliest = _LIMIT_OVER_START * start if start < NEVER else 0
        yield point.put("age_limit", max(typical, earliest))
    if start == NEVER:
        yield point.put("opportunity_age", min(limit, typical) / 2)
