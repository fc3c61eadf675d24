"""Look over the whole space: by SciPy's differential evolution, and by scans along each variable."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy import optimize

from delaytime_model.search.problem import Problem
from delaytime_model.search.space import Point, Space, put
from delaytime_model.support.types import Array

_POPULATION = 8
"""The members of the population for each free variable."""
_NO_MERIT = 1e150
"""It stands for infinity, whose square SciPy would take."""
_MARKS_ALONE, _MARKS_AMONG_OTHERS = 2000, 100
"""A scan tries so many of the nearest marks: more if there is no other variable to scan."""
_MINIMA_OF_A_LINE = 2


def sampled(space: Space, shares: Sequence[float]) -> Point:
    """The point whose free variables, counts first, lie at these shares of the way through their trial values."""
    point = tuple(each.low for each in space.variables)
    for place, share in zip([*space.counts, *space.continuous], shares, strict=True):
        trials = space.trials(point, place)
        point = put(point, place, trials[min(int(share * len(trials)), len(trials) - 1)])
    return point


def evolve(problem: Problem, generations: int) -> None:
    """Differential evolution over the trial values. What it finds stays in the problem's memory."""
    space = problem.space

    def merits(columns: Array) -> Array:
        groups = problem.admit_groups([sampled(space, shares)] for shares in columns.T.tolist())
        if problem.ranks:
            problem.review_penalty()
        return np.array([min(problem.merit(group[0]), _NO_MERIT) if group else _NO_MERIT for group in groups])

    optimize.differential_evolution(
        merits,
        [(0, 1)] * space.dimension,
        popsize=_POPULATION,
        maxiter=generations,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=0,
    )


def nearest_marks(space: Space, point: Point, place: int, most: int) -> list[float]:
    marks, value = np.asarray(space.marks(point, place)), point[place]
    if not marks.size or not 0 < value < math.inf:
        return list(marks[:: 1 + marks.size // most].tolist())
    return list(marks[np.abs(np.log(marks / value)).argsort(kind="stable")[:most]].tolist())


def line(space: Space, point: Point, place: int) -> list[Point]:
    """The point with one variable at each of its trial values and marks, in rising order."""
    most = _MARKS_ALONE if space.dimension == 1 else _MARKS_AMONG_OTHERS
    values = {point[place], *space.trials(point, place), *nearest_marks(space, point, place, most)}
    return [put(point, place, value) for value in sorted(values)]


def improve(problem: Problem, points: Sequence[Point], options: Sequence[Sequence[Point]]) -> list[Point]:
    """For each point, whichever has most merit of itself and its options."""
    groups = problem.admit_groups(options)
    return [min([point, *group], key=problem.merit) for point, group in zip(points, groups, strict=True)]


def by_coordinates(problem: Problem, point: Point) -> Point:
    """Give each variable in turn its best trial value. That suits many variables that bear little on each other."""
    (point,) = problem.admit([point])
    for place in problem.space.continuous:
        point = problem.best_of([point, *problem.admit(line(problem.space, point, place))])
    return point


def other_minima(problem: Problem, point: Point) -> Iterator[list[Point]]:
    """Starts in other basins, in groups: those next to a point's own, and those that one variable leads to."""
    space = problem.space
    adjacent, *scans = problem.admit_groups(
        [space.adjacent(point), *(line(space, point, at) for at in space.continuous)]
    )
    yield adjacent
    yield [start for scan in scans for start in _local_minima(problem, scan, point)]
    for place in space.counts:
        counts = sorted({*space.trials(point, place), point[place] - 1, point[place], point[place] + 1})
        groups = problem.admit_groups(space.recounted(point, place, count) for count in counts)
        own = counts.index(point[place])
        nearest = [other for group in groups[max(own - 1, 0) : own + 2] for other in group if other != point]
        yield [*nearest, *_local_minima(problem, [min(group, key=problem.merit) for group in groups if group], point)]


def _local_minima(problem: Problem, scan: Sequence[Point], own: Point) -> list[Point]:
    """The best few along a scan, other than the point itself."""
    merits = [math.inf, *map(problem.merit, scan), math.inf]
    places = [place for place in range(len(scan)) if merits[place] > merits[place + 1] <= merits[place + 2]]
    minima = sorted((scan[place] for place in places if scan[place] != own), key=problem.merit)
    return minima[:_MINIMA_OF_A_LINE]
