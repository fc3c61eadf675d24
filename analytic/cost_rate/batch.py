"""Many policies on one system at once, at a small fraction of the cost of one at a time."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic.cost_rate.evaluation import Evaluation, checked_error, evaluate_model, evaluation_of, reward_matrix
from analytic.cost_rate.expectations import TOLERANCE, expectations
from analytic.cost_rate.laplace_weights import LaplaceWeights
from analytic.cost_rate.totals import VALUE, Row
from analytic.coverage import BATCHED_FORMULA, FORMULAS
from delaytime_model.description import describe, require_cost_rate, shared_paper_form, takes_opportunities
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import blaming
from delaytime_model.support.results import Result, View, number
from delaytime_model.support.types import Array
from delaytime_model.support.values import FrozenMap, to_plain
from delaytime_model.system import System

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("cost_rate", "cycle_cost", "cycle_length", "inspections", "mean_time_between_failures", "availability")
_MOST_POLICIES = 10_000_000
_NO_TASKS = Policy()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Evaluations(Result):
    """The figures of `Evaluation`, each as an array with an entry for each policy. Indexing gives one policy's."""

    system: System
    policies: tuple[Policy, ...]
    _totals: Array = field(repr=False)
    _discount_rate: float = field(default=0.0, repr=False)

    @cached_property
    def _priced(self) -> System:
        """The system in the paper's notation, with the prices that the policies share."""
        form = shared_paper_form(self.system, self.policies[:1])
        return form[0] if form else self.system

    @property
    def cycle_cost(self) -> Array:
        return np.asarray(reward_matrix(self._priced, self._discount_rate)[0] @ self._totals[VALUE])

    @property
    def cycle_length(self) -> Array:
        return np.asarray(reward_matrix(self._priced, self._discount_rate)[1] @ self._totals[VALUE])

    @property
    def cost_rate(self) -> Array:
        return np.asarray(np.divide(*(reward_matrix(self._priced, self._discount_rate) @ self._totals[VALUE])))

    @property
    def inspections(self) -> Array:
        return np.array(self._totals[VALUE, Row.INSPECTIONS])

    @property
    def probabilities(self) -> Mapping[str, Array]:
        return FrozenMap({each: np.minimum(self._totals[VALUE, Row[each.name]], 1) for each in self._priced.outcomes})

    @property
    def failure_rate(self) -> Array:
        return np.asarray(self._totals[VALUE, Row.FAILURE] / self.cycle_length)

    @property
    def mean_time_between_failures(self) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.failure_rate

    @property
    def availability(self) -> Array:
        return np.asarray(self._totals[VALUE, Row.LENGTH] / self.cycle_length)

    @property
    def share_defective(self) -> Array:
        return np.asarray(self._totals[VALUE, Row.DEFECTIVE] / self.cycle_length)

    @property
    def error_estimate(self) -> Array:
        return checked_error(self._totals)

    def __len__(self) -> int:
        return len(self.policies)

    def __getitem__(self, index: int) -> Evaluation:
        totals = self._totals[..., [index]]
        model = describe(self.system, self.policies[index])
        return evaluation_of(model, totals[VALUE, :, 0].tolist(), float(checked_error(totals)[0]))

    def to_dict(self) -> dict[str, object]:
        names = ("policies", *_FIGURES, "probabilities", "error_estimate")
        return {name: to_plain(getattr(self, name)) for name in names}

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        figures = {name: getattr(self, name) for name in (*_FIGURES, "error_estimate")}
        return pd.DataFrame({"policy": self.policies, **figures, **self.probabilities})

    def view(self) -> View:
        costs = self.cost_rate
        rows = [(str(i), self.policies[i].symbols(), number(costs[i])) for i in np.argsort(costs)[:10]]
        return View(f"The cheapest of {len(self):,} policies", ("index", "policy", "cost-rate"), rows)


def _gathered(name: str) -> Any:
    return property(lambda self: np.array([getattr(each, name) for each in self._each]))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _OneByOne(Evaluations):
    """Policies that the batched formula does not cover share no work. Their figures are gathered instead."""

    _each: tuple[Evaluation, ...] = field(repr=False)

    cost_rate, cycle_cost, cycle_length = map(_gathered, ("cost_rate", "cycle_cost", "cycle_length"))
    inspections, failure_rate, availability = map(_gathered, ("inspections", "failure_rate", "availability"))
    share_defective, error_estimate = map(_gathered, ("share_defective", "error_estimate"))

    @property
    def probabilities(self) -> Mapping[str, Array]:
        outcomes = dict.fromkeys(name for each in self._each for name in each.probabilities)
        return FrozenMap(
            {name: np.array([each.probabilities.get(name, 0.0) for each in self._each]) for name in outcomes}
        )

    def __getitem__(self, index: int) -> Evaluation:
        return self._each[index]


def batched_form(system: System, policies: Sequence[Policy]) -> tuple[System, Sequence[Policy]] | None:
    """A system and policies in the paper's notation, if the batched formula can take them all at once."""
    return shared_paper_form(system, policies) if BATCHED_FORMULA.covers(describe(system, _NO_TASKS)) else None


def needs_no_checks(system: System, policies: Sequence[Policy]) -> bool:
    """Whether these policies, which are in the paper's notation, plainly all have a cost-rate."""
    costs = system.costs
    if costs.inspection is None and any(policy.inspections for policy in policies):
        return False
    if costs.opportunity is None and any(takes_opportunities(system, policy) for policy in policies):
        return False
    return system.mean_life < math.inf or all(policy.age_limit < math.inf for policy in policies)


def evaluate_unchecked(
    system: System, policies: Sequence[Policy], tolerance: float = TOLERANCE, discount_rate: float = 0.0
) -> Evaluations:
    """`evaluate_many`, for policies that are known to have a cost-rate. With a discount rate, as `evaluate_model`."""
    given: dict[str, Any] = {"system": system, "policies": tuple(policies), "_discount_rate": discount_rate}
    if form := batched_form(system, policies):
        return Evaluations(**given, _totals=expectations(*form, tolerance, LaplaceWeights(discount_rate)))
    each = tuple(evaluate_model(describe(system, policy), tolerance, discount_rate) for policy in policies)
    return _OneByOne(**given, _totals=np.empty((2, len(Row), 0)), _each=each)


def evaluate_many(system: System, policies: Iterable[Policy]) -> Evaluations:
    """`evaluate` for each policy, to the same accuracy. It does not warn of oddities, of which a grid is full.

    Args:
        system: The component, its plant and its costs.
        policies: The policies to evaluate.
    """
    FORMULAS.require(describe(system, _NO_TASKS))
    listed = checks.listed("policies", policies, least=0, most=_MOST_POLICIES)
    are_policies = all(isinstance(policy, Policy) for policy in listed)
    form = batched_form(system, listed) if are_policies else None
    if not (form and needs_no_checks(system, form[1])):
        for index, policy in enumerate(listed):
            with blaming(f"policies[{index}]"):
                model = describe(system, policy)
                FORMULAS.require(model)
                require_cost_rate(model)
    found = evaluate_unchecked(system, listed)
    checked_error(found._totals)
    return found
