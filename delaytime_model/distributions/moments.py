"""The mean and variance of a continuous distribution, by integration.

SciPy's own are not used. Some of its closed forms stay finite where the moment is infinite, and its numerical
ones have no error bound.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from delaytime_model.distributions.base import Distribution
from delaytime_model.support.types import Array

_BODY_LEVELS = np.array([1e-9, 1e-6, 1e-3, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 0.99, 0.999])
"""The body is cut into panels at these quantiles, so that no panel misses a narrow peak."""
_TOLERANCE = 1e-13
"""The relative error that is aimed at."""
_SAME_MASS = 1e-12
"""The density is trusted if its integral over the body is this close to the distribution function."""
_GROWTH = 4.0
"""Each panel of the tail is this many times as long as the one before."""
_PANELS_AT_A_TIME, _MOST_PANELS = 8, 160
_LEVEL = 1 - 1e-6
"""If panels shrink by no more than this ratio, the moment is infinite."""
_MOST_HALVINGS = 4


class Integral(NamedTuple):
    value: float
    error: float


class MeanAndVariance(NamedTuple):
    mean: float
    variance: float
    mean_error: float
    """The relative error of the mean."""


def integrated_moments(distribution: Distribution, low: float, high: float) -> MeanAndVariance:
    """The mean and variance of a distribution whose support runs from `low` to `high`."""
    cuts = [low, *distribution.ppf(_BODY_LEVELS)]
    if high < math.inf:
        cuts.append(high)
    edges = np.unique(np.clip(cuts, low, high))
    masses, _ = _over_panels(distribution.pdf, edges, 1.0)
    by_density = bool(abs(masses.sum() - distribution.cdf(edges[-1])) < _SAME_MASS)
    first, second = (_moment(distribution, edges, high, order, by_density) for order in (1, 2))
    if first.value == math.inf:
        return MeanAndVariance(math.inf, math.inf, 0.0)
    mean = low + first.value
    return MeanAndVariance(mean, max(second.value - first.value**2, 0), first.error / mean + _TOLERANCE)


def _moment(distribution: Distribution, edges: Array, high: float, order: int, by_density: bool) -> Integral:
    """E[(X − low)^order], as that of X held to the last edge, plus the rest.

    The density is quicker than the survival function and keeps its digits in the tail, but it can be infinite.
    """
    low, top = float(edges[0]), float(edges[-1])

    def in_body(time: Array) -> Array:
        if by_density:
            return np.asarray((time - low) ** order * distribution.pdf(time))
        return np.asarray(order * (time - low) ** (order - 1) * distribution.sf(time))

    def in_tail(time: Array) -> Array:
        return np.asarray(((time - low) ** order - (top - low) ** order) * distribution.pdf(time))

    scale = (float(np.median(edges)) - low) ** order
    values, errors = _over_panels(in_body, edges, scale)
    held = (top - low) ** order * float(distribution.sf(top)) if by_density else 0.0
    body = Integral(float(values.sum()) + held, float(errors.sum()))
    if high < math.inf:
        return body
    tail = _tail(in_tail, top, top - float(edges[-2]), body.value)
    return Integral(body.value + tail.value, body.error + tail.error)


def _over_panels(function: Callable[[Array], Array], edges: Array, scale: float) -> tuple[Array, Array]:
    """Each panel's integral and error. The error is the change on halving the panel, which a kink does not fool."""
    from scipy.integrate import tanhsinh  # it is slow to load, and most distributions never need it

    low, high, owner = edges[:-1], edges[1:], np.arange(edges.size - 1)
    values, errors = np.zeros(owner.size), np.zeros(owner.size)
    for halvings in range(_MOST_HALVINGS, -1, -1):
        middle = (low + high) / 2
        with np.errstate(all="ignore"):
            ends = ([low, low, middle], [high, middle, high])
            found = tanhsinh(function, *ends, maxlevel=4, atol=_TOLERANCE * scale / 100, rtol=_TOLERANCE).integral
        whole, halves = found[0], found[1] + found[2]
        change = np.abs(whole - halves)
        rough = (change > _TOLERANCE * np.maximum(scale, halves)) & (halvings > 0)
        np.add.at(values, owner[~rough], halves[~rough])
        np.add.at(errors, owner[~rough], change[~rough])
        if not rough.any():
            break
        low, high = np.append(low[rough], middle[rough]), np.append(middle[rough], high[rough])
        owner = np.tile(owner[rough], 2)
    return values, errors


def _tail(function: Callable[[Array], Array], start: float, width: float, body: float) -> Integral:
    """Integrate over ever longer panels, until they add nothing or settle into a power law that can be summed."""
    values, error = np.empty(0), 0.0
    for first in range(0, _MOST_PANELS, _PANELS_AT_A_TIME):
        edges = start + width * (_GROWTH ** np.arange(first, first + _PANELS_AT_A_TIME + 1) - 1)
        more, errors = _over_panels(function, edges, body)
        usable = np.logical_and.accumulate(np.isfinite(more))
        values, error = np.append(values, more[usable]), error + float(errors[usable].sum())
        total = body + float(values.sum())
        if values.size and values[-1] <= 1e-3 * _TOLERANCE * total:
            return Integral(total - body, error)
        if values.size < 3:
            return Integral(total - body, math.inf)
        earlier, ratio = (values[-2:] / values[-3:-1]).tolist()
        if abs(ratio - earlier) <= _TOLERANCE * ratio or not usable.all():
            break
    if ratio >= _LEVEL:
        return Integral(math.inf, 0.0)
    rest = float(values[-1]) * ratio / (1 - ratio)
    return Integral(float(values.sum()) + rest, error + rest * (abs(ratio - earlier) + _TOLERANCE) / (1 - ratio))
