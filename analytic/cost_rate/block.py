"""Block replacement: a new component at every multiple of τ on the plant's clock, and at each failure between.

Each block starts with a new component, so blocks are the renewal cycles. With ∗ for convolution, the expected numbers
of failures M and of defects D by a time t within a block solve the renewal equations

    M = f_H ∗ D,    D = F_X + f_X ∗ M,

and D − M is the probability of being defective at t. They are solved by collocation: each function is a polynomial in
u, where t = τuᵖ, and the power p smooths away its fractional powers of t near 0.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from analytic.cost_rate.quadrature import TINY, tanh_sinh
from delaytime_model.description import Mode
from delaytime_model.distributions import Distribution
from delaytime_model.support.types import Array

_ORDERS = (16, 24, 36, 54, 80, 120, 180, 270, 400, 600)
"""The numbers of collocation points. Each is tried in turn until two in a row agree."""
_SMOOTH_ENOUGH = 4
"""A power of u that is at least this needs few terms, even if it is not whole."""
_LOW_LEVELS = (1e-6, 1e-3)
"""Between the quantiles at these levels, a distribution function grows as a power of time."""
_RARE_FAILURE = 1e-5
"""If a smaller share of the defects fail, the error of their number is relative to this share."""
_POINTS_AT_ONCE = 32


class Block(NamedTuple):
    failures: float
    share_defective: float
    error: float


def block_totals(mode: Mode, interval: float, tolerance: float) -> Block:
    """The expected failures in one block, the share of it that is spent defective, and their relative error.

    The error is the least that was reached, even if that is more than the tolerance.
    """
    power, earlier = _power(mode.defect, interval), np.full(2, math.nan)
    fewest_failures = max(_RARE_FAILURE * float(mode.defect.cdf(interval)), TINY)
    for order in _ORDERS:
        found = _solved(mode, interval, power, order)
        # The share of time is a part of a whole, so its error is relative to 1.
        error = float(np.max(np.abs(found - earlier) / [max(found[0], fewest_failures), 1]))
        if error <= tolerance:
            break
        earlier = found
    failures, share_defective = np.maximum(found, 0).tolist()
    return Block(failures, share_defective, error)


def _power(defect: Distribution, interval: float) -> float:
    """It is larger where F_X starts steeply, and where a block holds many lives, of which the first need detail."""
    lowest, low = defect.ppf(_LOW_LEVELS).tolist()
    exponent = math.log(_LOW_LEVELS[1] / _LOW_LEVELS[0]) / math.log(low / max(lowest, TINY))
    return max(_SMOOTH_ENOUGH / exponent, math.log(interval / float(defect.ppf(0.5))), 1)


@cache
def _collocation(order: int) -> tuple[Array, Array, Array]:
    """Gauss's points and weights on [0, 1], and the matrix from values there to Legendre coefficients."""
    points, weights = legendre.leggauss(order)
    return (points + 1) / 2, weights / 2, np.linalg.inv(legendre.legvander(points, order - 1))


def _solved(mode: Mode, interval: float, power: float, order: int) -> Array:
    points, weights, to_terms = _collocation(order)
    times = interval * points**power

    def convolving(stage: Distribution) -> Array:
        """The matrix that takes a function's values at the times to those of its convolution with a density."""
        chunks = np.array_split(times, math.ceil(order / _POINTS_AT_ONCE))
        terms = np.vstack([_convolved_terms(stage, each, interval, power, order) for each in chunks])
        return np.asarray(terms @ to_terms)

    after_delay = convolving(mode.delay) if mode.delay.mean else np.eye(order)
    defects = np.linalg.solve(np.eye(order) - convolving(mode.defect) @ after_delay, mode.defect.cdf(times))
    failures = after_delay @ defects
    share_defective = (defects - failures) @ (weights * power * points ** (power - 1))
    return np.array([legendre.legval(1, to_terms @ failures), share_defective])


def _convolved_terms(stage: Distribution, times: Array, interval: float, power: float, order: int) -> Array:
    """Each Legendre term convolved with the density, at each time. The rule runs over probability, not over time."""
    nodes, weights = tanh_sinh(1 / math.sqrt(2 * order))
    total = np.zeros((times.size, order))
    for share, part in stage.parts():
        reached = part.cdf(times)[:, None]
        left = np.maximum(times[:, None] - part.ppf(reached * nodes), 0)
        terms = legendre.legvander(2 * (left / interval) ** (1 / power) - 1, order - 1)
        total += share * reached * np.einsum("tnk,n->tk", terms, weights)
    return total
