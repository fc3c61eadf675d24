"""The ages at which a cycle's cumulative curves jump, bend and end."""

import math
from itertools import islice, takewhile

import numpy as np

from analytic.cost_rate import measure
from delaytime_model.description import takes_opportunities
from delaytime_model.optimization import far
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

MOST_BREAKPOINTS = 20_000
YOUNGEST = 1e3 * checks.SMALLEST
"""No panel ends earlier, so that the ages within it are still valid age limits."""
_WIDEST_RANGE = 1e-30
"""Breakpoints below this share of the last age are dropped."""
_SAME_AGE = 32 * TIE
"""Breakpoints closer than this are one, which leaves room to evaluate a curve just before each."""


def last_age(system: System, policy: Policy, rest: float) -> float:
    """By when the cycle is over, but for a probability of `rest`."""
    defective_by = far(system.defect, rest)
    failed_by = defective_by + far(system.delay, rest)
    ends = [policy.age_limit, failed_by]
    if takes_opportunities(system, policy):
        ends.append(policy.opportunity_age - math.log(rest) / system.opportunity_rate)
    if policy.interval and policy.inspections == math.inf:
        detection = system.inspection.detection
        report_in_any_state = min(system.inspection.alarm, detection)
        ends.append(defective_by + policy.interval * _intervals_until_report(detection, rest))
        ends.append(policy.interval * _intervals_until_report(report_in_any_state, rest))
    return min(ends)


def _intervals_until_report(chance: float, rest: float) -> float:
    """Enough for a report, but for a probability of `rest`. Two are added for the part intervals at the ends."""
    if not chance:
        return math.inf
    silent = math.log(rest) / math.log1p(-chance) if chance < 1 else 0
    return 2 + silent


def breakpoints(system: System, policy: Policy, first: float, last: float) -> Array:
    """The ages from `first` to `last` between which the curves are expected to be smooth."""
    defect, delay = measure(system.defect), measure(system.delay)
    due = takewhile(lambda age: age <= last, policy.schedule())
    inspections = np.array(list(islice(due, MOST_BREAKPOINTS + 1)))
    if inspections.size + max(defect.atoms.size, 1) * max(delay.atoms.size, 1) > MOST_BREAKPOINTS:
        raise AccuracyError(
            f"a cycle's course would have more than {MOST_BREAKPOINTS:,} jumps (inspections, or atoms of defect and "
            "delay), which is the limit. A simulation may still work."
        )
    failure_atoms = (defect.atoms[:, None] + delay.atoms).ravel()
    jumps = np.concatenate([inspections, failure_atoms])
    bends = np.concatenate([defect.knots, defect.atoms, delay.knots, delay.atoms, [policy.opportunity_age]])
    # Jumps go in first, so that they keep their exact ages where a bend is the same but for rounding.
    return _with_more(_with_more(np.array([first, last]), jumps), bends)


def _with_more(edges: Array, ages: Array) -> Array:
    """`edges`, and those of `ages` that lie within their range and are distinct from them and from each other."""
    first, last = edges[0], edges[-1]
    youngest = max(first, last * _WIDEST_RANGE, YOUNGEST)
    ages = np.unique(ages[(ages > youngest) & (ages < last)])
    ages = ages[np.diff(ages, prepend=0) > _SAME_AGE * ages]
    place = edges.searchsorted(ages)
    to_nearest_edge = np.minimum(ages - edges[place - 1], edges[place] - ages)
    return np.union1d(edges, ages[to_nearest_edge > _SAME_AGE * ages])
