"""The formulas as a way for the search to score policies."""

import math
from collections.abc import Sequence

import numpy as np

from analytic.cost_rate import annual_costs, evaluate_unchecked
from delaytime import AccuracyError, Policy, System, rules
from delaytime.search import Scorer
from delaytime.support.types import Array


def formula_scorer(system: System, discount_rate: float = 0.0, failures: bool = True) -> Scorer:
    """With a discount rate, the cost is the equivalent annual cost; failure rates then take a second pass."""
    rules.require_formulas(system)

    def score(policies: Sequence[Policy]) -> Array:
        try:
            # The error estimate is cautious: asking for 1e-7 gives ten digits or more.
            if discount_rate:
                costs = annual_costs(system, policies, discount_rate, 1e-7)
                return np.array(
                    [costs, evaluate_unchecked(system, policies, 1e-7).failure_rate if failures else 0 * costs]
                )
            found = evaluate_unchecked(system, policies, 1e-7)
        except AccuracyError:
            alone = len(policies) == 1
            return np.full((2, 1), math.inf) if alone else np.hstack([score([policy]) for policy in policies])
        return np.array([found.cost_rate, found.failure_rate])

    return score
