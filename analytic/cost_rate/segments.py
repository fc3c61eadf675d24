"""Policies as arrays: each life is cut into segments at its inspections, at S and at T.

Within a segment nothing is scheduled, and opportunities come at one rate, 0 or μ. A *cell* pairs the
segment in which a defect arises (the source) with one that it lives through (the target).
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from analytic.cost_rate.quadrature import UNDAMPED, measure
from delaytime import AccuracyError, Policy, System, limits
from delaytime.outcomes import TIE
from delaytime.rules import takes_opportunities, unbounded_by
from delaytime.support.types import Array

MOST_SEGMENTS = 5 * limits.INSPECTIONS
_TRIED = np.unique(np.geomspace(1, MOST_SEGMENTS, 120).round())
LEVEL = 1e-10
"""A tail counts as level once one interval holds less probability than this, which then bounds the error."""


class LaplaceWeights(NamedTuple):
    """Weigh all that happens by exp(−time × age − defective × time spent defective − inspection × inspections).

    `time` alone is a discount rate. Derivatives in all three give the second moments of a cycle.
    """

    time: float = 0.0
    defective: float = 0.0
    inspection: float = 0.0

    def at_inspection(self, system: System, report: float) -> tuple[float, float]:
        """The weights of a report and of none, where one that is due reports with this probability."""
        skipped, kept = system.inspection.skipped, math.exp(-self.inspection)
        return report * kept, 1 - report if kept == 1 else skipped + (1 - skipped - report) * kept


UNWEIGHTED = LaplaceWeights()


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
    trusted: Array
    """The probability that a good component has raised no false alarm by `low`."""


@dataclass(frozen=True)
class Cells:
    source: Array
    target: Array
    reach: Array
    """The probability that nothing but failure stops the defect from reaching the target."""


class Extent(NamedTuple):
    """How much of a policy's schedule is followed one inspection at a time."""

    inspections: int
    tail_from: int | None = None
    """Defects that arise after this many inspections are left to a formula for heavy tails."""


def followed(system: System, policy: Policy, negligible: float, tilt: LaplaceWeights) -> Extent:
    """How far to follow the schedule.

    An endless schedule is followed until no component is left. Under a heavy tail that takes too
    long, so it is followed until the density is level across one interval.
    """
    due = policy.inspections_due
    if policy.interval is None or policy.inspections < math.inf:
        return Extent(int(due))
    ages, defect = _TRIED * policy.interval, measure(system.defect)
    atoms_left = defect.beyond[np.searchsorted(defect.atoms, ages, side="right")]
    left = defect.sf(ages)
    open_for = np.maximum(ages - policy.opportunity_age, 0)
    fading = np.exp(-system.opportunity_rate * open_for - tilt.time * ages)
    done = (left + atoms_left) * fading * (1 - system.inspection.alarm) ** _TRIED <= negligible
    needed, tail_from = _TRIED[done].min(initial=math.inf), None
    if needed > 2000 and tilt == UNWEIGHTED and "defect" in unbounded_by(system, policy):
        past_peaks = np.all([part.sf(ages) < 0.01 for _, part in defect.parts], axis=0) & (atoms_left == 0)
        level = _TRIED[past_peaks & (left - defect.sf(ages + policy.interval) <= LEVEL)].min(initial=math.inf)
        if level < needed:
            needed, tail_from = level, int(level)
    if system.inspection.detection < 1:  # the last defects need following until they are found, or fail
        missed = (1 - system.inspection.detection) ** _TRIED * system.delay.sf(ages) * fading
        needed += _TRIED[missed <= negligible].min(initial=math.inf)
    if min(needed, due) > MOST_SEGMENTS:
        raise AccuracyError(
            f"the formulas would have to follow more than {MOST_SEGMENTS:,} inspections, which is the limit: "
            f"policy.interval ({policy.interval:g}) is too short for so long a life. Lengthen it or set an age_limit."
        )
    return Extent(int(min(needed, due)), tail_from)


def lay_out(system: System, policies: Sequence[Policy], extents: Sequence[Extent], tilt: LaplaceWeights) -> Segments:
    """The segments of each policy, as far as it is followed."""
    highs: list[float] = []
    blind: list[int] = []  # the segments that end without an inspection
    spent: list[slice] = []  # those that are only targets
    sizes, starts = [], []
    for policy, (count, tail_from) in zip(policies, extents, strict=True):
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
        if tail_from is not None:
            spent.append(slice(len(highs) + tail_from, len(highs) + len(ages)))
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
    still_open = np.exp(-rate * np.maximum(low - start_of, 0) - tilt.time * low)
    trusted = np.ones(high.size)
    if (quiet := tilt.at_inspection(system, system.inspection.alarm)[1]) < 1:
        before = np.cumsum(inspected) - inspected
        trusted = quiet ** (before - before[owner.searchsorted(owner)])
    for part in spent:
        trusted[part] = 0
    return Segments(
        owner, low, high, inspected, high == limit_of, rate, np.maximum(rate + tilt.time, UNDAMPED), still_open, trusted
    )


def pair_up(system: System, segments: Segments, negligible: float, tilt: LaplaceWeights) -> Cells:
    """Every source with itself, and with each later segment that its defect can reach unnoticed."""
    passes = np.where(segments.inspected, tilt.at_inspection(system, system.inspection.detection)[1], 1.0)
    passes[:-1] *= segments.owner[1:] == segments.owner[:-1]
    passes[-1] = 0
    source = target = np.arange(passes.size)
    unseen, found, cells = segments.trusted, [], 0
    while source.size:
        found.append((source, target, unseen))
        unseen = unseen * passes[target]
        going = unseen > negligible
        if len(found) > 2:  # only missed defects get this far, and those that have surely failed go no further
            going &= unseen * system.delay.sf(segments.high[target] - segments.high[source]) > negligible
        if (cells := cells + source.size) > 4 * MOST_SEGMENTS:
            raise AccuracyError(
                "the formulas would have to follow missed defects through too many inspections "
                "(inspection.false_negative, inspection.skipped). Use fewer inspections, or simulate."
            )
        source, target, unseen = source[going], target[going] + 1, unseen[going]
    source, target, unseen = map(np.concatenate, zip(*found, strict=True))
    return Cells(source, target, unseen * segments.open[target])
