"""Gauss–Legendre panels for integrals against a distribution, ∫ g(x) dF(x), many at once."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from delaytime_model.distributions import Discrete, Distribution
from delaytime_model.support.types import Array

ORDER = 20
_nodes, _weights = legendre.leggauss(ORDER)
NODES, WEIGHTS = (1 + _nodes) / 2, _weights / 2  # on [0, 1]
# The rule is exact to degree 39, so an integrand's last two Legendre terms (18 and 19) overstate its error.
_RULES = np.column_stack([np.ones(ORDER), legendre.legvander(_nodes, ORDER - 1)[:, -2:]])

NEGLIGIBLE = 1e-24
"""A probability that may be left out."""
UNDAMPED = 1e-150
"""Stands for a decay rate of zero: it changes no digit, and spares every formula a 0/0 and a 0 × ∞."""

ROUNDING = 1e-15
"""A relative difference of a few units in the last place of a float."""
TINY, HUGE = 1e-300, 1e300
"""Just inside the range of floats."""

# Panels are first cut where so much probability lies below, and above: closely where a density changes fast.
_LOWER = np.array([0, 1e-7, 1e-5, 1e-3, 0.03, 0.5])
_UPPER = np.array([0.03, 1e-4, 1e-9, 1e-16, NEGLIGIBLE])
_MASS_RESOLUTION = 1e-12
"""Below this, a difference of two survival probabilities is less exact than the quadrature that it checks."""
_QUARTILES = np.array([0.25, 0.5, 0.75])
_SPANS_SCALES = 3
"""A panel whose ends differ by more than this factor is cut by ratios."""
_TOWARDS_ZERO = 5.0 ** np.array([-3, -2, -1])
"""Where a panel that starts at 0 is cut, as shares of its width: a density may be infinite there."""


def exposure(length: Array | float, rate: Array | float) -> Array:
    """∫ exp(−rate × t) dt from 0 to `length`."""
    return np.expm1(-rate * length) / -rate


@cache
def tanh_sinh(step: float, reach: float = 3.5) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]. They crowd at both ends, where an integrand may be singular."""
    grid = step * np.arange(-round(reach / step), round(reach / step) + 1)
    nodes = special.expit(np.pi * np.sinh(grid))
    return nodes, step * np.pi * np.cosh(grid) * nodes * nodes[::-1]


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
        return self._sum("_sf", np.minimum(time, HUGE)) * (time < np.inf)

    def atoms_after(self, time: Array) -> Array:
        """The mass of the atoms after `time`."""
        return self.beyond[self.atoms.searchsorted(time, "right")]

    def weigh(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The probability at each node of each panel, and how far the density missed the panel's true mass.

        Where it missed (a density that is infinite at an end, or a peak between the nodes), the weights
        are rescaled to the true mass, so that the error is at most that mass times the range of g.
        """
        width = (high - low)[:, None]
        weights = self._sum("_pdf", low[:, None] + width * NODES) * (width * WEIGHTS)
        above = self._sum("_sf", np.array([low, high]))
        true_mass = above[0] - above[1]
        summed_mass = weights.sum(axis=1)
        missed = np.abs(summed_mass - true_mass)
        rows = np.flatnonzero(~(missed <= _MASS_RESOLUTION))  # NaN counts as missed
        mass_error = np.zeros(low.size)
        if rows.size:
            shares = weights[rows] / summed_mass[rows, None]
            shares[~np.isfinite(shares).all(axis=1)] = WEIGHTS
            weights[rows] = shares * true_mass[rows, None]
            mass_error[rows] = np.fmin(missed[rows], np.abs(true_mass[rows]))
        return weights, mass_error


@lru_cache(maxsize=256)
def measure(distribution: Distribution) -> Measure:
    continuous = []
    quantiles, atom_ages, atom_masses = [np.empty(0)], [np.empty(0)], [np.empty(0)]
    for weight, part in distribution.parts():
        if isinstance(part, Discrete):
            ages, masses = part.atoms
            atom_ages.append(ages)
            atom_masses.append(weight * masses)
        else:
            continuous.append((weight, part))
            quantiles += [part.ppf(_LOWER), part.isf(_UPPER)]
    knots = np.concatenate(quantiles)
    knots = np.unique(np.clip(knots[knots < np.inf], 0, HUGE))  # the comparison drops NaN too
    atoms, places = np.unique(np.concatenate(atom_ages), return_inverse=True)
    merged_masses = np.bincount(places, np.concatenate(atom_masses))
    beyond = np.append(np.cumsum(merged_masses[::-1])[::-1], 0.0)
    return Measure(tuple(continuous), knots, atoms, merged_masses, beyond)


def integrate(values: Array, weights: Array, mass_error: Array) -> Array:
    """Integrals and their errors, stacked, from `values` of shape (functions, panels, nodes)."""
    sums = (values * weights) @ _RULES
    error = np.abs(sums[..., 1]) + np.abs(sums[..., 2])
    rescaled = np.flatnonzero(mass_error)
    if rescaled.size:
        range_times_mass = np.ptp(values[:, rescaled], axis=2) * np.abs(weights[rescaled].sum(axis=1))
        from_missed_mass = mass_error[rescaled] * values[:, rescaled].max(axis=2)
        error[:, rescaled] = np.minimum(range_times_mass, error[:, rescaled] + from_missed_mass)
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
    left, right = low[:, None], high[:, None]
    evenly = left + (right - left) * _QUARTILES
    geometrically = left ** (1 - _QUARTILES) * right**_QUARTILES
    by_ratio = np.where(left > 0, geometrically, right * _TOWARDS_ZERO)
    return cut(low, high, np.where(right > _SPANS_SCALES * left, by_ratio, evenly))


def ranges(first: Array, count: Array) -> tuple[Array, Array]:
    """For each row, the integers first, ..., first + count − 1, flat, with the row that each belongs to."""
    row = np.repeat(np.arange(first.size), count)
    return row, np.arange(row.size) + (first - np.cumsum(count) + count)[row]
