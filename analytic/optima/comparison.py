"""Every family's optimum side by side: what a simpler policy costs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from analytic.cost_rate import evaluate
from analytic.optima.lower_bound import Limit, limit, require_finite_life
from analytic.optima.optimization import Optimizer
from delaytime_model.policy import Policy
from delaytime_model.search import FAMILIES, missing_cost
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.support.results import Record, Result, View, frame, number, percent
from delaytime_model.support.types import Progress
from delaytime_model.system import System

if TYPE_CHECKING:
    import pandas as pd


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


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    policies: tuple[Contender, ...]
    """From the cheapest."""
    current_cost_rate: float
    limit: Limit | None
    notes: tuple[str, ...]
    method: str = "formulas"

    def view(self) -> View:
        rows = [
            (row.family, number(row.cost_rate), percent(row.saving), percent(row.above_limit), row.policy.symbols())
            for row in self.policies
        ]
        notes = [f"Savings are against the current policy, which costs {number(self.current_cost_rate)}."]
        notes += [self.limit.sentence()] if self.limit else []
        header = ("policy family", "cost-rate", "saving", "above the bound", "best policy")
        if self.method != "formulas":
            header = (*header[:3], "standard error", header[4])
            rows = [
                (*row[:3], number(each.standard_error, 2), row[4])
                for row, each in zip(rows, self.policies, strict=True)
            ]
        return View("The best of each family", header, rows, [*notes, *self.notes])

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.policies)


def compare(system: System, policy: Policy | None = None, *, progress: Progress | None = None) -> Comparison:
    """Optimise every family. Savings are against `policy`, or against running to failure.

    Args:
        system: The component, its plant and its costs.
        policy: The current policy; by default, running to failure.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    optimizer = Optimizer(system)
    require_finite_life(system)
    return compare_families(optimizer, evaluate(system, policy or Policy()).cost_rate, list(FAMILIES), progress)


def compare_families(
    optimizer: Optimizer, current: float, families: Sequence[str], progress: Progress | None
) -> Comparison:
    system = optimizer.system
    optima, notes = [], []
    for done, family in enumerate(families):
        if key := missing_cost(system, family):
            notes.append(f"{family}: left out, because costs.{key} is not given.")
        else:
            try:
                optima.append(optimizer.optimum(family))
            except InputError as error:
                notes.append(f"{family}: left out, because {error}")
        if progress:
            progress((done / len(families)) ** 3)  # the later families take far longer
    for note in dict.fromkeys(note for optimum in optima for note in optimum.notes):
        notes.append(f"{', '.join(each.family for each in optima if note in each.notes)}: {note}")
    optima.sort(key=lambda optimum: float(f"{optimum.cost_rate:.7g}"))  # equals stay in order of simplicity
    best = None
    try:
        best = limit(system)
        # A policy in hand is a better bound than a grid's.
        best = replace(best, cost_rate=min(best.cost_rate, *(optimum.cost_rate for optimum in optima)))
    except NotApplicableError as error:
        notes.append(f"No lower bound is given: {error}")
    rows = (
        Contender(
            family=optimum.family,
            cost_rate=optimum.cost_rate,
            policy=optimum.policy,
            saving=1 - optimum.cost_rate / current if current else 0.0,
            above_limit=optimum.cost_rate / best.cost_rate - 1 if best and best.cost_rate else None,
            mean_time_between_failures=optimum.evaluation.mean_time_between_failures,
        )
        for optimum in optima
    )
    return Comparison(policies=tuple(rows), current_cost_rate=current, limit=best, notes=tuple(notes))
