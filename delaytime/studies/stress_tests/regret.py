"""What a policy loses when the assumptions behind it are false."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from analytic.optima import require_finite_life
from delaytime.studies.optima import (
    USUAL_FAMILY,
    Family,
    Problem,
    described,
    design_for,
)
from delaytime.studies.stress_tests import alternatives as defaults
from delaytime.studies.stress_tests.alternative_models import AlternativeModel
from delaytime.studies.stress_tests.minimax import minimax, minimax_of_design
from delaytime.studies.stress_tests.trials import Trial, family_space, own_points
from delaytime.studies.stress_tests.wording import in_plain_words
from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.scenarios import Alternative, checked_alternatives
from delaytime_model.search import Bounds
from delaytime_model.support.errors import DelayTimeWarning, InputError, blaming
from delaytime_model.support.results import Record, Result, View, frame, number, percent
from delaytime_model.support.types import Progress
from delaytime_model.support.workers import Mapper, workers
from delaytime_model.system import System
from delaytime_model.task_rules import unlike_the_families
from simulator.sampling import settle_seed

if TYPE_CHECKING:
    import pandas as pd

AS_ASSUMED = "as assumed"
_SHARE_OF_TRIALS = 0.8
"""Of the progress bar. The rest is the search for the minimax policy."""


@dataclass(frozen=True, kw_only=True)
class StressRow(Record):
    alternative: str
    cost_rate: float
    """Of the policy, if this alternative holds."""
    failure_rate: float
    best_cost_rate: float
    regret: float
    """`cost_rate / best_cost_rate − 1`."""
    regret_interval: tuple[float, float] | None
    """At 95%, if simulated."""
    best_policy: Rule
    minimax_regret: float
    """The regret of the minimax policy."""
    method: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Stress(Result):
    rows: tuple[StressRow, ...]
    """From the greatest regret."""
    summary: str
    minimax_policy: Rule
    minimax_regret: float
    """Its worst regret."""
    family: str
    seed: int
    notes: tuple[str, ...]

    def view(self) -> View:
        def regret(row: StressRow) -> str:
            bounds = f" ({' to '.join(map(percent, row.regret_interval))})" if row.regret_interval else ""
            return percent(row.regret) + bounds

        rows = [
            (
                in_plain_words(row.alternative),
                number(row.cost_rate, 4),
                number(row.failure_rate, 3),
                number(row.best_cost_rate, 4),
                regret(row),
            )
            for row in self.rows
        ]
        notes = [
            f'"Best" is within the family "{self.family}". Rows with a 95% interval are simulated; seed {self.seed}.',
            *self.notes,
            self.summary,
            f"The minimax-regret policy is {described(self.minimax_policy, {})}: its regret is at most "
            f"{percent(self.minimax_regret)}.",
        ]
        return View("Stress test", ("if instead", "cost-rate", "failure rate", "best", "regret"), rows, notes)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.rows)


def stress(
    system: System,
    policy: Rule,
    *,
    alternatives: Sequence[Alternative] | Mapping[str, System] = (),
    built_in: bool = True,
    family: Family = USUAL_FAMILY,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Stress:
    """Under each alternative: the policy's cost-rate, the best of `family`, and the regret.

    `alternatives` are tried beside the built-in ones, or alone if `built_in` is false. In place of a family, the
    best policy can be sought among `free` keys of the policy, or a policy function's parameters, as in `optimize`.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        alternatives: Other systems to try, by name.
        built_in: Whether to try the built-in alternatives too.
        family: A policy family's name, or your own function from named parameters to a `Policy` or a `Strategy`. By
            default "general", or for a task table its own times and counts.
        free: Dotted keys of the scenario to vary, each with its least and greatest value, as in `{"policy.interval":
            (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    rules.check(system, policy)
    require_finite_life(system)
    name, design = design_for(system, policy if isinstance(policy, Policy) else None, family, free, bounds)
    if design and design.changes_system:
        raise InputError("{key} may name only keys of the policy here, since each alternative sets the system.", "free")
    problem, seed = Problem(system, family=name, design=design), settle_seed(seed)
    report = progress or (lambda _: None)
    if isinstance(alternatives, Mapping):
        alternatives = [Alternative(name=name, system=other) for name, other in alternatives.items()]
    listed = checked_alternatives([Alternative(name=AS_ASSUMED, system=system), *alternatives])
    if len(listed) == 1 and not built_in:
        raise InputError("{key} is empty, and the built-in ones are turned off; list at least one.", "alternatives")
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
        for each in listed[1:]:
            with blaming(f'alternative "{each.name}"'):
                rules.check(each.system, policy)
                require_finite_life(each.system)
        more, notes = defaults.built_in(system) if built_in else ([], [])
        everything = [*listed, *(each for each in more if each.name not in {own.name for own in listed})]
        with workers(jobs) as mapper:
            models, rows, left_out = _tried(everything, len(listed), policy, problem, seed, mapper, report)
        robust, rows = _most_robust(models, rows, policy, problem)
    return Stress(
        rows=tuple(sorted(rows, key=lambda row: -row.regret)),
        summary=_summary(rows[0], max(rows, key=lambda row: row.regret)),
        minimax_policy=robust,
        minimax_regret=max(row.minimax_regret for row in rows),
        family=problem.name,
        seed=seed,
        notes=(*([] if design else unlike_the_families(system, policy)), *notes, *left_out),
    )


def _tried(
    alternatives: list[Alternative],
    listed: int,
    policy: Rule,
    problem: Problem,
    seed: int,
    mapper: Mapper,
    report: Progress,
) -> tuple[list[AlternativeModel], list[StressRow], list[str]]:
    """A model and a row for each alternative. A built-in one that fails gets a note; a listed one is an error."""
    trial = Trial.of(problem, policy, seed)
    tasks = ((each.system, 0 < index < listed) for index, each in enumerate(alternatives))
    models, rows, notes = [], [], []
    for index, (each, found) in enumerate(zip(alternatives, mapper(trial.under, tasks), strict=True)):
        report(_SHARE_OF_TRIALS * (index + 1) / len(alternatives))
        if isinstance(found, Exception):
            if index < listed:
                raise found
            notes.append(f'"{each.name}" was left out: {found}')
            continue
        model, verdict = found
        models.append(model)
        rows.append(
            StressRow(
                alternative=each.name,
                cost_rate=verdict.cost_rate,
                failure_rate=verdict.failure_rate,
                best_cost_rate=verdict.best_cost_rate,
                regret=verdict.regret,
                regret_interval=verdict.interval,
                best_policy=model.best if verdict.regret else policy,
                minimax_regret=verdict.regret,
                method=model.method,
            )
        )
    return models, rows, notes


def _most_robust(
    models: list[AlternativeModel], rows: list[StressRow], policy: Rule, problem: Problem
) -> tuple[Rule, list[StressRow]]:
    """The minimax policy, and the rows with its regrets. It is `policy` itself unless another is seen to do better."""
    if problem.design:
        robust = minimax_of_design(models, problem.design)
    else:
        robust = minimax(models, family_space(problem.system, problem), own_points(policy))
    regrets = (max(model.judge(robust).regret, 0) for model in models)
    rejudged = [replace(row, minimax_regret=regret) for row, regret in zip(rows, regrets, strict=True)]
    is_better = max(row.minimax_regret for row in rejudged) < max(row.regret for row in rows)
    return (robust, rejudged) if is_better else (policy, rows)


def _summary(assumed: StressRow, worst: StressRow) -> str:
    if worst is assumed:
        return f"No alternative raises the regret above the {percent(assumed.regret)} that the policy has as assumed."
    return (
        f'What matters most is "{in_plain_words(worst.alternative)}": the policy then costs '
        f"{percent(worst.regret)} more than the best one, against {percent(assumed.regret)} if the assumptions hold."
    )
