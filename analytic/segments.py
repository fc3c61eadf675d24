"""Policies as arrays: each life is cut into segments at its inspections, at S and at T.

Within a segment nothing is scheduled, and opportunities come at one rate, 0 or μ. A *cell* pairs the
segment in which a defect arises (the source) with one that it lives through (the target).
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from analytic.quadrature import NEGLIGIBLE, UNDAMPED, measure
from delaytime import AccuracyError, Policy, System, limits
from delaytime.outcomes import TIE
from delaytime.rules import takes_opportunities, unbounded_by
from delaytime.types import Array

MOST_SEGMENTS = 5 * limits.INSPECTIONS
_TRIED = np.unique(np.geomspace(1, MOST_SEGMENTS, 120).round())
LEVEL = 1e-10
"""A tail counts as level once one interval holds less probability than this, which then bounds the error."""


@dataclass(frozen=True)
class Segments:
    """One entry for each segment of each policy, in order."""

    owner: Array
    """The index of the policy."""
    low: Array
    high: Array
    inspected: Array
    """Whether an inspection is due at `high`."""
    limited: Array
    """Whether `high` is the age limit."""
    opportunity_rate: Array
    decay: Array
    """The rate at which `open` falls within the segment."""
    open: Array
    """The probability that no opportunity has been taken by `low`."""


@dataclass(frozen=True)
class Cells:
    source: Array
    target: Array
    reach: Array
    """The probability that nothing but failure stops the defect from reaching the target."""


def followed(system: System, policy: Policy) -> tuple[int, bool]:
    """How many inspections must be followed one by one, and whether a heavy tail is left after them.

    An endless schedule is followed until no component is left. Under a heavy tail that takes too
    long, so it is followed until the density is level across one interval.
    """
    due = policy.inspections_due
    if policy.interval is None or policy.inspections < math.inf:
        return int(due), False
    ages, defect = _TRIED * policy.interval, measure(system.defect)
    atoms_left = defect.beyond[np.searchsorted(defect.atoms, ages, side="right")]
    left = defect.sf(ages)
    open_for = np.maximum(ages - policy.opportunity_age, 0)
    done = (left + atoms_left) * np.exp(-system.opportunity_rate * open_for) <= NEGLIGIBLE
    needed = _TRIED[done].min(initial=math.inf)
    if needed > 2000 and unbounded_by(system, policy):
        past_peaks = np.all([part.sf(ages) < 0.01 for _, part in defect.parts], axis=0) & (atoms_left == 0)
        level = _TRIED[past_peaks & (left - defect.sf(ages + policy.interval) <= LEVEL)].min(initial=math.inf)
        if level < needed:
            return int(level), True
    if min(needed, due) > MOST_SEGMENTS:
        raise AccuracyError(
            f"the formulas would have to follow more than {MOST_SEGMENTS:,} inspections, which is the limit: "
            f"policy.interval ({policy.interval:g}) is too short for so long a life. Lengthen it or set an age_limit."
        )
    return int(min(needed, due)), False


def lay_out(system: System, policies: Sequence[Policy], counts: Sequence[int]) -> Segments:
    """The segments of each policy, up to its inspection number `counts[i]` if it has more."""
    highs: list[float] = []
    blind: list[int] = []  # the segments that end without an inspection
    sizes, starts = [], []
    for policy, count in zip(policies, counts, strict=True):
        ages, limit = list(islice(policy.schedule(), count)), policy.age_limit
        if count == policy.inspections_due and (not ages or ages[-1] < limit):
            ages.append(limit)
        start = policy.opportunity_age if takes_opportunities(system, policy) else math.inf
        place, closing = bisect_left(ages, start / (1 + TIE)), len(ages) > count
        if start > 0 and place < len(ages):
            if ages[place] <= start * (1 + TIE):
                start = ages[place]
            else:
                ages.insert(place, start)
                blind.append(len(highs) + place)
        highs += ages
        if closing:
            blind.append(len(highs) - 1)
        sizes.append(len(ages))
        starts.append((start, limit))
    owner, high = np.repeat(np.arange(len(sizes)), sizes), np.array(highs)
    low = np.zeros(high.size)
    low[1:] = np.where(owner[1:] == owner[:-1], high[:-1], 0)
    inspected = np.ones(high.size, dtype=bool)
    inspected[blind] = False
    start_of, limit_of = np.array(starts).T[:, owner]
    rate = system.opportunity_rate * (low >= start_of)
    still_open = np.exp(-rate * np.maximum(low - start_of, 0))
    return Segments(owner, low, high, inspected, high == limit_of, rate, np.maximum(rate, UNDAMPED), still_open)


def pair_up(segments: Segments) -> Cells:
    """Every source with itself, and with each later segment that its defect can reach unnoticed."""
    passes = np.where(segments.inspected, 0.0, 1.0)
    passes[:-1] *= segments.owner[1:] == segments.owner[:-1]
    passes[-1] = 0
    source = target = np.arange(passes.size)
    unseen, found = np.ones(passes.size), []
    while source.size:
        found.append((source, target, unseen))
        unseen = unseen * passes[target]
        going = unseen > NEGLIGIBLE
        source, target, unseen = source[going], target[going] + 1, unseen[going]
    source, target, unseen = map(np.concatenate, zip(*found, strict=True))
    return Cells(source, target, unseen * segments.open[target])
