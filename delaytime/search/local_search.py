"""Local search: the nearest minimum, for a given number of inspections."""

from collections.abc import Iterable, Sequence

import numpy as np

from delaytime.search.families import NEVER, Point, Space
from delaytime.search.objective import MOST_INSPECTIONS, Objective
from delaytime.search.slsqp import slide

MANY_AGES = 15
"""With more freely placed inspections than this, each step is dear and gains little, so fewer are taken."""
ALL_SIZES = (0.2, 0.05, 1e-2, 2e-3, 3e-4, 3e-5, 2e-6, 1e-7)


class LocalSearch:
    """Moves within one space, remembering the policies of that space that it has seen."""

    def __init__(self, objective: Objective, space: Space) -> None:
        self.objective, self.space = objective, space
        self.seen: dict[Point, None] = {}
        self.jagged = bool(objective.scales.jumps.size or space.step or not objective.smooth)

    def admit(self, groups: Iterable[Iterable[Point]]) -> list[list[Point]]:
        """Each group's points, repaired and scored in one batch, and sorted from the best."""
        objective, space = self.objective, self.space
        most = MOST_INSPECTIONS if space.inspections is None else NEVER
        kept = [
            [
                point
                for point in dict.fromkeys(map(space.repair, group))
                if point and not most < point.inspections < NEVER and (space.interval or objective.within_limits(point))
            ]
            for group in groups
        ]
        self.seen.update(dict.fromkeys(point for group in kept for point in group))
        objective.score(point for group in kept for point in group)
        return [sorted(group, key=objective.merit) for group in kept]

    def improve(self, points: Sequence[Point], options: Iterable[Iterable[Point]]) -> list[Point]:
        """For each point, the best of itself and its options."""
        found = zip(points, self.admit(options), strict=True)
        return [min([point, *group[:1]], key=self.objective.merit) for point, group in found]

    def polish(self, start: Point) -> Point:
        found, many = [start], len(start.ages) > MANY_AGES
        if self.objective.smooth and self.space.variables(start):
            iterations = 15 if many or self.objective.scales.jumps.size else 50
            found += self.admit([[slide(self.objective, self.space, start, iterations)]])[0]
        rank = self.objective.rank
        if self.jagged:
            # Rounding to the planning step can spoil either end of the slide, so feel around both.
            ends = dict.fromkeys(found) if self.space.step and not many else [min(found, key=rank)]
            found = [
                self.pattern_search(end, 2, ALL_SIZES[2:4]) if many else self.pattern_search(end, 12, ALL_SIZES[:4])
                for end in ends
            ]
        return min(found, key=rank)

    def moves(self, point: Point, name: str | int, sizes: Iterable[float]) -> list[Point]:
        """Steps along one variable: by these fractions, by one planning step, and to the nearest jumps."""
        value, step, jumps = point.get(name), self.space.step, self.objective.scales.jumps
        values = [value * (1 + size) ** sign for size in sizes for sign in (1, -1)]
        if step:
            values += [value + step * count for count in (-2, -1, 1, 2) if value + step * count >= 0]
        if jumps.size and name != "opportunity_age":
            if name == "interval":
                jumps = (jumps[:2000, None] / np.arange(1, min(point.inspections, 12) + 1)).ravel()
            most = 2000 if name == "age_limit" and not point.inspections else 6 if point.ages else 40
            values += jumps[np.argsort(np.abs(np.log(jumps / value)), kind="stable")[:most]].tolist()
        return [self.space.moved(point, name, each) for each in values if each > 0 or name == "opportunity_age"]

    def _diagonals(self, point: Point) -> list[Point]:
        """Planning steps in several variables at once, which alone can follow the edge of a demand."""
        step, names, points = self.space.step, self.space.variables(point), [point]
        for name in names if step and len(names) <= 4 else ():
            values = (point.get(name) + shift * (step or 0) for shift in (-1, 0, 1))
            points = [self.space.moved(each, name, value) for value in values if value > 0 for each in points]
        return points

    def pattern_search(self, point: Point, rounds: int = 40, sizes: Sequence[float] = ALL_SIZES) -> Point:
        """Search without derivatives, for kinks, jumps, planning steps and simulated costs."""
        rank = self.objective.rank
        for _ in range(rounds):
            names = self.space.variables(point)
            groups = self.admit(
                [*(self.moves(point, name, sizes) for name in names), _zoomed(point, sizes), self._diagonals(point)]
            )
            bests = [min([point, *group], key=rank) for group in groups]
            together = point
            for name, each in zip(names, bests, strict=False):
                if len(each.ages) == len(point.ages) and each.get(name) < NEVER:
                    together = self.space.moved(together, name, each.get(name))
            best = min([*bests, *self.admit([[together]])[0]], key=rank)
            (was_over, was), (over, now), point = rank(point), rank(best), best
            if over == was_over and now >= was * (1 - 1e-9):
                break
        return point


def _zoomed(point: Point, sizes: Iterable[float]) -> list[Point]:
    count, interval, start, limit, ages = point
    factors = ((1 + size) ** sign for size in sizes for sign in (1, -1))
    return [Point(count, interval * f, start * f, limit * f, tuple(age * f for age in ages)) for f in factors]
