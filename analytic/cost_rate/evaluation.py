"""The cost-rate of a policy by the renewal-reward theorem: C = E[U] / E[V]."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analytic.cost_rate.expectations import expectations
from analytic.cost_rate.quadrature import exposure
from analytic.cost_rate.totals import OUTCOMES, VALUE, Row, error_scales
from delaytime import AccuracyError, Costs, Durations, Outcome, Policy, System, rules
from delaytime.performance import Performance, label, time_between
from delaytime.support.results import View, number
from delaytime.support.types import Array
from delaytime.support.values import FrozenMap

ACCURACY = 1e-8
"""The relative error that is promised."""
_ROUNDING = 1e-14
"""What rounding in the sums adds to every relative error."""
_SMALLEST_PROMISED = 1e-9
"""Totals below this are promised only its absolute error, which is less than is tried for."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation(Performance):
    """A policy's figures from the formulas."""

    error_estimate: float
    """A cautious estimate of the largest relative error in any of the figures."""

    def view(self) -> View:
        rows = [(label(name), number(value)) for name, value in self.quantities().items()]
        note = f"Relative error at most about {self.error_estimate:.0e}."
        return View("Renewal-reward formulas", ("quantity", "value"), rows, [note])


def evaluate(system: System, policy: Policy) -> Evaluation:
    """The cost-rate, E[U], E[V] and outcome probabilities, to a relative error of 1e-8.

    Raises `AccuracyError` where that cannot be reached, and `NotApplicableError` where the mean
    cycle is infinite.
    """
    rules.require_formulas(system, policy)
    rules.check(system, policy)
    return evaluate_quietly(system, policy)


def evaluate_quietly(system: System, policy: Policy) -> Evaluation:
    """`evaluate`, for a pair that is known to have a cost-rate."""
    totals = expectations(system, [policy])
    error = float(checked_error(totals)[0])
    return evaluation_of(system, totals[VALUE, :, 0].tolist(), error)


def evaluation_of(system: System, values: list[float], error: float) -> Evaluation:
    """From one policy's totals."""
    cost, length = (reward_matrix(system) @ values).tolist()
    by_outcome = zip(system.outcomes, values[OUTCOMES], strict=False)
    probabilities = FrozenMap({outcome: min(probability, 1.0) for outcome, probability in by_outcome})
    return Evaluation(
        cost_rate=cost / length,
        cycle_cost=cost,
        cycle_length=length,
        inspections=values[Row.INSPECTIONS],
        probabilities=probabilities,
        availability=values[Row.LENGTH] / length,
        mean_time_between_failures=time_between(length, values[Row.FAILURE]),
        error_estimate=error,
    )


def reward_matrix(system: System, discount_rate: float = 0.0) -> Array:
    """What one unit of each `Row` adds to E[U], and to E[V]; or to their present values."""
    return _reward_matrix(system.costs, system.durations, discount_rate)


@lru_cache(maxsize=256)
def _reward_matrix(costs: Costs, durations: Durations, rate: float) -> Array:
    rewards = np.zeros((2, len(Row)))
    cost, time = rewards
    cost[Row.DEFECTIVE] = costs.defective
    cost[Row.INSPECTIONS] = costs.inspection or 0.0
    cost[OUTCOMES] = [costs.of(outcome) for outcome in Outcome]
    replacement_times = np.array([durations.of(outcome) for outcome in Outcome])
    time[Row.LENGTH] = 1.0
    time[OUTCOMES] = exposure(replacement_times, rate) if rate else replacement_times
    return rewards


def checked_error(totals: Array, discount_rate: float = 0.0) -> Array:
    """Each policy's relative error, which must keep the promise."""
    values, errors = totals
    with np.errstate(all="ignore"):
        relative = errors / error_scales(values, _SMALLEST_PROMISED)
        # The probabilities of the outcomes add up to 1, less what discounting has taken.
        unaccounted = np.abs(values[OUTCOMES].sum(axis=0) + discount_rate * values[Row.LENGTH] - 1)
        # A ratio carries the errors of both its terms.
        error: Array = relative.max(axis=0) + relative[Row.LENGTH] + unaccounted + _ROUNDING
    if not (error <= ACCURACY).all():
        worst = float(error.max())
        reached = f"the best is about {worst:.0e}" if math.isfinite(worst) else "a distribution overflows"
        raise AccuracyError(
            f"the formulas cannot reach a relative error of {ACCURACY:.0e} here ({reached}), so no number is "
            "given. A simulation may still work."
        )
    return error
