"""What a search minimises, with a memory of every policy that it has scored."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from delaytime import Policy, System
from delaytime.search.families import NEVER, Point
from delaytime.search.scales import scales
from delaytime.support.types import Array

Scorer = Callable[[Sequence[Policy]], Array]
"""From policies to two rows: their cost-rates and their failure rates."""

MOST_INSPECTIONS = 500
"""The search's own limit on a finite K, and on the inspections in a typical life when K is infinite."""


class Objective:
    def __init__(self, system: System, scorer: Scorer, most_failures: float = math.inf, smooth: bool = True) -> None:
        self.system, self.scorer, self.most_failures, self.smooth = system, scorer, most_failures, smooth
        self.scales = scales(system.defect, system.delay)
        self.known: dict[Point, tuple[float, float]] = {}

    def shortest_interval(self, point: Point) -> float:
        return self.scales.typical / MOST_INSPECTIONS if point.inspections == NEVER else self.scales.shortest

    def within_limits(self, point: Point) -> bool:
        return point.age_limit >= self.scales.shortest and point.interval >= self.shortest_interval(point)

    def score(self, points: Iterable[Point]) -> list[tuple[float, float]]:
        """The cost-rate and the failure rate of each."""
        points = list(points)
        if new := list(dict.fromkeys(point for point in points if point not in self.known)):
            scores = np.nan_to_num(self.scorer([point.policy() for point in new]), nan=math.inf, posinf=math.inf)
            self.known.update(zip(new, zip(*scores.tolist(), strict=True), strict=True))
        return [self.known[point] for point in points]

    def feasible(self, point: Point) -> bool:
        return self.known[point][1] <= self.most_failures and self.known[point][0] < math.inf

    def merit(self, point: Point) -> float:
        """The cost-rate of a scored point, raised if it fails too often."""
        cost, failures = self.known[point]
        return cost if failures <= self.most_failures else cost * failures / self.most_failures

    def rank(self, point: Point) -> tuple[float, float]:
        """Any point that meets the demand comes before any that does not."""
        cost, failures = self.known[point]
        return max(failures - self.most_failures, 0) if cost < math.inf else math.inf, cost
