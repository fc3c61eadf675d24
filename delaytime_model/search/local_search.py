"""Local search: the nearest minimum, for a given number of inspections."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from delaytime_model.search import slsqp
from delaytime_model.search.families import Space
from delaytime_model.search.objective import MOST_INSPECTIONS, Objective
from delaytime_model.search.points import NEVER, Point, Variable
from delaytime_model.search.repair import repair

MANY_AGES = 15
"""With more freely placed inspections than this, each step is dear and gains little, so fewer are taken."""

ALL_SIZES = (0.2, 0.05, 1e-2, 2e-3, 3e-4, 3e-5, 2e-6, 1e-7)
"""The relative steps of a full pattern search. A round tries them all in one batch."""
_FULL_ROUNDS = 40
_LEAST_GAIN = 1e-9
"""A pattern search stops after a round that saves no more than this share of the cost."""

# A polish need only tell one local minimum from another, so its pattern search is short and coarse.
_POLISH_ROUNDS, _POLISH_SIZES = 12, ALL_SIZES[:4]
_MANY_AGES_ROUNDS, _MANY_AGES_SIZES = 2, ALL_SIZES[2:4]

_SLSQP_ITERATIONS = 50
_FEW_SLSQP_ITERATIONS = 15
"""For many ages, where iterations are dear, and for atoms, where gradients mislead."""

# How many of the nearest jumps one move tries. It is fewer where a policy takes longer to score.
_JUMPS_WITHOUT_INSPECTION = 2000
_JUMPS_PERIODIC = 40
_JUMPS_APERIODIC = 6
# A move of Δ tries to put each of the first few inspections on each of the earliest jumps.
_INSPECTIONS_TO_ALIGN = 12
_JUMPS_TO_ALIGN = 2000

_MOST_DIAGONAL_VARIABLES = 4
"""With n variables there are 3ⁿ diagonal moves."""


class LocalSearch:
    """Moves within one space, remembering the policies of that space that it has seen."""

    def __init__(self, objective: Objective, space: Space) -> None:
        self.objective = objective
        self.space = space
        self.seen: dict[Point, None] = {}  # a set that keeps its order, so that ties always fall alike
        self.nonsmooth = bool(objective.scales.jumps.size or space.step or not objective.smooth)

    @property
    def incumbent(self) -> Point:
        """The best policy seen so far."""
        return min(self.seen, key=self.objective.rank)

    def admit(self, points: Iterable[Point]) -> list[Point]:
        """The points, repaired, scored and sorted from the best. Those beyond repair are dropped."""
        return self.admit_groups([points])[0]

    def admit_groups(self, groups: Iterable[Iterable[Point]]) -> list[list[Point]]:
        """Like `admit` for each group, but with all of them scored in one batch."""
        kept = [self._repaired(group) for group in groups]
        everything = [point for group in kept for point in group]
        self.seen.update(dict.fromkeys(everything))
        self.objective.score(everything)
        return [sorted(group, key=self.objective.merit) for group in kept]

    def _repaired(self, points: Iterable[Point]) -> list[Point]:
        distinct = dict.fromkeys(repair(self.space, point) for point in points)
        return [point for point in distinct if point and self._within_limits(point)]

    def _within_limits(self, point: Point) -> bool:
        """The search's own limits give way to a K or Δ that the user has fixed."""
        if self.space.inspections is None and MOST_INSPECTIONS < point.inspections < NEVER:
            return False
        return bool(self.space.interval) or self.objective.within_limits(point)

    def improve(self, points: Sequence[Point], options: Iterable[Iterable[Point]]) -> list[Point]:
        """For each point, the best of itself and its options."""
        found = zip(points, self.admit_groups(options), strict=True)
        return [min([point, *group[:1]], key=self.objective.merit) for point, group in found]

    def polish(self, start: Point) -> Point:
        """The local minimum near a start: by SLSQP where there are gradients, then by pattern search if need be."""
        rank = self.objective.rank
        many = len(start.ages) > MANY_AGES
        found = [start]
        if self.objective.smooth and self.space.variables(start):
            iterations = _FEW_SLSQP_ITERATIONS if many or self.objective.scales.jumps.size else _SLSQP_ITERATIONS
            incumbent = self.incumbent if self.seen and not self.nonsmooth else start
            to_beat = self.objective.cost(incumbent) if self.objective.feasible(incumbent) else math.inf
            found += self.admit([slsqp.minimise(self.objective, self.space, start, iterations, to_beat)])
        best = min(found, key=rank)
        if not self.nonsmooth:
            return best
        if many:
            return self.pattern_search(best, _MANY_AGES_ROUNDS, _MANY_AGES_SIZES)
        # Rounding to the planning step can spoil either the start or SLSQP's result, so search around both.
        centres = list(dict.fromkeys(found)) if self.space.step else [best]
        return min((self.pattern_search(centre, _POLISH_ROUNDS, _POLISH_SIZES) for centre in centres), key=rank)

    def moves(self, point: Point, name: Variable, sizes: Iterable[float]) -> list[Point]:
        """Steps along one variable: by these fractions, by one or two planning steps, and to the nearest jumps."""
        value, step = point.get(name), self.space.step
        values = [value * factor for factor in _factors(sizes)]
        if step:
            values += [value + step * count for count in (-2, -1, 1, 2) if value + step * count >= 0]
        if self.objective.scales.jumps.size and name != "opportunity_age":
            values += self._nearest_jumps(point, name)
        return [self.space.moved(point, name, each) for each in values if each > 0 or name == "opportunity_age"]

    def _nearest_jumps(self, point: Point, name: Variable) -> list[float]:
        """The values of a variable at which the cost jumps, from the nearest."""
        jumps = self.objective.scales.jumps
        if name == "interval":
            numbers = np.arange(1, min(point.inspections, _INSPECTIONS_TO_ALIGN) + 1)
            jumps = (jumps[:_JUMPS_TO_ALIGN, None] / numbers).ravel()
        if name == "age_limit" and not point.inspections:
            most = _JUMPS_WITHOUT_INSPECTION
        else:
            most = _JUMPS_APERIODIC if point.ages else _JUMPS_PERIODIC
        distances = np.abs(np.log(jumps / point.get(name)))
        return list(jumps[np.argsort(distances, kind="stable")[:most]].tolist())

    def _diagonal_moves(self, point: Point) -> list[Point]:
        """Planning steps in several variables at once, which alone can follow the edge of a constraint."""
        step, names = self.space.step, self.space.variables(point)
        points = [point]
        if step and len(names) <= _MOST_DIAGONAL_VARIABLES:
            for name in names:
                values = [point.get(name) + shift * step for shift in (-1, 0, 1)]
                points = [self.space.moved(each, name, value) for value in values if value > 0 for each in points]
        return points

    def pattern_search(self, point: Point, rounds: int = _FULL_ROUNDS, sizes: Sequence[float] = ALL_SIZES) -> Point:
        """Search without derivatives, for kinks, jumps, planning steps and simulated costs."""
        rank = self.objective.rank
        for _ in range(rounds):
            previous = point
            point = self._best_move(previous, sizes)
            if not rank(point).improves_on(rank(previous), _LEAST_GAIN):
                break
        return point

    def _best_move(self, point: Point, sizes: Sequence[float]) -> Point:
        """One round of pattern search: try each variable alone, and then all their best moves together."""
        rank = self.objective.rank
        names = self.space.variables(point)
        along_each = [self.moves(point, name, sizes) for name in names]
        groups = self.admit_groups([*along_each, rescaled(point, sizes), self._diagonal_moves(point)])
        bests = [min([point, *group], key=rank) for group in groups]
        together = point
        for name, best in zip(names, bests, strict=False):
            if len(best.ages) == len(point.ages) and best.get(name) < NEVER:
                together = self.space.moved(together, name, best.get(name))
        return min([*bests, *self.admit([together])], key=rank)


def _factors(sizes: Iterable[float]) -> list[float]:
    """A step up and a step down of each relative size."""
    return [(1 + size) ** sign for size in sizes for sign in (1, -1)]


def rescaled(point: Point, sizes: Iterable[float]) -> list[Point]:
    """The point with all its ages stretched or shrunk alike."""
    count, interval, start, limit, ages = point
    return [
        Point(count, interval * factor, start * factor, limit * factor, tuple(age * factor for age in ages))
        for factor in _factors(sizes)
    ]
