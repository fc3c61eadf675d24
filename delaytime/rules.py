"""Rules that hold between a system and a policy."""

import math
import warnings
from dataclasses import replace

from delaytime.opportunities import Calendar, Renewal
from delaytime.outcomes import TIE
from delaytime.policy import Policy
from delaytime.strategy import Strategy
from delaytime.support import checks
from delaytime.support.errors import DelayTimeWarning, InputError, NotApplicableError
from delaytime.system import System

Rule = Policy | Strategy


def takes_opportunities(system: System, policy: Rule) -> bool:
    if isinstance(policy, Strategy):
        return system.has_opportunities and type(policy).at_opportunity is not Strategy.at_opportunity
    # A calendar can stop the plant at exactly age T, and then the opportunity goes first.
    margin = 1 + TIE if system.regenerative else 1 - TIE
    return system.has_opportunities and policy.opportunity_age * margin < policy.age_limit


def unbounded_by(system: System, policy: Rule) -> list[str]:
    """Which of "defect" and "delay" may pass their tail on to the cycle's length, with nothing to cut it short."""
    if policy.age_limit < math.inf or (isinstance(policy, Policy) and takes_opportunities(system, policy)):
        return []
    if isinstance(policy, Strategy) or policy.inspections < math.inf:
        return ["defect", "delay"]
    chances = {"defect": system.inspection.alarm, "delay": system.inspection.detection}
    return [key for key, chance in chances.items() if not chance]


def infinite_variance(system: System, policy: Rule) -> bool:
    """Of the length of a cycle."""
    return any(getattr(system, key).variance == math.inf for key in unbounded_by(system, policy))


def without_formulas(system: System) -> list[str]:
    """The settings, by name, that only simulation covers."""
    settings = {
        "opportunities.gaps (renewal opportunities)": isinstance(system.opportunities, Renewal),
        "opportunities.period (a shutdown calendar)": isinstance(system.opportunities, Calendar),
        "rank_correlation (dependence between X and H)": bool(system.rank_correlation),
        "neighbours (a line of components)": bool(system.neighbours),
    }
    return [name for name, present in settings.items() if present]


def require_formulas(system: System, policy: object = None) -> None:
    checks.instance("system", system, System)
    own = [f"a policy of your own ({type(policy).__name__})"] if isinstance(policy, Strategy) else []
    if settings := without_formulas(system) + own:
        raise NotApplicableError(f"the formulas do not cover {' or '.join(settings)}; simulate instead.")


def require_costs(system: System, policy: Rule) -> None:
    costs = system.costs
    if isinstance(policy, Strategy):
        return  # what it will do is known only as it runs
    if costs.inspection is None and policy.inspections_due:
        raise InputError("{key} is missing; the policy inspects, so it is needed.", "costs.inspection")
    if costs.opportunity is None and takes_opportunities(system, policy):
        raise InputError("{key} is missing; the policy takes opportunities, so it is needed.", "costs.opportunity")


def require_finite_cycle(system: System, policy: Rule) -> None:
    for key in unbounded_by(system, policy):
        if getattr(system, key).mean == math.inf:
            raise NotApplicableError(
                f"the mean cycle is infinite, so there is no cost-rate: {key} has an infinite mean and nothing "
                "cuts a cycle short. Give the policy an age_limit."
            )


def oddities(system: System, policy: Policy) -> list[str]:
    """What is legal here but probably not meant."""
    costs, found = system.costs, []
    if policy.inspections_due < policy.inspections and (policy.inspections < math.inf or not policy.inspections_due):
        found.append(
            f"only {policy.inspections_due} of the policy's {policy.inspections} inspections can happen: "
            f"the others fall after policy.age_limit ({policy.age_limit:g})."
        )
    if policy.age_limit * (1 + TIE) < policy.opportunity_age < math.inf:
        found.append(
            f"policy.opportunity_age ({policy.opportunity_age:g}) is after policy.age_limit "
            f"({policy.age_limit:g}), so no opportunity is ever taken."
        )
    elif system.opportunities is None and not system.neighbours and policy.opportunity_age < policy.age_limit:
        found.append("policy.opportunity_age has no effect, because the system has no opportunities.")
    for cheap, dear in (("opportunity", "preventive"), ("preventive", "failure")):
        low, high = getattr(costs, cheap), getattr(costs, dear)
        if low is not None and low > high:
            found.append(f"costs.{cheap} ({low:g}) is dearer than costs.{dear} ({high:g}).")
    return found


def check(system: System, policy: Rule, *, long_run: bool = True) -> None:
    """Refuse a pair that has no cost-rate, and warn of oddities. A finite horizon needs no finite mean cycle."""
    checks.instance("system", system, System)
    checks.instance("policy", policy, Policy, Strategy)
    checks.positive("age_limit", policy.age_limit, infinite=True)
    require_costs(system, policy)
    if long_run:
        require_finite_cycle(system, policy)
    for index, neighbour in enumerate(system.neighbours):
        try:
            require_costs(replace(neighbour.beside(system), neighbours=system.neighbours), neighbour.policy or policy)
        except InputError as error:
            raise error.under(f"neighbours[{index}]") from None
    warn(system, policy if isinstance(policy, Policy) else Policy(), stacklevel=4)


def warn(system: System, policy: Policy, stacklevel: int = 3) -> None:
    for oddity in oddities(system, policy):
        warnings.warn(oddity, DelayTimeWarning, stacklevel=stacklevel)
