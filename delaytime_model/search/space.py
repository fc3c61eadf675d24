"""The points among which a search chooses: some free numbers, continuous or whole, within bounds."""

import math
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

Point = tuple[float, ...]
"""A value for each variable."""

_TRIALS = 25
"""So many values are spread over a range of which nothing more is known."""
_BY_RATIO = 5
"""They are spread by ratio if the bounds differ by more than this factor."""
_TRIALS_IN_A_BASIN = 4
_KINDS_OF_COUNT = (0, 1, 2, 4, 9, 1e9)
"""Counts are of one kind if they lie between the same two of these."""
_MOST_DIGITS, _MOST_LOWER_COUNTS = 5, 30
"""How far a number is rounded, and a count lowered, in search of a plainer point that is as good."""


@dataclass(frozen=True)
class Variable:
    """A number between two bounds. If they are equal, it is held."""

    name: str
    low: float
    high: float
    trials: tuple[float, ...] = ()
    """Rising values that span its range, dense where the best is likely to lie."""
    ends: tuple[float, ...] = ()
    """Values beyond its bounds that it may also take: 0, or infinity for "never"."""
    is_whole: bool = False
    step: float | None = None
    """It must be a multiple of this."""
    interval: int | None = None
    """For a count of repeats, the place of the variable that is the time between them."""

    @property
    def is_free(self) -> bool:
        return self.low < self.high

    def within(self, value: float) -> float:
        """The nearest value that it may take."""
        if value in self.ends:
            return value
        value = min(max(value, self.low), self.high)
        if value == math.inf or not (self.is_whole or self.step):
            return value
        if not self.step:
            return round(value)
        steps = max(round(value / self.step), 0 if 0 in self.ends else 1)
        return float(f"{steps * self.step:.15g}")  # so that three steps of 0.1 are 0.3

    @cached_property
    def _unit(self) -> float:
        return min(math.log(self.high / self.low), 1) if self.low > 0 else self.high - self.low

    def moved(self, value: float, distance: float) -> float:
        """A value some distance on. That is a ratio's logarithm, or a share of a range that is narrow or has 0."""
        return value * math.exp(distance * self._unit) if self.low > 0 else value + distance * self._unit

    def distance(self, start: float, end: float) -> float:
        return (math.log(end / start) if self.low > 0 else end - start) / self._unit


def spread(name: str, low: float, high: float, is_whole: bool = False) -> Variable:
    """A variable of which only the bounds are known."""
    values = np.geomspace(low, high, _TRIALS) if 0 < low * _BY_RATIO < high else np.linspace(low, high, _TRIALS)
    trials = np.unique(values.round().astype(int) if is_whole else values)
    return Variable(name, low, high, tuple(trials.tolist()), is_whole=is_whole)


def put(point: Point, place: int, value: float) -> Point:
    return (*point[:place], value, *point[place + 1 :])


class Space:
    """As it stands, a box. A subclass can tie the variables together, and tell the search what it knows of the cost."""

    most_moving: int | None = 12
    """Where scores are dear and noisy, any further variables move only with all the others."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self.variables = tuple(variables)
        free = [place for place, each in enumerate(self.variables) if each.is_free]
        self.counts = [place for place in free if self.variables[place].is_whole]
        self.continuous = [place for place in free if place not in self.counts]

    @property
    def dimension(self) -> int:
        """How many variables are free."""
        return len(self.counts) + len(self.continuous)

    def tidy(self, point: Point) -> Point | None:
        """A point of the space near this one, in a normal form; None if there is no obvious one."""
        return tuple(map(Variable.within, self.variables, point))

    def order(self, point: Point) -> Sequence[float]:
        """Products of the variables that must not fall from one to the next."""
        return ()

    def trials(self, point: Point, place: int) -> Sequence[float]:
        """The values at which to scan the whole range of one variable."""
        return self.variables[place].trials

    def marks(self, point: Point, place: int) -> Sequence[float]:
        """The values of one variable at which the cost may jump or dip. A search cannot come upon them by itself."""
        return ()

    def moving(self, point: Point) -> list[int]:
        """The places of the variables that can take a small step."""
        return [place for place in self.continuous if point[place] not in (*self.variables[place].ends, math.inf)]

    def recounted(self, point: Point, place: int, count: float) -> Iterator[Point]:
        """The point with another count; also with other numbers changed to follow the valleys of the cost."""
        moved, interval = put(point, place, count), self.variables[place].interval
        yield moved
        if not (0 < count < math.inf and 0 < point[place] < math.inf):
            return
        for other in self.moving(point):
            if interval in (None, other):  # the repeats span as long as before
                yield put(moved, other, point[other] * point[place] / count)
        if interval is not None:  # what came after the last repeat still does
            last, shift = point[place] * point[interval], (count - point[place]) * point[interval]
            later = [other for other in self.moving(point) if other != interval and point[other] >= last]
            yield tuple(value + shift if other in later else value for other, value in enumerate(moved))

    def adjacent(self, point: Point) -> Iterator[Point]:
        """Starts in the basins next to a point's own, which a scan is too coarse to tell from it."""
        yield from ()

    def kind(self, point: Point) -> Hashable:
        """What points have in common if they are broadly alike. The search gives each kind a fair chance."""
        return tuple(bisect_left(_KINDS_OF_COUNT, point[place]) for place in self.counts)

    def basin(self, point: Point) -> Hashable:
        """What points have in common if local searches from them are likely to end at the same minimum."""
        classes = (
            bisect_left(self.variables[each].trials, point[each]) // _TRIALS_IN_A_BASIN for each in self.continuous
        )
        return (*(point[place] for place in self.counts), *classes)

    def simpler(self, point: Point) -> Iterator[Point]:
        """Points that would be preferred to this one if they cost no more."""
        for place in self.counts:
            lower = range(int(self.variables[place].low), int(point[place]))
            yield from (put(point, place, count) for count in lower[-_MOST_LOWER_COUNTS:])
        for place in self.moving(point):
            for digits in range(1, _MOST_DIGITS + 1):
                yield from (put(point, place, value) for value in _either_side(point[place], digits))

    def complexity(self, point: Point) -> tuple[float, ...]:
        """Of equally good points, the one for which this is least is chosen: low counts, and then few digits."""
        digits = (len(f"{point[place]:.12e}".partition("e")[0].rstrip("0")) for place in self.continuous)
        return sum(point[place] for place in self.counts), sum(digits)


def _either_side(value: float, digits: int) -> list[float]:
    """The nearest numbers below and above that have so many significant digits."""
    if not value:
        return []
    unit = 10.0 ** (math.floor(math.log10(abs(value))) + 1 - digits)
    return [float(f"{side(value / unit) * unit:.12g}") for side in (math.floor, math.ceil)]
