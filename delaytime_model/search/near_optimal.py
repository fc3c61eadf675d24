"""How far each variable of an optimum can move, the others held, before the cost rises by 1%."""

import math

import numpy as np

from delaytime_model.search.families import Space
from delaytime_model.search.objective import Objective
from delaytime_model.search.points import NEVER, Point, Variable
from delaytime_model.search.repair import repair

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


def near_optimal_ranges(objective: Objective, space: Space, best: Point) -> dict[str, tuple[float, float]]:
    """The unbroken range around each free variable, within the family and the user's constraints."""
    objective.score([best])
    names = _free_variables(space, best)
    rays = {(name, sign): _Ray(objective, space, best, name, sign) for name in names for sign in (-1, 1)}
    for _ in range(_ROUNDS):
        objective.score(point for ray in rays.values() for point in ray.points() if point)
        for ray in rays.values():
            ray.advance()
    return {_label(name): (rays[name, -1].reached, rays[name, 1].reached) for name in names}


def _free_variables(space: Space, best: Point) -> list[Variable]:
    """Those that a local search moves, and also K, and an S or T that is "never"."""
    names = space.variables(best)
    if space.layout != "locked":
        free = [name for name in ("opportunity_age", "age_limit") if getattr(space, name) is None]
        names += [name for name in free if name not in names]
    if space.inspections is None and best.inspections and not best.ages:
        names.insert(0, "inspections")
    return names


def _label(name: Variable) -> str:
    return f"inspection_ages[{name}]" if isinstance(name, int) else name


class _Ray:
    """One variable in one direction: the farthest value `reached` so far, and the `values` to try next."""

    def __init__(self, objective: Objective, space: Space, best: Point, name: Variable, sign: int) -> None:
        self.objective, self.space, self.best, self.name = objective, space, best, name
        self.reached = best.get(name)
        values = self._upward() if sign > 0 else self._downward()
        self.values = [self._legal(value) for value in values]

    def _upward(self) -> list[float]:
        if self.reached == NEVER:
            return [NEVER]
        origin = self.reached or self.objective.scales.ages[0] / _NEAR_ZERO
        return [*(origin * np.exp(_LOG_DISTANCES)).tolist(), NEVER]

    def _downward(self) -> list[float]:
        scales = self.objective.scales
        if self.reached < NEVER:
            values = self.reached * np.exp(-_LOG_DISTANCES)
        elif self.name == "inspections":
            values = np.geomspace(_LIVES_INSPECTED * scales.typical / self.best.interval, 1, _STEPS_FROM_NEVER)
        else:
            values = np.geomspace(scales.longest, scales.ages[0], _STEPS_FROM_NEVER)
        zero = [0.0] if self.name in ("opportunity_age", "inspections") else []
        return [*values.tolist(), *zero]

    def _legal(self, value: float) -> float:
        if self.name == "inspections":
            return round(value) if value < NEVER else value
        return self.space.snap(value, int(self.name != "opportunity_age"))

    def points(self) -> list[Point | None]:
        """The policy at each value, or None from the first that leaves the space."""
        found: list[Point | None] = []
        for value in self.values:
            point = self.space.moved(self.best, self.name, value)
            stops_inspecting = point.interval == NEVER and self.best.interval < NEVER
            legal = None if stops_inspecting else repair(self.space, point)
            if legal and self.space.layout == "periodic" and self.name in ("interval", "age_limit"):
                legal = point  # inspections that come to lie after T just do not happen
            if not (legal and _same(point, legal) and self._affordable(legal)):
                return [*found, None]
            if NEVER in legal.ages:  # the last inspection, put off for ever, is one that is not made
                legal = legal._replace(inspections=len(legal.ages) - 1, ages=legal.ages[:-1])
            found.append(legal)
        return found

    def _affordable(self, point: Point) -> bool:
        most = _COUNT_MULTIPLE * self.best.inspections + _COUNT_EXTRA
        return self.objective.within_limits(point) and not most < point.inspections < NEVER

    def _near_optimal(self, point: Point) -> bool:
        ceiling = self.objective.cost(self.best) * (1 + MARGIN)
        return self.objective.feasible(point) and self.objective.cost(point) <= ceiling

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


def _same(point: Point, legal: Point) -> bool:
    """Whether repair left the policy as it was, but for how "never" is written."""
    if point.opportunity_age >= point.age_limit:
        point = point._replace(opportunity_age=legal.opportunity_age)
    if not point.inspections:
        point = point._replace(interval=NEVER)
    ours, theirs = ((*each[:4], *each.ages) for each in (point, legal))
    return len(ours) == len(theirs) and all(map(math.isclose, ours, theirs))
