"""How far each variable of an optimum can move, the others held, before the cost rises by 1%."""

import math
from itertools import pairwise

import numpy as np

from delaytime_model.optimization.families import FREE, LOCKED, PERIODIC, Family
from delaytime_model.optimization.family_spaces import COUNT, INTERVAL, LIMIT, START, PeriodicSpace, family_space
from delaytime_model.optimization.options import OptionScorer
from delaytime_model.policy import NEVER, Policy
from delaytime_model.search import Point, Problem, put
from delaytime_model.system import System

MARGIN = 0.01

_ROUNDS = 5
"""The first round goes out to the first value that fails. Each later one narrows the gap before that value."""
_PIECES_OF_GAP = 6
_LOG_DISTANCES = np.cumsum(np.geomspace(0.03, 3, 12))
"""The first round's steps, which grow from 3% to a factor of 20."""
_STEPS_FROM_NEVER = 24
_LIVES_INSPECTED = 8
"""Coming down from an infinite K, start with enough inspections for this many typical lives."""
_NEAR_ZERO = 100
"""Going up from 0, start from the earliest trial age divided by this."""

# Scoring takes time in proportion to K, so a finite K is tried only up to this multiple of the best, plus a number.
_COUNT_MULTIPLE = 20
_COUNT_EXTRA = 1000


def near_optimal_ranges(
    system: System, family: Family, policy: Policy, scorer: OptionScorer
) -> dict[str, tuple[float, float]]:
    """The unbroken range around each free variable, within the family and the user's constraints."""
    space = family_space(system, family)
    problem, best = space.problem(scorer), space.point_of(policy)
    places = sorted({*space.moving(best), *(place for place in (START, LIMIT) if place in space.continuous)})
    if COUNT in space.counts and best[COUNT]:
        places.insert(0, COUNT)
    rays = {(place, sign): _Ray(problem, space, best, place, sign) for place in places for sign in (-1, 1)}
    for _ in range(_ROUNDS):
        problem.score([best, *(point for ray in rays.values() for point in ray.points() if point)])
        for ray in rays.values():
            ray.advance()
    return {space.variables[place].name: (rays[place, -1].reached, rays[place, 1].reached) for place in places}


class _Ray:
    """One variable in one direction: the farthest value `reached` so far, and the `values` to try next."""

    def __init__(self, problem: Problem, space: PeriodicSpace, best: Point, place: int, sign: int) -> None:
        self.problem, self.space, self.best, self.place = problem, space, best, place
        self.reached = best[place]
        values = self._upward() if sign > 0 else self._downward()
        self.values = [self._legal(value) for value in values]

    def _upward(self) -> list[float]:
        if self.reached == NEVER:
            return [NEVER]
        origin = self.reached or self.space.scales.ages[0] / _NEAR_ZERO
        return [*(origin * np.exp(_LOG_DISTANCES)).tolist(), NEVER]

    def _downward(self) -> list[float]:
        scales = self.space.scales
        if self.reached < NEVER:
            values = self.reached * np.exp(-_LOG_DISTANCES)
        elif self.place == COUNT:
            values = np.geomspace(_LIVES_INSPECTED * scales.typical / self.best[INTERVAL], 1, _STEPS_FROM_NEVER)
        else:
            values = np.geomspace(scales.longest, scales.ages[0], _STEPS_FROM_NEVER)
        return [*values.tolist(), 0.0] if self.place in (COUNT, START) else list(values.tolist())

    def _legal(self, value: float) -> float:
        if self.place == COUNT:
            return round(value) if value < NEVER else value
        return self.space.variables[self.place].within(value) if self.space.family.step else value

    def points(self) -> list[Point | None]:
        """The policy at each value, or None from the first that leaves the family."""
        found: list[Point | None] = []
        for value in self.values:
            point = put(self.best, self.place, value)
            if not self._belongs(point):
                return [*found, None]
            found.append(point)
        return found

    def _belongs(self, point: Point) -> bool:
        family, scales = self.space.family, self.space.scales
        count, interval, start, limit = point[: LIMIT + 1]
        is_affordable = not _COUNT_MULTIPLE * self.best[COUNT] + _COUNT_EXTRA < count < NEVER
        shortest = scales.shortest_endless_interval if count == NEVER else scales.shortest
        stops_inspecting = self.place == INTERVAL and interval == NEVER
        if (
            not is_affordable
            or count > family.most
            or interval < shortest
            or limit < scales.shortest
            or stops_inspecting
        ):
            return False
        if family.layout == PERIODIC and self.place in (INTERVAL, LIMIT):
            return True  # inspections that come to lie after T just do not happen
        if family.layout == LOCKED:
            return start == NEVER or start <= count or not count
        if family.layout == FREE:
            ages = list(point[LIMIT + 1 : LIMIT + 1 + int(count)])
            if NEVER in ages[-1:] and not family.inspections:  # put off for ever, the last one is not made
                return limit == NEVER
            return NEVER not in ages and _rises([*ages, limit])
        last = count * interval if 0 < count < NEVER else 0
        is_ordered = family.layout == PERIODIC or start == NEVER or (count < NEVER and _rises([last, start]))
        return is_ordered and _rises([last, limit])

    def _near_optimal(self, point: Point) -> bool:
        cost, load = self.problem.scores[point]
        return load <= 1 and cost <= self.problem.scores[self.best].cost * (1 + MARGIN)

    def advance(self) -> None:
        """Go out along the scored values, and divide the gap before the first that fails."""
        tried = zip(self.values, self.points(), strict=False)
        self.values = []
        for value, point in tried:
            if not (point and self._near_optimal(point)):
                if max(value, self.reached) < NEVER:
                    between = np.linspace(self.reached, value, _PIECES_OF_GAP + 1)[1:-1]
                    self.values = [*map(self._legal, between.tolist()), value]
                return
            self.reached = self._legal(value)


def _rises(ages: list[float]) -> bool:
    return all(early <= late or math.isclose(early, late) for early, late in pairwise(ages))
