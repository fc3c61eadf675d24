"""Every family's optimum side by side: what a simpler policy costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, cast

from analytic.cost_rate import evaluate
from analytic.coverage import FORMULAS
from analytic.optima.lower_bound import Limit, limit
from analytic.optima.optimization import solve
from analytic.optima.results import Caution, Optimum, instruction
from delaytime_model.description import describe_system
from delaytime_model.optimization import (
    FAMILIES,
    Attainment,
    Option,
    Question,
    UnmetError,
    missing_cost,
    require_finite_life,
)
from delaytime_model.policy import Policy
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.support.results import IF_GIVEN, Record, Result, View, frame, number, percent, span
from delaytime_model.support.types import Progress
from delaytime_model.system import System
from delaytime_model.uncertainty import Uncertainty

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True)
class Contender(Record):
    family: str
    cost_rate: float
    policy: Policy
    saving: float
    """The share of the current policy's cost that it saves."""
    above_limit: float | None
    """Its cost-rate over the limit, minus 1."""
    mean_time_between_failures: float
    standard_error: float | None = None
    """Of the cost-rate, if it was simulated."""
    requirements: tuple[Attainment, ...] = ()
    uncertainty: Uncertainty | None = field(default=None, metadata=IF_GIVEN)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    policies: tuple[Contender, ...]
    """From the cheapest."""
    current_cost_rate: float
    limit: Limit | None
    notes: tuple[str, ...]
    method: str = "formulas"
    current_requirements: tuple[Attainment, ...] = ()
    """What the current policy reaches of each requirement."""
    unable: tuple[str, ...] = ()
    """The families in which no policy was found that meets the requirements."""
    uncertainty: Uncertainty | None = field(default=None, metadata=IF_GIVEN)
    """If some numbers are ranges, the spread of the current policy's cost-rate."""
    cautions: tuple[Caution, ...] = field(default=(), repr=False)
    """Why the best policies are degenerate. The notes have them too."""

    def headline(self, current: Policy, digits: int = 3) -> str:
        """The policy to follow, as an instruction; or the reason why there is none."""
        must_change = not all(each.is_met for each in self.current_requirements)
        if must_change and not self.policies:
            return "No policy was found that meets the requirements."
        is_better = bool(self.policies) and (must_change or self.policies[0].saving > 0)
        return instruction(self.policies[0].policy if is_better else current, self.cautions, self.time_unit, digits)

    def _beside(self, row: Contender) -> tuple[str, str]:
        """The heading and the cell of the column that qualifies a cost-rate."""
        if row.uncertainty:
            return "90% range", span(row.uncertainty.interval, 3)
        if self.method == "formulas":
            return "above the bound", percent(row.above_limit)
        return "standard error", number(row.standard_error, 2)

    def view(self) -> View:
        unit = self.time_unit
        rows = [
            (
                row.family,
                number(row.cost_rate),
                percent(row.saving),
                self._beside(row)[1],
                *(each.shown(unit) for each in row.requirements),
                row.policy.symbols(),
            )
            for row in self.policies
        ]
        notes = [f"Savings are against the current policy, which costs {number(self.current_cost_rate)}."]
        for each in self.current_requirements:
            verdict = "meets" if each.is_met else "MISSES"
            notes.append(
                f"Required: {each.requirement.in_words(unit)}. The current policy {verdict} that: {each.shown(unit)}."
            )
        if self.uncertainty:
            notes += (f"For the current policy: {each}" for each in self.uncertainty.sentences(unit))
        if self.limit:
            notes.append(self.limit.sentence())
        header = ["policy family", "cost-rate", "saving", *(self._beside(row)[0] for row in self.policies[:1])]
        header += [*(each.requirement.name for each in self.current_requirements), "best policy"]
        return View("The best of each family", header, rows, [*notes, *self.notes])

    def plot(self) -> "Figure":
        """The cost-rate of each family's best policy, beside that of the current one."""
        from delaytime_model.plots import cost_bars

        costs = {row.family: row.cost_rate for row in self.policies}
        return cost_bars(costs, "current policy", self.current_cost_rate, self.time_unit)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.policies)


def compare(system: System, policy: Policy | None = None, *, progress: Progress | None = None) -> Comparison:
    """Optimise every family. Savings are against `policy`, or against running to failure.

    Args:
        system: The component, its plant and its costs.
        policy: The current policy; by default, running to failure.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    FORMULAS.require(describe_system(system))
    current = evaluate(system, policy or Policy()).cost_rate
    return compare_families(Question(system), current, list(FAMILIES), solve, progress)


def compare_families(
    question: Question,
    current: float,
    families: Sequence[str],
    solver: Callable[[Question, Sequence[Option]], Optimum],
    progress: Progress | None,
) -> Comparison:
    """Each family starts from the optima of those before it, so that it never loses to one that it contains."""
    system = question.system
    require_finite_life(system)
    optima: list[Optimum] = []
    notes, unable = [], []
    for done, family in enumerate(families, start=1):
        try:
            if key := missing_cost(system, family):
                raise InputError(f"costs.{key} is not given.")
            optima.append(solver(replace(question, family=family), [Option(system, each.policy) for each in optima]))
        except InputError as error:
            notes.append(f"{family}: left out, because {error}")
            if isinstance(error, UnmetError):
                unable.append(family)
        if progress:
            progress((done / len(families)) ** 3)  # the later families take far longer
    for note in dict.fromkeys(note for optimum in optima for note in optimum.notes):
        notes.append(f"{', '.join(each.family for each in optima if note in each.notes)}: {note}")
    optima.sort(key=lambda optimum: float(f"{optimum.cost_rate:.7g}"))  # equals stay in order of simplicity
    method, bound = optima[0].method if optima else "formulas", None
    if method == "formulas" and question.requirements:
        notes.append("No lower bound is given, because it would not meet the requirements.")
    elif method == "formulas" and question.doubt:
        notes.append("No lower bound is given, because it needs plain numbers.")
    elif method == "formulas":
        try:
            bound = limit(system)
            # A policy in hand is a better bound than a grid's.
            bound = replace(bound, cost_rate=min([bound.cost_rate, *(optimum.cost_rate for optimum in optima)]))
        except NotApplicableError as error:
            notes.append(f"No lower bound is given: {error}")
    rows = (
        Contender(
            family=optimum.family,
            cost_rate=optimum.cost_rate,
            policy=cast(Policy, optimum.policy),
            saving=1 - optimum.cost_rate / current if current else 0.0,
            above_limit=optimum.cost_rate / bound.cost_rate - 1 if bound and bound.cost_rate else None,
            mean_time_between_failures=optimum.evaluation.mean_time_between_failures,
            standard_error=optimum.standard_error,
            requirements=optimum.requirements,
            uncertainty=optimum.uncertainty,
        )
        for optimum in optima
    )
    return Comparison(
        policies=tuple(rows),
        current_cost_rate=current,
        limit=bound,
        notes=tuple(notes),
        method=method,
        unable=tuple(unable),
    )
