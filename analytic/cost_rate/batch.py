"""Many policies on one system at once, at a small fraction of the cost of one at a time."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic.cost_rate.evaluation import Evaluation, checked_error, evaluate_tasks, evaluation_of, reward_matrix
from analytic.cost_rate.expectations import TOLERANCE, expectations
from analytic.cost_rate.totals import VALUE, Row
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import DelayTimeError
from delaytime_model.support.results import Result, View, number
from delaytime_model.support.types import Array
from delaytime_model.support.values import FrozenMap, to_plain
from delaytime_model.system import System

if TYPE_CHECKING:
    import pandas as pd

_FIGURES = ("cost_rate", "cycle_cost", "cycle_length", "inspections", "mean_time_between_failures", "availability")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Evaluations(Result):
    """The figures of `Evaluation`, each as an array with an entry for each policy. Indexing gives one policy's."""

    system: System
    policies: tuple[Policy, ...]
    _totals: Array = field(repr=False)

    @property
    def cycle_cost(self) -> Array:
        return np.asarray(reward_matrix(self.system)[0] @ self._totals[VALUE])

    @property
    def cycle_length(self) -> Array:
        return np.asarray(reward_matrix(self.system)[1] @ self._totals[VALUE])

    @property
    def cost_rate(self) -> Array:
        return np.asarray(np.divide(*(reward_matrix(self.system) @ self._totals[VALUE])))

    @property
    def inspections(self) -> Array:
        return np.array(self._totals[VALUE, Row.INSPECTIONS])

    @property
    def probabilities(self) -> Mapping[str, Array]:
        return FrozenMap({each: np.minimum(self._totals[VALUE, Row[each.name]], 1) for each in self.system.outcomes})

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
        return evaluation_of(
            self.system, self.policies[index], totals[VALUE, :, 0].tolist(), float(checked_error(totals)[0])
        )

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
    """Task tables, and policies with hidden failures, share no work. Their figures are gathered instead."""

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


def evaluate_unchecked(system: System, policies: Sequence[Policy], tolerance: float = TOLERANCE) -> Evaluations:
    """For policies that are known to have a cost-rate."""
    if policies and (system.hidden_failure or any(policy.tasks for policy in policies)):
        each = tuple(evaluate_tasks(system, policy, tolerance) for policy in policies)
        return _OneByOne(system=system, policies=tuple(policies), _totals=np.empty((2, len(Row), 0)), _each=each)
    return Evaluations(system=system, policies=tuple(policies), _totals=expectations(system, policies, tolerance))


def evaluate_many(system: System, policies: Iterable[Policy]) -> Evaluations:
    """`evaluate` for each policy, to the same accuracy. It does not warn of oddities, of which a grid is full.

    Args:
        system: The component, its plant and its costs.
        policies: The policies to evaluate.
    """
    rules.require_formulas(system)
    listed = checks.listed("policies", policies, least=0, most=10_000_000)
    for index, policy in enumerate(listed):
        try:
            if type(policy) is not Policy or policy.tasks:
                rules.require_formulas(system, policy)
                checks.instance("it", policy, Policy)
            rules.require_costs(system, policy)
            rules.require_finite_cycle(system, policy)
        except DelayTimeError as error:
            raise type(error)(f"policies[{index}]: {error}") from None
    found = evaluate_unchecked(system, listed)
    checked_error(found._totals)
    return found
