"""Downhill without derivatives: for kinks, jumps, planning steps and noisy scores."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

from delaytime_model.search.exploration import nearest_marks
from delaytime_model.search.problem import Problem
from delaytime_model.search.space import Point, Space, put

_NEAREST_MARKS = 4
_MOST_DIAGONAL_VARIABLES = 4
"""With n variables there are 3ⁿ diagonal moves."""
_LEAST_GAIN = 1e-9


def steps(space: Space, point: Point, place: int, sizes: Sequence[float]) -> list[Point]:
    """Moves of one variable: up and down by these distances, by a planning step or two, and to the nearest marks."""
    variable, value = space.variables[place], point[place]
    values = [variable.moved(value, sign * size) for size in sizes for sign in (1, -1)]
    if variable.step:
        values += [value + count * variable.step for count in (-2, -1, 1, 2)]
    values += nearest_marks(space, point, place, _NEAREST_MARKS)
    return [put(point, place, each) for each in values]


def descend(
    problem: Problem,
    point: Point,
    sizes: Sequence[float],
    rounds: int = 1,
    least_gain: float = _LEAST_GAIN,
    recount: bool = False,
) -> Point:
    """From a scored point, move all variables together and then each in turn, for as many rounds as save something.

    With `recount`, counts move too, and "never" is switched on and off.
    """
    space = problem.space
    for _ in range(rounds):
        previous = point
        point = problem.best_of([point, *problem.admit(_joint_moves(space, point, sizes))])
        if recount:
            point = problem.best_of([point, *problem.admit(_discrete_moves(space, point, max(sizes)))])
        for place in space.moving(point)[: space.most_moving if recount else None]:
            if place in space.moving(point):  # an earlier move may have removed it
                point = problem.best_of([point, *problem.admit(steps(space, point, place, sizes))])
        if not problem.rank(point).improves_on(problem.rank(previous), least_gain):
            break
    return point


def _joint_moves(space: Space, point: Point, sizes: Sequence[float]) -> Iterator[Point]:
    """Only these can follow a narrow valley, keep two intervals lined up, or walk along the edge of a constraint."""
    moving = space.moving(point)
    if len(moving) < 2:
        return
    for size, sign in product(sizes, (1, -1)):
        yield tuple(value * math.exp(sign * size) if place in moving else value for place, value in enumerate(point))
    stepped = [place for place in moving if space.variables[place].step]
    if len(stepped) <= _MOST_DIAGONAL_VARIABLES:
        for signs in product((-1, 0, 1), repeat=len(stepped)):
            moved = point
            for place, sign in zip(stepped, signs, strict=True):
                moved = put(moved, place, point[place] + sign * (space.variables[place].step or 0))
            yield moved


def _discrete_moves(space: Space, point: Point, size: float) -> Iterator[Point]:
    for place in space.counts:
        count = point[place]
        if count < math.inf:
            stride = max(round(count * size), 1)
            for other in (count - stride, count + stride):
                yield from space.recounted(point, place, other)
    for place in space.continuous:
        trials = space.trials(point, place)
        if math.inf in space.variables[place].ends and trials:
            yield put(point, place, math.inf if point[place] < math.inf else trials[len(trials) * 2 // 3])
