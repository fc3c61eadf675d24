"""What becomes of a defect during a window of its life, while something else may end the cycle at rate m.

For a window from u to u + w after the defect arose, with F the distribution of the delay H:

    time       ∫ F̄(h) exp(−m(h − u)) dh      expected time spent defective in the window
    failure    ∫ exp(−m(h − u)) dF(h)         probability of failing in it
    survival   F̄(u + w) exp(−mw)              probability of still running at its end
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from analytic.cost_rate.delay_tables import table
from analytic.cost_rate.quadrature import UNDAMPED, exposure, measure
from delaytime.distributions import Discrete, Distribution, Exponential, Fixed
from delaytime.outcomes import TIE
from delaytime.support.types import Array


def window(delay: Distribution, start: Array, width: Array, rate: Array, fresh: Array, atom: Array | None) -> Array:
    """Time, failure and survival, stacked, for windows of shape (rows, nodes).

    `rate` and `fresh` have one value a row; a fresh window opens as the defect arises, so it takes in a
    delay of 0. `atom` is the age of the defect if that is an atom of X, for then ties are possible.
    """
    total = np.zeros((3, *start.shape))
    for weight, part in delay.parts():
        if isinstance(part, Exponential):
            total += weight * _exponential(part.rate, start, width, rate[:, None])
            continue
        opens, closes = start, start + width
        if atom is not None and isinstance(part, Discrete):
            opens, closes = opens + TIE * (opens + atom), closes + TIE * (closes + atom)
        if isinstance(part, Fixed):
            total += weight * _fixed(part.value, opens, closes, width, rate[:, None], fresh[:, None])
            continue
        for rows, decay, is_fresh in _alike(rate, fresh):
            first = None if is_fresh else opens[rows]
            total[:, rows] += weight * _tabulated(part, decay, first, closes[rows], width[rows])
    return total


def _alike(rate: Array, fresh: Array) -> Iterator[tuple[Array, float, bool]]:
    for decay in np.unique(rate).tolist():
        for is_fresh in (True, False):
            rows = np.flatnonzero((rate == decay) & (fresh == is_fresh))
            if rows.size:
                yield rows, decay, is_fresh


def _exponential(hazard: float, start: Array, width: Array, rate: Array) -> Array:
    alive, power = np.exp(-hazard * start), -(hazard + rate) * width
    time = alive * np.expm1(power) / -(hazard + rate)
    return np.array([time, hazard * time, alive * np.exp(power)])


def _fixed(delay: float, opens: Array, closes: Array, width: Array, rate: Array, fresh: Array) -> Array:
    survives, fails = delay > closes, (delay <= closes) & (fresh | (delay > opens))
    lived = np.where(survives, width, np.maximum(delay - opens * ~fresh, 0))
    fade = np.exp(-rate * lived)
    return np.array([exposure(lived, rate), fails * fade, survives * fade])


def _tabulated(part: Distribution, rate: float, opens: Array | None, closes: Array, width: Array) -> Array:
    running, fade, alive = table(part, rate), np.exp(-rate * width), part.sf(closes)
    if opens is None:
        both = running.at(closes, 2) * ((closes > 0) | isinstance(part, Discrete))  # no rounding noise at 0
    else:
        first, last = running.at(opens, 4), running.at(closes, 4)
        lift = np.exp(np.minimum(rate * opens, 20))
        by_heads = (rate * opens < 20) & (lift * last[:2] <= first[2:])
        both = np.maximum(np.where(by_heads, lift * (last[:2] - first[:2]), first[2:] - fade * last[2:]), 0)
        if isinstance(part, Discrete):
            both[1] *= part.sf(opens) > alive  # no atom in the window: exactly 0, not a rounding error
    if running.remainder:
        both[0] += running.remainder * (closes > running.top)
    return np.array([both[0], both[1], alive * fade])


@lru_cache(maxsize=256)
def knots(delay: Distribution) -> Array:
    """Times since the defect around which the three quantities bend or jump."""
    found = []
    for _, part in delay.parts():
        if isinstance(part, Exponential):
            found.append(part.mean * np.array([6, 18, 55]))
        else:
            found += [_graded(measure(part).knots, float(part.ppf(0.5))), measure(part).atoms]
    return np.unique(np.concatenate(found))


def _graded(knots: Array, median: float) -> Array:
    """Where the density is infinite at 0, quantiles lie too far apart; cutting again and again would be slower."""
    if knots.size < 2 or knots[1] > 1e-6 * median or knots[0] > 0:
        return knots
    return np.concatenate([[0], median * 6.0 ** np.arange(-7, 2), knots[knots > 6 * median]])


def interpolation_error(delay: Distribution, rates: set[float]) -> float:
    tabulated = (part for _, part in delay.parts() if not isinstance(part, Exponential | Discrete))
    return max((table(part, rate).error for part in tabulated for rate in rates), default=0.0)


def excess(distribution: Distribution, age: Array) -> Array:
    """E[(X − age)⁺]: the time in a window that never closes."""
    if not age.any():
        return np.full(age.size, distribution.mean)
    column = age[:, None]
    return window(distribution, column, column + np.inf, np.full(age.size, UNDAMPED), age == 0, None)[0, :, 0]
