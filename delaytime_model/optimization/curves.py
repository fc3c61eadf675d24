"""The cost-rate as one number of a policy moves and the others are held."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaytime_model.optimization.free_numbers import is_time
from delaytime_model.optimization.options import OptionScorer, Parameters
from delaytime_model.optimization.questions import Question
from delaytime_model.optimization.requirements import SIMULATED_SLACK
from delaytime_model.search import EQUAL, put
from delaytime_model.support.results import Record

MOST_CURVES = 12
"""One figure has room for so many."""

_POINTS, _SIMULATED_POINTS = 41, 21
_NEARBY = (0.4, 1.8)
"""Without bounds, a curve runs between these multiples of the policy's own value."""
_BY_RATIO = 5
"""The points are spread by ratio if the bounds differ by more than this factor."""


@dataclass(frozen=True, kw_only=True)
class CostCurve(Record):
    name: str
    values: Sequence[float]
    cost_rates: Sequence[float]
    own_value: float
    own_cost_rate: float
    method: str
    meets_requirements: Sequence[bool] = ()
    """For each value; empty if nothing is required."""


def trace_curves(
    question: Question, centre: Parameters, scorer: OptionScorer, method: str, most: int
) -> list[CostCurve]:
    """A curve through the centre for each of a question's free numbers. A policy's own counts have none."""
    assert question.numbers
    is_bounded, space = question.numbers.has_own_bounds, question.space()
    problem, point = space.problem(scorer), tuple(centre[each.name] for each in space.variables)
    curves = []
    for place in (range(len(point)) if is_bounded else space.moving(point))[:most]:
        variable, own = space.variables[place], point[place]
        low, high = (variable.low, variable.high) if is_bounded else (own * _NEARBY[0], own * _NEARBY[1])
        if not (is_bounded or is_time(variable.name)):  # an alarm
            low, high = variable.trials[0], variable.trials[-1]
        spread = np.geomspace if 0 < low * _BY_RATIO < high else np.linspace
        trials = spread(low, high, _SIMULATED_POINTS if method == "simulation" else _POINTS).tolist()
        values = sorted({own, *(map(round, trials) if variable.is_whole else trials)})
        scores = problem.score([put(point, place, value) for value in values])
        scored = {value: score for value, score in zip(values, scores, strict=True) if score.cost < math.inf}
        costs = {value: score.cost for value, score in scored.items()}
        most_load = 1 + (SIMULATED_SLACK if method == "simulation" else EQUAL)
        meets = tuple(score.load <= most_load for score in scored.values())
        curves.append(
            CostCurve(
                name=variable.name,
                values=tuple(costs),
                cost_rates=tuple(costs.values()),
                own_value=own,
                own_cost_rate=costs.get(own, math.inf),
                method=method,
                meets_requirements=meets if question.requirements else (),
            )
        )
    return curves
