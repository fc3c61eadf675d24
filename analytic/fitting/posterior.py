"""The posterior of some numbers, by adaptive importance sampling on Sobol' points.

The proposal has the tails of Student's t. It starts at the posterior's mode with its curvature there, and is then moved
to the weighted points. If the weights stay too uneven to be trusted, the rounds grow, and in the end there is no
answer.
"""

import math
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import minimize

from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.types import Array, Progress

LogDensity = Callable[[Array], Array]
"""From a row for each point to the logarithm of the posterior's density there, up to a constant."""

_FREEDOM = 7
"""Its tails are heavier than a normal's, so no weight can be very large."""
_ROUNDS = (256, 512, 512, 1024, 2048, 4096, 4096)
_ENOUGH = 400
"""The effective number of points that places a 5% point to about a tenth of a standard deviation."""
_LEAST_EFFICIENCY = 0.25
"""Rounds whose weights are at least this even are pooled. A worse one shows that the earlier ones missed something."""
_FAR = 4
_FEWEST_TO_ADAPT = 40
_STEP, _WIDEST = 1e-2, 9.0


class Posterior(NamedTuple):
    points: Array
    weights: Array

    @property
    def effective_size(self) -> float:
        return float(1 / (self.weights**2).sum())

    def quantiles(self, levels: tuple[float, ...]) -> Array:
        """A row for each number."""
        return np.array([np.interp(levels, np.sort(share), np.sort(column)) for column, share in self._with_shares()])

    def correlations(self) -> Array:
        """Those of the numbers' normal scores."""
        scores = [special.ndtri(np.clip(share, 1e-9, 1 - 1e-9)) for _, share in self._with_shares()]
        covariance = np.atleast_2d(np.cov(scores, aweights=self.weights, ddof=0))
        return np.asarray(covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance))))

    def _with_shares(self) -> list[tuple[Array, Array]]:
        """Each column, with the share of the weight that lies below each of its values."""
        found = []
        for column in self.points.T:
            order, shares = np.argsort(column), np.empty(column.size)
            shares[order] = np.cumsum(self.weights[order]) - self.weights[order] / 2
            found.append((column, shares))
        return found


class Proposal(NamedTuple):
    centre: Array
    covariance: Array

    def far_points(self) -> Array:
        """Points far out on both sides along each axis. Hardly any of the posterior lies beyond them."""
        values, vectors = np.linalg.eigh(self.covariance)
        steps = _FAR * (vectors * np.sqrt(values)).T
        return np.vstack([self.centre, self.centre + steps, self.centre - steps])


def at_the_mode(log_density: LogDensity, start: Array) -> Proposal:
    """The numbers should be on scales on which their spread is about 1 or less."""
    mode = _mode(log_density, start)
    return Proposal(mode, _covariance(log_density, mode))


def sample_posterior(log_density: LogDensity, first: Proposal, progress: Progress | None = None) -> Posterior:
    centre, covariance = first
    rounds: list[Posterior] = []
    for turn, size in enumerate(_ROUNDS):
        points, log_proposal = _proposed(centre, covariance, size, turn)
        logs = np.nan_to_num(log_density(points) - log_proposal, nan=-math.inf, neginf=-math.inf)
        if not np.isfinite(logs.max()):
            break
        latest = Posterior(points, special.softmax(logs))
        rounds = [*rounds, latest] if latest.effective_size > _LEAST_EFFICIENCY * size else []
        found = _pooled(rounds or [latest])
        if progress:
            progress(min(found.effective_size / _ENOUGH, 1))
        if found.effective_size >= _ENOUGH:
            return found
        while Posterior(points, special.softmax(logs)).effective_size < _FEWEST_TO_ADAPT < np.isfinite(logs).sum():
            logs = logs / 2  # a few points have all the weight, so go only a part of the way towards them
        weights = special.softmax(logs)
        centre, covariance = weights @ points, np.atleast_2d(np.cov(points.T, aweights=weights))
    raise IdentificationError(
        "the posterior could not be worked out reliably; it may have several peaks. Narrow the ranges, give some "
        "numbers as plain, or use --hold."
    )


def _pooled(rounds: list[Posterior]) -> Posterior:
    """Each round counts by its effective size, so those add up."""
    weights = np.concatenate([each.weights * each.effective_size for each in rounds])
    return Posterior(np.vstack([each.points for each in rounds]), weights / weights.sum())


def _mode(log_density: LogDensity, start: Array) -> Array:
    def cost(point: Array) -> tuple[float, Array]:
        step = _STEP**3
        values = np.maximum(log_density(point + step * np.eye(point.size + 1, point.size, -1)), -1e100)
        return -values[0], (values[0] - values[1:]) / step

    with warnings.catch_warnings(action="ignore"):  # line searches complain far from the mode
        return np.asarray(minimize(cost, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-8, "maxiter": 60}).x)


def _covariance(log_density: LogDensity, mode: Array) -> Array:
    """The inverse of the curvature, with a limit on the spread where the density is flat or bends the wrong way."""
    unit, (rows, columns) = _STEP * np.eye(mode.size), np.triu_indices(mode.size)
    corners = [mode + one * unit[rows] + other * unit[columns] for one in (1, -1) for other in (1, -1)]
    up, across, back, down = np.maximum(log_density(np.concatenate(corners)), -1e100).reshape(4, -1)
    curvature = np.zeros_like(unit)
    curvature[rows, columns] = curvature[columns, rows] = (across + back - up - down) / (2 * _STEP) ** 2
    values, vectors = np.linalg.eigh(curvature)
    return np.asarray(vectors / np.maximum(values, 1 / _WIDEST) @ vectors.T)


def _proposed(centre: Array, covariance: Array, size: int, seed: int) -> tuple[Array, Array]:
    """Points with a t distribution along each axis of the covariance, and their log density up to a constant."""
    from scipy.stats import qmc  # SciPy's statistics are slow to import

    scores = special.stdtrit(_FREEDOM, qmc.Sobol(centre.size, seed=seed).random(size))
    log_density = -(_FREEDOM + 1) / 2 * np.log1p(scores**2 / _FREEDOM).sum(axis=1)
    values, vectors = np.linalg.eigh(covariance)
    return centre + scores @ (vectors * np.sqrt(np.maximum(values, 0))).T, log_density
