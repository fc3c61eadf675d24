"""The totals of a cycle up to given ages, which are those of the same policy with its age limit there."""

import math
from dataclasses import replace
from itertools import islice, pairwise, takewhile

import numpy as np

from analytic.cost_rate import VALUE, Row, expectations
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

RUNNING = Row.LENGTH
"""In cumulative curves, this row holds R(t), the probability that the cycle is still running."""

_FEW_INSPECTIONS = 20
"""With fewer, going through all earlier inspections for every age is cheap enough."""
_TARGETS_PER_SOURCE = 30
"""In the estimate of work, a missed defect is taken to live through at most this many inspections."""
_MOST_CELLS = 3_000_000


def totals_by_age(system: System, policy: Policy, ages: Array) -> Array:
    """The rows up to each age, of a component that was new at 0."""
    if system.inspection.detection < 1 or policy.inspections_due < _FEW_INSPECTIONS:
        rows = _from_new(system, policy, ages)
    else:
        rows = _from_last_inspection(system, policy, ages)
    # What a shortened policy replaces at its age limit is still running, unless that limit is the real one.
    at_real_limit = ages * (1 + TIE) >= policy.age_limit
    rows[RUNNING] = rows[Row.AGE_LIMIT] * ~at_real_limit
    rows[Row.AGE_LIMIT] *= at_real_limit
    return rows


def _from_new(system: System, policy: Policy, ages: Array) -> Array:
    shortened = [replace(policy, age_limit=age) for age in ages.tolist()]
    cells = sum(each.inspections_due * min(each.inspections_due, _TARGETS_PER_SOURCE) for each in shortened)
    if cells > _MOST_CELLS:
        raise AccuracyError(
            "a cycle's course would take too long, with so many inspections that can miss a defect "
            "(inspection.false_negative, inspection.skipped). A simulation may still work."
        )
    return np.asarray(expectations(system, shortened)[VALUE])


def _from_last_inspection(system: System, policy: Policy, ages: Array) -> Array:
    """The same, without going through all earlier inspections for every age.

    If no defect is missed, what follows an inspection does not depend on those before it. So the totals
    of a stretch after an inspection are the difference between two policies that begin with that inspection.
    """
    oldest = ages.max() / (1 + TIE)
    starts = np.array([0, *takewhile(lambda age: age < oldest, policy.schedule())])
    next_inspection = dict(zip(starts.tolist(), islice(policy.schedule(), starts.size), strict=False))

    def stretch(start: float, end: float) -> Policy:
        inspection_ages = [start] if start > 0 else []
        if start < end and end * (1 + TIE) >= next_inspection.get(start, math.inf):
            inspection_ages.append(end)
        return Policy(inspection_ages=inspection_ages, opportunity_age=policy.opportunity_age, age_limit=end)

    interval_of_age = starts.searchsorted(ages / (1 + TIE)) - 1
    empty = [(start, start) for start in starts[1:]]
    whole = list(pairwise(starts))
    partial = list(zip(starts[interval_of_age], ages, strict=True))
    policies = [stretch(float(start), float(end)) for start, end in empty + whole + partial]
    rows = expectations(system, policies)[VALUE]
    to_start, to_next, to_age = np.split(rows, [len(empty), len(empty) + len(whole)], axis=1)
    to_start = np.pad(to_start, ((0, 0), (1, 0)))  # nothing has happened by age 0
    to_start[Row.AGE_LIMIT] = to_next[Row.AGE_LIMIT] = 0

    # Each stretch allows for a false alarm at its own first inspection, but not at those before.
    no_false_alarm = (1 - system.inspection.alarm) ** np.maximum(np.arange(starts.size) - 1, 0)
    in_each_interval = (to_next - to_start[:, :-1]) * no_false_alarm[:-1]
    in_earlier_intervals = np.pad(in_each_interval.cumsum(axis=1), ((0, 0), (1, 0)))
    in_own_interval = (to_age - to_start[:, interval_of_age]) * no_false_alarm[interval_of_age]
    return np.asarray(in_earlier_intervals[:, interval_of_age] + in_own_interval)
