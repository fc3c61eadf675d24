"""Rules that hold between a system and a policy."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace

from delaytime_model import task_rules
from delaytime_model.opportunities import Calendar, Renewal
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.policy import Policy
from delaytime_model.strategy import Strategy
from delaytime_model.support import checks
from delaytime_model.support.errors import DelayTimeWarning, InputError, NotApplicableError
from delaytime_model.system import System
from delaytime_model.tasks import AGE, INSPECT, OPPORTUNITY, PLANT, REPAIR, Task

Rule = Policy | Strategy
_STAGES = ("defect", "delay", "severe")


def tasks_of(policy: object) -> tuple[Task, ...]:
    """Those of a policy that was given as a task table."""
    return tuple(policy.tasks or ()) if isinstance(policy, Policy) else ()


def members(system: System, policy: Rule) -> list[tuple[System, Rule]]:
    """The main component, then each kind of neighbour, each as a system in the same plant, with its policy."""
    others = (replace(each.beside(system), neighbours=system.neighbours) for each in system.neighbours)
    return [(system, policy), *zip(others, (each.policy or policy for each in system.neighbours), strict=True)]


def beyond_three_states(system: System, policy: object = None) -> list[str]:
    """The settings, by name, that take a component and its policy beyond the paper's states and rules."""
    settings = {
        "policy.tasks (a task table)": bool(tasks_of(policy)),
        "hidden_failure": system.hidden_failure,
        "severe (a second defective stage)": system.severe is not None,
        "inspection.induces": bool(system.inspection.induces),
    }
    return [name for name, present in settings.items() if present]


def has_memory(system: System, policy: Rule) -> bool:
    """Whether one cycle can affect the next."""
    return not system.regenerative or any(task.clock == PLANT for task in tasks_of(policy))


def outcomes(system: System, policy: Rule) -> tuple[Outcome, ...]:
    """The outcomes that results list."""
    return tuple(Outcome) if any(task.false_positive for task in tasks_of(policy)) else system.outcomes


def takes_opportunities(system: System, policy: Rule) -> bool:
    if isinstance(policy, Strategy):
        return system.has_opportunities and type(policy).at_opportunity is not Strategy.at_opportunity
    if policy.tasks:
        return task_rules.heeds_stops(system, policy)
    # A calendar can stop the plant at exactly age T, and then the opportunity goes first.
    margin = 1 + TIE if system.regenerative else 1 - TIE
    return system.has_opportunities and policy.opportunity_age * margin < policy.age_limit


def unbounded_by(system: System, policy: Rule) -> list[str]:
    """Which of the component's stages may pass their tail on to the cycle's length, with nothing to cut it short."""
    if policy.age_limit < math.inf:
        return []
    stages = [key for key in _STAGES if getattr(system, key) is not None]
    if isinstance(policy, Strategy):
        return stages
    if beyond_three_states(system, policy):
        if task_rules.is_replaced_anyway(system, policy):
            return []
        return [key for state, key in enumerate(stages) if not task_rules.is_reported(system, policy, state)]
    if takes_opportunities(system, policy):
        return []
    if policy.inspections < math.inf:
        return stages
    chances = {"defect": system.inspection.alarm, "delay": system.inspection.detection}
    return [key for key, chance in chances.items() if not chance]


def infinite_variance(system: System, policy: Rule) -> bool:
    """Of the length of a cycle."""
    return any(getattr(system, key).variance == math.inf for key in unbounded_by(system, policy))


def without_formulas(system: System, policy: object = None) -> list[str]:
    """The settings, by name, that only simulation covers."""
    tasks = list(enumerate(tasks_of(policy)))
    every_inspection_says = bool(tasks) and all(task.induces is not None for _, task in tasks if task.do == INSPECT)
    settings = {
        "opportunities.gaps (renewal opportunities)": isinstance(system.opportunities, Renewal),
        "opportunities.period (a shutdown calendar)": isinstance(system.opportunities, Calendar),
        "rank_correlation (dependence between X and H)": bool(system.rank_correlation),
        "neighbours (a line of components)": bool(system.neighbours),
        "severe (a second defective stage)": system.severe is not None,
        "inspection.induces": bool(system.inspection.induces) and not every_inspection_says,
        f"a policy of your own ({type(policy).__name__})": isinstance(policy, Strategy),
    }
    for index, task in tasks:
        used = {"clock": task.clock != AGE, "gap": task.gap, "wait": task.wait, "induces": task.induces}
        settings |= {f"policy.tasks[{index}].{key}": bool(value) for key, value in used.items()}
        settings[f"policy.tasks[{index}] (a repair)"] = task.do == REPAIR
    return [name for name, present in settings.items() if present]


def require_formulas(system: System, policy: object = None) -> None:
    checks.instance("system", system, System)
    if settings := without_formulas(system, policy):
        raise NotApplicableError(f"the formulas do not cover {' or '.join(settings)}; simulate instead.")


def require_three_states(what: str, system: System, policy: object = None) -> None:
    """For the formulas that know only the paper's states and rules."""
    require_formulas(system, policy)
    if settings := beyond_three_states(system, policy):
        raise NotApplicableError(f"{what} not cover {' or '.join(settings)}; simulate instead.")


def require_costs(system: System, policy: Rule) -> None:
    costs = system.costs
    if isinstance(policy, Strategy):
        return  # what it will do is known only as it runs
    if policy.tasks:
        task_rules.require_prices(system, policy)
        return
    if costs.inspection is None and policy.inspections_due:
        raise InputError("{key} is missing; the policy inspects, so it is needed.", "costs.inspection")
    if costs.opportunity is None and takes_opportunities(system, policy):
        raise InputError("{key} is missing; the policy takes opportunities, so it is needed.", "costs.opportunity")


def require_an_end(system: System, policy: Rule) -> None:
    if isinstance(policy, Policy) and beyond_three_states(system, policy):
        task_rules.require_an_end(system, policy)


def require_finite_cycle(system: System, policy: Rule) -> None:
    require_an_end(system, policy)
    for key in unbounded_by(system, policy):
        if getattr(system, key).mean == math.inf:
            way_on = "a task that replaces it" if tasks_of(policy) else "an age_limit"
            raise NotApplicableError(
                f"the mean cycle is infinite, so there is no cost-rate: {key} has an infinite mean and nothing "
                f"cuts a cycle short. Give the policy {way_on}."
            )


def has_cost_rate(system: System, policy: Rule) -> bool:
    try:
        require_costs(system, policy)
        require_finite_cycle(system, policy)
    except (InputError, NotApplicableError):
        return False
    return True


def oddities(system: System, policy: Policy) -> list[str]:
    """What is legal here but probably not meant."""
    found = list(_odd_tasks(system, policy) if policy.tasks else _odd_ages(system, policy))
    costs = system.costs
    for cheap, dear in (("opportunity", "preventive"), ("preventive", "failure")):
        low, high = getattr(costs, cheap), getattr(costs, dear)
        if low is not None and low > high:
            found.append(f"costs.{cheap} ({low:g}) is dearer than costs.{dear} ({high:g}).")
    if costs.downtime and not system.hidden_failure:
        found.append("costs.downtime has no effect without hidden_failure, because a failure is then replaced at once.")
    if costs.severe is not None and system.severe is None:
        found.append("costs.severe has no effect, because the system has no [severe] stage.")
    return found


def _odd_ages(system: System, policy: Policy) -> Iterator[str]:
    if policy.inspections_due < policy.inspections and (policy.inspections < math.inf or not policy.inspections_due):
        yield (
            f"only {policy.inspections_due} of the policy's {policy.inspections} inspections can happen: "
            f"the others fall after policy.age_limit ({policy.age_limit:g})."
        )
    if policy.age_limit * (1 + TIE) < policy.opportunity_age < math.inf:
        yield (
            f"policy.opportunity_age ({policy.opportunity_age:g}) is after policy.age_limit "
            f"({policy.age_limit:g}), so no opportunity is ever taken."
        )
    elif system.opportunities is None and not system.neighbours and policy.opportunity_age < policy.age_limit:
        yield "policy.opportunity_age has no effect, because the system has no opportunities."


def _odd_tasks(system: System, policy: Policy) -> Iterator[str]:
    latest = policy.latest_age
    for index, task in enumerate(policy.tasks or ()):
        if task.on == OPPORTUNITY and not system.has_opportunities:
            yield f"policy.tasks[{index}] has no effect, because the system has no opportunities."
        elif (next(task.ages()) if task.is_by_age else task.from_age) > latest * (1 + TIE):
            yield f"policy.tasks[{index}] has no effect, because the component is replaced at age {latest:g}."


def check(system: System, policy: Rule, *, long_run: bool = True) -> None:
    """Refuse a pair that has no cost-rate, and warn of oddities. A finite horizon needs no finite mean cycle."""
    checks.instance("system", system, System)
    checks.instance("policy", policy, Policy, Strategy)
    checks.positive("age_limit", policy.age_limit, infinite=True)
    require_costs(system, policy)
    (require_finite_cycle if long_run else require_an_end)(system, policy)
    for index, (member, rule) in enumerate(members(system, policy)[1:]):
        try:
            require_costs(member, rule)
            require_an_end(member, rule)
        except InputError as error:
            raise error.under(f"neighbours[{index}]") from None
    warn(system, policy if isinstance(policy, Policy) else Policy(), stacklevel=4)


def warn(system: System, policy: Policy, stacklevel: int = 3) -> None:
    for oddity in oddities(system, policy):
        warnings.warn(oddity, DelayTimeWarning, stacklevel=stacklevel)


def is_overdue(policy: Rule, age: float) -> bool:
    """Whether a component of this age should have been replaced already."""
    return age * (1 + TIE) >= (policy.latest_age if isinstance(policy, Policy) else policy.age_limit)
