"""The door: every spelling of a scenario is translated here, once, and nothing behind it asks which was used.

The spellings are a component at the top level, its `neighbours`, the paper's `Policy`, and a table of tasks that take
their prices and errors from `[costs]` and `[inspection]` unless they have their own.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from delaytime_model import limits
from delaytime_model.description.machines import machine_model
from delaytime_model.description.model import Model
from delaytime_model.description.parts import OwnRules, Part, Terms
from delaytime_model.description.terms import terms_of
from delaytime_model.description.wear import mode_of, with_alarms
from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.strategy import Strategy
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.system import System
from delaytime_model.tasks import ERRORS, INSPECT, OPPORTUNITY, REPAIR, STOP, Task

Rule = Policy | Strategy

_OWN_TERMS = ("chance", "cost", "cost_if_failed", *ERRORS)
"""The keys of a task that stand in for a key of the system."""
_PLAIN_INSPECTION = Task(do=INSPECT, on=OPPORTUNITY)
_USES_EVERYTHING = Policy(inspections=1, interval=1, opportunity_age=0)


def describe(system: System, policy: Rule) -> Model:
    """The meaning of a system under a policy. It is not yet known to have a cost-rate: see `checked`."""
    checks.instance("system", system, System)
    checks.instance("policy", policy, Policy, Strategy)
    system = with_alarms(system, policy)
    if system.parts:
        return machine_model(system, policy)
    parts = [_part(system, policy)]
    for index, each in enumerate(system.neighbours):
        key = f"neighbours[{index}]"
        parts.append(
            replace(_part(each.beside(system), each.policy or policy), count=each.count, name=each.name, key=key)
        )
    has_own_alarms = any(terms.task.false_positive for terms in parts[0].tasks)
    outcomes = tuple(Outcome) if has_own_alarms else system.outcomes
    return Model(tuple(parts), system.opportunities, system.can_stop_on_time, outcomes)


def describe_system(system: System) -> Model:
    """A model that has all that any policy family could bring into play."""
    return describe(system, _USES_EVERYTHING)


def is_a_table(policy: Rule) -> bool:
    """Whether the user has listed the tasks. Unless told otherwise, an optimisation then keeps to those tasks."""
    return isinstance(policy, Policy) and bool(policy.tasks)


def is_in_the_papers_words(system: System, policy: Rule) -> bool:
    """Whether results should speak as the paper does. This decides words and symbols, and never a number."""
    has_three_states = not (system.parts or system.hidden_failure or system.severe or system.inspection.induces)
    return isinstance(policy, Policy) and not policy.tasks and has_three_states


def shared_paper_form(system: System, policies: Sequence[Policy]) -> tuple[System, Sequence[Policy]] | None:
    """One system and these policies in the paper's notation; None unless all fit it on the same terms."""
    if not (system.inspection.induces or system.parts or system.degradation) and not any(
        policy.tasks for policy in policies
    ):
        return system, policies  # they are in that notation already, and thousands would be slow to translate
    forms = [describe(system, policy).recognised for policy in policies]
    known = [form for form in forms if form is not None]
    if not known or len(known) < len(forms) or any(form.system is not known[0].system for form in known):
        return None
    return known[0].system, [form.policy for form in known]


def _part(system: System, policy: Rule) -> Part:
    mode = mode_of(system)
    if isinstance(policy, Strategy):
        checks.positive("age_limit", policy.age_limit, infinite=True)
        own_rules = OwnRules(policy, _terms(system, _PLAIN_INSPECTION, "the policy"))
        return Part((mode,), system.costs, system.durations, (), own_rules)
    given = policy._tasks_by_key()
    checks.listed("policy.tasks", given.values(), least=0, most=limits.TASKS)
    tasks = tuple(_terms(system, _for_one_component(task, key), f"policy.{key}") for key, task in given.items())
    return Part((mode,), system.costs, system.durations, tasks)


def _for_one_component(task: Task, key: str) -> Task:
    if task.parts or task.finds:
        name = "parts" if task.parts else "finds"
        raise InputError("{key} is for a machine of [[parts]], and this is one component.", f"policy.{key}.{name}")
    return replace(task, on=OPPORTUNITY) if task.on == STOP else task


def _terms(system: System, task: Task, key: str) -> Terms:
    return terms_of(system.costs, system.inspection, task, key)


def _stands_for(task: Task, key: str) -> str:
    """The key of the system that one of a task's own terms stands in for."""
    if key in ERRORS:
        return f"inspection.{key}"
    if key == "chance":
        return "inspection.skipped" if task.do == INSPECT else ""
    if key == "cost_if_failed" or task.do == REPAIR:
        return "costs.failure"
    return f"costs.{task.price_key}"


def has_own_term(policy: Rule, system_key: str) -> bool:
    """Whether some task has a term of its own that stands in for a key of the system."""
    tasks = policy.tasks or () if isinstance(policy, Policy) else ()
    return any(
        getattr(task, key) is not None and _stands_for(task, key) == system_key for task in tasks for key in _OWN_TERMS
    )


def with_own_terms_changed(policy: Rule, system_key: str, change: Callable[[float], float]) -> Rule:
    """The policy with a change made to every term of its own that stands in for a key of the system."""

    def changed(task: Task) -> Task:
        terms: dict[str, Any] = {}
        for key in _OWN_TERMS:
            value = getattr(task, key)
            if value is not None and _stands_for(task, key) == system_key:
                terms[key] = 1 - change(1 - value) if key == "chance" else change(value)
        if task.finds and system_key == "inspection.false_negative":
            terms["finds"] = {name: 1 - change(1 - chance) for name, chance in task.finds.items()}
        return replace(task, **terms) if terms else task

    if isinstance(policy, Strategy) or not policy.tasks:
        return policy
    tasks = tuple(map(changed, policy.tasks))
    return policy if tasks == policy.tasks else replace(policy, tasks=tasks)


def unlike_the_families(system: System, policy: Rule) -> list[str]:
    """A caution, if some tasks have prices, chances or errors of their own, which no policy family shares."""
    keys = []
    for terms in () if system.parts else _part(system, policy).tasks:
        for key in _OWN_TERMS if terms.task.do != REPAIR else ():
            unsaid: dict[str, Any] = {key: None}
            by_default = _terms(system, replace(terms.task, **unsaid), terms.key)
            if by_default._replace(task=terms.task) != terms:
                keys.append(key)
    if not keys:
        return []
    return [
        f"This is NOT LIKE FOR LIKE: the tasks have their own {', '.join(dict.fromkeys(keys))}, but a policy family "
        "takes its prices and errors from [costs] and [inspection]. State them there, or optimise the table itself."
    ]
