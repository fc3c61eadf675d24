"""What a search minimises, with a memory of every policy that it has scored."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from delaytime_model.policy import Policy
from delaytime_model.search.points import NEVER, Point
from delaytime_model.search.time_scales import scales
from delaytime_model.support.types import Array
from delaytime_model.system import System

Scorer = Callable[[Sequence[Policy]], Array]
"""From policies to two rows: their cost-rates and their failure rates.

Under other requirements than a least time between failures, the second row is their load, which may be at most 1.
"""

EQUAL = 1e-7
"""Policies whose cost-rates differ by less than this, relatively, are equally good."""

MOST_INSPECTIONS = 500
"""The search's own limit on a finite K, and on the inspections in a typical life when K is infinite."""


class Score(NamedTuple):
    cost_rate: float
    failure_rate: float


class Rank(NamedTuple):
    """The order of preference: a policy that meets the constraint on failures comes before any that does not."""

    violation: float
    """How far the failure rate is above the most allowed."""
    cost_rate: float

    def improves_on(self, earlier: "Rank", tolerance: float) -> bool:
        """Whether a step from `earlier` changed the violation, or saved more than this share of the cost."""
        return self.violation != earlier.violation or self.cost_rate < earlier.cost_rate * (1 - tolerance)


class Schedule(NamedTuple):
    inspection_ages: tuple[float, ...]
    age_limit: float


Planner = Callable[[float, float, Sequence[float]], Iterable[Schedule]]
"""Proposes where the aperiodic search should start.

It is given the cost-rate and the age limit of the best periodic policy, and some values of S. It returns
a schedule for each of those values, or none at all.
"""


class Objective:
    """The cost-rate, subject to a failure rate of at most `most_failures`.

    It is `smooth` unless its scores are too noisy for gradients, as simulated ones are.
    """

    def __init__(
        self,
        system: System,
        scorer: Scorer,
        most_failures: float = math.inf,
        smooth: bool = True,
        planner: Planner | None = None,
    ) -> None:
        self.system = system
        self.scorer = scorer
        self.most_failures = most_failures
        self.smooth = smooth
        self.planner = planner
        self.scales = scales(system.defect, system.delay)
        self.known: dict[Point, Score] = {}
        self._ranks: dict[Point, Rank] = {}

    def shortest_interval(self, point: Point) -> float:
        return self.scales.typical / MOST_INSPECTIONS if point.inspections == NEVER else self.scales.shortest

    def floors(self, point: Point) -> dict[str, float]:
        """The search's own lower limits on the variables that have one."""
        return {"interval": self.shortest_interval(point), "age_limit": self.scales.shortest}

    def within_limits(self, point: Point) -> bool:
        return point.age_limit >= self.scales.shortest and point.interval >= self.shortest_interval(point)

    def score(self, points: Iterable[Point]) -> list[Score]:
        """The score of each point. Those that are new go to the scorer in one batch."""
        points = list(points)
        new = list(dict.fromkeys(point for point in points if point not in self.known))
        if new:
            rows = self.scorer([point.policy() for point in new])
            costs, failure_rates = np.nan_to_num(rows, nan=math.inf, posinf=math.inf).tolist()
            for point, cost, failures in zip(new, costs, failure_rates, strict=True):
                violation = max(failures - self.most_failures, 0) if cost < math.inf else math.inf
                self.known[point] = Score(cost, failures)
                self._ranks[point] = Rank(violation, cost)
        return [self.known[point] for point in points]

    def cost(self, point: Point) -> float:
        """The cost-rate of a point. Like the methods below, it needs the point to have been scored."""
        return self.known[point].cost_rate

    def feasible(self, point: Point) -> bool:
        cost, failures = self.known[point]
        return failures <= self.most_failures and cost < math.inf

    def merit(self, point: Point) -> float:
        """The cost-rate, with a penalty for failing too often. It chooses the starts of local searches."""
        cost, failures = self.known[point]
        return cost if failures <= self.most_failures else cost * failures / self.most_failures

    def rank(self, point: Point) -> Rank:
        """Unlike the merit, this never trades the constraint against cost. It chooses among results."""
        return self._ranks[point]
