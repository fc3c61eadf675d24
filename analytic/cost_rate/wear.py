"""One cycle under measured wear, with perfect inspections by age and perhaps an age limit.

Wear only grows, so a component passes the inspection at age t exactly if Y(t) is below the alarm. From a level y it
then fails within the next d if the further wear reaches limit − y. So each stretch between tasks adds an integral over
y of the density of Y(t), and stretches of one length share it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, takewhile

import numpy as np

from analytic.cost_rate.totals import ROWS, Row
from delaytime_model.degradation import Degradation
from delaytime_model.distributions import WearProcess
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array

_MOST_INSPECTIONS = 50_000
_MOST_TERMS = 3e7
_REFINEMENTS = 6
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(24)
_REACH, _FIRST_STEP = 3.6, 0.2
"""Of the tanh-sinh rule, whose nodes crowd to the ends, where a density can be infinite."""
_SPREADS_IN_A_PANEL = 4
_LEAST_CHANCE = 1e-7
"""A smaller probability is promised only this one's absolute error."""


def wear_totals(wear: Degradation, policy: Policy, tolerance: float) -> tuple[list[float], float]:
    """The mean of each `Row` in one cycle, and their relative error."""
    law, alarm, limit = wear.law, wear.worn(wear.alarm), wear.worn(wear.limit)
    ages = _inspections(policy, float(law.window(alarm)[1]))
    stretches: dict[float, list[float]] = defaultdict(list)
    for start, end in pairwise([0.0, *ages]):
        stretches[policy.interval or end - start].append(start)
    last = ages[-1] if ages else 0.0

    def totals(level: int) -> Array:
        found = np.zeros(ROWS)
        for length, starts in stretches.items():
            found += _stretches(law, alarm, limit, np.array(starts), length, level, ends_in_an_inspection=True)
        if policy.age_limit > last * (1 + TIE):
            found += _stretches(law, alarm, limit, np.array([last]), policy.age_limit - last, level, False)
        else:
            found[Row.AGE_LIMIT] += law.below(last, alarm)
        found[Row.DEFECTIVE] = max(
            found[Row.LENGTH] - _time_below(law, np.array([alarm]), policy.age_limit, level)[0], 0
        )
        return found

    coarse = totals(0)
    for level in range(1, _REFINEMENTS):
        fine = totals(level)
        scales = np.maximum(fine, _LEAST_CHANCE)
        scales[[Row.LENGTH, Row.DEFECTIVE]] = fine[Row.LENGTH]
        if (error := float((np.abs(fine - coarse) / scales).max())) <= tolerance:
            return fine.tolist(), error
        coarse = fine
    raise AccuracyError("the formula for measured wear cannot reach its accuracy here. Simulate instead.")


def _inspections(policy: Policy, oldest: float) -> list[float]:
    """Up to the first that no component passes."""
    if policy.interval and min(policy.inspections_due, oldest / policy.interval) > _MOST_INSPECTIONS:
        raise AccuracyError(
            "the formula for measured wear would have to follow too many inspections. Simulate instead."
        )
    return [end for _, end in takewhile(lambda pair: pair[0] <= oldest, pairwise(_from_zero(policy)))]


def _from_zero(policy: Policy) -> Iterator[float]:
    yield 0.0
    yield from policy.schedule()


def _stretches(
    law: WearProcess, alarm: float, limit: float, starts: Array, length: float, level: int, ends_in_an_inspection: bool
) -> Array:
    """What stretches of one length add, which begin at these ages for a component that is still good."""
    length = min(length, float(law.window(limit)[1]))
    later = starts[starts > 0]
    levels, weights = _levels(law, alarm, later, length, level)
    if levels.size * later.size > _MOST_TERMS:
        raise AccuracyError("the formula for measured wear would need too many terms here. Simulate instead.")
    mass = weights * sum((np.exp(law.log_density(age, levels)) for age in later), np.zeros(levels.size))
    entering = float(law.below(starts, alarm).sum())
    # All that the rule misses lies next to 0, where a new component is too.
    levels, mass = np.append(levels, 0.0), np.append(mass, entering - mass.sum())

    found = np.zeros(ROWS)
    found[Row.LENGTH] = mass @ _time_below(law, limit - levels, length, level)
    found[Row.FAILURE] = max(mass @ law.above(length, limit - levels), 0)
    surviving = max(mass @ law.below(length, limit - levels), 0)
    if ends_in_an_inspection:
        found[Row.INSPECTIONS] = surviving
        found[Row.DEFECT_FOUND] = max(surviving - law.below(starts + length, alarm).sum(), 0)
    else:
        found[Row.AGE_LIMIT] = surviving
    return found


def _levels(law: WearProcess, alarm: float, ages: Array, length: float, level: int) -> tuple[Array, Array]:
    """Nodes and weights below the alarm, in panels that are narrow beside the wear's spread."""
    if not ages.size:
        return np.empty(0), np.empty(0)
    spread = max(math.sqrt(law.variance * min(ages[0], length)), law.variance / law.rate)
    panels, step = math.ceil(alarm / (_SPREADS_IN_A_PANEL * spread)), _FIRST_STEP / 2**level
    steps = np.arange(-round(_REACH / step), round(_REACH / step) + 1) * step
    shares = 1 / (1 + np.exp(-math.pi * np.sinh(steps)))
    weights = step * math.pi * np.cosh(steps) * shares * shares[::-1]
    return np.add.outer(np.arange(panels), shares).ravel() * alarm / panels, np.tile(weights * alarm / panels, panels)


def _time_below(law: WearProcess, levels: Array, length: float, level: int) -> Array:
    """The mean time within a length that new wear stays below each level."""
    early, late = (np.minimum(end, length)[:, None] for end in law.window(levels))
    panels = 1 + level
    shares = np.add.outer(np.arange(panels), (_GAUSS_NODES + 1) / 2).ravel() / panels
    below = law.below(early + (late - early) * shares, levels[:, None])
    return np.asarray(early[:, 0] + (late - early)[:, 0] * (below @ np.tile(_GAUSS_WEIGHTS, panels)) / (2 * panels))
