"""The formulas as a way for the search to score policies."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from analytic.cost_rate import annual_costs, evaluate_unchecked
from analytic.optima.dynamic_programming import plan_schedules
from delaytime import AccuracyError, Policy, System, rules
from delaytime.search import Objective, Scorer
from delaytime.support.types import Array

_TOLERANCE = 1e-7
"""The error estimate is cautious: asking for this gives ten digits or more."""


def formula_objective(system: System, most_failures: float = math.inf, discount_rate: float = 0.0) -> Objective:
    """What the search needs: scores from the formulas, and starting schedules from dynamic programming."""
    scorer = formula_scorer(system, discount_rate, failures=most_failures < math.inf)
    return Objective(system, scorer, most_failures, planner=partial(plan_schedules, system))


def formula_scorer(system: System, discount_rate: float = 0.0, failures: bool = True) -> Scorer:
    """With a discount rate, the cost is the equivalent annual cost; failure rates then take a second pass."""
    rules.require_formulas(system)

    def score(policies: Sequence[Policy]) -> Array:
        try:
            if discount_rate:
                costs = annual_costs(system, policies, discount_rate, _TOLERANCE)
                return np.array(
                    [costs, evaluate_unchecked(system, policies, _TOLERANCE).failure_rate if failures else 0 * costs]
                )
            found = evaluate_unchecked(system, policies, _TOLERANCE)
        except AccuracyError:
            alone = len(policies) == 1
            return np.full((2, 1), math.inf) if alone else np.hstack([score([policy]) for policy in policies])
        return np.array([found.cost_rate, found.failure_rate])

    return score
