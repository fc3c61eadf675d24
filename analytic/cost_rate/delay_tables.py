"""Four running integrals of a delay H, for one decay rate m, as functions of the time u since the defect.

    head time     ∫₀ᵘ F̄(h) exp(−mh) dh          tail time     ∫ᵤ^∞ F̄(h) exp(−m(h − u)) dh
    head failure  ∫₀ᵘ exp(−mh) dF(h)            tail failure  ∫ᵤ^∞ exp(−m(h − u)) dF(h)

Any window of H is a difference of heads or of tails. Keeping both lets the caller take the
difference that cancels less. Tabulating them once turns the model's double integrals into single ones.
"""

from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.polynomial import chebyshev

from analytic.cost_rate.quadrature import NEGLIGIBLE, NODES, UNDAMPED, exposure, measure, ranges
from delaytime.distributions import Discrete, Distribution
from delaytime.support.types import Array

_DEGREE = 13
_POINTS = chebyshev.chebpts2(_DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE))
_LEVELS = np.append(10.0 ** np.arange(-24, -1, 2), [0.05, 0.2, 0.5])
_MOST_PANELS = 6000


class Table(Protocol):
    error: float
    """The largest error of interpolation, relative to the function's largest value."""
    top: float
    remainder: float
    """The part of the mean that lies past `top`, where the table ends: it counts in very heavy tails."""

    def at(self, since: Array, rows: int) -> Array:
        """The first `rows` of head time, head failure, tail time and tail failure."""


def _backwards(terms: Array, decay: Array) -> Array:
    """y[k] = terms[k] + decay[k] × y[k + 1] along the last axis, by doubling."""
    total, decay, step = terms.copy(), decay.copy(), 1
    while step < decay.size:
        total[..., :-step] += decay[:-step] * total[..., step:]
        decay[:-step] = decay[:-step] * decay[step:]
        step *= 2
    return total


class _AtomTable:
    """Exact sums over atoms."""

    error, remainder, top = 0.0, 0.0, np.inf

    def __init__(self, delay: Distribution, rate: float) -> None:
        lumps = measure(delay)
        self.rate, self.atoms, self.beyond = rate, lumps.atoms, lumps.beyond
        heads = lumps.masses * np.array([exposure(self.atoms, rate), np.exp(-rate * self.atoms)])
        self.heads = np.pad(heads.cumsum(axis=1), ((0, 0), (1, 0)))
        gaps = np.diff(self.atoms, append=self.atoms[-1])
        tails = np.array([self.beyond[1:] * exposure(gaps, rate), lumps.masses])
        self.tails = np.pad(_backwards(tails, np.exp(-rate * gaps)), ((0, 0), (0, 1)))

    def at(self, since: Array, rows: int) -> Array:
        passed = np.searchsorted(self.atoms, since, side="right")
        values = self.heads[:, passed]
        values[0] += self.beyond[passed] * exposure(since, self.rate)
        if rows == 2:
            return values
        gap = np.maximum(self.atoms[np.minimum(passed, self.atoms.size - 1)] - since, 0)
        tails = self.tails[:, passed] * np.exp(-self.rate * gap)
        tails[0] += self.beyond[passed] * exposure(gap, self.rate)
        return np.concatenate([values, tails])


class _SmoothTable:
    """Piecewise Chebyshev interpolation, with panels halved until it holds to about 1e-12."""

    def __init__(self, delay: Distribution, rate: float) -> None:
        edges = self._first_edges(delay, rate)
        for _ in range(60):
            self.edges, low, width = edges, edges[:-1], np.diff(edges)
            grid = np.append(low[:, None] + width[:, None] * (1 + _POINTS[:-1]) / 2, edges[-1])
            running = self._running(delay, rate, grid)
            values = running[:, _DEGREE * np.arange(low.size)[:, None] + np.arange(_DEGREE + 1)]
            self.terms = np.moveaxis(values @ _FIT.T, 2, 0).copy()
            error, largest = np.abs(self.terms[-2:]).max(axis=0), running.max(axis=1, keepdims=True)
            floor = largest * np.array([[NEGLIGIBLE], [NEGLIGIBLE], [1e-15], [1e-15]])
            rounding = 1e-15 * edges[1:] / width * np.ptp(values, axis=2)  # of the grid's own positions
            rough = (error > 1e-12 * values.max(axis=2) + floor + rounding).any(axis=0) & (width > 1e-290)
            if not rough.any() or low.size > _MOST_PANELS:
                break
            edges = np.unique(np.append(edges, (low + width / 2)[rough]))
        self.error = float(np.max(error * rough / np.maximum(largest, 1e-300), initial=1e-12))
        self.top, seen = float(edges[-1]), float(running[0, -1])
        heavy = rate == UNDAMPED and self.top * NEGLIGIBLE > 1e-15 * seen
        self.remainder = delay.mean - seen if heavy and delay.mean < np.inf else 0.0

    @staticmethod
    def _first_edges(delay: Distribution, rate: float) -> Array:
        knots = measure(delay).knots
        points = np.concatenate([knots, delay.ppf(_LEVELS), delay.isf(_LEVELS), 2.0 ** np.arange(7) / rate])
        points = np.unique(np.append(points[(points > 1e-290) & (points <= knots[-1])], 1e-290 + knots[-1]))
        # Power laws, at zero and in heavy tails, are smooth only over a small ratio.
        logs = np.diff(np.log(points))
        pieces = np.maximum(np.ceil(logs / np.log(1.5)), 1).astype(int)
        row, piece = ranges(np.zeros_like(pieces), pieces)
        return np.unique(np.concatenate([[0], points[row] * np.exp(logs[row] * piece / pieces[row]), points[-1:]]))

    @staticmethod
    def _running(delay: Distribution, rate: float, grid: Array) -> Array:
        density, low = measure(delay), grid[:-1]
        reach = np.minimum(np.diff(grid), 45 / rate)  # exp(−45) is beyond the last digit
        weights, _ = density.weigh(low, low + reach)
        into = reach[:, None] * NODES
        time = (weights * exposure(into, rate)).sum(axis=1) + density.sf(low + reach) * exposure(reach, rate)
        steps = np.array([time, (weights * np.exp(-rate * into)).sum(axis=1)])
        heads = np.pad((steps * np.exp(-rate * low)).cumsum(axis=1), ((0, 0), (1, 0)))
        return np.concatenate([heads, np.pad(_backwards(steps, np.exp(-rate * np.diff(grid))), ((0, 0), (0, 1)))])

    def at(self, since: Array, rows: int) -> Array:
        since = np.minimum(since, self.top)
        panel = np.searchsorted(self.edges[1:-1], since)
        low, high = self.edges[panel], self.edges[panel + 1]
        twice = 4 * (since - low) / (high - low) - 2
        # Clenshaw's recurrence, gathering one degree at a time so that the work stays in cache.
        ahead, current = 0.0, self.terms[-1, :rows].take(panel, axis=1)
        for terms in self.terms[-2:0:-1, :rows]:
            ahead, current = current, terms.take(panel, axis=1) + twice * current - ahead
        return np.asarray(np.maximum(self.terms[0, :rows].take(panel, axis=1) + twice / 2 * current - ahead, 0))


@lru_cache(maxsize=128)
def table(delay: Distribution, rate: float) -> Table:
    """The table of a delay that is wholly continuous or wholly discrete."""
    return _AtomTable(delay, rate) if isinstance(delay, Discrete) else _SmoothTable(delay, rate)
