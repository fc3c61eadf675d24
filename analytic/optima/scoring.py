"""The formulas as a way for the search to score policies."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from analytic.cost_rate import annual_costs, evaluate_unchecked
from analytic.optima.dynamic_programming import plan_schedules
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.search import Objective, Requirement, Scorer, figure_of, load_of
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

_TOLERANCE = 1e-7
"""The error estimate is cautious: asking for this gives ten digits or more."""


def formula_objective(
    system: System,
    most_failures: float = math.inf,
    discount_rate: float = 0.0,
    requirements: Sequence[Requirement] = (),
) -> Objective:
    """What the search needs: scores from the formulas, and starting schedules from dynamic programming.

    `requirements` take the place of `most_failures`.
    """
    scorer = formula_scorer(system, discount_rate, most_failures < math.inf or bool(requirements), requirements)
    planner = None if system.hidden_failure else partial(plan_schedules, system)
    return Objective(system, scorer, 1 if requirements else most_failures, planner=planner)


def formula_scorer(
    system: System, discount_rate: float = 0.0, failures: bool = True, requirements: Sequence[Requirement] = ()
) -> Scorer:
    """With a discount rate, the cost is the equivalent annual cost; the other figures then take a second pass."""
    rules.require_formulas(system)

    def exact(policies: Sequence[Policy]) -> Array:
        if any(rules.beyond_three_states(system, each) and not rules.has_cost_rate(system, each) for each in policies):
            raise AccuracyError
        costs = annual_costs(system, policies, discount_rate, _TOLERANCE) if discount_rate else None
        if costs is not None and not failures:
            return np.array([costs, 0 * costs])
        found = evaluate_unchecked(system, policies, _TOLERANCE)
        second = load_of(requirements, partial(figure_of, found)) if requirements else found.failure_rate
        return np.array([found.cost_rate if costs is None else costs, second])

    def score(policies: Sequence[Policy]) -> Array:
        if len(policies) == 1 or not (system.hidden_failure or policies[0].tasks):  # others share no work anyway
            with suppress(AccuracyError):
                return exact(policies)
        return np.full((2, 1), math.inf) if len(policies) == 1 else np.hstack([score([each]) for each in policies])

    return score
