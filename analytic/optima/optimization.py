"""The best policy of a family."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from analytic.cost_rate import Evaluation, discounted, evaluate_quietly
from analytic.optima.lower_bound import require_finite_life
from analytic.optima.scoring import formula_objective
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.search import (
    EQUAL,
    FAMILIES,
    MARGIN,
    MOST_AGES,
    MOST_INSPECTIONS,
    NEVER,
    Point,
    Requirement,
    Search,
    Space,
    near_optimal_ranges,
    requirements_of,
    space_for,
    unmet,
)
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import Result, View, number
from delaytime_model.support.types import Progress
from delaytime_model.support.values import FrozenMap, to_plain
from delaytime_model.system import System
from delaytime_model.wording import steady_payment

_NEAR_FLOOR = 1.3
"""An age within this factor of the search's lower limit is reported as held there: the cost is flat nearby."""
_NEAR_CONSTRAINT = 1000 * EQUAL
"""A failure rate this close to the most allowed, relatively, is reported as binding."""

_NAMES = {
    "inspections": "inspections K",
    "interval": "interval Δ",
    "opportunity_age": "opportunity age S",
    "age_limit": "age limit T",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum(Result):
    """The best policy of a family; among equals, the simplest."""

    family: str
    cost_rate: float
    policy: Policy
    discount_rate: float
    equivalent_annual_cost: float
    """What was minimised. Without discounting it is the cost-rate."""
    evaluation: Evaluation
    notes: tuple[str, ...]
    """Limits that bind, and what was left out."""
    method: str = "formulas"
    _asked: tuple[System, float | None, Space] = field(repr=False, compare=False)
    _requirements: Sequence[Requirement] = field(default=(), repr=False, compare=False)

    @cached_property
    def ranges(self) -> Mapping[str, tuple[float, float]]:
        """For each free variable, the values that stay within 1% of the best cost while the others are held."""
        system, min_mtbf, space = self._asked
        objective = Optimizer(system, min_mtbf, None, self.discount_rate, self._requirements).objective
        return FrozenMap(near_optimal_ranges(objective, space, Point.of(self.policy)))

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "ranges": to_plain(self.ranges)}

    def view(self) -> View:
        policy = self.policy
        values = {f"inspection_ages[{i}]": age for i, age in enumerate(policy.inspection_ages or ())}
        values |= {name: value for name in _NAMES if (value := getattr(policy, name)) is not None}

        def shown(name: str, value: float) -> str:
            return "never" if value == NEVER and name != "inspections" else number(value, 4)

        rows = [
            (
                _NAMES.get(name) or f"inspection {place}",
                shown(name, value),
                " to ".join(dict.fromkeys(shown(name, end) for end in self.ranges.get(name, ()))),
            )
            for place, (name, value) in enumerate(values.items(), start=1)
        ]
        between = number(self.evaluation.mean_time_between_failures)
        summary = f"Cost-rate {number(self.cost_rate)}; mean time between failures {between}."
        if self.discount_rate:
            cost = number(self.equivalent_annual_cost)
            summary = f"{steady_payment(cost, self.discount_rate)} {summary}"
        header = ("variable", "best", f"within {MARGIN:.0%} of the best cost")
        return View(f'Best policy of the family "{self.family}"', header, rows, [summary, *self.notes])


class Optimizer:
    """Optimises several families of one system, sharing the work."""

    def __init__(
        self,
        system: System,
        min_mtbf: float | None = None,
        progress: Progress | None = None,
        discount_rate: float = 0.0,
        requirements: Sequence[Requirement] = (),
    ) -> None:
        self.requirements = requirements
        if requirements and min_mtbf is not None:
            self.requirements, min_mtbf = requirements_of(requirements, min_mtbf), None
        most_failures = math.inf if min_mtbf is None else 1 / checks.positive("min_mtbf", min_mtbf)
        self.discount_rate = checks.non_negative("discount_rate", discount_rate)
        self.system = system
        self.min_mtbf = min_mtbf
        self.progress = progress
        self.objective = formula_objective(system, most_failures, self.discount_rate, self.requirements)
        self.search = Search(self.objective)

    def best(self, family: str, space: Space) -> Point:
        """The best point of a space, or an error that says which constraint cannot be met."""
        if space.age_limit in (None, NEVER):
            require_finite_life(self.system)
        point = self.search.best(space, self.progress)
        if point is None:
            raise InputError(f'no policy of the family "{family}" has the fixed values together; free one of them.')
        cost, failures = self.objective.known[point]
        if cost == math.inf and self.system.hidden_failure:
            raise InputError(f'no policy of the family "{family}" is sure to end a hidden failure; choose another.')
        if failures > self.objective.most_failures and self.requirements:
            missed = unmet(self.requirements, evaluate_quietly(self.system, point.policy())) or self.requirements
            raise InputError(f'no policy of the family "{family}" was found with {" and ".join(map(str, missed))}.')
        if failures > self.objective.most_failures:
            rule = f'the longest found in the family "{family}", under the other constraints, is {number(1 / failures)}'
            raise checks.refuse("min_mtbf", self.min_mtbf, rule)
        return point

    def optimum(
        self,
        family: str,
        fix: Mapping[str, float] | None = None,
        max_inspections: int | None = None,
        step: float | None = None,
    ) -> Optimum:
        family = checks.choice("family", family, FAMILIES)
        space, notes = space_for(self.system, family, fix, max_inspections, step)
        point = self.best(family, space)
        policy = point.policy()
        evaluation = evaluate_quietly(self.system, policy)
        annual_cost = evaluation.cost_rate
        if self.discount_rate:
            annual_cost = discounted(self.system, policy, self.discount_rate).equivalent_annual_cost
        return Optimum(
            family=family,
            cost_rate=evaluation.cost_rate,
            policy=policy,
            _asked=(self.system, self.min_mtbf, space),
            _requirements=self.requirements,
            discount_rate=self.discount_rate,
            equivalent_annual_cost=annual_cost,
            evaluation=evaluation,
            notes=(*notes, *self._binding(space, point)),
        )

    def _binding(self, space: Space, point: Point) -> list[str]:
        """Notes on the constraints, and the limits of the search, that hold this optimum back."""
        objective, count = self.objective, point.inspections
        notes = []
        own = MOST_AGES if point.ages else MOST_INSPECTIONS
        if space.inspections is None and count == space.most < NEVER:
            notes.append(f"The cap of {count:g} inspections is reached; more might cost less.")
        elif space.inspections is None and count < NEVER and count >= own:
            notes.append(f"The search's limit of {own} inspections binds; more might cost less.")
        elif space.layout == "free" and count > MOST_AGES:
            notes.append(f"The search's limit of {MOST_AGES} freely placed inspections binds, so these are periodic.")
        notes += (
            f"The search's lower limit on the {name.replace('_', ' ')} binds; a shorter one might cost less."
            for name, floor in objective.floors(point).items()
            if getattr(space, name) is None and point.get(name) < _NEAR_FLOOR * floor
        )
        if objective.known[point].failure_rate > objective.most_failures * (1 - _NEAR_CONSTRAINT):
            notes.append(
                "A requirement binds." if self.requirements else "The minimum mean time between failures binds."
            )
        if objective.scales.jumps.size and point != Point():
            notes.append(
                "Atoms make the cost jump, so an age may lie just short of one: use the unrounded values of "
                "the JSON or Python result. With many atoms, a slightly better policy may exist."
            )
        return notes


def optimize(
    system: System,
    family: str = "general",
    *,
    fix: Mapping[str, float] | None = None,
    max_inspections: int | None = None,
    step: float | None = None,
    min_mtbf: float | None = None,
    discount_rate: float = 0.0,
    progress: Progress | None = None,
) -> Optimum:
    """The policy of `family` with the lowest cost-rate, by a global and deterministic search.

    `validation.optimize` also covers what has no formulas, other constraints, and task tables.

    Args:
        system: The component, its plant and its costs.
        family: The name of a policy family, such as "general", "hybrid" or "age".
        fix: Variables of the family to hold, as in `{"age_limit": 3}`.
        max_inspections: The most inspections in one life.
        step: Every age must be a multiple of this.
        min_mtbf: The least mean time between failures to accept.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> from delaytime import paper_case
        >>> case = paper_case(1)
        >>> optimize(case.system, "age").policy.symbols()
        'T=2.66'
    """
    optimizer = Optimizer(system, min_mtbf, progress, discount_rate)
    rules.warn(system, Policy())
    return optimizer.optimum(family, fix, max_inspections, step)
