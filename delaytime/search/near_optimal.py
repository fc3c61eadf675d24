"""How far each variable of an optimum can move, the others held, before the cost rises by 1%."""

import math

import numpy as np

from delaytime.search.families import NEVER, Point, Space
from delaytime.search.objective import Objective

MARGIN = 0.01


def near_optimal_ranges(objective: Objective, space: Space, best: Point) -> dict[str, tuple[float, float]]:
    """The unbroken range around each free variable, within the family and the user's demands."""
    names: list[str | int] = [*space.variables(best)]
    if space.layout != "locked":
        names += [n for n in ("opportunity_age", "age_limit") if getattr(space, n) is None and n not in names]
    if space.inspections is None and best.inspections and not best.ages:
        names.insert(0, "inspections")
    objective.score([best])
    rays = [_Ray(objective, space, best, name, sign) for name in names for sign in (-1, 1)]
    for _ in range(5):  # one batch a round: out to the first failure, then into the gap before it
        objective.score(point for ray in rays for point in ray.points() if point)
        for ray in rays:
            ray.advance()
    labels = (f"inspection_ages[{name}]" if isinstance(name, int) else name for name in names)
    return {label: (rays[2 * i].reached, rays[2 * i + 1].reached) for i, label in enumerate(labels)}


class _Ray:
    """One variable in one direction."""

    def __init__(self, objective: Objective, space: Space, best: Point, name: str | int, sign: int) -> None:
        self.objective, self.space, self.best, self.name = objective, space, best, name
        self.reached, scales = best.get(name), objective.scales
        outward = np.cumsum(np.geomspace(0.03, 3, 12))
        if self.reached == NEVER:
            top = 8 * scales.typical / best.interval if name == "inspections" else scales.longest
            values = [] if sign > 0 else np.geomspace(top, 1 if name == "inspections" else scales.ages[0], 24).tolist()
        else:
            values = ((self.reached or scales.ages[0] / 100 * (sign > 0)) * np.exp(sign * outward)).tolist()
        ends = [NEVER] if sign > 0 else [0.0] if name in ("opportunity_age", "inspections") else []
        self.values = [self._legal(value) for value in (*values, *ends)]

    def _legal(self, value: float) -> float:
        if self.name == "inspections":
            return round(value) if value < NEVER else value
        return self.space.snap(value, int(self.name != "opportunity_age"))

    def points(self) -> list[Point | None]:
        """The policy at each value, or None from the first that leaves the space."""
        found: list[Point | None] = []
        for value in self.values:
            point = self.space.moved(self.best, self.name, value)
            legal = self.space.repair(point) if point.interval < NEVER or point.interval == self.best.interval else None
            if legal and self.space.layout == "periodic" and self.name in ("interval", "age_limit"):
                legal = point  # inspections that come to lie after T just do not happen
            if not (legal and _same(point, legal) and self._affordable(legal)):
                return [*found, None]
            found.append(legal)
        return found

    def _affordable(self, point: Point) -> bool:
        return self.objective.within_limits(point) and not 20 * self.best.inspections + 1000 < point.inspections < NEVER

    def advance(self) -> None:
        ceiling = self.objective.known[self.best][0] * (1 + MARGIN)
        values, points, self.values = self.values, self.points(), []
        for value, point in zip(values, points, strict=False):
            if not (point and self.objective.feasible(point) and self.objective.known[point][0] <= ceiling):
                if max(value, self.reached) < NEVER:
                    self.values = [*map(self._legal, np.linspace(self.reached, value, 7)[1:-1].tolist()), value]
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
