"""The survival curves of a copy's modes, which multiply, on a tanh-sinh rule over the segments of its life.

For one mode, with w the chance that the inspections between x and t have all missed a defect,

    good at t                      F̄_X(t)
    defective and unreported       ∫ f_X(x) w F̄_H(t − x) dx
    the density of its failure     ∫ f_X(x) w f_H(t − x) dx
"""

from typing import NamedTuple

import numpy as np

from analytic.cost_rate import tanh_sinh
from delaytime_model.description import Mode
from delaytime_model.support.types import Array

LEVELS = 4
_NEGLIGIBLE = 1e-15
_KNOTS = (1e-6, 1e-2, 0.2, 0.6, 0.95, 1 - 1e-3, 1 - 1e-7)


def rule(level: int) -> tuple[Array, Array]:
    """Each level has twice the nodes of the one before."""
    return tanh_sinh(0.25 / 2**level)


def knots(mode: Mode) -> Array:
    """Ages at which to cut a long segment, so that no peak of X falls between the nodes."""
    return np.concatenate([part.ppf(_KNOTS) for _, part in mode.defect.parts()])


class Curves(NamedTuple):
    """Each has a row for each segment, and a column for each node. The last column is the segment's end."""

    good: Array
    defective: Array
    failing: Array
    """The density of its failure."""


def curves(mode: Mode, edges: Array, misses: Array, level: int) -> Curves:
    """`misses` has, for the end of each segment, the chance that the inspections there leave a defect unreported."""
    inner, weights = rule(level)
    nodes, rest = np.append(inner, 1), np.append(inner[::-1], 0)
    low, width = edges[:-1, None], np.diff(edges)[:, None]
    ages = low + width * nodes
    good = mode.defect.sf(ages)
    if not mode.delay.mean:
        return Curves(good, np.zeros_like(good), mode.defect.pdf(ages))
    defective, failing = np.zeros((2, *ages.shape))
    for segment in range(len(ages)):  # defects that arose in the same segment
        span = width[segment] * nodes[:, None]
        arising, since = mode.defect.pdf(low[segment] + span * inner) * span * weights, span * inner[::-1]
        defective[segment] = (arising * mode.delay.sf(since)).sum(axis=1)
        failing[segment] = (arising * mode.delay.pdf(since)).sum(axis=1)
    arising = mode.defect.pdf(ages[:, :-1]) * width * weights
    for source, mass in enumerate(arising.sum(axis=1).tolist()):
        unreported = 1.0
        for target in range(source + 1, len(ages)):
            unreported *= misses[target - 1]
            between = edges[target] - edges[source + 1]
            if mass * unreported * float(mode.delay.sf(between)) < _NEGLIGIBLE:
                break
            since = between + width[target] * nodes[:, None] + width[source] * rest[:-1]
            defective[target] += unreported * mode.delay.sf(since) @ arising[source]
            failing[target] += unreported * mode.delay.pdf(since) @ arising[source]
    return Curves(good, defective, failing)
