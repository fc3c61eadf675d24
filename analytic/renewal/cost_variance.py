"""The long-run variance of the total cost.

Write W for a cycle's running cost: what its inspections and its time spent defective have cost. An outcome's
net price is its price less C times the time that its replacement takes. Then

    U − C·V = net price + W − C·age.
"""

import math

import numpy as np

from analytic.cost_rate import OUTCOMES, VALUE, LaplaceWeights, covered, evaluate_model, expectations, reward_matrix
from analytic.coverage import RENEWAL_THEORY
from analytic.renewal.age_moments import age_moments
from delaytime_model.policy import Policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

# One-sided differences at 0, 1, 2, 3 and 4 steps: minus the first derivative, and the second.
_FIRST = np.array([25, -48, 36, -16, 3]) / 12
_SECOND = np.array([35, -104, 114, -56, 11]) / 12
_COARSE_STEP, _FINE_STEP = 2e-3, 1e-3
"""Steps of the differences, relative to the size of W and of the age. The coarse one checks the fine one."""
_AGREEMENT = 1e-4
"""How closely the two must agree, relative to the answer."""
_AGREEMENT_NEAR_ZERO = 1e-7
"""The same for an answer near 0, relative to E[U]²."""
_TRANSFORM_TOLERANCE = 1e-11
"""Tighter than usual, because differences magnify errors."""
_NO_RUNNING_COST = 1e-12
"""A smaller share of E[U] is rounding."""


def variance_constant(system: System, policy: Policy) -> float:
    """σ² = E[(U − C·V)²] / E[V]: the total cost up to a long time t is about normal, with mean C·t and variance σ²t.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
    """
    model = covered(system, policy, RENEWAL_THEORY)
    system, policy, _ = model.paper_form
    evaluation = evaluate_model(model)
    age = age_moments(system, policy, evaluation)
    if age.mean_square == math.inf:
        return math.inf
    rate = evaluation.cost_rate
    prices, replacement_times = reward_matrix(system)[:, OUTCOMES]
    net_prices = prices - rate * replacement_times
    total = net_prices**2 @ age.probabilities - 2 * rate * net_prices @ age.mean_by_outcome + rate**2 * age.mean_square

    running_cost = evaluation.cycle_cost - prices @ age.probabilities
    if running_cost > _NO_RUNNING_COST * evaluation.cycle_cost:
        typical_age = math.sqrt(age.mean_square)
        coarse, fine = (
            _running_cost_terms(system, policy, net_prices, rate, step / running_cost, step / typical_age)
            for step in (_COARSE_STEP, _FINE_STEP)
        )
        total += fine
        if abs(coarse - fine) > _AGREEMENT * abs(total) + _AGREEMENT_NEAR_ZERO * evaluation.cycle_cost**2:
            raise AccuracyError("the tails are too heavy for the variance constant to be computed. Simulate it.")
    return max(float(total), 0) / evaluation.cycle_length


def _running_cost_terms(
    system: System, policy: Policy, net_prices: Array, rate: float, cost_step: float, age_step: float
) -> float:
    """E[W² + 2W·net price − 2C·W·age], from derivatives of the Laplace transform at 0."""
    steps = range(_FIRST.size)
    by_outcome = np.array([[_transform(system, policy, i * cost_step, j * age_step) for j in steps] for i in steps])
    overall = by_outcome.sum(axis=2)
    mean_square = _SECOND @ overall[:, 0] / cost_step**2
    mean_by_outcome = _FIRST @ by_outcome[:, 0] / cost_step
    mean_times_age = _FIRST @ overall @ _FIRST / cost_step / age_step
    return float(mean_square + 2 * net_prices @ mean_by_outcome - 2 * rate * mean_times_age)


def _transform(system: System, policy: Policy, per_cost: float, per_age: float) -> Array:
    """E[exp(−per_cost × W − per_age × age); outcome], for each outcome."""
    costs = system.costs
    weights = LaplaceWeights(
        time=per_age, defective=per_cost * costs.defective, inspection=per_cost * (costs.inspection or 0)
    )
    return expectations(system, [policy], _TRANSFORM_TOLERANCE, weights)[VALUE, OUTCOMES, 0]
