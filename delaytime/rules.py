"""Rules that hold between a system and a policy."""

import math
import warnings

from delaytime import checks
from delaytime.errors import DelayTimeWarning, InputError, NotApplicableError
from delaytime.outcomes import TIE
from delaytime.policy import Policy
from delaytime.system import System


def takes_opportunities(system: System, policy: Policy) -> bool:
    return system.opportunity_rate > 0 and policy.opportunity_age * (1 + TIE) < policy.age_limit


def unbounded_by(system: System, policy: Policy) -> list[str]:
    """Which of "defect" and "delay" pass their tail on to the cycle's length, with nothing to cut it short."""
    if policy.age_limit < math.inf or takes_opportunities(system, policy):
        return []
    return ["defect"] if policy.inspections == math.inf else ["defect", "delay"]


def require_costs(system: System, policy: Policy) -> None:
    costs = system.costs
    if costs.inspection is None and policy.inspections_due:
        raise InputError("{key} is missing; the policy inspects, so it is needed.", "costs.inspection")
    if costs.opportunity is None and takes_opportunities(system, policy):
        raise InputError("{key} is missing; the policy takes opportunities, so it is needed.", "costs.opportunity")


def require_finite_cycle(system: System, policy: Policy) -> None:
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
    elif system.opportunities is None and policy.opportunity_age < policy.age_limit:
        found.append("policy.opportunity_age has no effect, because the system has no opportunities.")
    for cheap, dear in (("opportunity", "preventive"), ("preventive", "failure")):
        low, high = getattr(costs, cheap), getattr(costs, dear)
        if low is not None and low > high:
            found.append(f"costs.{cheap} ({low:g}) is dearer than costs.{dear} ({high:g}).")
    return found


def check(system: System, policy: Policy) -> None:
    """Refuse a pair that has no cost-rate, and warn of oddities."""
    checks.instance("system", system, System)
    checks.instance("policy", policy, Policy)
    require_costs(system, policy)
    require_finite_cycle(system, policy)
    warn(system, policy, stacklevel=4)


def warn(system: System, policy: Policy, stacklevel: int = 3) -> None:
    for oddity in oddities(system, policy):
        warnings.warn(oddity, DelayTimeWarning, stacklevel=stacklevel)
