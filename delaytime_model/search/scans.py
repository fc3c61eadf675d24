"""Coarse scans over the whole range of each variable, which find the starts for local searches."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from delaytime_model.search.local_search import LocalSearch
from delaytime_model.search.objective import EQUAL, MOST_INSPECTIONS
from delaytime_model.search.points import NEVER, Point

_COUNT_BATCHES = ((1, 2, 3, 4, 6, 8), (11, 15), (20, 28), (40, 60), (90, 140), (220, 340, MOST_INSPECTIONS))
"""The values of K to scan, a batch at a time, for as long as more inspections seem to pay."""
_QUICK_BATCHES = ((1, 2, 4, 8),)
"""A larger K is seldom much better than the better of these and inspection without end."""
_SCAN_ERROR = 1.002
"""A scan is coarse, so a K that looks dearer by less than this factor may yet prove cheaper."""
_LARGE_COUNT = 20
"""Beyond this K scans are dear, and go on only if the cost really falls."""
_NEAR = 2.5
"""For such a K, the last inspection is tried within this factor of the best so far."""
_TAIL_INDEX = -3
"""Hardly any component outlives the trial age at this index."""
_SMALL_COUNT = 3
"""Below this K, the last inspection is tried at every trial age. Otherwise every other one is enough."""

_FINE_SIZES = np.arange(1, 8) / 50
"""Relative steps of 2% to 14%, which span the gap between two trial ages."""
_REFINING_SIZES = (0.12, 0.05)
_AGES_PER_LINE = 12
"""A scan of S or T alone is thinned to about this many trial ages."""

# With K infinite, intervals below a share of the typical life come from a geometric series.
_SHORT_SHARE = 0.25
_SHORT_INTERVALS = 11
_JUST_ABOVE = 1 + 1e-9
_INSPECTION_BUDGET = 2
"""An interval is skipped if inspections alone would cost this many times the best cost-rate so far."""

_SCAN_GRAIN = 0.25
"""During a scan, intervals within about this much in their logarithm belong to one basin."""
_GRAIN_OFFSET = 0.123
"""This keeps round multiples of the typical life off the borders of basins, where rounding would decide."""
_ROUNDING = 1e-6
"""An S this close below an inspection, in intervals, counts as being at it."""


class Basin(NamedTuple):
    """What points have in common if local searches from them are likely to end at the same minimum."""

    inspections: float
    size_class: int | None
    opportunity_place: int
    """The number of inspections up to S, if S is before the last. Otherwise 1, or 0 if S is never."""
    opportunities_overlap: bool
    has_age_limit: bool


class Scanner:
    """The scans of one space. The seeds are good policies that are already known."""

    def __init__(self, search: LocalSearch, seeds: list[Point], quick: bool = False) -> None:
        self.batches = _QUICK_BATCHES if quick else _COUNT_BATCHES
        self.search = search
        self.objective = search.objective
        self.space = search.space
        self.ages: list[float] = self.objective.scales.ages.tolist()
        # S and T of the best policy without inspection are a good guess at them with inspection.
        self.anchors = [(seed.opportunity_age, seed.age_limit) for seed in seeds if not seed.inspections][:1]
        # Jumps and constraints make more local minima, so twice as many are then followed.
        self.breadth = 2 if search.nonsmooth or self.objective.most_failures < math.inf else 1

    def without_inspection(self) -> list[Point]:
        """The starts for a space in which only S and T can vary."""
        search = self.search
        starts = self._options("opportunity_age", self.ages)
        limits = self._options("age_limit", self.ages)
        if len(starts) > 1 and len(limits) > 1:
            grid = ([Point(0, NEVER, start, limit) for start in starts[::2] if start < limit] for limit in limits)
            best_for_each_limit = [row[0] for row in search.admit_groups(grid) if row]
            return self._local_minima(best_for_each_limit, "age_limit")
        line = search.admit(Point(0, NEVER, start, limit) for start in starts for limit in limits)
        name = "opportunity_age" if len(starts) > 1 else "age_limit"
        minima = self._local_minima(line, name)
        # One fine scan costs about as much as one step of the polish, and saves it several.
        nearby = (search.moves(point, name, _FINE_SIZES) if point.get(name) < NEVER else [] for point in minima)
        return search.improve(minima, nearby)

    def with_inspection(self, seeds: list[Point]) -> list[Point]:
        """The starts for periodic inspection: with K infinite, and then with ever larger finite K."""
        space = self.space
        if space.inspections is not None:
            return self._scan_counts([space.inspections], seeds)
        may_be_endless = space.most == NEVER and space.layout != "ordered"
        found = self._scan_counts([NEVER], seeds) if may_be_endless else []
        for batch in self.batches:
            counts = sorted({min(count, space.most) for count in batch})
            new = self._scan_counts(counts, sorted([*seeds, *found], key=self.objective.merit))
            found += new
            if counts[-1] == space.most or not self._more_may_pay(counts[-1], new, found):
                break
        return found

    def _more_may_pay(self, count: float, new: list[Point], found: list[Point]) -> bool:
        """Whether the best new point with `count` inspections holds its own against those with fewer."""
        merit = self.objective.merit
        best = min((point for point in new if point.inspections == count), key=merit, default=None)
        if best is None:
            return True
        if best.last > self.ages[_TAIL_INDEX]:
            return False  # more inspections would only follow the last few components
        with_fewer = min((merit(point) for point in found if point.inspections < count), default=math.inf)
        allowance = 1 - EQUAL if count > _LARGE_COUNT else _SCAN_ERROR
        return merit(best) <= with_fewer * allowance

    def _scan_counts(self, counts: Iterable[float], seeds: list[Point]) -> list[Point]:
        """For each count, the best intervals; for each of those, the best T, then S, then small steps."""
        search, space = self.search, self.space
        points = self.one_per_basin(self._best_intervals(counts, seeds), _SCAN_GRAIN)
        if space.age_limit is None and space.layout != "locked":
            points = search.improve(points, (self.line(point, "age_limit") for point in points))
        if space.opportunity_age is None:
            points = search.improve(points, (self.line(point, "opportunity_age") for point in points))
        for size in _REFINING_SIZES:
            points = search.improve(points, (self._small_steps(point, size) for point in points))
        return points

    def _small_steps(self, point: Point, size: float) -> list[Point]:
        return [moved for name in self.space.variables(point) for moved in self.search.moves(point, name, [size])]

    def _best_intervals(self, counts: Iterable[float], seeds: list[Point]) -> list[Point]:
        """The best local minima along Δ, for each count and each of a few guesses at S and T."""
        of_first_seed = [(seed.opportunity_age, seed.age_limit) for seed in seeds[:1]]
        guesses = dict.fromkeys([*self.anchors, *of_first_seed, (NEVER, NEVER)])
        lines = self.search.admit_groups(
            [Point(count, interval, start, limit) for interval in self._likely(count, seeds)]
            for count in counts
            for start, limit in guesses
        )
        return [point for line in lines for point in self._local_minima(line, "interval")[: 1 + self.breadth]]

    def _likely(self, count: float, seeds: list[Point]) -> list[float]:
        """A large K is scanned only because smaller ones kept improving, so its last inspection is near theirs."""
        intervals = self._intervals(count)
        last = next((seed.last for seed in seeds if 0 < seed.inspections < NEVER), None)
        if last is None or not _LARGE_COUNT <= count < NEVER:
            return intervals
        return [each for each in intervals if last / _NEAR < each * count < last * _NEAR] or intervals

    def _intervals(self, count: float) -> list[float]:
        """The values of Δ to try with this K."""
        if self.space.interval is not None:
            return [self.space.interval]
        if count < NEVER:
            stride = 1 if count < _SMALL_COUNT or self.breadth > 1 else 2
            return [age / count for age in self.ages[::stride]]
        objective = self.objective
        typical = objective.scales.typical
        border = typical * _SHORT_SHARE
        short = np.geomspace(typical / MOST_INSPECTIONS * _JUST_ABOVE, border, _SHORT_INTERVALS).tolist()
        long = [age for age in self.ages if age > border]
        price = objective.system.costs.inspection or 0.0
        best = min((objective.cost(point) for point in self.search.seen if objective.feasible(point)), default=math.inf)
        return [interval for interval in (*short, *long) if price <= _INSPECTION_BUDGET * best * interval]

    def line(self, point: Point, name: str) -> list[Point]:
        """The point with values of S or T from their whole range."""
        follows_inspections = name == "age_limit" or self.space.layout == "ordered"
        earliest = point.last if follows_inspections and point.inspections < NEVER else 0
        latest = point.age_limit if name == "opportunity_age" else NEVER
        ages = [age for age in self.ages if earliest < age < latest]
        ages = ages[:: 1 + len(ages) // _AGES_PER_LINE]
        if earliest:
            ages.append(earliest + point.interval)
        if not follows_inspections and 0 < point.inspections < NEVER:  # the cost has a kink in S at each inspection
            ages += [point.last - point.interval * back for back in (0, 1, 2) if back < point.inspections]
        return [point.put(name, age) for age in self._options(name, ages)]

    def _options(self, name: str, ages: Iterable[float]) -> list[float]:
        """The fixed value of S or T, or else these ages and the ends of its range."""
        fixed = getattr(self.space, name)
        if fixed is not None:
            return [fixed]
        return [0.0, *ages, NEVER] if name == "opportunity_age" else [*ages, NEVER]

    def _local_minima(self, points: list[Point], name: str) -> list[Point]:
        """The local minima along a variable, from the best."""
        line = sorted(points, key=lambda point: point.get(name))
        merits = [math.inf, *map(self.objective.merit, line), math.inf]
        minima = [index for index in range(len(line)) if merits[index] > merits[index + 1] <= merits[index + 2]]
        # "Never" may hide a shallow minimum just short of it.
        minima += [index - 1 for index in minima if index and line[index].get(name) == NEVER]
        return sorted((line[index] for index in minima), key=self.objective.merit)

    def basin(self, point: Point, grain: float) -> Basin:
        """The basin of a point, with its leading age classed in steps of `grain` in the logarithm."""
        count, interval, start, limit, _ = point
        leading_age = interval if count else min(interval, limit, start or NEVER)
        size_class = None
        if leading_age < NEVER:
            size_class = round(math.log(leading_age / self.objective.scales.typical) / grain + _GRAIN_OFFSET)
        overlap = start < point.last
        place = math.floor(start / interval + _ROUNDING) if overlap else int(start < NEVER)
        return Basin(count, size_class, place, overlap, limit < NEVER)

    def one_per_basin(self, points: Iterable[Point], grain: float) -> list[Point]:
        """The best point of each basin, from the best."""
        kept: dict[Basin, Point] = {}
        for point in sorted(points, key=self.objective.merit):
            kept.setdefault(self.basin(point, grain), point)
        return list(kept.values())
