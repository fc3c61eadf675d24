"""Downhill from one policy by SLSQP, with gradients from one batch of finite differences."""

import math
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, pairwise
from typing import Any

import numpy as np
from scipy.optimize import minimize

from delaytime.search.families import NEVER, Point, Space
from delaytime.search.objective import Objective
from delaytime.support.types import Array

_NUDGE = 1e-6


class _StalledError(Exception):
    """Line searches are failing again and again, as they do at a kink."""


class SlsqpProblem:
    """The problem in SLSQP's terms. It ignores any planning step, and its result needs repair."""

    def __init__(self, objective: Objective, space: Space, start: Point) -> None:
        self.objective, self.space, self.start = objective, replace(space, step=None), start
        self.names = space.variables(start)
        self.values = np.array([start.get(name) for name in self.names])
        self.sizes = np.where(self.values > 0, self.values, objective.scales.ages[0])
        # Differences are taken away from the kink and the jump at which the last inspection passes S and T.
        self.signs = np.array([1 if name in ("opportunity_age", "age_limit") else -1 for name in self.names])
        self.scale = objective.known[start][0] or 1.0
        self.slopes: dict[bytes, Array] = {}
        # Units in which every variable bends the cost alike: late inspections and T hardly matter at all.
        once, twice = self._around(start, np.outer([1e-4, 2e-4], self.signs * self.sizes))[0, 1:].reshape(2, -1)
        bend = np.abs(twice - 2 * once + objective.known[start][0] / self.scale) / 1e-8
        self.unit = self.sizes / np.sqrt(np.clip(bend, 1e-4, 1e4))

    def at(self, x: Array) -> Point:
        point = self.start
        for name, value in zip(self.names, (x * self.unit).tolist(), strict=True):
            point = self.space.moved(point, name, value)
        return point

    def _around(self, centre: Point, steps: Array) -> Array:
        """The scaled cost and the slack in the demand on failures, at the centre and one step along each variable."""
        near = (
            self.space.moved(centre, n, centre.get(n) + h) for n, h in zip(cycle(self.names), steps.ravel().tolist())
        )
        cost, failures = np.minimum(self.objective.score([centre, *near]), 1e200).T
        slack = math.log(min(self.objective.most_failures, 1e300)) - np.log(np.maximum(failures, 1e-300)) - 1e-9
        return np.array([np.minimum(cost / self.scale, 1e100), slack])

    def _slopes(self, x: Array) -> Array:
        """Two rows, as in `_around`: the value, then the gradient."""
        if x.tobytes() not in self.slopes:
            asked = self.at(x)
            centre = self.space.repair(asked) if self.space.layout != "locked" else asked
            if not centre or centre.inspections != asked.inspections or _crowded(centre):
                centre = self.start if asked.ages else asked
            elif centre.opportunity_age == NEVER:
                centre = centre._replace(opportunity_age=asked.opportunity_age)
            here = np.array([centre.get(name) for name in self.names])
            steps = _NUDGE * self.signs * np.where(self.signs > 0, np.maximum(here, 1e-3 * self.sizes), here)
            found = self._around(centre, steps)
            self.slopes[x.tobytes()] = np.column_stack([found[:, 0], (found[:, 1:] - found[:, :1]) / steps * self.unit])
        return self.slopes[x.tobytes()]

    def _gaps(self, point: Point) -> Array:
        """The distances between ages that must stay in order."""
        last = [point.last] if 0 < point.inspections < NEVER and not point.ages else []
        start = [point.opportunity_age] if self.space.layout == "ordered" else []
        chain = [age for age in (*point.ages, *last, *start, point.age_limit) if age < NEVER]
        apart = 1 + 1e-3 * bool(point.ages)
        gaps = [late - early * apart for early, late in pairwise(chain)] if self.space.layout != "locked" else []
        return np.asarray(np.array(gaps) / self.objective.scales.typical)

    def _constraints(self, here: Array) -> list[dict[str, Any]]:
        found, gaps = [], self._gaps(self.start)
        if gaps.size:
            rows = np.array([self._gaps(self.at(here + step)) - gaps for step in np.eye(here.size)]).T
            found.append({"type": "ineq", "fun": lambda x: gaps + rows @ (x - here), "jac": lambda _: rows})
        if self.objective.most_failures < math.inf:
            found.append(
                {"type": "ineq", "fun": lambda x: self._slopes(x)[1, 0], "jac": lambda x: self._slopes(x)[1, 1:]}
            )
        return found

    def run(self, iterations: int) -> Point:
        scales, here = self.objective.scales, self.values / self.unit
        least = {"opportunity_age": 0.0, "interval": self.objective.shortest_interval(self.start)}
        lower = np.array([least.get(str(name), scales.shortest) * (1 + 1e-9) for name in self.names])
        bounds = np.column_stack([np.minimum(lower, self.values), np.maximum(scales.longest, self.values)])
        path = [here]

        def cost(x: Array) -> float:
            if len(self.slopes) > 1.5 * iterations:
                raise _StalledError
            return float(self._slopes(x)[0, 0])

        # SLSQP warns of each step that it clips to the bounds.
        with warnings.catch_warnings(action="ignore"), suppress(_StalledError):
            found = minimize(
                cost,
                here,
                jac=lambda x: self._slopes(x)[0, 1:].copy(),
                method="SLSQP",
                bounds=bounds / self.unit[:, None],
                constraints=self._constraints(here),
                callback=lambda x: path.append(x.copy()),
                options={"ftol": 1e-9 if self.start.ages else 1e-11, "maxiter": iterations},
            )
            path.append(found.x)
        return self.at(path[-1]) if np.isfinite(path[-1]).all() else self.start


def _crowded(point: Point) -> bool:
    return any(late < early * (1 + 3e-4) for early, late in pairwise(point.ages))


def slide(objective: Objective, space: Space, start: Point, iterations: int) -> Point:
    if _crowded(start) or objective.known[start][0] == math.inf:
        return start
    return SlsqpProblem(objective, space, start).run(iterations)
