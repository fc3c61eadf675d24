"""How far an endless schedule of inspections has to be followed."""

import math
from typing import NamedTuple

import numpy as np

from analytic.cost_rate.laplace_weights import UNWEIGHTED, LaplaceWeights
from analytic.cost_rate.quadrature import Measure, measure
from delaytime_model import limits
from delaytime_model.description import describe, unbounded_by
from delaytime_model.policy import Policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

MOST_SEGMENTS = 5 * limits.INSPECTIONS
LEVEL_TAIL = 1e-10
"""A tail counts as level once one interval holds less probability than this, which then bounds the error."""

_COUNTS = np.unique(np.geomspace(1, MOST_SEGMENTS, 120).round())
"""The numbers of inspections at which stopping is considered. A geometric grid overshoots by little."""
_LONG_SCHEDULE = 2000
"""Up to this many inspections are cheap enough to follow without the formula for heavy tails."""
_PAST_PEAK = 0.01
"""A sub-population with less than this left is in its tail, and not merely yet to begin."""


class Extent(NamedTuple):
    """How much of a policy's schedule is followed one inspection at a time."""

    inspections: int
    tail_from: int | None = None
    """Defects that arise after this many inspections are left to a formula for heavy tails."""


def extent_of(system: System, policy: Policy, negligible: float, weights: LaplaceWeights) -> Extent:
    """How far to follow the schedule.

    An endless schedule is followed until no component is left. Under a heavy tail that takes too
    long, so it is followed until the density is level across one interval.
    """
    due = policy.inspections_due
    if policy.interval is None or policy.inspections < math.inf:
        return Extent(int(due))

    ages = _COUNTS * policy.interval
    defect = measure(system.defect)
    still_good = defect.sf(ages) + defect.atoms_after(ages)
    window_open_for = np.maximum(ages - policy.opportunity_age, 0)
    no_opportunity = np.exp(-system.opportunity_rate * window_open_for - weights.time * ages)
    no_false_alarm = (1 - system.inspection.alarm) ** _COUNTS
    needed = _first_count(still_good * no_opportunity * no_false_alarm <= negligible)

    tail_from = None
    if needed > _LONG_SCHEDULE and weights == UNWEIGHTED and "defect" in unbounded_by(describe(system, policy)):
        level_from = _first_count(_is_level(defect, ages, policy.interval))
        if level_from < needed:
            needed, tail_from = level_from, int(level_from)

    if system.inspection.detection < 1:  # the last defects need following until they are found, or fail
        always_missed = (1 - system.inspection.detection) ** _COUNTS
        needed += _first_count(always_missed * system.delay.sf(ages) * no_opportunity <= negligible)

    followed = min(needed, due)
    if followed > MOST_SEGMENTS:
        raise AccuracyError(
            f"the formulas would have to follow more than {MOST_SEGMENTS:,} inspections, which is the limit: "
            f"policy.interval ({policy.interval:g}) is too short for so long a life. Lengthen it or set an age_limit."
        )
    return Extent(int(followed), tail_from)


def _first_count(enough: Array) -> float:
    """The least of `_COUNTS` that is enough, or infinity."""
    return float(_COUNTS[enough].min(initial=math.inf))


def _is_level(defect: Measure, ages: Array, interval: float) -> Array:
    """Whether, from each age on, a defect is as good as uniform within the interval in which it arises."""
    past_peaks = np.all([part.sf(ages) < _PAST_PEAK for _, part in defect.parts], axis=0)
    past_atoms = defect.atoms_after(ages) == 0
    in_next_interval = defect.sf(ages) - defect.sf(ages + interval)
    return np.asarray(past_peaks & past_atoms & (in_next_interval <= LEVEL_TAIL))
