"""What becomes of a failure that does not show, within the window in which it happens.

Let Φ(s) be the probability of failing within the first s of a window of width w, as `delay.window` gives it. If a
failed component is replaced at rate f, the expected time spent failed in the window is

    D = ∫₀ʷ Φ(s) exp(−f(w − s)) ds,

and the probability that it is still waiting at the window's end is Φ(w) − fD. With G(y) = F(u + y) − F(u) for a
window that opens u after the defect, and m the rate at which a defective component is replaced, it is by parts

    D = ∫₀ʷ G(y) exp(−my) [m (1 − exp(−f(w − y))) / f + exp(−f(w − y))] dy.
"""

import numpy as np

from analytic.cost_rate import delay
from analytic.cost_rate.quadrature import cut, exposure, measure, tanh_sinh
from delaytime_model.distributions import Distribution, Exponential, Fixed
from delaytime_model.support.types import Array

_NODES, _WEIGHTS = tanh_sinh(1 / 7, reach=3)
RULE_ERROR = 1e-10
"""A cautious figure for that rule, on pieces that are cut at the knots of H and wherever an exponential is steep."""
_DECAY_CUTS = np.array([3.0, 10, 25])
_PIECES_AT_ONCE = 500
_CANCELS = 0.01
"""A difference that is less than this share of its terms has lost too many digits."""


def downtime(
    distribution: Distribution, start: Array, width: Array, rate: Array, found_at: Array, fresh: Array
) -> Array:
    """D for finite windows of shape (rows, nodes). The two rates and `fresh` have one value a row."""
    total = np.zeros(start.shape)
    for weight, part in distribution.parts():
        if isinstance(part, Exponential):
            total += weight * _exponential(part.rate, start, width, rate[:, None], found_at[:, None])
        elif isinstance(part, Fixed):
            until = part.value - start
            fails = (until <= width) & (fresh[:, None] | (until > 0))
            waits = exposure(np.maximum(width - until, 0), found_at[:, None])
            total += weight * np.where(fails, np.exp(-rate[:, None] * until) * waits, 0)
        else:
            columns = (np.broadcast_to(each[:, None], start.shape).ravel() for each in (rate, found_at, fresh))
            total += weight * _any_delay(part, start.ravel(), width.ravel(), *columns).reshape(start.shape)
    return total


def _exponential(hazard: float, start: Array, width: Array, rate: Array, found_at: Array) -> Array:
    leaving = hazard + rate
    apart = np.maximum(np.abs(leaving - found_at), 1e-150)
    overlap = np.exp(-np.minimum(leaving, found_at) * width) * exposure(width, apart)
    # For a narrow window that difference cancels, and its series takes over.
    a, b = leaving * width, found_at * width
    series = a * width * (1 / 2 - (a + b) / 6 + (a * a + a * b + b * b) / 24 - (a + b) * (a * a + b * b) / 120)
    difference = np.where(a + b < 1e-3, series, exposure(width, found_at) - overlap)
    return np.asarray(np.exp(-hazard * start) * hazard / leaving * difference)


def _any_delay(part: Distribution, start: Array, width: Array, rate: Array, found_at: Array, fresh: Array) -> Array:
    """Where the two rates are equal, the time failed is the time at risk less the time defective."""
    at_risk = np.where(fresh, 1, part.sf(start)) * exposure(width, rate)
    total = at_risk - delay.window(part, start[:, None], width[:, None], rate, fresh, None)[0, :, 0]
    hard = (rate != found_at) | (total < _CANCELS * at_risk)
    total[hard] = _by_quadrature(part, start[hard], width[hard], rate[hard], found_at[hard], fresh[hard])
    return np.asarray(total)


def _by_quadrature(part: Distribution, start: Array, width: Array, rate: Array, found_at: Array, fresh: Array) -> Array:
    knots = np.append(measure(part).knots, measure(part).atoms)
    cuts = [knots - start[:, None], _DECAY_CUTS / rate[:, None], width[:, None] - _DECAY_CUTS / found_at[:, None]]
    window, low, high = cut(np.zeros(width.size), width, np.concatenate(cuts, axis=1))
    total = np.zeros(width.size)
    for first in range(0, window.size, _PIECES_AT_ONCE):
        piece = slice(first, first + _PIECES_AT_ONCE)
        own, length = window[piece], (high - low)[piece, None]
        into = low[piece, None] + length * _NODES
        left, m, f = width[own, None] - into, rate[own, None], found_at[own, None]
        kernel = np.exp(-m * into) * (m * exposure(left, f) + np.exp(-f * left))
        failed = _failed_within(part, start[own], into, fresh[own])
        total += np.bincount(own, (failed * kernel * length) @ _WEIGHTS, width.size)
    return total


def _failed_within(part: Distribution, start: Array, into: Array, fresh: Array) -> Array:
    """G, from the lower or the upper tail, whichever cancels less."""
    before = np.where(fresh, 0, part.cdf(start))
    early, late = before <= 0.5, before > 0.5
    failed = np.empty(into.shape)
    failed[early] = part.cdf(start[early, None] + into[early]) - before[early, None]
    failed[late] = part.sf(start[late, None]) - part.sf(start[late, None] + into[late])
    return failed
