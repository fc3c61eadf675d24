"""The search for noisy scores: pattern search from several starts, on samples that grow as the field narrows."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from delaytime_model.search.exploration import evolve, line, sampled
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
_SAME_VALUE = 0.015
"""Points whose values agree this closely are the same to a user."""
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
                problem.admit([*_scans(problem, point), *(_recounts(problem, point) if followed > 2 else ())])
            leaders = problem.leaders(followed + 1, problem.ranks)
            unlike = problem.best_of_each(problem.space.kind, leaders)  # no kind is followed twice before all are once
            points = list(dict.fromkeys([problem.best, *unlike, *leaders]))
        ends = _followed(problem, points[:followed], sizes)
        points = sorted([*ends, *points[followed : followed + 1]], key=problem.rank)
        if progress:
            progress((level + 1) / len(stages))
    for point in problem.admit(present):
        if problem.rank(point).improves_on(problem.rank(points[0]), _CLEAR_LEAD):
            points.insert(0, _descend(problem, point, sizes))
    if problem.rank(points[0]).cost == math.inf:
        return []
    return _with_rivals(problem, problem.simplest(_NOISE, points))


def _explored(problem: Problem) -> list[Point]:
    problem.admit([sampled(problem.space, [0.5] * problem.space.dimension)])
    if problem.space.dimension > 1:
        evolve(problem, _GENERATIONS)
    return list(problem.ranks)


def _scans(problem: Problem, point: Point) -> list[Point]:
    return [each for place in problem.space.continuous for each in line(problem.space, point, place)]


def _recounts(problem: Problem, point: Point) -> Iterator[Point]:
    space = problem.space
    for place in space.counts:
        for count in space.trials(point, place):
            yield from space.recounted(point, place, count)


def _followed(problem: Problem, starts: Sequence[Point], sizes: Sequence[float]) -> list[Point]:
    """Where each start leads. One that would join the kind of a better start keeps its counts, and so stays a rival."""
    kind, ends = problem.space.kind, list[Point]()
    for start in starts:
        end = _descend(problem, start, sizes)
        if kind(end) != kind(start) and kind(end) in map(kind, ends):
            end = _descend(problem, start, sizes, recount=False)
        ends.append(end)
    return ends


def _descend(problem: Problem, point: Point, sizes: Sequence[float], recount: bool = True) -> Point:
    for size in sizes:
        point = descend(problem, point, [size], _MOST_REPEATS, _WORTH_REPEATING * size, recount)
    return point


def _with_rivals(problem: Problem, winner: Point) -> list[Point]:
    """The winner, and the points that come close to it but differ from it and from each other."""
    kept, ceiling = [winner], problem.rank(winner).cost * (1 + _CLOSE)
    for point, (violation, cost) in sorted(problem.ranks.items(), key=lambda pair: pair[1]):
        acts_alike = any(math.isclose(cost, problem.rank(each).cost, rel_tol=_ALIKE) for each in kept)
        looks_alike = any(np.allclose(point, each, rtol=_SAME_VALUE, atol=0) for each in kept)
        if not (violation or acts_alike or looks_alike) and cost < ceiling:
            kept.append(point)
    return kept
