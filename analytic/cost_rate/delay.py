"""What becomes of a defect during a window of its life, while something else may end the cycle at rate m.

For a window from u to u + w after the defect arose, with F the distribution of the delay H:

    time       ∫ F̄(h) exp(−m(h − u)) dh      expected time spent defective in the window
    failure    ∫ exp(−m(h − u)) dF(h)         probability of failing in it
    survival   F̄(u + w) exp(−mw)              probability of still running at its end
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from analytic.cost_rate.delay_tables import HEADS, TAILS, DelayTable, table
from analytic.cost_rate.quadrature import UNDAMPED, exposure, measure
from delaytime_model.distributions import Discrete, Distribution, Exponential, Fixed, Gamma, Lognormal, Weibull
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array

_MOST_E_FOLDS = 20
"""Head integrals are used only while undoing their decay multiplies them by less than e to this power."""
_CANCELS = 0.02
"""A difference that is less than this share of its terms has lost digits."""
_EXPONENTIAL_KNOTS = np.array([6, 18, 55])
"""These are in means. One panel copes with each stretch, and after the last a negligible part is left."""
_SINGULAR = 1e-6
"""A density counts as infinite at 0 if its lowest quantile is below this share of the median."""
_GRADED_KNOTS = 6.0 ** np.arange(-7, 2)
"""The geometric knots that such a density gets instead, in multiples of its median."""
_MAIN_LEVELS = np.array([0, 0.01, 1 - 1e-6])
"""A search needs knots only at these quantiles of a smooth, peaked delay."""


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
        for rows, decay, is_fresh in _rows_alike(rate, fresh):
            first = None if is_fresh else opens[rows]
            total[:, rows] += weight * _tabulated(part, decay, first, closes[rows], width[rows])
    return total


def _rows_alike(rate: Array, fresh: Array) -> Iterator[tuple[Array, float, bool]]:
    for decay in np.unique(rate).tolist():
        for is_fresh in (True, False):
            rows = np.flatnonzero((rate == decay) & (fresh == is_fresh))
            if rows.size:
                yield rows, decay, is_fresh


def _exponential(hazard: float, start: Array, width: Array, rate: Array) -> Array:
    alive_at_start = np.exp(-hazard * start)
    slope = -(hazard + rate)
    log_survival = slope * width
    time = alive_at_start * np.expm1(log_survival) / slope
    return np.array([time, hazard * time, alive_at_start * np.exp(log_survival)])


def _fixed(delay: float, opens: Array, closes: Array, width: Array, rate: Array, fresh: Array) -> Array:
    survives = delay > closes
    fails = (delay <= closes) & (fresh | (delay > opens))
    until_failure = np.maximum(delay - opens * ~fresh, 0)
    lived = np.where(survives, width, until_failure)
    fade = np.exp(-rate * lived)
    return np.array([exposure(lived, rate), fails * fade, survives * fade])


def _tabulated(part: Distribution, rate: float, opens: Array | None, closes: Array, width: Array) -> Array:
    """Time, failure and survival from the tables of running integrals. `opens` is None for fresh windows."""
    integrals = table(part, rate)
    fade = np.exp(-rate * width)
    alive_at_end = part.sf(closes)
    if opens is None:
        has_mass = (closes > 0) | isinstance(part, Discrete)  # no rounding noise at 0
        time, failure = integrals.at(closes, HEADS) * has_mass
    else:
        time, failure = _difference(integrals, rate, opens, closes, fade)
        if isinstance(part, Discrete):
            failure *= part.sf(opens) > alive_at_end  # no atom in the window: exactly 0, not a rounding error
    if integrals.remainder:
        time += integrals.remainder * (closes > integrals.top)
    return np.array([time, failure, alive_at_end * fade])


def _difference(integrals: DelayTable, rate: float, opens: Array, closes: Array, fade: Array) -> Array:
    """Time and failure in a window, as a difference of tails; or of heads, where that cancels less."""
    tails = integrals.at(opens, TAILS)
    found = tails - fade * integrals.at(closes, TAILS)
    cancels = (found < _CANCELS * tails).any(axis=0) & (rate * opens < _MOST_E_FOLDS)
    if cancels.any():
        undo_decay = np.exp(rate * opens[cancels])
        before, heads = (undo_decay * integrals.at(each[cancels], HEADS) for each in (opens, closes))
        found[:, cancels] = np.where(heads <= tails[:, cancels], heads - before, found[:, cancels])
    return np.asarray(np.maximum(found, 0))


@lru_cache(maxsize=256)
def knots(delay: Distribution) -> Array:
    """Times since the defect around which the three quantities bend or jump."""
    found = []
    for _, part in delay.parts():
        if isinstance(part, Exponential):
            found.append(part.mean * _EXPONENTIAL_KNOTS)
        else:
            found += [_graded(measure(part).knots, float(part.ppf(0.5))), measure(part).atoms]
    return np.unique(np.concatenate(found))


@lru_cache(maxsize=256)
def main_knots(delay: Distribution) -> Array:
    """The fewer knots that a search needs: those far out in the tails are left out, unless a density is singular."""
    if not all(isinstance(part, Weibull | Gamma | Lognormal) and part.cv < 1 for _, part in delay.parts()):
        return knots(delay)
    return np.unique(np.concatenate([part.ppf(_MAIN_LEVELS) for _, part in delay.parts()]))


def _graded(knots: Array, median: float) -> Array:
    """Put geometric knots near 0 if the density is infinite there, since its quantiles then lie too far apart."""
    if knots.size < 2 or knots[1] > _SINGULAR * median or knots[0] > 0:
        return knots
    graded = median * _GRADED_KNOTS
    return np.concatenate([[0], graded, knots[knots > graded[-1]]])


def interpolation_error(delay: Distribution, rates: set[float]) -> float:
    tabulated = (part for _, part in delay.parts() if not isinstance(part, Exponential | Discrete))
    return max((table(part, rate).error for part in tabulated for rate in rates), default=0.0)


def excess(distribution: Distribution, age: Array) -> Array:
    """E[(X − age)⁺]: the time in a window that never closes."""
    if not age.any():
        return np.full(age.size, distribution.mean)
    column = age[:, None]
    return window(distribution, column, column + np.inf, np.full(age.size, UNDAMPED), age == 0, None)[0, :, 0]
