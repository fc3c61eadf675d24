"""Gauss–Legendre panels for integrals against a distribution, ∫ g(x) dF(x), many at once."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from delaytime.distributions import Discrete, Distribution
from delaytime.support.types import Array

ORDER = 20
_nodes, _weights = legendre.leggauss(ORDER)
NODES, WEIGHTS = (1 + _nodes) / 2, _weights / 2  # on [0, 1]
# The rule is exact to degree 39, so an integrand's last two Legendre terms (18 and 19) overstate its error.
_RULES = np.column_stack([np.ones(ORDER), legendre.legvander(_nodes, ORDER - 1)[:, -2:]])

NEGLIGIBLE = 1e-24
"""A probability that may be left out."""
UNDAMPED = 1e-150
"""Stands for a decay rate of zero: it changes no digit, and spares every formula a 0/0 and a 0 × ∞."""

_LOWER = np.array([0, 1e-7, 1e-5, 1e-3, 0.03, 0.5])
_UPPER = np.array([0.03, 1e-4, 1e-9, 1e-16, NEGLIGIBLE])


def exposure(length: Array | float, rate: Array | float) -> Array:
    """∫ exp(−rate × t) dt from 0 to `length`."""
    return np.expm1(-rate * length) / -rate


@dataclass(frozen=True)
class Measure:
    """A distribution taken apart into its density and its atoms."""

    parts: tuple[tuple[float, Distribution], ...]
    knots: Array
    """Quantiles of each continuous part, from the start of its support to where nothing is left."""
    atoms: Array
    masses: Array
    beyond: Array
    """`beyond[k]` is the mass of atoms k, k + 1, ...; one longer than `atoms`."""

    # These skip the public methods' guards: callers pass times ≥ 0, with NumPy's warnings off.
    def _sum(self, method: str, time: Array) -> Array:
        total = np.zeros(time.shape)
        for weight, part in self.parts:
            total += weight * getattr(part, method)(time)
        return total

    def sf(self, time: Array) -> Array:
        """The continuous mass after `time`."""
        return self._sum("_sf", np.minimum(time, 1e300)) * (time < np.inf)

    def weigh(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The probability at each node of each panel, and how far the density missed the panel's true mass.

        Where it missed (a density that is infinite at an end, or a peak between the nodes), the weights
        are rescaled to the true mass, so that the error is at most that mass times the range of g.
        """
        width = (high - low)[:, None]
        weights = self._sum("_pdf", low[:, None] + width * NODES) * (width * WEIGHTS)
        above = self._sum("_sf", np.array([low, high]))
        mass, found = above[0] - above[1], weights.sum(axis=1)
        missed = np.abs(found - mass)
        rows = np.flatnonzero(~(missed <= 1e-12))  # below this, the difference of two sf is the less exact
        doubt = np.zeros(low.size)
        if rows.size:
            shares = weights[rows] / found[rows, None]
            shares[~np.isfinite(shares).all(axis=1)] = WEIGHTS
            weights[rows] = shares * mass[rows, None]
            doubt[rows] = np.fmin(missed[rows], np.abs(mass[rows]))
        return weights, doubt


@lru_cache(maxsize=256)
def measure(distribution: Distribution) -> Measure:
    parts = tuple(pair for pair in distribution.parts() if not isinstance(pair[1], Discrete))
    knots = np.concatenate([[], *(ends for _, part in parts for ends in (part.ppf(_LOWER), part.isf(_UPPER)))])
    knots = np.unique(np.clip(knots[~np.isnan(knots) & (knots < np.inf)], 0, 1e300))
    lumps = [(weight, *part.atoms) for weight, part in distribution.parts() if isinstance(part, Discrete)]
    atoms, places = np.unique(np.concatenate([[], *(values for _, values, _ in lumps)]), return_inverse=True)
    masses = np.bincount(places, np.concatenate([[], *(weight * mass for weight, _, mass in lumps)]))
    return Measure(parts, knots, atoms, masses, np.append(np.cumsum(masses[::-1])[::-1], 0.0))


def integrate(values: Array, weights: Array, doubt: Array) -> Array:
    """Integrals and their errors, stacked, from `values` of shape (functions, panels, nodes)."""
    sums = (values * weights) @ _RULES
    error = np.abs(sums[..., 1]) + np.abs(sums[..., 2])
    rows = np.flatnonzero(doubt)
    if rows.size:
        bound = np.ptp(values[:, rows], axis=2) * np.abs(weights[rows].sum(axis=1))
        error[:, rows] = np.minimum(bound, error[:, rows] + doubt[rows] * values[:, rows].max(axis=2))
    return np.array([sums[..., 0], error])


def cut(low: Array, high: Array, points: Array) -> tuple[Array, Array, Array]:
    """Panels from cutting each range at its row of `points`: which range, from where, to where."""
    edges = np.concatenate([low[:, None], points, high[:, None]], axis=1)
    edges = np.minimum(np.maximum(edges, low[:, None]), high[:, None])
    edges.sort(axis=1)
    row, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    return row, edges[row, column], edges[row, column + 1]


def quarters(low: Array, high: Array) -> tuple[Array, Array, Array]:
    """Each panel cut in four: evenly, or by ratios where it spans scales, or towards 0 where it starts there."""
    steps, left, right = np.array([0.25, 0.5, 0.75]), low[:, None], high[:, None]
    by_ratio = np.where(left > 0, left ** (1 - steps) * right**steps, right * 5.0 ** (4 * steps - 4))
    return cut(low, high, np.where(right > 3 * left, by_ratio, left + (right - left) * steps))


def ranges(first: Array, count: Array) -> tuple[Array, Array]:
    """For each row, the integers first, ..., first + count − 1, flat, with the row that each belongs to."""
    row = np.repeat(np.arange(first.size), count)
    return row, np.arange(row.size) + (first - np.cumsum(count) + count)[row]
