"""The cost-rate as one number of a policy moves and the others are held."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from delaytime.studies.optima.problems import Family, Problem, design_for
from delaytime.studies.optima.scoring import SIMULATION
from delaytime.studies.optima.solving import scorer_for
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.search import Bounds, Design, Parameters, Variable
from delaytime_model.support.results import Record
from delaytime_model.system import System

_POINTS, _SIMULATED_POINTS = 41, 21
_NEARBY = (0.4, 1.8)
"""Without bounds, a curve runs between these multiples of the policy's own value."""


@dataclass(frozen=True, kw_only=True)
class CostCurve(Record):
    name: str
    values: Sequence[float]
    cost_rates: Sequence[float]
    own_value: float
    own_cost_rate: float
    method: str


def cost_curves(
    system: System,
    policy: Policy | None = None,
    family: Family = None,
    *,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Callable[..., Any] | None = None,
    at: Parameters | None = None,
    most: int = 12,
    seed: int = 0,
) -> list[CostCurve]:
    """A curve for each free key, each parameter of a policy function, or by default each number of the policy.

    Where there are no formulas, all the points are simulated on the same random numbers.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        family: Your own function from named parameters to a policy.
        free: Dotted keys of the scenario to vary, each with its least and greatest value, as in `{"policy.interval":
            (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        formula: Your own function of the system and the policy, which returns a cost-rate or a mapping of figures.
        at: The values at which the other parameters are held; by default the policy's own.
        most: The most curves to give.
        seed: Of the random numbers that all simulated points share.
    """
    design = design_for(system, policy, family, free, bounds, formula)[1] if free or family else None
    is_bounded = design is not None
    design = design or Design.of_own_numbers(policy or Policy())
    if not design.variables:
        return []
    rules.check(*design.build(system, centre := {**design.first_guess(), **(at or {})}))
    scorer = scorer_for(Problem(system, design=design), seed).at_level(1)
    curves = []
    for variable in [each for each in design.variables if is_bounded or not each.is_whole][:most]:
        own = centre[variable.name]
        span = variable if is_bounded else Variable(variable.name, own * _NEARBY[0], own * _NEARBY[1])
        shares = np.linspace(0, 1, _SIMULATED_POINTS if scorer.method == SIMULATION else _POINTS).tolist()
        values = sorted({own, *map(span.at, shares)})
        costs = scorer.of_parameters(design, system, [{**centre, variable.name: value} for value in values])[0]
        valid = {value: cost for value, cost in zip(values, costs.tolist(), strict=True) if cost < math.inf}
        curves.append(
            CostCurve(
                name=variable.name,
                values=tuple(valid),
                cost_rates=tuple(valid.values()),
                own_value=own,
                own_cost_rate=valid.get(own, math.inf),
                method=scorer.method,
            )
        )
    return curves
