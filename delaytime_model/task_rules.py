"""A task table on a system: its defaults filled in, and whether its cycles are sure to end."""

import math
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array
from delaytime_model.system import System
from delaytime_model.tasks import AGE, ERRORS, INSPECT, LAST_INSPECTION, OPPORTUNITY, PLANT, REPAIR, REPLACE, Task

GOOD, DEFECTIVE, SEVERE, FAILED = range(4)
"""The states of a component."""


class Terms(NamedTuple):
    """A task, with what it leaves unsaid taken from the system."""

    task: Task
    chance: float
    cost: float
    cost_if_failed: float
    reports: tuple[float, float, float, float]
    """The probability that an inspection which is performed reports a component in each state."""
    induces: float


def inspection_terms(system: System) -> Terms:
    """Of an inspection that says nothing of its own."""
    return _terms(system, Task(do=INSPECT, on=OPPORTUNITY))


@lru_cache(maxsize=256)
def terms_of(system: System, policy: Policy) -> tuple[Terms, ...]:
    return tuple(_terms(system, task) for task in policy.task_table().tasks or ())


def _terms(system: System, task: Task) -> Terms:
    def own(key: str, default: float | None) -> float:
        value: float | None = getattr(task, key)
        return (default or 0.0) if value is None else value

    alarm, *misses, induces = (own(key, getattr(system.inspection, key)) for key in ERRORS)
    return Terms(
        task=task,
        chance=own("chance", 1 - system.inspection.skipped if task.do == INSPECT else 1),
        cost=own("cost", getattr(system.costs, _price_key(task))),
        cost_if_failed=own("cost_if_failed", system.costs.failure),
        reports=(alarm, 1 - misses[0], 1 - misses[1], 1 - misses[2]),
        induces=induces if task.do == INSPECT else 0.0,
    )


def unlike_the_families(system: System, policy: object) -> list[str]:
    """A caution, if some tasks have prices, chances or errors of their own, which no policy family shares."""
    keys = [
        key
        for task in (policy.tasks or () if isinstance(policy, Policy) else ())
        for key in ("chance", "cost", "cost_if_failed", *ERRORS)
        if task.do != REPAIR and _terms(system, task)[1:] != _terms(system, _without(task, key))[1:]
    ]
    caution = (
        f"This is NOT LIKE FOR LIKE: the tasks have their own {', '.join(dict.fromkeys(keys))}, but a policy family "
        "takes its prices and errors from [costs] and [inspection]. State them there, or optimise the table itself."
    )
    return [caution] if keys else []


def _without(task: Task, key: str) -> Task:
    unsaid: dict[str, Any] = {key: None}
    return replace(task, **unsaid)


def _price_key(task: Task) -> str:
    return "inspection" if task.do == INSPECT else "opportunity" if task.on == OPPORTUNITY else "preventive"


def inspections_up_to(system: System, policy: Policy, age: float) -> tuple[Array, Array]:
    """The ages of the timed inspections that a component of this age has had, in order.

    With them, a row for each: the probability that it reported nothing, in each state. A task on the plant's clock is
    taken to have been done just now, and so on back.
    """
    found: dict[float, list[float]] = {}
    for terms in reversed(terms_of(system, policy)):  # at one age, the first that is listed has the first chance
        task = terms.task
        if task.do != INSPECT or task.on:
            continue
        due = takewhile(lambda each: each <= age * (1 + TIE), replace(task, clock=AGE).ages())
        if task.clock == PLANT:
            due = filter(task.applies, np.arange(age, 0, -(task.every or 0)).tolist())  # type: ignore[assignment]
        for time in (float(f"{each:.12g}") for each in due):
            otherwise = found.get(time, [1.0] * len(terms.reports))
            found[time] = [
                terms.chance * (1 - reports) + (1 - terms.chance) * rest
                for reports, rest in zip(terms.reports, otherwise, strict=True)
            ]
    times = sorted(found)
    return np.array(times) * (1 + TIE), np.array([found[time] for time in times]).reshape(-1, FAILED + 1)


def heeds_stops(system: System, policy: Policy) -> bool:
    """Whether the plant's stops can make a difference to a task table."""
    tasks = policy.tasks or ()
    can_fall_on_a_report = system.can_stop_on_time and any(task.do == INSPECT for task in tasks)
    return system.has_opportunities and (
        can_fall_on_a_report or any(task.on == OPPORTUNITY or task.wait for task in tasks)
    )


def require_prices(system: System, policy: Policy) -> None:
    for index, task in enumerate(policy.tasks or ()):
        can_happen = task.on != OPPORTUNITY or system.has_opportunities
        if can_happen and task.cost is None and getattr(system.costs, _price_key(task)) is None:
            message = f"{{key}} is missing; policy.tasks[{index}] has no cost of its own, so it is needed."
            raise InputError(message, f"costs.{_price_key(task)}")
        meets_stops = system.has_opportunities and (task.on == OPPORTUNITY or task.wait or system.can_stop_on_time)
        if task.do == INSPECT and meets_stops and system.costs.opportunity is None:
            message = (
                f"{{key}} is missing; what policy.tasks[{index}] reports can be replaced while the plant is stopped."
            )
            raise InputError(message, "costs.opportunity")
        if task.do == REPAIR and system.hidden_failure:
            message = "{key} is a repair, which applies only to a failure that shows, but hidden_failure is set."
            raise InputError(message, f"policy.tasks[{index}]")


def is_replaced_anyway(system: System, policy: Policy) -> bool:
    """Whether some task replaces the component sooner or later, whatever its state."""
    terms = terms_of(system, policy)
    inspections = [each for each in terms if each.task.do == INSPECT and each.chance]
    return any(_surely_replaces(system, each, inspections) for each in terms if each.task.do == REPLACE)


def _surely_replaces(system: System, terms: Terms, inspections: list[Terms]) -> bool:
    task = terms.task
    if not terms.chance or (task.on == OPPORTUNITY and not system.has_opportunities):
        return False
    # Inspections that never end can keep putting it off, unless they leave room for it.
    room = max(task.gap, (task.every or 0) * (task.clock == LAST_INSPECTION))
    endless = [each for each in inspections if each.task.is_endless and each.task.every and each.chance == 1]
    if task.is_endless:
        return not any((each.task.every or 0) <= room * (1 + TIE) for each in endless)
    if terms.chance < 1 or (room and inspections) or task.gap > task.from_age:
        return False
    window = task.before_age - task.from_age
    if task.on == OPPORTUNITY:
        plant = system.opportunities
        return isinstance(plant, Calendar) and plant.longest_gap < window * (1 + TIE) - (
            0 if task.from_age else 2 * TIE * window
        )
    if task.clock == PLANT:
        return (task.every or 0) < window * (1 + TIE) - (0 if task.from_age else 2 * TIE * window)
    return task.is_by_age or next(replace(task, clock="age").ages(), None) is not None


def is_reported(system: System, policy: Policy, state: int) -> bool:
    """Whether a component that stays in this state is sure to be reported, and then replaced."""
    for terms in terms_of(system, policy):
        task = terms.task
        recurs = task.do == INSPECT and task.is_endless and (task.on is None or system.has_opportunities)
        ends = task.wait < math.inf or system.has_opportunities or state == FAILED
        if recurs and ends and terms.chance * terms.reports[state]:
            return True
    return False


def require_an_end(system: System, policy: Policy) -> None:
    """Refuse a policy under which a cycle might go on for ever."""
    terms = terms_of(system, policy)
    repairs = [
        index
        for index, each in enumerate(terms)
        if each.task.do == REPAIR and each.task.is_endless and each.chance == 1
    ]
    repairs = [index for index in repairs if not terms[index].task.gap]
    if not (system.hidden_failure or repairs) or is_replaced_anyway(system, policy):
        return
    way_on = 'Add a task such as { do = "replace", at = [AGE] }' if policy.tasks else "Give the policy an age_limit"
    if repairs:
        can_be_seen = {GOOD: True, DEFECTIVE: system.delay.mean > 0, SEVERE: system.severe is not None}
        if not any(seen and is_reported(system, policy, state) for state, seen in can_be_seen.items()):
            message = (
                f"{{key}} repairs every failure, and no task is sure to replace, so a cycle might never end. {way_on}."
            )
            raise InputError(message, f"policy.tasks[{repairs[0]}]")
        return
    if not is_reported(system, policy, FAILED):
        raise InputError(
            "{key} is set, and no task is sure to find the failure or to replace the component, so a cycle might never "
            f"end. {way_on}, or inspect without end.",
            "hidden_failure",
        )
    for index, each in enumerate(terms):
        if each.task.wait == math.inf and not system.has_opportunities:
            message = f"{{key}} is inf, but no opportunity ever comes, so a cycle might never end. {way_on}."
            raise InputError(message, f"policy.tasks[{index}].wait")
