"""The search for noisy scores: pattern search from several starts, on samples that grow as the field narrows."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from delaytime_model.search.exploration import evolve, line, other_minima, sampled
from delaytime_model.search.pattern_search import descend
from delaytime_model.search.problem import Problem
from delaytime_model.search.space import Point
from delaytime_model.support.types import Progress


class Stage(NamedTuple):
    """One level of effort. Each has a larger sample than the one before."""

    followed: int
    """How many starts are followed downhill."""
    sizes: Sequence[float]
    """The distance of a step in each round."""
    scanned: int = 0
    """Along how many of the starts each variable's whole range is scanned first."""


THOROUGH_STAGES = (
    Stage(5, (0.3, 0.15, 0.07), scanned=3),
    Stage(3, (0.1, 0.05)),
    Stage(2, (0.06, 0.03)),
    Stage(1, (0.02,)),
)
QUICK_STAGES = (Stage(2, (0.3, 0.12), scanned=1), Stage(1, (0.07,)))

_GENERATIONS = 4
_MOST_REPEATS = 6
_WORTH_REPEATING = 0.005
"""A round is repeated if it saved this share of the cost for each unit of its step size."""
_NOISE = 4e-4
"""At the last level, a simpler point is preferred if it seems dearer by less than this."""
_CLEAR_LEAD = 0.003
"""A point that seems cheaper by this share at the last level is so, and not by luck."""
_ALIKE = 1e-5
"""Points whose costs on one sample agree this closely are the same in effect."""
_CLOSE = 0.03
"""A point that seems dearer by more than this is no rival."""


def minimize_noisy(
    problem_at: Callable[[int, Point | None], Problem],
    starts: Iterable[Point] = (),
    stages: Sequence[Stage] = THOROUGH_STAGES,
    present: Sequence[Point] = (),
    progress: Progress | None = None,
) -> list[Point]:
    """The winner, and then its closest rivals; none if no point has a cost. Without starts, it explores for some.

    `problem_at` gives the problem on the sample of a level. It is told the best point so far, if there is one.
    The `present` points have no part in the search, so that the answer does not depend on them; but if one of them is
    clearly better than the winner, the search goes on from there.
    """
    points = list(starts)
    for level, (followed, sizes, scanned) in enumerate(stages):
        problem = problem_at(level, points[0] if points else None)
        points = sorted(problem.admit(points) or _explored(problem), key=problem.rank)
        if not points:
            return []
        if scanned:
            for point in problem.leaders(scanned, points):
                problem.admit(other_minima(problem, point) if followed > 2 else _scans(problem, point))
            points = list(dict.fromkeys([problem.best, *problem.leaders(followed + 1, problem.ranks)]))
        ends = [_descend(problem, point, sizes) for point in points[:followed]]
        points = sorted([*ends, *points[followed : followed + 1]], key=problem.rank)
        if progress:
            progress((level + 1) / len(stages))
    for point in problem.admit(present):
        if problem.rank(point).improves_on(problem.rank(points[0]), _CLEAR_LEAD):
            points.insert(0, _descend(problem, point, sizes))
    if problem.rank(points[0]).cost == math.inf:
        return []
    return _with_rivals(problem, problem.simplest(_NOISE, points), points)


def _explored(problem: Problem) -> list[Point]:
    free = len(problem.space.counts + problem.space.continuous)
    problem.admit([sampled(problem.space, [0.5] * free)])
    if free > 1:
        evolve(problem, _GENERATIONS)
    return list(problem.ranks)


def _scans(problem: Problem, point: Point) -> list[Point]:
    return [each for place in problem.space.continuous for each in line(problem.space, point, place)]


def _descend(problem: Problem, point: Point, sizes: Sequence[float]) -> Point:
    for size in sizes:
        point = descend(problem, point, [size], _MOST_REPEATS, _WORTH_REPEATING * size, recount=True)
    return point


def _with_rivals(problem: Problem, winner: Point, ends: Sequence[Point]) -> list[Point]:
    """The winner, and those ends and basins that come close and do not act just as a better one does."""
    kept, ceiling = [winner], problem.rank(winner).cost * (1 + _CLOSE)
    for point in sorted([*ends, *problem.best_of_each(problem.space.basin, problem.ranks)[1:]], key=problem.rank):
        violation, cost = problem.rank(point)
        is_distinct = not any(math.isclose(cost, problem.rank(each).cost, rel_tol=_ALIKE) for each in kept)
        if not violation and cost < ceiling and is_distinct:
            kept.append(point)
    return kept
