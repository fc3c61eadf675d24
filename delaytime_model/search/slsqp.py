"""Downhill from one point by SciPy's SLSQP, with each gradient from one batch of finite differences."""

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from delaytime_model.search.problem import Problem
from delaytime_model.search.space import Point
from delaytime_model.support.types import Array

_GRADIENT_STEP = 1e-6
"""The step of a finite difference: about the square root of the relative noise in a cost."""
_CURVATURE_STEP = 1e-4
"""A second difference needs a longer step to rise above the noise."""
_CURVATURE_RANGE = (1e-4, 1e4)
"""No variable is rescaled by more than a factor of 100, even where the cost is flat or has a kink."""
_JUMP, _LEAST_JUMP = 20, 1e-5
"""The cost jumps if one such step changes it by so many times what the next does, and by at least this share."""
_REACH = 3.0
"""One run moves no variable farther than this distance. Policies far away can be very slow to score."""
_INSIDE = 1e-9
"""SLSQP aims this far inside each constraint, so that rounding leaves it feasible."""
_BINDING = 1e-4
"""A load this close to its bound, relatively, is taken to be held there."""
_ITERATIONS = 50
_EVALUATIONS_PER_ITERATION = 1.5
"""A healthy run needs about one, so a run that needs more than this has stalled."""
_RECENT, _HOPELESS = 3, 0.1
"""A run is given up if so many points in a row differ by less than this share of their distance from the best."""
_FRUITLESS, _LEAST_FRUIT = 8, 1e-7
"""A run is stuck at a jump if so many points in a row save less than this share of the cost."""
_SETTLED = 1e-6
"""A run has converged if so many points in a row are this close, in units in which the curvature is 1."""
_TINY, _HUGE = 1e-300, 1e100
"""SLSQP cannot work with the logarithms of 0 and infinity, so these stand in for them."""


def polish(problem: Problem, start: Point, tolerance: float, iterations: int = _ITERATIONS) -> Point:
    """The local minimum near a scored point, for the same counts. It ends once a step saves less than `tolerance`."""
    if not problem.space.moving(start) or problem.scores[start].cost == math.inf:
        return start
    run = _Descent(problem, start)
    end, multiplier = run.solve(tolerance, iterations)
    found = problem.best_of([start, *problem.admit([end])])
    if problem.scores[start].load and found == start:  # noise may have put the end just outside a constraint
        found = problem.best_of([start, *problem.admit(run.visited[-_RECENT:])])
    if problem.rank(found) <= problem.rank(problem.best):
        problem.multiplier = multiplier
    return found


class _StalledError(Exception):
    """Line searches are failing again and again, as they do at a kink; or the run cannot win."""


class _Linearisation(NamedTuple):
    """The logarithms of the cost and of the load at one x, and their gradients."""

    cost: float
    cost_gradient: Array
    load: float
    load_gradient: Array


class _Descent:
    """The problem in SLSQP's terms. The vector x holds each moving variable's distance from the start."""

    def __init__(self, problem: Problem, start: Point) -> None:
        self.problem, self.space, self.start = problem, problem.space, start
        self.places = self.space.moving(start)
        self.variables = [self.space.variables[place] for place in self.places]
        ends = [[each.distance(start[place], end) for end in (each.low, each.high)] for place, each in self._each()]
        self.bounds = np.clip(ends, -_REACH, _REACH)
        self.units = np.ones(len(self.places))
        self.gaps = self._gaps(0 * self.units)
        self.gap_slopes = np.array([self._gaps(step) - self.gaps for step in np.eye(self.units.size)]).T
        self.signs = np.where(1 / (np.abs(self.gaps) + _INSIDE) @ self.gap_slopes < 0, -1.0, 1.0)
        """Differences are taken in these directions, which lead away from where the order is closest to breaking."""
        self.linearisations: dict[bytes, _Linearisation] = {}
        self.merits: list[float] = []
        self.visited: list[Point] = []
        self._probe()

    def _each(self) -> list[tuple[int, Any]]:
        return list(zip(self.places, self.variables, strict=True))

    def _point_at(self, x: Array) -> Point:
        values = list(self.start)
        for place, variable, distance in zip(self.places, self.variables, (x * self.units).tolist(), strict=True):
            values[place] = variable.moved(values[place], distance)
        return tuple(values)

    def _gaps(self, x: Array) -> Array:
        """The logarithms of the ratios of what must stay in order. They are linear in x."""
        ordered = [each for each in self.space.order(self._point_at(x)) if 0 < each < math.inf]
        return np.diff(np.log(ordered)) if ordered else np.empty(0)

    def _logarithms(self, xs: Sequence[Array]) -> Array:
        """A row of costs and a row of loads."""
        return np.asarray(np.log(np.clip(self.problem.score([self._point_at(x) for x in xs]), _TINY, _HUGE)).T)

    def _probe(self) -> None:
        """Find where the cost jumps, which is not to be crossed, and units in which its curvature is 1 throughout."""
        size = self.units.size
        sides = (1, -1) if any(len(self.space.marks(self.start, place)) for place in self.places) else (1,)
        steps = [multiple * side * _CURVATURE_STEP * np.diag(self.signs) for side in sides for multiple in (1, 2)]
        costs, loads = self._logarithms([0 * self.units, *np.concatenate(steps)])
        merits = costs + self.problem.multiplier * loads
        curvature = np.full(size, math.inf)
        for side, (near, far) in zip(sides, merits[1:].reshape(-1, 2, size), strict=True):
            jumps = np.abs(near - merits[0]) > np.maximum(_JUMP * np.abs(far - near), _LEAST_JUMP)
            self.bounds[jumps, (side * self.signs[jumps] > 0).astype(int)] = 0
            curvature = np.minimum(curvature, np.abs(far - 2 * near + merits[0]) / _CURVATURE_STEP**2)
        self.units = 1 / np.sqrt(np.clip(curvature, *_CURVATURE_RANGE))
        self.bounds /= self.units[:, None]
        self.gap_slopes = self.gap_slopes * self.units

    def _linearise(self, x: Array) -> _Linearisation:
        key = x.tobytes()
        if key not in self.linearisations:
            steps = _GRADIENT_STEP * self.signs / self.units
            is_outside = (x + steps < self.bounds[:, 0]) | (x + steps > self.bounds[:, 1])
            steps = np.where(is_outside, -steps, steps)
            costs, loads = self._logarithms([x, *(x + np.diag(steps))])
            is_held = self.bounds[:, 0] == self.bounds[:, 1]
            cost_gradient, load_gradient = (np.where(is_held, 0, (row[1:] - row[0]) / steps) for row in (costs, loads))
            self.linearisations[key] = _Linearisation(costs[0], cost_gradient, loads[0], load_gradient)
            self.visited.append(self._point_at(x))
            self.merits.append(math.exp(min(costs[0] + self.problem.multiplier * loads[0], math.log(_HUGE))))
        return self.linearisations[key]

    def _constraints(self) -> list[dict[str, Any]]:
        constraints = []
        if self.gaps.size:
            gaps = {"fun": lambda x: self.gaps + self.gap_slopes @ x, "jac": lambda _: self.gap_slopes}
            constraints.append({"type": "ineq", **gaps})
        if self.problem.scores[self.start].load:
            load = {
                "fun": lambda x: -self._linearise(x).load - _INSIDE,
                "jac": lambda x: -self._linearise(x).load_gradient,
            }
            constraints.append({"type": "ineq", **load})
        return constraints

    def _is_stuck(self) -> bool:
        """Whether many points in a row have saved next to nothing. Only a constraint can make such a run worthwhile."""
        earlier, recent = self.merits[:-_FRUITLESS], self.merits[-_FRUITLESS:]
        is_free = not self.problem.scores[self.start].load
        return is_free and bool(earlier) and min(recent) > min(earlier) * (1 - _LEAST_FRUIT)

    def _is_hopeless(self, to_beat: float) -> bool:
        """Whether the last few points differ by far less than they would have to gain."""
        recent = self.merits[-max(_RECENT, self.units.size) :]
        return len(self.merits) > len(recent) and max(recent) - min(recent) < _HOPELESS * (min(recent) - to_beat)

    def solve(self, tolerance: float, iterations: int) -> tuple[Point, float]:
        """Where it ends, which may need tidying, and the Lagrange multiplier there."""
        violation, to_beat = self.problem.rank(self.problem.best)
        iterates = [0 * self.units]

        def cost(x: Array) -> float:
            has_stalled = len(self.linearisations) > _EVALUATIONS_PER_ITERATION * iterations or self._is_stuck()
            if has_stalled or not np.isfinite(x).all() or (not violation and self._is_hopeless(to_beat)):
                raise _StalledError
            return self._linearise(x).cost

        def note(x: Array) -> None:
            """Noise in a constraint's gradient keeps SLSQP going long after it has stopped moving."""
            iterates.append(x.copy())
            if len(iterates) > _RECENT and np.ptp(iterates[-_RECENT:], axis=0).max() < _SETTLED:
                raise _StalledError

        # SLSQP warns of each step that it clips to the bounds.
        with warnings.catch_warnings(action="ignore"), suppress(_StalledError):
            found = optimize.minimize(
                cost,
                iterates[0],
                jac=lambda x: self._linearise(x).cost_gradient.copy(),
                method="SLSQP",
                bounds=self.bounds,
                constraints=self._constraints(),
                callback=note,
                options={"ftol": tolerance, "maxiter": iterations},
            )
            iterates.append(found.x)
        end = next(x for x in reversed(iterates) if np.isfinite(x).all())
        return self._point_at(end), self._multiplier(end)

    def _multiplier(self, x: Array) -> float:
        if not self.linearisations:
            return self.problem.multiplier
        _, cost_gradient, load, load_gradient = next(reversed(self.linearisations.values()))
        if abs(load) > _BINDING or not load_gradient.any():
            return 0.0
        # At a minimum, the cost's gradient is a positive combination of those of the constraints that bind.
        binding = self.gap_slopes[self.gaps + self.gap_slopes @ x < _BINDING] if self.gaps.size else []
        return float(optimize.nnls(np.transpose([-load_gradient, *binding]), cost_gradient)[0][0])
