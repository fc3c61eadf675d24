"""A *cell* pairs the segment in which a defect arises (the source) with one that it lives through (the target)."""

from typing import NamedTuple

import numpy as np

from analytic.cost_rate.segments import Segments
from analytic.cost_rate.truncation import MOST_SEGMENTS
from delaytime_model.distributions import Distribution
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array

_MOST_CELLS = 4 * MOST_SEGMENTS
"""Bounds the memory: where defects can be missed, cells grow with the square of the inspections."""
_TARGETS_IF_PERFECT = 2
"""Under perfect inspection a defect seldom sees more segments than its own and the one after S."""


class Cells(NamedTuple):
    source: Array
    target: Array
    reach: Array
    """The probability that nothing but failure stops the defect from reaching the target."""


def pair_up(segments: Segments, delay: Distribution, negligible: float) -> Cells:
    """Every source with itself, and with each later segment that its defect can reach unnoticed."""
    has_next = np.zeros(segments.owner.size, dtype=bool)
    has_next[:-1] = segments.owner[1:] == segments.owner[:-1]
    passes_on = segments.inspection.passes_defective * has_next

    source = target = np.arange(passes_on.size)
    unreported = segments.no_false_alarm
    sources, targets, reaches = [], [], []
    cells = 0
    while source.size:  # each round moves every defect on by one segment
        sources.append(source)
        targets.append(target)
        reaches.append(unreported)
        cells += source.size
        if cells > _MOST_CELLS:
            raise AccuracyError(
                "the formulas would have to follow missed defects through too many inspections "
                "(inspection.false_negative, inspection.skipped). Use fewer inspections, or simulate."
            )
        unreported = unreported * passes_on[target]
        goes_on = unreported > negligible
        if len(sources) > _TARGETS_IF_PERFECT:  # missed defects that have surely failed go no further
            shortest_delay = segments.high[target] - segments.high[source]
            goes_on &= unreported * delay.sf(shortest_delay) > negligible
        source = source[goes_on]
        target = target[goes_on] + 1
        unreported = unreported[goes_on]

    target = np.concatenate(targets)
    return Cells(np.concatenate(sources), target, np.concatenate(reaches) * segments.no_opportunity[target])
