"""The global search, for exact scores.

The cost has a local minimum for each count, often several. So the search explores the whole space, improves the best
point of each kind by scans, and polishes the most promising. It then tries the basins around the best point until none
is better, and in the end gives up whatever makes no difference to the cost.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from delaytime_model.search.exploration import evolve, improve, line, other_minima, sampled
from delaytime_model.search.pattern_search import descend, steps
from delaytime_model.search.problem import EQUAL, Problem
from delaytime_model.search.slsqp import polish
from delaytime_model.search.space import Point
from delaytime_model.support.types import Progress


class Effort(NamedTuple):
    generations: int
    """How many generations differential evolution runs. With none, the search relies on its starts."""
    leaders: int
    """How many basins are improved by scans."""
    polished: int
    """How many of those are polished; and half as many of each group of starts in every later round."""
    rounds: int
    """At most how many times the basins around the best point are tried."""
    tolerance: float
    """The share of the cost that is not worth another step."""


THOROUGH = Effort(generations=4, leaders=10, polished=5, rounds=60, tolerance=1e-11)
QUICK = Effort(generations=0, leaders=2, polished=2, rounds=3, tolerance=1e-6)
"""For a problem that is like one whose answer is known."""
LOCAL = Effort(generations=0, leaders=0, polished=1, rounds=1, tolerance=1e-5)
"""The same, where scores are dear."""

# A start is pursued if it costs at most so many times the best. The margin narrows as starts get nearer their minima.
_SCAN_MARGIN, _STEP_MARGIN, _POLISH_MARGIN = 1.5, 1.1, 1.03
_SCAN_STEPS = (0.12, 0.05)
"""The distances that span the gap between two trial values."""
_ROUGH_SIZES = (0.2, 0.05, 1e-2, 2e-3)
_FINE_SIZES = (3e-4, 3e-5, 2e-6, 1e-7)
_KINK_STEP = 2e-6
"""So short a step saves nothing at a smooth minimum, but does if SLSQP has stopped short."""
_STRIDES = (1, 3)
"""A step between minima that has paid is tried again, and at so many times its length."""
_RUNNERS_UP, _RUNNER_UP_MARGIN = 4, 1.01
"""The basins around so many of the next best minima are tried too; without a constraint, only of close ones."""
_ROUNDS = 60
"""The most rounds of a pattern search, which goes on while it saves something."""
_ROUGH_BREADTH = 3
"""Where the cost jumps it has many more minima, so this many times the effort goes into finding them."""
_ROUGH_ITERATIONS = 15
"""Where the cost jumps, gradients mislead, so SLSQP is given only so many iterations."""


def minimize(
    problem: Problem, starts: Iterable[Point] = (), effort: Effort = THOROUGH, progress: Progress | None = None
) -> Point | None:
    """The simplest of the best points. It breaks a constraint only if all do; None means that the space is empty."""
    space, report = problem.space, progress or (lambda _: None)
    search = _Search(problem, effort)
    explores = not problem.admit(starts) or effort.generations > 0
    if explores:
        problem.admit(sampled(space, [share] * space.dimension) for share in (0.5, 1))
    breadth = _ROUGH_BREADTH if any(map(search.is_rough, problem.ranks)) else 1
    if explores and space.dimension > 1:
        evolve(problem, breadth * effort.generations)
    if not problem.ranks:
        return None
    report(0.15)

    leaders = list(problem.ranks)
    if effort.leaders and space.dimension > 1:
        (best,) = search.scan([min(problem.ranks, key=problem.merit)])
        for _ in other_minima(problem, best):  # with good values of the other variables, each count has a fair chance
            problem.review_penalty()
    for _ in range(breadth if effort.leaders else 0):
        leaders = search.scan(problem.leaders(breadth * effort.leaders, problem.ranks) or [problem.best])
    report(0.5)
    is_constrained = problem.scores[problem.best].load > 0
    polished = max(effort.leaders, effort.polished) if is_constrained else effort.polished
    search.polish_best(leaders, breadth * polished)
    report(0.7)
    polished_per_group = breadth * max(effort.polished // 2, 1)
    search.try_other_basins(polished_per_group)
    if effort.generations:
        search.try_runners_up(_POLISH_MARGIN if is_constrained else _RUNNER_UP_MARGIN)
        search.try_other_basins(polished_per_group)
    search.refine()
    report(1)
    return problem.simplest(EQUAL, problem.ranks)


class _Search:
    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.space, self.effort = problem, problem.space, effort
        self.reached: dict[Hashable, float] = {}
        """The least cost that a polish has reached in each basin."""
        self.ends: list[Point] = []

    def promising(self, points: Iterable[Point], margin: float) -> list[Point]:
        """The best point of each basin that is within the margin, from the best."""
        problem = self.problem
        basins = problem.best_of_each(self.space.basin, points)
        best = problem.best
        if problem.scores[best].load or self.is_rough(best):
            margin **= 3  # a start then says far less about where its polish will end
        ceiling = math.inf if problem.rank(best).violation else margin * problem.merit(best)
        return [point for point in basins if problem.merit(point) <= ceiling]

    def is_rough(self, point: Point) -> bool:
        """Whether the cost has jumps, or the variables move in steps."""
        space = self.space
        return any(space.variables[place].step or len(space.marks(point, place)) for place in space.moving(point))

    def is_one_smooth_curve(self) -> bool:
        return self.space.dimension == 1 and not self.is_rough(self.problem.best)

    def scan(self, points: Sequence[Point]) -> list[Point]:
        """Improve all the points together: along the whole range of each variable, and then by small steps."""
        problem, space = self.problem, self.space
        for place in reversed(space.continuous):
            points = improve(problem, points, [line(space, point, place) for point in points])
            points = self.promising(points, _SCAN_MARGIN) or points[:1]
        for size in () if self.is_one_smooth_curve() else _SCAN_STEPS:  # they only help to choose among starts
            moves = [
                [each for at in space.moving(point) for each in steps(space, point, at, [size])] for point in points
            ]
            points = self.promising(improve(problem, points, moves), _STEP_MARGIN) or points[:1]
        return list(points)

    def polish_best(self, starts: Iterable[Point], most: int) -> None:
        """Polish the most promising starts, but none whose basin has already given as much."""
        problem, basin = self.problem, self.space.basin
        problem.review_penalty()
        for start in self.promising(starts, _POLISH_MARGIN):
            merit = problem.merit(start)
            is_repeat = any(math.isclose(merit, problem.merit(other), rel_tol=EQUAL / 10) for other in self.ends)
            is_new = merit < self.reached.get(basin(start), math.inf) and not is_repeat
            if most and is_new and self.promising([start], _POLISH_MARGIN):
                end = self.local_minimum(start)
                self.reached[basin(start)] = self.reached[basin(end)] = min(merit, problem.merit(end))
                self.ends.append(end)
                most -= 1

    def local_minimum(self, start: Point) -> Point:
        problem = self.problem
        if not self.is_rough(start):
            return polish(problem, start, self.effort.tolerance)
        # Rounding to a planning step can spoil either the start or SLSQP's result, so both are searched around.
        centres = dict.fromkeys([start, polish(problem, start, self.effort.tolerance, _ROUGH_ITERATIONS)])
        return problem.best_of([descend(problem, centre, _ROUGH_SIZES, _ROUNDS) for centre in centres])

    def try_other_basins(self, most: int) -> None:
        problem = self.problem
        for _ in range(self.effort.rounds):
            previous = problem.best
            for starts in other_minima(problem, previous):
                self.polish_best(starts, most)
            if self.is_rough(previous) and self.space.counts and self.effort.generations:
                self.polish_best(self.scan(self.best_of_each_count()[: _ROUGH_BREADTH * self.effort.leaders]), most)
            self.polish_best(problem.admit(_farther(previous, problem.best)), most)
            if not problem.rank(problem.best).improves_on(problem.rank(previous), 1000 * self.effort.tolerance):
                break

    def try_runners_up(self, margin: float) -> None:
        """A scan misjudges distant basins, above all under a constraint. So search around the minima of other kinds."""
        problem, kind = self.problem, self.space.kind
        rivals = problem.best_of_each(kind, self.ends)
        for point in self.promising(rivals, margin)[:_RUNNERS_UP]:
            if kind(point) != kind(problem.best):
                for starts in other_minima(problem, point):
                    self.polish_best(starts, 1)

    def best_of_each_count(self) -> list[Point]:
        counts = self.space.counts
        return self.problem.best_of_each(lambda point: tuple(point[place] for place in counts), self.problem.ranks)

    def refine(self) -> None:
        """Settle the last digits by pattern search, since SLSQP stops short at a kink."""
        if self.is_one_smooth_curve():
            best = self.problem.best
            moved = descend(self.problem, best, [_KINK_STEP])
            if not self.problem.rank(moved).improves_on(self.problem.rank(best), 10 * self.effort.tolerance):
                return
        sizes = [size for size in (*_ROUGH_SIZES, *_FINE_SIZES) if size**2 > self.effort.tolerance / 1000]
        descend(self.problem, self.problem.best, sizes, _ROUNDS, least_gain=100 * self.effort.tolerance)
        best = self.problem.best
        if self.problem.scores[best].load and self.is_rough(best):  # steps along the axes cannot follow a constraint
            polish(self.problem, best, self.effort.tolerance)


def _farther(previous: Point, point: Point) -> Iterator[Point]:
    """Points on along the way from one minimum to a better one. A walk over large counts is otherwise slow."""
    ratios = [
        new / old if 0 < min(old, new) <= max(old, new) < math.inf else 1
        for old, new in zip(previous, point, strict=True)
    ]
    for stride in _STRIDES:
        yield tuple(value * ratio**stride for value, ratio in zip(point, ratios, strict=True))
