"""Recognise a plan that the paper's notation can state, however it was written. The fast paths work in that notation.

Such a plan has at most one schedule of inspections by age, takes the first opportunity from an age S, and replaces at
an age T. The notation is a `System` with that plan's prices and errors, and a `Policy` that has no tasks.
"""

from dataclasses import replace
from enum import IntEnum
from functools import lru_cache
from itertools import takewhile
from typing import Any, NamedTuple

from delaytime_model import limits
from delaytime_model.description.parts import DEFECTIVE, GOOD, STAGES, Mode, Part, Terms
from delaytime_model.opportunities import Opportunities
from delaytime_model.outcomes import TIE
from delaytime_model.policy import NEVER, Policy
from delaytime_model.support.values import unchecked
from delaytime_model.system import Costs, Durations, Inspection, System
from delaytime_model.tasks import INSPECT, OPPORTUNITY, REPLACE, Task


class Role(IntEnum):
    """What a task is in the paper's terms. At one age they act in this order."""

    INSPECTION = 0
    OPPORTUNITY = 1
    AGE_LIMIT = 2


class PaperForm(NamedTuple):
    system: System
    policy: Policy
    roles: tuple[Role, ...]
    """The role of each task of the table."""


def takes_opportunities(system: System, policy: Policy) -> bool:
    """Whether any opportunity can be taken, in the paper's notation."""
    # A calendar can stop the plant at exactly age T, and then the opportunity goes first.
    margin = 1 + TIE if system.regenerative else 1 - TIE
    return system.has_opportunities and policy.opportunity_age * margin < policy.age_limit


def recognise(part: Part, opportunities: Opportunities | None, stops_on_time: bool) -> PaperForm | None:
    by_role = {_role(terms): terms for terms in part.tasks}
    if part.own_rules or None in by_role or len(by_role) < len(part.tasks):
        return None
    roles = tuple(role for role in by_role if role is not None)
    inspection, opportunity, limit = (by_role.get(role) for role in Role)
    if stops_on_time and (list(roles) != sorted(roles) or (inspection and inspection.task.shutdown_price)):
        return None
    if inspection and limit and limit.cost != part.costs.preventive:
        return None  # the paper has one price for a defect found and for the age limit

    age_limit = next(limit.task.ages()) if limit else NEVER
    if opportunity and opportunity.task.before_age < NEVER and opportunity.task.before_age <= age_limit * (1 + TIE):
        return None
    limit_goes_first = bool(inspection and limit) and roles.index(Role.AGE_LIMIT) < roles.index(Role.INSPECTION)
    schedule = (
        _schedule(inspection.task, age_limit if limit_goes_first else NEVER) if inspection else {"inspections": 0}
    )
    if schedule is None:
        return None
    opportunity_age = opportunity.task.from_age if opportunity else NEVER
    policy = unchecked(Policy, **schedule, opportunity_age=opportunity_age, age_limit=age_limit)
    prices = (
        inspection.cost if inspection else part.costs.inspection,
        opportunity.cost if opportunity else part.costs.opportunity,
        limit.cost if limit else part.costs.preventive,
    )
    errors = (inspection.chance, *inspection.reports[GOOD : DEFECTIVE + 1]) if inspection else (1.0, 0.0, 1.0)
    return PaperForm(_system(part.mode, part.costs, part.durations, opportunities, prices, errors), policy, roles)


def _role(terms: Terms) -> Role | None:
    task = terms.task
    if task.gap or task.wait or terms.induces:
        return None
    if task.do == INSPECT:
        return Role.INSPECTION if task.is_by_age else None
    if task.do != REPLACE or terms.chance < 1:
        return None
    if task.on == OPPORTUNITY:
        return Role.OPPORTUNITY
    return Role.AGE_LIMIT if task.is_by_age else None


def _schedule(task: Task, before_age: float) -> dict[str, Any] | None:
    """The arguments of `Policy` for a task's inspections before an age; None if they are too many to list."""
    if task.every:
        first, last = task.multiples(before_age)
        if first == 1 and not task.offset:
            return {"inspections": last, "interval": task.every if last else None}
        if last - first >= limits.INSPECTIONS:
            return None
    ages = tuple(takewhile(lambda age: age * (1 + TIE) < before_age, task.ages()))
    return {"inspections": len(ages), "inspection_ages": ages or None}


@lru_cache(maxsize=256)
def _system(
    mode: Mode,
    costs: Costs,
    durations: Durations,
    opportunities: Opportunities | None,
    prices: tuple[float | None, float | None, float],
    errors: tuple[float, ...],
) -> System:
    inspection, opportunity, preventive = prices
    chance, alarm, detection = errors
    return System(
        **{key: getattr(mode, key) for key in (*(() if mode.wear else STAGES), "rank_correlation", "hidden_failure")},
        degradation=mode.wear,
        opportunities=opportunities,
        costs=replace(costs, inspection=inspection, opportunity=opportunity, preventive=preventive),
        inspection=Inspection(false_positive=alarm, false_negative=1 - detection, skipped=1 - chance),
        durations=durations,
    )
