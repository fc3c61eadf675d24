"""What is to be optimised, checked once."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

from delaytime_model.description import Rule, describe, gauges, is_a_table, unlike_the_families
from delaytime_model.optimization import families
from delaytime_model.optimization.families import FAMILIES, Family
from delaytime_model.optimization.family_spaces import family_space
from delaytime_model.optimization.free_numbers import Bounds, FreeNumbers, FreeSpace
from delaytime_model.optimization.machine_numbers import own_numbers, proposed_tasks
from delaytime_model.optimization.options import Option, PolicySpace
from delaytime_model.optimization.requirements import Requirement, UnmetError, requirements_of, unmet
from delaytime_model.performance import Performance
from delaytime_model.policy import NEVER, Policy
from delaytime_model.scenarios import Document, Doubt, key_path
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.support.results import number
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT

Choices = str | Callable[..., Rule] | None
"""A policy family's name, or a function from named parameters to a policy."""

OWN_FORMULA = "own formula"
COMPONENT, LINE = "component", "line"
_USUAL_FAMILY = "general"


@dataclass(frozen=True)
class Question:
    """The policies to choose among are those that `numbers` make, if there are any, and otherwise a family's."""

    system: System
    current: Rule | None = None
    family: str = _USUAL_FAMILY
    numbers: FreeNumbers | None = None
    fix: Mapping[str, float] = field(default_factory=dict)
    max_inspections: int | None = None
    step: float | None = None
    min_mtbf: float | None = None
    require: Sequence[Requirement] = ()
    discount_rate: float = 0.0
    formula: Callable[..., Any] | None = None
    objective: str = "auto"
    """Whose cost is minimised on a line: the main component's, or the whole line's."""
    doubt: Doubt | None = None
    """The ranges, if there are any. What is minimised, and what is required, is then a mean over them."""
    nested: bool = True
    """Whether each of a machine's rounds must fall on every so many visits of the most frequent."""

    def __post_init__(self) -> None:
        checks.instance("system", self.system, System)
        checks.assign(self, family=checks.choice("family", self.family, FAMILIES))
        checks.assign(self, discount_rate=checks.non_negative("discount_rate", self.discount_rate))
        checks.assign(self, objective=self._objective())
        if any(each.figure == "pfd" for each in self.require) and not self.has_hidden_failure:
            way_on = "Set hidden_failure = true, or require an availability or a failure_rate."
            raise InputError(f"{{key}} names pfd, which is for a failure that stays hidden. {way_on}", "require")
        for each in self.numbers.variables if self.numbers and self.numbers.are_keys and self.doubt else ():
            if self.doubt and key_path(each.name) in map(key_path, self.doubt.keys):
                raise checks.refuse("free", each.name, "that is a range, so it is in doubt and cannot be chosen")
        given = {"fix": self.fix or None, "max_inspections": self.max_inspections, "step": self.step}
        for key, value in given.items():
            if self.numbers and value is not None:
                way_on = "With free keys or a task table, use the bounds; or name a family."
                if self.system.parts:
                    way_on = "For a machine, name the numbers that may vary, with their bounds, as free keys."
                raise InputError(f"{{key}} is for a policy family. {way_on}", key)
        if self.system.parts and not self.numbers and self.current is not None:
            raise InputError("a machine's plan is its table of tasks, and this one has no interval or age to choose.")
        if not self.nested and not (self.numbers and self.numbers.space):
            raise InputError("{key} is only for a machine whose own tasks are optimised.", "nested")

    @property
    def has_hidden_failure(self) -> bool:
        return describe(self.system, Policy()).has_hidden_failure

    def _objective(self) -> str:
        objective = checks.choice("objective", self.objective, ("auto", COMPONENT, LINE))
        if objective == LINE and self.formula:
            raise InputError("{key} cannot be combined with formula, which gives the cost to minimise.", "objective")
        if objective == LINE and not self.system.neighbours:
            raise checks.refuse("objective", objective, "the scenario has no neighbours, so there is no line")
        if objective != "auto":
            return objective
        names = [each.name for each in self.numbers.variables] if self.numbers and self.numbers.changes_system else []
        return LINE if any(key_path(name)[0] == "neighbours" for name in names) else COMPONENT

    @classmethod
    def of(
        cls,
        system: System,
        current: Rule | None,
        family: Choices,
        free: Bounds | None,
        bounds: Bounds | None,
        tables: Callable[[], Document],
        **constraints: Any,
    ) -> "Question":
        """The question that a user's options stand for. `tables` gives the scenario whose keys `free` names."""
        if free and family is not None:
            problem = "cannot be combined with a family or a policy function; it varies the policy given"
            raise InputError(f"{{key}} {problem}.", "free")
        if callable(family):
            return cls(system, current, numbers=FreeNumbers.of_function(family, bounds), **constraints)
        for key, value in (("bounds", bounds), ("formula", constraints.get("formula"))):
            if value is not None:
                raise InputError("{key} needs a function from parameters to a policy, in place of the family.", key)
        numbers = None
        if free:
            numbers = FreeNumbers.of_keys(tables(), free)
        elif system.parts:
            if family is not None:
                raise checks.refuse("family", family, "that is for one component; a machine's own tasks are optimised")
            has_tasks = isinstance(current, Policy) and current.task_table().tasks
            tasks = cast(Policy, current) if has_tasks else proposed_tasks(system)
            numbers = own_numbers(system, tasks, constraints.get("nested", True))
        elif family is None and system.degradation and isinstance(current, Policy):
            periodic = Policy.pure_inspection(interval=system.stages[1].mean)
            does_inspect = describe(system, current).main.doing(INSPECT) or system.costs.inspection is None
            numbers = own_numbers(system, current if does_inspect or is_a_table(current) else periodic)
        elif family is None and isinstance(current, Policy) and is_a_table(current):
            numbers = own_numbers(system, current)
        if numbers and numbers.variables:
            return cls(system, current, numbers=numbers, **constraints)
        return cls(system, current, _USUAL_FAMILY if family is None else family, **constraints)

    @property
    def name(self) -> str:
        return "own parameters" if self.numbers else self.family

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        """All of them, with `min_mtbf`."""
        return requirements_of(self.require, self.min_mtbf)

    def narrowed_family(self) -> Family:
        return families.narrowed(self.family, self.fix, self.max_inspections, self.step)

    def priced_family(self) -> Family:
        """The same, without the tasks that have no price or cannot happen."""
        return families.priced(self.narrowed_family(), self.system)

    def space(self) -> PolicySpace:
        if self.numbers:
            return (self.numbers.space or FreeSpace)(self.system, self.numbers)
        if key := families.missing_cost(self.system, self.family):
            raise InputError(f'{{key}} is missing; the family "{self.family}" needs it.', f"costs.{key}")
        family = self.priced_family()
        if family.age_limit in (None, NEVER):
            require_finite_life(self.system)
        return family_space(self.system, family)

    def about(self, system: System) -> "Question":
        """The same question about another system, whose numbers are plain."""
        return replace(self, system=system, doubt=None, objective=self.objective if system.neighbours else COMPONENT)

    @property
    def current_policy(self) -> Policy | None:
        return self.current if isinstance(self.current, Policy) else None

    @property
    def current_options(self) -> list[Option]:
        return [] if self.current is None else [Option(self.system, self.current)]

    def cautions(self) -> Iterator[str]:
        """What the answer leaves out, whatever it is."""
        free = {each.name for each in self.numbers.variables} if self.numbers else set()
        for each in (each for each in gauges(self.system) if each.key not in free):
            yield f"{each.key} is held at {each.wear.shown(each.wear.alarm)}."
        if not self.numbers:
            yield from unlike_the_families(self.system, self.current or Policy())
            yield from families.left_out(self.narrowed_family(), self.system)

    def no_policy(self, has_points: bool) -> InputError:
        """The error for a search that has found nothing with a cost-rate."""
        if not has_points:
            return InputError(
                f'no policy of the family "{self.family}" has the fixed values together; free one of them.'
            )
        return InputError(f'no policy of the family "{self.family}" is sure to end a hidden failure; choose another.')

    def not_met(self, closest: Performance) -> UnmetError:
        """The error for a search whose best policy misses a requirement."""
        if self.min_mtbf and not (self.require or self.numbers):
            longest = number(closest.mean_time_between_failures)
            rule = f'the longest found in the family "{self.family}", under the other constraints, is {longest}'
            return UnmetError(*checks.refuse("min_mtbf", self.min_mtbf, rule).args)
        missed = unmet(self.requirements, closest) or map(str, self.requirements)
        among = "" if self.numbers else f' of the family "{self.family}"'
        return UnmetError(f"no policy{among} was found with {' and '.join(missed)}.")


def require_finite_life(system: System) -> None:
    if system.mean_life == NEVER:
        raise NotApplicableError(
            "the mean life is infinite, so the cost-rate tends to 0 as the component is left alone for longer, "
            "and no policy is best. Fix the age limit."
        )
