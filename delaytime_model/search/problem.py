"""A problem: a space, and a way to score many of its points at once. It remembers all that it has scored."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from delaytime_model.search.space import Point, Space
from delaytime_model.support.types import Array

Scorer = Callable[[Sequence[Point]], Array]
"""From points to two rows: their costs, and the loads on the constraints, which may be at most 1."""

EQUAL = 1e-7
"""Costs that differ by less than this, relatively, are equally good."""

_ALIKE = 1e-9
"""Points whose costs agree this closely differ only where it has no effect, as at ages that nothing reaches."""
_FIRST_PENALTY, _MOST_PENALTY = 1.0, 10.0
"""The power of an excess load with which a cost is taken to rise: before any point is feasible, and at most."""
_CLEAR_EXCESS = 0.1
"""The logarithm of the least excess load from which that power is judged."""
_MOST_SLACK = 1.0
"""The logarithm of the factor by which a load must be under its bound for more slack to be worth nothing."""
_LARGEST_EXPONENT = 500


class Score(NamedTuple):
    cost: float
    load: float


class Rank(NamedTuple):
    """The order of preference: a point that meets the constraints comes before any that does not."""

    violation: float
    cost: float

    def improves_on(self, earlier: "Rank", tolerance: float) -> bool:
        """Whether it lowers the violation or the cost by more than this share."""
        if earlier.violation:
            return self.violation < earlier.violation * (1 - tolerance)
        return not self.violation and self.cost < earlier.cost * (1 - tolerance)


class Problem:
    def __init__(self, space: Space, scorer: Scorer) -> None:
        self.space = space
        self.scorer = scorer
        self.scores: dict[Point, Score] = {}
        """All that was scored, also points that a local search has passed through outside the space."""
        self.ranks: dict[Point, Rank] = {}
        """The scored points of the space. They keep their order, so that ties always fall alike."""
        self.multiplier = 0.0
        """The Lagrange multiplier of the best point, once known: the cost rises with this power of a fall in load."""
        self.penalty = _FIRST_PENALTY

    def score(self, points: Sequence[Point]) -> list[Score]:
        """The score of each point. Those that are new go to the scorer in one batch."""
        if new := [point for point in dict.fromkeys(points) if point not in self.scores]:
            costs, loads = np.nan_to_num(self.scorer(new), nan=math.inf, posinf=math.inf).tolist()
            self.scores.update(zip(new, map(Score, costs, loads), strict=True))
        return [self.scores[point] for point in points]

    def admit(self, points: Iterable[Point]) -> list[Point]:
        """The points, tidied and scored, in their order. Those that cannot be tidied are dropped, as are repeats."""
        return self.admit_groups([points])[0]

    def admit_groups(self, groups: Iterable[Iterable[Point]]) -> list[list[Point]]:
        """Like `admit` for each group, but with all of them scored in one batch."""
        tidied = (dict.fromkeys(map(self.space.tidy, group)) for group in groups)
        kept = [[point for point in group if point is not None] for group in tidied]
        new = [point for group in kept for point in group if point not in self.ranks]
        for point, (cost, load) in zip(new, self.score(new), strict=True):
            self.ranks[point] = Rank(max(load - 1, 0) if cost < math.inf else math.inf, cost)
        return kept

    def rank(self, point: Point) -> Rank:
        return self.ranks[point]

    @property
    def best(self) -> Point:
        return min(self.ranks, key=self.ranks.__getitem__)

    def best_of(self, points: Iterable[Point]) -> Point:
        return min(points, key=self.ranks.__getitem__)

    def merit(self, point: Point) -> float:
        """About what a point would cost if it were made to meet the constraints exactly. It chooses among starts."""
        cost, load = self.scores[point]
        if not load or (load <= 1 and not self.multiplier):
            return cost
        excess = max(math.log(load), -_MOST_SLACK)
        if excess > 0:
            return cost * math.exp(min(max(self.multiplier, self.penalty) * excess, _LARGEST_EXPONENT))
        return cost * math.exp(self.multiplier * excess * (1 + excess / (2 * _MOST_SLACK)))

    def review_penalty(self) -> None:
        """Make the penalty just so steep that no point which clearly breaks a constraint outdoes the best."""
        violation, best = self.ranks[self.best]
        if violation or not best:
            return
        scores = (self.scores[point] for point, rank in self.ranks.items() if rank.violation and rank.cost < best)
        slopes = (math.log(best / cost) / max(math.log(load), _CLEAR_EXCESS) for cost, load in scores if cost)
        self.penalty = min(max(slopes, default=0), _MOST_PENALTY)

    def best_of_each(self, group: Callable[[Point], Hashable], points: Iterable[Point]) -> list[Point]:
        """The point of most merit in each group, from the best. One that acts just as a better one does is left out."""
        kept: dict[Hashable, Point] = {}
        last = math.nan
        for point in sorted(points, key=self.merit):
            cost = self.scores[point].cost
            if cost < math.inf and not math.isclose(cost, last, rel_tol=_ALIKE):
                kept.setdefault(group(point), point)
                last = cost
        return list(kept.values())

    def leaders(self, most: int, points: Iterable[Point]) -> list[Point]:
        """The best point of each kind; of each kind with and without each "never"; and of the other basins."""
        kind, basins = self.space.kind, self.best_of_each(self.space.basin, points)
        kinds = self.best_of_each(kind, basins)[: max(most - 1, 1)]
        forms = self.best_of_each(lambda point: (kind(point), *map(math.isinf, point)), basins)[: max(most - 1, 1)]
        return sorted(list(dict.fromkeys([*kinds, *forms, *basins]))[:most], key=self.merit)

    def simplest(self, tolerance: float, points: Iterable[Point]) -> Point:
        """The simplest point that costs at most this share more than the best of these."""
        equals = list(points)
        violation, cost = self.ranks[self.best_of(equals)]
        as_good = Rank(violation, cost * (1 + tolerance))
        chosen = None
        while True:
            equals = [point for point in equals if self.ranks[point] <= as_good]
            simplest = min(equals, key=lambda point: (self.space.complexity(point), self.ranks[point]))
            if simplest == chosen:
                return simplest
            chosen = simplest
            equals += self.admit(self.space.simpler(chosen))
