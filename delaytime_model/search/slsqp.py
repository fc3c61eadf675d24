"""Downhill from one policy by SLSQP, with gradients from one batch of finite differences."""

import math
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from delaytime_model.search.families import Space
from delaytime_model.search.objective import Objective
from delaytime_model.search.points import NEVER, Point
from delaytime_model.search.repair import repair
from delaytime_model.support.types import Array

_GRADIENT_STEP = 1e-6
"""The relative step of a finite difference: about the square root of the relative noise in a cost."""
_LEAST_SIZE = 1e-3
"""As S or T nears 0, its step is taken relative to this share of its starting size instead."""
_CURVATURE_STEP = 1e-4
"""A second difference needs a longer step to rise above the noise."""
_CURVATURE_RANGE = (1e-4, 1e4)
"""No variable is rescaled by more than a factor of 100, even where the cost is flat or has a kink."""

_SEPARATION = 1e-3
"""Freely placed inspections are kept this far apart, relatively, so that they cannot swap or merge."""
_CROWDED = 3e-4
"""Inspections closer than this are too close for finite differences."""
_INSIDE = 1e-9
"""SLSQP aims this far inside a bound or the constraint on failures, so that rounding leaves it feasible."""

# SLSQP stops once the cost changes by less than this, relatively. Many variables make digits dearer.
_PERIODIC_TOLERANCE = 1e-11
_APERIODIC_TOLERANCE = 1e-9
_EVALUATIONS_PER_ITERATION = 1.5
"""A healthy run needs about one, so a run that needs more than this has stalled."""
_RECENT, _HOPELESS = 3, 0.1
"""A run is given up if so many points in a row differ by less than this share of their distance from the best."""

# SLSQP cannot work with infinities, so these stand in for them.
_HUGE_SCORE = 1e200
_HUGE_RELATIVE_COST = 1e100
_HUGE_RATE = 1e300
_TINY_RATE = 1e-300


def minimise(objective: Objective, space: Space, start: Point, iterations: int, to_beat: float = math.inf) -> Point:
    """Where SLSQP ends from a scored start. It ignores any planning step, and its result needs repair.

    It gives up once it is plainly settling at a merit above `to_beat`.
    """
    if _crowded(start) or objective.cost(start) == math.inf:
        return start
    return _Problem(objective, space, start).solve(iterations, to_beat)


def _crowded(point: Point) -> bool:
    return any(late < early * (1 + _CROWDED) for early, late in pairwise(point.ages))


class _StalledError(Exception):
    """Line searches are failing again and again, as they do at a kink; or the run cannot win."""


class _Linearisation(NamedTuple):
    cost: float
    cost_gradient: Array
    slack: float
    slack_gradient: Array


class _Problem:
    """The problem in SLSQP's terms.

    The vector x holds the free variables, each in a unit of its own. The cost is relative to that of the
    start. The slack is the logarithm of the failure rate allowed over the failure rate, and must not be negative.
    """

    def __init__(self, objective: Objective, space: Space, start: Point) -> None:
        self.objective = objective
        self.space = replace(space, step=None)
        self.start = start
        self.names = space.variables(start)
        self.values = np.array([start.get(name) for name in self.names])
        self.sizes = np.where(self.values > 0, self.values, objective.scales.ages[0])
        # Differences are taken away from the kink and the jump at which the last inspection passes S and T.
        self.signs = np.array([1 if name in ("opportunity_age", "age_limit") else -1 for name in self.names])
        self.cost_unit = objective.cost(start) or 1.0
        self.units = self._units()
        self.linearisations: dict[bytes, _Linearisation] = {}
        self.merits: list[float] = []

    def _units(self) -> Array:
        """Units in which the cost has the same curvature in every variable. Late inspections and T hardly matter."""
        steps = np.outer([_CURVATURE_STEP, 2 * _CURVATURE_STEP], self.signs * self.sizes)
        costs, _ = self._around(self.start, steps)
        one_step, two_steps = costs[1:].reshape(2, -1)
        curvature = np.abs(two_steps - 2 * one_step + costs[0]) / _CURVATURE_STEP**2
        return np.asarray(self.sizes / np.sqrt(np.clip(curvature, *_CURVATURE_RANGE)))

    def _point_at(self, x: Array) -> Point:
        point = self.start
        for name, value in zip(self.names, (x * self.units).tolist(), strict=True):
            point = self.space.moved(point, name, value)
        return point

    def _around(self, centre: Point, steps: Array) -> tuple[Array, Array]:
        """The costs and the slacks: at the centre, and then after each step, along each variable in turn."""
        moves = zip(cycle(self.names), steps.ravel().tolist())
        near = (self.space.moved(centre, name, centre.get(name) + step) for name, step in moves)
        costs, failures = np.minimum(self.objective.score([centre, *near]), _HUGE_SCORE).T
        allowed = min(self.objective.most_failures, _HUGE_RATE)
        slacks = math.log(allowed) - np.log(np.maximum(failures, _TINY_RATE)) - _INSIDE
        return np.minimum(costs / self.cost_unit, _HUGE_RELATIVE_COST), slacks

    def _scorable(self, asked: Point) -> Point:
        """SLSQP may ask for ages that are out of order. This is a policy with the same variables to score instead."""
        point = asked if self.space.layout == "locked" else repair(self.space, asked)
        if not point or point.inspections != asked.inspections or _crowded(point):
            return self.start if asked.ages else asked
        if point.opportunity_age == NEVER:
            return point._replace(opportunity_age=asked.opportunity_age)
        return point

    def _linearise(self, x: Array) -> _Linearisation:
        key = x.tobytes()
        if key not in self.linearisations:
            centre = self._scorable(self._point_at(x))
            values = np.array([centre.get(name) for name in self.names])
            sizes = np.where(self.signs > 0, np.maximum(values, _LEAST_SIZE * self.sizes), values)
            steps = _GRADIENT_STEP * self.signs * sizes
            costs, slacks = self._around(centre, steps)
            self.merits.append(self.objective.merit(centre))
            self.linearisations[key] = _Linearisation(
                cost=float(costs[0]),
                cost_gradient=(costs[1:] - costs[0]) / steps * self.units,
                slack=float(slacks[0]),
                slack_gradient=(slacks[1:] - slacks[0]) / steps * self.units,
            )
        return self.linearisations[key]

    def _gaps(self, point: Point) -> Array:
        """The distances between ages that must stay in order, in typical lives."""
        if self.space.layout == "locked":
            return np.array([])  # its ages move together
        last = [point.last] if 0 < point.inspections < NEVER and not point.ages else []
        start = [point.opportunity_age] if self.space.layout == "ordered" else []
        chain = [age for age in (*point.ages, *last, *start, point.age_limit) if age < NEVER]
        apart = 1 + _SEPARATION if point.ages else 1
        gaps = [late - early * apart for early, late in pairwise(chain)]
        return np.asarray(np.array(gaps) / self.objective.scales.typical)

    def _constraints(self, origin: Array) -> list[dict[str, Any]]:
        constraints = []
        gaps = self._gaps(self.start)
        if gaps.size:  # they are linear in x, so unit steps give their exact Jacobian
            stepped = [self._gaps(self._point_at(origin + step)) for step in np.eye(origin.size)]
            jacobian = (np.array(stepped) - gaps).T
            constraints.append(
                {"type": "ineq", "fun": lambda x: gaps + jacobian @ (x - origin), "jac": lambda _: jacobian}
            )
        if self.objective.most_failures < math.inf:
            constraints.append(
                {
                    "type": "ineq",
                    "fun": lambda x: self._linearise(x).slack,
                    "jac": lambda x: self._linearise(x).slack_gradient,
                }
            )
        return constraints

    def _bounds(self) -> Array:
        """The search's own limits on x, widened if need be to hold the start."""
        scales = self.objective.scales
        floors = {"opportunity_age": 0.0, **self.objective.floors(self.start)}
        lower = np.array([floors.get(str(name), scales.shortest) * (1 + _INSIDE) for name in self.names])
        bounds = np.column_stack([np.minimum(lower, self.values), np.maximum(scales.longest, self.values)])
        return np.asarray(bounds / self.units[:, None])

    def _has_settled_above(self, to_beat: float) -> bool:
        """Whether the last few points differ by far less than they would have to gain."""
        recent = self.merits[-_RECENT:]
        if len(recent) < _RECENT or self.start.ages:  # with many variables, slow progress can go a long way
            return False
        return max(recent) - min(recent) < _HOPELESS * (min(recent) - to_beat)

    def solve(self, iterations: int, to_beat: float) -> Point:
        origin = self.values / self.units
        iterates = [origin]

        def cost(x: Array) -> float:
            if len(self.linearisations) > _EVALUATIONS_PER_ITERATION * iterations or self._has_settled_above(to_beat):
                raise _StalledError
            return self._linearise(x).cost

        tolerance = _APERIODIC_TOLERANCE if self.start.ages else _PERIODIC_TOLERANCE
        # SLSQP warns of each step that it clips to the bounds.
        with warnings.catch_warnings(action="ignore"), suppress(_StalledError):
            found = minimize(
                cost,
                origin,
                jac=lambda x: self._linearise(x).cost_gradient.copy(),
                method="SLSQP",
                bounds=self._bounds(),
                constraints=self._constraints(origin),
                callback=lambda x: iterates.append(x.copy()),
                options={"ftol": tolerance, "maxiter": iterations},
            )
            iterates.append(found.x)
        return self._point_at(iterates[-1]) if np.isfinite(iterates[-1]).all() else self.start
