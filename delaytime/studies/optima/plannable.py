"""Round a policy to intervals that a planner can schedule, at next to no cost."""

import math
from collections.abc import Iterator
from dataclasses import replace

from delaytime.studies.optima.problems import Candidate, Problem
from delaytime.studies.optima.results import BestPolicy
from delaytime.studies.optima.scoring import SIMULATION
from delaytime.studies.optima.solving import scorer_for
from delaytime_model.policy import Policy
from delaytime_model.search import Design, is_time
from delaytime_model.support import units

_EXTRA_FOR_ROUNDEST, _EXTRA = 0.012, 0.001
"""The share by which one time's rounding may raise the cost-rate: to a period that planners use most, and otherwise."""
_MOST_EXTRA = 0.015
"""The same for all of them together."""
_ROUND = {
    "hour": (1, 2, 3, 4, 6, 8, 12),
    "day": (1, 2, 3, 10),
    "week": (1, 2, 3, 4, 6),
    "month": (1, 2, 3, 4, 5, 6, 8, 9, 10, 15, 18, 30),
    "year": (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50),
}
"""The periods that planners use most."""
_RUNNING_TIME = ("second", "minute", "hour")
"""In these units a time is most likely a meter's reading, so it is not turned into weeks."""
_NEAR = 1.25
_MOST_DIGITS = 6
_FINAL_LEVEL = 2


def plannable(problem: Problem, best: BestPolicy, time_unit: str, seed: int) -> Policy:
    """Each time in turn takes the roundest value that keeps the cost and the requirements."""
    policy = best.policy
    assert isinstance(policy, Policy)
    if problem.step or not (design := problem.design or Design.of_own_numbers(policy)).variables:
        return policy
    system, values = problem.system, dict(best.parameters or design.start)
    if problem.design is None and problem.family == "policy2":  # S and T are multiples of the interval
        own = values["policy.interval"]
        design = replace(design, make=lambda **new: policy.scaled(new["policy.interval"] / own))
        design = replace(design, variables=tuple(each for each in design.variables if each.name == "policy.interval"))
    scorer = scorer_for(problem, seed, typical=Candidate(best.system, policy)).at_level(_FINAL_LEVEL)
    cost, load = scorer.of_parameters(design, system, [values])[:, 0].tolist()
    allowed_load = max(load, 1) if scorer.method == SIMULATION else 1
    fixed = {f"policy.{key.removeprefix('policy.')}" for key in problem.fix}
    times = [each for each in design.variables if is_time(each.name) and each.name not in fixed]
    ceiling = cost * (1 + _MOST_EXTRA)
    for variable in times:
        for extra, choices in _rounder(values[variable.name], time_unit):
            allowed = min(cost * (1 + extra), ceiling)
            options = [
                option
                for value in choices
                if variable.low <= value <= variable.high
                for option in _moved(design, values, variable.name, value, fixed, problem.max_inspections)
            ]
            costs, loads = scorer.of_parameters(design, system, options).tolist()
            good = [i for i in range(len(options)) if costs[i] <= allowed and loads[i] <= allowed_load]
            if good:
                chosen = min(good, key=costs.__getitem__)
                values, cost = options[chosen], costs[chosen]
                break
    rounded = design.build(system, values)[1]
    return rounded if isinstance(rounded, Policy) and not design.changes_system else policy


def _moved(
    design: Design, values: dict[str, float], name: str, value: float, fixed: set[str], most: int | None
) -> Iterator[dict[str, float]]:
    """With a new interval, also the count that spans as much as before."""
    yield {**values, name: value}
    table, _, key = name.rpartition(".")
    count = {"interval": f"{table}.inspections", "every": f"{table}.count"}.get(key)
    for variable in design.variables:
        if variable.name == count and count not in fixed:
            spanning = min(values[count] * values[name] / value, most or math.inf)
            yield {**values, name: value, count: variable.within(spanning)}


def _rounder(value: float, time_unit: str) -> Iterator[tuple[float, list[float]]]:
    """The values either side of this one: first the roundest, then ever finer ones, each with its allowance."""
    if value <= 0:
        return
    unit = units.unit_named(time_unit)
    if unit in units.DAYS and unit not in _RUNNING_TIME:
        size = {name: units.DAYS[name] / units.DAYS[unit] for name in _ROUND}
        usual = (count * size[name] for name, counts in _ROUND.items() for count in counts)
        yield _EXTRA_FOR_ROUNDEST, [each for each in usual if value / _NEAR < each < value * _NEAR]
        yield from (
            (_EXTRA, _either_side(value, size[name])) for name in ("month", "week", "day") if value > 2 * size[name]
        )
    leading = 10.0 ** math.floor(math.log10(value))
    for step in (leading / 2, *(leading / 10**digits for digits in range(1, _MOST_DIGITS))):
        yield _EXTRA, [float(f"{each:.12g}") for each in _either_side(value, step)]


def _either_side(value: float, step: float) -> list[float]:
    return [count * step for count in {math.floor(value / step), math.ceil(value / step)}]
