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

from analytic.cost_rate.quadrature import NEGLIGIBLE, NODES, ROUNDING, TINY, UNDAMPED, exposure, measure, ranges
from delaytime_model.distributions import Discrete, Distribution
from delaytime_model.support.types import Array

HEADS, TAILS = slice(0, 2), slice(2, 4)
"""The rows to ask a table for. Each pair is the time and the failure."""

_DEGREE = 13
_POINTS = chebyshev.chebpts2(_DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE))
_LEVELS = np.append(10.0 ** np.arange(-24, -1, 2), [0.05, 0.2, 0.5])
"""The probabilities, from either end, at whose quantiles the first panels are cut."""
_E_FOLDS = 2.0 ** np.arange(7)
"""They are also cut where the decay has gone this far."""
_WIDEST_RATIO = 1.5
"""Power laws, at zero and in heavy tails, are smooth only over a small ratio."""
_NARROWEST = 1e-290
"""A narrower panel would have nodes that underflow."""
_FULL_DECAY = 45
"""exp(−45) is beyond the last digit."""
_TOLERANCE = 1e-12
_FLOORS = np.array([[NEGLIGIBLE], [NEGLIGIBLE], [ROUNDING], [ROUNDING]])
"""The error that each integral may always have, as a share of its largest value."""
_MOST_PANELS, _MOST_ROUNDS = 6000, 60


class DelayTable(Protocol):
    """The four running integrals of one delay, at one decay rate."""

    error: float
    """The largest error of interpolation, relative to the function's largest value."""
    top: float
    remainder: float
    """The part of the mean that lies past `top`, where the table ends: it counts in very heavy tails."""

    def at(self, since: Array, rows: slice) -> Array:
        """The heads or the tails at these times."""


def _backwards(terms: Array, decay: Array) -> Array:
    """Solve y[k] = terms[k] + decay[k] × y[k + 1] along the last axis, by doubling."""
    total, decay, step = terms.copy(), decay.copy(), 1
    while step < decay.size:
        total[..., :-step] += decay[:-step] * total[..., step:]
        decay[:-step] = decay[:-step] * decay[step:]
        step *= 2
    return total


class _AtomTable:
    """The table of a discrete delay, as exact sums over its atoms."""

    error, remainder, top = 0.0, 0.0, np.inf

    def __init__(self, delay: Distribution, rate: float) -> None:
        discrete = measure(delay)
        self.rate, self.atoms, self.beyond = rate, discrete.atoms, discrete.beyond
        heads = discrete.masses * np.array([exposure(self.atoms, rate), np.exp(-rate * self.atoms)])
        self.heads = np.pad(heads.cumsum(axis=1), ((0, 0), (1, 0)))
        gaps = np.diff(self.atoms, append=self.atoms[-1])
        tails = np.array([self.beyond[1:] * exposure(gaps, rate), discrete.masses])
        self.tails = np.pad(_backwards(tails, np.exp(-rate * gaps)), ((0, 0), (0, 1)))

    def at(self, since: Array, rows: slice) -> Array:
        passed = np.searchsorted(self.atoms, since, side="right")
        if rows == HEADS:
            heads = self.heads[:, passed]
            heads[0] += self.beyond[passed] * exposure(since, self.rate)
            return heads
        gap = np.maximum(self.atoms[np.minimum(passed, self.atoms.size - 1)] - since, 0)
        tails = self.tails[:, passed] * np.exp(-self.rate * gap)
        tails[0] += self.beyond[passed] * exposure(gap, self.rate)
        return np.asarray(tails)


class _SmoothTable:
    """The table of a continuous delay: Chebyshev interpolation on panels, halved until it holds to about 1e-12."""

    def __init__(self, delay: Distribution, rate: float) -> None:
        edges = self._first_edges(delay, rate)
        for _ in range(_MOST_ROUNDS):
            self.edges = edges
            low, width = edges[:-1], np.diff(edges)
            grid = np.append(low[:, None] + width[:, None] * (1 + _POINTS[:-1]) / 2, edges[-1])
            running = self._running(delay, rate, grid)
            points_of_panel = _DEGREE * np.arange(low.size)[:, None] + np.arange(_DEGREE + 1)
            values = running[:, points_of_panel]
            self.terms = np.moveaxis(values @ _FIT.T, 2, 0).copy()

            error = np.abs(self.terms[-2:]).max(axis=0)  # the last two terms overstate what is left out
            largest = running.max(axis=1, keepdims=True)
            grid_rounding = ROUNDING * edges[1:] / width * np.ptp(values, axis=2)
            allowed = _TOLERANCE * values.max(axis=2) + largest * _FLOORS + grid_rounding
            inaccurate = (error > allowed).any(axis=0) & (width > _NARROWEST)
            if not inaccurate.any() or low.size > _MOST_PANELS:
                break
            midpoints = low + width / 2
            edges = np.unique(np.append(edges, midpoints[inaccurate]))
        self.error = float(np.max(error * inaccurate / np.maximum(largest, TINY), initial=_TOLERANCE))
        self.top = float(edges[-1])
        tabulated_mean = float(running[0, -1])
        heavy_tail = rate == UNDAMPED and self.top * NEGLIGIBLE > ROUNDING * tabulated_mean
        self.remainder = delay.mean - tabulated_mean if heavy_tail and delay.mean < np.inf else 0.0

    @staticmethod
    def _first_edges(delay: Distribution, rate: float) -> Array:
        knots = measure(delay).knots
        points = np.concatenate([knots, delay.ppf(_LEVELS), delay.isf(_LEVELS), _E_FOLDS / rate])
        points = points[(points > _NARROWEST) & (points <= knots[-1])]
        points = np.unique(np.append(points, _NARROWEST + knots[-1]))
        log_ratios = np.diff(np.log(points))
        pieces = np.maximum(np.ceil(log_ratios / np.log(_WIDEST_RATIO)), 1).astype(int)
        gap, piece = ranges(np.zeros_like(pieces), pieces)
        inner = points[gap] * np.exp(log_ratios[gap] * piece / pieces[gap])
        return np.unique(np.concatenate([[0], inner, points[-1:]]))

    @staticmethod
    def _running(delay: Distribution, rate: float, grid: Array) -> Array:
        """The four integrals at each point of the grid, from the time and the failures within each step."""
        density = measure(delay)
        low, width = grid[:-1], np.diff(grid)
        reach = np.minimum(width, _FULL_DECAY / rate)
        weights, _ = density.weigh(low, low + reach)
        into_step = reach[:, None] * NODES
        time_if_failing = (weights * exposure(into_step, rate)).sum(axis=1)
        time_if_surviving = density.sf(low + reach) * exposure(reach, rate)
        failure = (weights * np.exp(-rate * into_step)).sum(axis=1)
        steps = np.array([time_if_failing + time_if_surviving, failure])
        heads = (steps * np.exp(-rate * low)).cumsum(axis=1)
        tails = _backwards(steps, np.exp(-rate * width))
        return np.concatenate([np.pad(heads, ((0, 0), (1, 0))), np.pad(tails, ((0, 0), (0, 1)))])

    def at(self, since: Array, rows: slice) -> Array:
        since = np.minimum(since, self.top)
        panel = np.searchsorted(self.edges[1:-1], since)
        low, high = self.edges[panel], self.edges[panel + 1]
        twice = 4 * (since - low) / (high - low) - 2  # twice the position in the panel, on [−1, 1]
        # Clenshaw's recurrence, gathering one degree at a time so that the work stays in cache.
        ahead, current = 0.0, self.terms[-1, rows].take(panel, axis=1)
        for terms in self.terms[-2:0:-1, rows]:
            ahead, current = current, terms.take(panel, axis=1) + twice * current - ahead
        return np.asarray(np.maximum(self.terms[0, rows].take(panel, axis=1) + twice / 2 * current - ahead, 0))


@lru_cache(maxsize=128)
def table(delay: Distribution, rate: float) -> DelayTable:
    """The table of a delay that is wholly continuous or wholly discrete."""
    with np.errstate(all="ignore"):  # as `Measure` asks of its callers
        return _AtomTable(delay, rate) if isinstance(delay, Discrete) else _SmoothTable(delay, rate)
