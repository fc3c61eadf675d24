"""The families of policy. Each is a set of free numbers over the paper's three tasks, which a user may narrow."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from delaytime_model import limits
from delaytime_model.policy import NEVER
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.system import System

PERIODIC, ORDERED, LOCKED, FREE = "periodic", "ordered", "locked", "free"
VARIABLES = ("inspections", "interval", "opportunity_age", "age_limit")
_SYMBOLS = {"k": "inspections", "delta": "interval", "δ": "interval", "s": "opportunity_age", "t": "age_limit"}
_NEEDS = {"inspection": "inspection", "policy2": "inspection", "opportunistic": "opportunity"}


@dataclass(frozen=True)
class Family:
    """The values at which the paper's variables are held. One that is None is free."""

    layout: str = PERIODIC
    """Periodic; ordered, with KΔ ≤ S; locked, with S = MΔ and T = KΔ; or free, with inspections anywhere."""
    inspections: float | None = None
    interval: float | None = None
    opportunity_age: float | None = None
    age_limit: float | None = None
    most: float = NEVER
    """The user's cap on K."""
    step: float | None = None
    """The planning step, of which every age must be a multiple."""


FAMILIES = {
    "corrective": Family(inspections=0, opportunity_age=NEVER, age_limit=NEVER),
    "age": Family(inspections=0, opportunity_age=NEVER),
    "inspection": Family(inspections=NEVER, opportunity_age=NEVER, age_limit=NEVER),
    "opportunistic": Family(inspections=0, age_limit=NEVER),
    "opportunistic-age": Family(inspections=0),
    "hybrid": Family(opportunity_age=NEVER),
    "policy1": Family(ORDERED),
    "policy2": Family(LOCKED),
    "general": Family(PERIODIC),
    "aperiodic": Family(FREE),
}
"""The families by name, each after all those that it contains."""


def missing_cost(system: System, name: str) -> str | None:
    """The cost without which the family of this name could do nothing at all."""
    key = _NEEDS.get(name)
    is_relevant = key == "inspection" or system.has_opportunities
    return key if key and is_relevant and getattr(system.costs, key) is None else None


def narrowed(name: str, fix: Mapping[str, float], max_inspections: int | None, step: float | None) -> Family:
    """A family under the user's constraints."""
    most = NEVER if max_inspections is None else checks.whole("max_inspections", max_inspections)
    family = replace(FAMILIES[name], most=most, step=None if step is None else checks.positive("step", step))
    checks.instance("fix", fix, Mapping)
    for given, value in fix.items():
        family = _fixed(family, name, variable_named(given), value)
    if family.inspections is not None and family.inspections > most:
        raise checks.refuse("max_inspections", most, f"the policy must have {family.inspections:g} inspections")
    return family


def variable_named(given: object) -> str:
    """A key of `fix` may be the paper's symbol, the variable's name, or its key in a scenario file."""
    name = _SYMBOLS.get(str(given).lower(), str(given).removeprefix("policy."))
    return checks.choice("a key of fix", name, VARIABLES)


def _fixed(family: Family, name: str, variable: str, given: object) -> Family:
    """The family with one more variable held at a value, if it allows that value."""
    key = f"fix.{variable}"
    check = checks.positive if variable in ("interval", "age_limit") else checks.non_negative
    value: Any = check(key, given, infinite=variable != "interval")
    if variable == "inspections" and value < NEVER:
        value = checks.whole(key, value, most=limits.INSPECTIONS)
    if getattr(family, variable) not in (None, value):
        raise checks.refuse(key, value, f'in the family "{name}" it is always {getattr(family, variable):g}')
    if variable == "interval" and (family.inspections == 0 or family.layout == FREE):
        raise checks.refuse(key, value, f'this policy of the family "{name}" has no interval')
    is_on_steps = variable != "inspections" and value < NEVER
    if family.step and is_on_steps and not math.isclose(round(value / family.step) * family.step, value):
        raise checks.refuse(key, value, f"it must be a multiple of the step ({family.step:g})")
    family = replace(family, **{variable: value})
    if (family.age_limit or NEVER) < (family.opportunity_age or 0) < NEVER:
        raise checks.refuse("fix.opportunity_age", family.opportunity_age, "it must not be after the age limit")
    return family


def priced(family: Family, system: System) -> Family:
    """The family without inspections and opportunities where they have no price or cannot happen, in a normal form."""
    if system.costs.inspection is None and (family.inspections or family.interval):
        raise InputError("{key} is missing; the policy must inspect, so it is needed.", "costs.inspection")
    if system.costs.inspection is None or family.most == 0:
        family = replace(family, inspections=0)
    has_no_price = system.has_opportunities and system.costs.opportunity is None
    if has_no_price and family.opportunity_age not in (None, NEVER):
        raise InputError("{key} is missing; the policy must take opportunities.", "costs.opportunity")
    if family.opportunity_age is None and (has_no_price or not system.has_opportunities):
        family = replace(family, opportunity_age=NEVER)
    has_nothing_to_order = family.layout == ORDERED and family.opportunity_age == NEVER
    has_nothing_to_place = family.inspections == 0 and family.layout != LOCKED
    return replace(family, layout=PERIODIC) if has_nothing_to_order or has_nothing_to_place else family


def left_out(family: Family, system: System) -> Iterator[str]:
    """A note on each part of a family that has no price."""
    if system.costs.inspection is None and family.inspections != 0:
        yield "costs.inspection is not given, so policies that inspect were left out."
    if system.has_opportunities and system.costs.opportunity is None and family.opportunity_age != NEVER:
        yield "costs.opportunity is not given, so policies that take opportunities were left out."
