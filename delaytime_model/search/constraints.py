"""The user's constraints on an optimisation, checked and turned into a space to search."""

import math
from collections.abc import Mapping
from dataclasses import replace

from delaytime_model import limits
from delaytime_model.search.families import FAMILIES, Space
from delaytime_model.search.points import NEVER
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.system import System

VARIABLES = ("inspections", "interval", "opportunity_age", "age_limit")
_SYMBOLS = {"k": "inspections", "delta": "interval", "δ": "interval", "s": "opportunity_age", "t": "age_limit"}
_NEEDS = {"inspection": "inspection", "policy2": "inspection", "opportunistic": "opportunity"}


def missing_cost(system: System, family: str) -> str | None:
    """The cost without which this family could do nothing at all."""
    key = _NEEDS.get(family)
    relevant = key == "inspection" or system.has_opportunities
    return key if key and relevant and getattr(system.costs, key) is None else None


def space_for(
    system: System, family: str, fix: Mapping[str, float] | None, max_inspections: int | None, step: float | None
) -> tuple[Space, list[str]]:
    """The policies to search among, and notes on what was left out."""
    if key := missing_cost(system, family):
        raise InputError(f'{{key}} is missing; the family "{family}" needs it.', f"costs.{key}")
    most = NEVER if max_inspections is None else checks.whole("max_inspections", max_inspections)
    space = replace(FAMILIES[family], most=most, step=None if step is None else checks.positive("step", step))
    if fix is not None:
        checks.instance("fix", fix, Mapping)
    for given, value in (fix or {}).items():
        space = _fixed(space, family, _variable_name(given), value)
    if space.inspections is not None and space.inspections > most:
        raise checks.refuse("max_inspections", most, f"the policy must have {space.inspections:g} inspections")
    return _without_unpriced_actions(system, space)


def _variable_name(given: object) -> str:
    """A key of `fix` may be the paper's symbol, the variable's name, or its key in a scenario file."""
    name = _SYMBOLS.get(str(given).lower(), str(given).removeprefix("policy."))
    return checks.choice("a key of fix", name, VARIABLES)


def _without_unpriced_actions(system: System, space: Space) -> tuple[Space, list[str]]:
    """Leave out inspections and opportunities where they have no cost or cannot happen, and note it."""
    notes = []
    if system.costs.inspection is None and space.inspections != 0:
        if space.inspections or space.interval:
            raise InputError("{key} is missing; the policy must inspect, so it is needed.", "costs.inspection")
        notes.append("costs.inspection is not given, so policies that inspect were left out.")
    if (system.costs.inspection is None or space.most == 0) and space.inspections is None:
        space = space.narrowed(inspections=0)
    if system.has_opportunities and system.costs.opportunity is None and space.opportunity_age != NEVER:
        if space.opportunity_age is not None:
            raise InputError("{key} is missing; the policy must take opportunities.", "costs.opportunity")
        notes.append("costs.opportunity is not given, so policies that take opportunities were left out.")
    if space.opportunity_age is None and (not system.has_opportunities or system.costs.opportunity is None):
        space = space.narrowed(opportunity_age=NEVER)
    return space.narrowed(), notes


def _fixed(space: Space, family: str, name: str, given: object) -> Space:
    """The space with one more variable held at a value, if the family allows that value."""
    key = f"fix.{name}"
    check = checks.positive if name in ("interval", "age_limit") else checks.non_negative
    value = check(key, given, infinite=name != "interval")
    if name == "inspections" and value < NEVER:
        value = checks.whole(key, value, most=limits.INSPECTIONS)
    if getattr(space, name) not in (None, value):
        raise checks.refuse(key, value, f'in the family "{family}" it is always {getattr(space, name):g}')
    if name == "interval" and (space.inspections == 0 or space.layout == "free"):
        raise checks.refuse(key, value, f'this policy of the family "{family}" has no interval')
    if name != "inspections" and not math.isclose(space.snap(value, 0), value):
        raise checks.refuse(key, value, f"it must be a multiple of the step ({space.step:g})")
    space = replace(space, **{name: value})  # type: ignore[arg-type]
    start, limit = space.opportunity_age or 0, space.age_limit or NEVER
    if limit < start < NEVER:
        raise checks.refuse("fix.opportunity_age", space.opportunity_age, "it must not be after the age limit")
    return space
