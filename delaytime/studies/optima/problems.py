"""What is to be optimised, checked once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import analytic
import simulator
from delaytime_model import rules
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.scenarios import Scenario
from delaytime_model.search import FAMILIES, Bounds, Design, Parameters, Requirement
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.system import System
from simulator.estimation import plain_engine, sample_size

Family = str | Callable[..., Rule] | Design | None
FRESH_LEVEL = 3
"""Winners are scored afresh on twice the cycles of a sample of this level."""


class _Unsaid(str):
    """An argument's default, which can be told from the same word given on purpose."""


USUAL_FAMILY = _Unsaid("general")


class Candidate(NamedTuple):
    system: System
    policy: Rule
    parameters: Parameters = {}  # noqa: RUF012 (it is never changed)


@dataclass(frozen=True)
class Problem:
    """The policies to choose among are a design's, if there is one, and otherwise a family's."""

    system: System
    current: Policy | None = None
    family: str = "general"
    design: Design | None = None
    fix: Mapping[str, float] = field(default_factory=dict)
    max_inspections: int | None = None
    step: float | None = None
    min_mtbf: float | None = None
    requirements: Sequence[Requirement] = ()
    """Besides `min_mtbf`."""
    discount_rate: float = 0.0

    def __post_init__(self) -> None:
        checks.instance("system", self.system, System)
        checks.assign(self, family=checks.choice("family", self.family, FAMILIES))
        checks.assign(self, discount_rate=checks.non_negative("discount_rate", self.discount_rate))
        given = {"fix": self.fix or None, "max_inspections": self.max_inspections, "step": self.step}
        for key, value in given.items():
            if self.design and value is not None:
                message = (
                    "{key} is for a policy family. With free keys or a task table, use the bounds; or name a family."
                )
                raise InputError(message, key)

    @property
    def name(self) -> str:
        return "own parameters" if self.design else self.family


def design_for(
    system: System,
    policy: Policy | None,
    family: Family,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Callable[..., Any] | None = None,
) -> tuple[str, Design | None]:
    """The family or the design that these arguments stand for. A task table's own numbers are the default design."""
    family = None if family is USUAL_FAMILY else family
    if policy is not None:
        checks.instance("policy", policy, Policy)
    if free and family is not None:
        raise InputError(
            "{key} cannot be combined with a family or a policy function; it varies the policy given.", "free"
        )
    if callable(family):
        return "general", Design.of_function(family, bounds, formula)
    for key, value in (("bounds", bounds), ("formula", formula)):
        if value is not None:
            raise InputError("{key} needs a function from parameters to a policy, in place of the family.", key)
    if isinstance(family, Design):
        return "general", family
    if free:
        return "general", Design.of_keys(Scenario(system=system, policy=policy or Policy()).to_dict(), free)
    if family is None and policy is not None and policy.tasks:
        design = Design.of_own_numbers(policy)
        if design.variables:
            return "general", design
    return checks.choice("family", "general" if family is None else family, FAMILIES), None


def fresh_cycles(system: System, policy: Rule) -> int:
    return 2 * sample_size(system, policy, FRESH_LEVEL)


def performance(system: System, policy: Rule, seed: int, jobs: int = 1) -> Performance:
    """A policy's figures from the formulas, or where there are none, from a long simulation."""
    if isinstance(policy, Policy) and not rules.without_formulas(system, policy):
        return analytic.evaluate(system, policy)
    rules.check(system, policy)
    cycles, engine = fresh_cycles(system, policy), plain_engine(system, policy)
    return simulator.simulate(system, policy, cycles=cycles, seed=seed, engine=engine, jobs=jobs)
