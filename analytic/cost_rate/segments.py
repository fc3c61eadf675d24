"""Policies as arrays: each life is cut into segments at its inspections, at S and at T.

Within a segment nothing is scheduled, and opportunities come at one rate, 0 or μ. Each segment carries
the chances of what happens at its end, so the integrals need to know nothing of policies or inspection errors.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analytic.cost_rate.laplace_weights import LaplaceWeights
from analytic.cost_rate.quadrature import UNDAMPED
from analytic.cost_rate.truncation import Extent
from delaytime_model.description import takes_opportunities
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.support.types import Array
from delaytime_model.system import System


class InspectionChances(NamedTuple):
    """What the inspection at the end of each segment does. All but `performed` carry the Laplace weights."""

    performed: Array
    finds_defect: Array
    passes_defective: Array
    """1 where no inspection is due, as is `passes_good`."""
    false_alarm: Array
    passes_good: Array


class Segments(NamedTuple):
    """One entry for each segment of each policy, in order."""

    owner: Array
    """The index of the policy."""
    low: Array
    high: Array
    inspection: InspectionChances
    at_age_limit: Array
    """Whether `high` is the age limit."""
    opportunity_rate: Array
    decay: Array
    """The rate at which `no_opportunity` falls within the segment."""
    no_opportunity: Array
    """The probability that no opportunity has been taken by `low`, discounted to age 0."""
    no_false_alarm: Array
    """The probability that a good component has raised no false alarm by `low`."""


def lay_out(system: System, policies: Sequence[Policy], extents: Sequence[Extent], weights: LaplaceWeights) -> Segments:
    """The segments of each policy, as far as it is followed."""
    ends: list[float] = []
    uninspected: list[int] = []
    tails: list[slice] = []
    counts, opportunity_ages, age_limits = [], [], []
    for policy, extent in zip(policies, extents, strict=True):
        offset = len(ends)
        own_ends, own_uninspected, opportunity_age = _segment_ends(system, policy, extent.inspections)
        ends += own_ends
        for place in own_uninspected:
            uninspected.append(offset + place)
        if extent.tail_from is not None:
            tails.append(slice(offset + extent.tail_from, len(ends)))
        counts.append(len(own_ends))
        opportunity_ages.append(opportunity_age)
        age_limits.append(policy.age_limit)

    owner = np.arange(len(counts)).repeat(counts)
    high = np.array(ends)
    low = np.zeros(high.size)
    low[1:] = np.where(owner[1:] == owner[:-1], high[:-1], 0)

    window_opens = np.array(opportunity_ages)[owner]
    opportunity_rate = system.opportunity_rate * (low >= window_opens)
    window_open_for = np.maximum(low - window_opens, 0)

    inspection, no_false_alarm = _inspections(system, owner, uninspected, weights)
    for tail in tails:  # defects that arise here are counted by the formula for heavy tails
        no_false_alarm[tail] = 0

    return Segments(
        owner=owner,
        low=low,
        high=high,
        inspection=inspection,
        at_age_limit=high == np.array(age_limits)[owner],
        opportunity_rate=opportunity_rate,
        decay=np.maximum(opportunity_rate + weights.time, UNDAMPED),
        no_opportunity=np.exp(-opportunity_rate * window_open_for - weights.time * low),
        no_false_alarm=no_false_alarm,
    )


def _segment_ends(system: System, policy: Policy, inspections: int) -> tuple[list[float], list[int], float]:
    """The ages at which one policy's segments end, the places of those without an inspection, and S."""
    ends = _inspection_ages(policy, inspections)
    uninspected = []
    runs_on_to_limit = inspections == policy.inspections_due and (not ends or ends[-1] < policy.age_limit)
    if runs_on_to_limit:
        ends.append(policy.age_limit)

    opportunity_age = policy.opportunity_age if takes_opportunities(system, policy) else math.inf
    place = bisect_left(ends, opportunity_age / (1 + TIE))
    if opportunity_age > 0 and place < len(ends):
        if ends[place] <= opportunity_age * (1 + TIE):  # the same age but for rounding
            opportunity_age = ends[place]
        else:
            ends.insert(place, opportunity_age)
            uninspected.append(place)

    if runs_on_to_limit:
        uninspected.append(len(ends) - 1)
    return ends, uninspected, opportunity_age


def _inspection_ages(policy: Policy, count: int) -> list[float]:
    """The start of `policy.schedule()`, which is too slow for thousands of policies."""
    if interval := policy.interval:
        ages = [index * interval for index in range(1, count + 1)]
    else:
        ages = list((policy.inspection_ages or ())[:count])
    if ages and ages[-1] * (1 + TIE) >= policy.age_limit:
        ages[-1] = policy.age_limit
    return ages


def _inspections(
    system: System, owner: Array, uninspected: list[int], weights: LaplaceWeights
) -> tuple[InspectionChances, Array]:
    """The chances at the end of each segment, and the probability of no false alarm before its start."""
    errors = system.inspection
    finds_defect, passes_defective = weights.at_inspection(errors.detection, errors.skipped)
    false_alarm, passes_good = weights.at_inspection(errors.alarm, errors.skipped)
    # A row for each field of `InspectionChances`, and a column for each kind of end: nothing due, or an inspection.
    by_kind = np.array(
        [
            (0.0, 1 - errors.skipped),
            (0.0, finds_defect),
            (1.0, passes_defective),
            (0.0, false_alarm),
            (1.0, passes_good),
        ]
    )
    inspected = np.ones(owner.size, dtype=np.intp)
    inspected[uninspected] = 0
    chances = InspectionChances(*by_kind.take(inspected, axis=1))
    if passes_good >= 1:
        return chances, np.ones(owner.size)
    earlier_in_batch = np.cumsum(inspected) - inspected
    first_of_policy = owner.searchsorted(owner)
    return chances, passes_good ** (earlier_in_batch - earlier_in_batch[first_of_policy])
