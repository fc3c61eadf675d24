"""Present values over an unlimited horizon.

A cost at time t counts exp(−rt). With Ũ the present value of one cycle's costs at its start, the present
value of all cycles is E[Ũ] / (1 − E[exp(−rV)]), and r times that is the equivalent annual cost.
"""

import math
from dataclasses import dataclass

from analytic.cost_rate.evaluation import covered, evaluate_model
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.results import Result, View, number
from delaytime_model.system import System


@dataclass(frozen=True, kw_only=True, repr=False)
class Discounted(Result):
    discounted_cost: float
    """The present value of all future costs, from a new component."""
    equivalent_annual_cost: float
    """The steady payment per unit of time that has the same present value."""
    discount_rate: float
    error_estimate: float

    def view(self) -> View:
        rows = [
            ("present value", number(self.discounted_cost)),
            ("steady payment per unit of time", number(self.equivalent_annual_cost)),
        ]
        return View(
            f"All future costs, discounted at {self.discount_rate:g} per unit of time", ("quantity", "value"), rows
        )


def discounted(system: System, policy: Policy, discount_rate: float) -> Discounted:
    """The present value and equivalent annual cost at a continuous rate. At 0 the latter is the cost-rate.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
    """
    model, rate = covered(system, policy), checks.non_negative("discount_rate", discount_rate)
    found = evaluate_model(model, discount_rate=rate)
    annual, error = found.cost_rate, found.error_estimate
    undiscounted_value = math.inf if annual else 0.0
    value = annual / rate if rate else undiscounted_value
    return Discounted(discounted_cost=value, equivalent_annual_cost=annual, discount_rate=rate, error_estimate=error)
