"""Expected costs and counts up to a finite horizon."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from analytic.cost_rate import Row, covered, evaluate_model, reward_matrix
from analytic.coverage import RENEWAL_THEORY
from analytic.renewal.renewal_equation import Renewals, Solution
from delaytime_model.description import Model, describe
from delaytime_model.forecasts import Forecast, Horizon, forecast_fields
from delaytime_model.optimization import scales
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

ACCURACY = 1e-3
"""No answer is given with a larger relative error. It is usually under 1e-5."""


def _renewals(system: System, policy: Policy, horizon: float, age: float) -> Renewals:
    # The grid must resolve the usual cycle, which under a heavy tail is far shorter than the mean one.
    capped = replace(policy, age_limit=min(policy.age_limit, 20 * scales(system.defect, system.delay).typical))
    return Renewals(system, policy, horizon, age, evaluate_model(describe(system, capped)).cycle_length)


def _accurate(solution: Solution) -> Solution:
    if not solution.error <= ACCURACY:
        raise AccuracyError(
            f"the renewal equation can be solved only to about {solution.error:.0e} here, so no number is given. "
            "A simulation may still work."
        )
    return solution


def renewal_function(system: System, policy: Policy, times: ArrayLike, *, age: float = 0.0) -> Array:
    """M(t), the expected number of replacements up to and including each time, from a component `age` old.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        times: A time, or an array of them.
        age: The component's age now. It has passed the inspections that the policy has had for it.
    """
    model = covered(system, policy, RENEWAL_THEORY, long_run=False)
    system, policy, _ = model.paper_form
    given = np.asarray(times)
    asked = np.array([checks.non_negative("times", time) for time in given.ravel().tolist()])
    found, waiting = np.zeros(asked.size), np.ones(asked.size, dtype=bool)
    tiny = 1e-30 * min(scales(system.defect, system.delay).typical, policy.age_limit)
    asked, last = np.maximum(asked, tiny), asked.max(initial=tiny)
    age = checks.non_negative("age", age)
    if model.main.is_overdue(age):
        raise checks.refuse("age", age, f"it must be under the policy's age limit ({policy.age_limit:g})")
    renewals = _renewals(system, policy, last, age)
    while waiting.any():  # a grid for the latest times would be too coarse for far earlier ones
        group = waiting & (asked >= asked[waiting].max() / 8)
        found[group] = _accurate(renewals.solve(asked[group])).counts[Row.FAILURE :].sum(axis=0)
        waiting &= ~group
    return found.reshape(given.shape)[()]


def forecast(
    system: System,
    policy: Policy,
    horizon: float,
    *,
    discount_rate: float = 0.0,
    age: float = 0.0,
    fleet: int = 1,
    period: float | None = None,
) -> Forecast:
    """Expected cost, failures and replacements up to the horizon, in all and for each `period`.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        horizon: How far ahead to look, in the unit of the system's times.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
        age: The component's age now. It has passed the inspections that the policy has had for it.
        fleet: How many such components there are.
        period: The length of a budget period; by default a round one.

    Examples:
        >>> from delaytime import paper_case
        >>> case = paper_case(1)
        >>> round(forecast(case.system, case.policy, horizon=5, fleet=40).expected_cost, 1)
        70.7
    """
    model = covered(system, policy, RENEWAL_THEORY, long_run=False)
    return forecast_over(model, Horizon.checked(horizon, discount_rate, age, fleet, period))


def forecast_over(model: Model, horizon: Horizon) -> Forecast:
    """`forecast`, for a model that has been checked and is covered."""
    system, policy, _ = model.paper_form
    is_overdue = model.main.is_overdue(horizon.age)
    if is_overdue and system.durations.preventive:
        raise AccuracyError("an overdue component whose replacement takes time is only simulated.")
    renewals = _renewals(system, policy, horizon.length, 0.0 if is_overdue else horizon.age)
    counts, cost, error = _accurate(renewals.solve(horizon.ends, horizon.discount_rate))
    if is_overdue:  # it is replaced now, and all is then as from new
        counts[Row.AGE_LIMIT] += 1
        cost = cost + system.costs.preventive
    undiscounted = float(horizon.fleet * reward_matrix(system)[0] @ counts[:, -1])
    counts, cost = horizon.fleet * counts, horizon.fleet * cost
    inspections = float(counts[Row.INSPECTIONS, -1])
    fields = forecast_fields(model.outcomes, horizon, cost, undiscounted, inspections, counts[Row.FAILURE :])
    return Forecast(**fields, error_estimate=error)
