"""Round a policy to intervals that a planner can schedule, at next to no cost."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

from analytic.optima import Optimum
from delaytime.studies.optima.scoring import Scoring
from delaytime_model.optimization import FreeNumbers, Option, Question, is_time, variable_named
from delaytime_model.policy import NEVER, Policy
from delaytime_model.search import Point, Space, put
from delaytime_model.support import units
from delaytime_model.support.errors import InputError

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


def rounded_for_planners(question: Question, best: Optimum, time_unit: str, method: str, seed: int) -> Policy:
    """Each time in turn takes the roundest value that keeps the cost and the requirements."""
    policy = best.policy
    if not isinstance(policy, Policy):
        raise InputError("a report needs a Policy, and not a Strategy. State the strategy as a table of tasks.")
    numbers = question.numbers or _numbers_of(question, policy)
    if question.step or not numbers.variables:
        return policy
    unfixed = replace(question, numbers=numbers, fix={}, max_inspections=None)
    space = unfixed.space()
    scorer = Scoring.of(unfixed, method, seed=seed).scorer(_FINAL_LEVEL, Option(best.system, policy))
    problem = space.problem(scorer)
    (point,) = space.points([Option(best.system, policy, best.parameters)])
    cost, load = problem.score([point])[0]
    allowed_load, ceiling = max(load, 1), cost * (1 + _MOST_EXTRA)
    fixed = {f"policy.{variable_named(key)}" for key in question.fix}
    for place, variable in enumerate(space.variables):
        is_an_alarm = variable.name.endswith("degradation.alarm")
        if not (is_time(variable.name) or is_an_alarm) or variable.name in fixed:
            continue
        for extra, choices in _rounder(point[place], "" if is_an_alarm else time_unit):
            values = [value for value in choices if variable.low <= value <= variable.high]
            options = [each for value in values for each in _moved(space, point, place, value, fixed, question)]
            options = list(filter(None, map(space.tidy, options))) if question.system.parts else options
            scores = dict(zip(options, problem.score(options), strict=True))
            allowed = min(cost * (1 + extra), ceiling)
            if good := [each for each in options if scores[each].cost <= allowed and scores[each].load <= allowed_load]:
                point = min(good, key=scores.__getitem__)
                cost = scores[point].cost
                break
    rounded = space.option(point)
    if endless := _inspecting_for_ever(question, cast(Policy, rounded.policy)):
        endless_cost, load = scorer([rounded._replace(policy=endless)])[:, 0].tolist()
        if endless_cost <= min(cost * (1 + _EXTRA_FOR_ROUNDEST), ceiling) and load <= allowed_load:
            return endless
    return cast(Policy, rounded.policy)


def _inspecting_for_ever(question: Question, policy: Policy) -> Policy | None:
    """Inspections that stop with no age limit after them leave the oldest assets unwatched, so they must pay well."""
    if question.numbers or question.family not in ("general", "hybrid") or question.fix:
        return None
    stops_early = policy.interval and policy.inspections < NEVER == policy.age_limit
    return replace(policy, inspections=NEVER) if stops_early and question.max_inspections is None else None


def _numbers_of(question: Question, policy: Policy) -> FreeNumbers:
    """A family's policy has its own numbers; but in policy 2, S and T are multiples of the interval."""
    numbers = FreeNumbers.of_policy(question.system, policy)
    if question.family != "policy2" or not (own := policy.interval):
        return numbers
    interval = tuple(replace(each, interval=None) for each in numbers.variables if each.name == "policy.interval")
    return replace(
        numbers,
        variables=() if question.fix else interval,
        make=lambda **new: policy.scaled(new["policy.interval"] / own),
    )


def _moved(
    space: Space, point: Point, place: int, value: float, fixed: set[str], question: Question
) -> Iterator[Point]:
    """The point with a new time; and if that is an interval, also with the count that spans as much as before."""
    moved = put(point, place, value)
    yield moved
    for other, count in enumerate(space.variables):
        if count.interval == place and count.name not in fixed:
            spanning = min(point[other] * point[place] / value, question.max_inspections or math.inf)
            yield put(moved, other, count.within(spanning))


def _rounder(value: float, time_unit: str) -> Iterator[tuple[float, list[float]]]:
    """The values either side of this one: first the roundest, then ever finer ones, each with its allowance."""
    if not 0 < value < math.inf:
        return
    unit = units.unit_named(time_unit)
    if unit in units.DAYS and unit not in _RUNNING_TIME:
        size = {name: units.DAYS[name] / units.DAYS[unit] for name in _ROUND}
        usual = (count * size[name] for name, counts in _ROUND.items() for count in counts)
        yield _EXTRA_FOR_ROUNDEST, [each for each in usual if value / _NEAR < each < value * _NEAR]
        yield from (
            (_EXTRA, _either_side(value, size[name])) for name in ("month", "week", "day") if value > 2 * size[name]
        )
        if value > 2 * size["day"]:  # beside a calendar the cost ripples, but nobody plans a part of a day
            yield _EXTRA_FOR_ROUNDEST, _either_side(value, size["day"])
    leading = 10.0 ** math.floor(math.log10(value))
    for step in (leading / 2, *(leading / 10**digits for digits in range(1, _MOST_DIGITS))):
        yield _EXTRA, [float(f"{each:.12g}") for each in _either_side(value, step)]


def _either_side(value: float, step: float) -> list[float]:
    return [count * step for count in {math.floor(value / step), math.ceil(value / step)}]
