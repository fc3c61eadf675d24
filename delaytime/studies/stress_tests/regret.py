"""What a policy loses when the assumptions behind it are false."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from analytic.optima import described
from delaytime.studies.arguments import ScenarioLike, Subject
from delaytime.studies.methods import AUTO
from delaytime.studies.optima import Scoring, finalists, starts_for
from delaytime.studies.stress_tests import alternatives as defaults
from delaytime.studies.stress_tests.alternative_models import AlternativeModel, Verdict
from delaytime.studies.stress_tests.alternatives import Variation
from delaytime.studies.stress_tests.minimax import minimax
from delaytime.studies.stress_tests.wording import in_plain_words
from delaytime_model.description import Rule, checked, describe, has_own_term, require_cost_rate
from delaytime_model.optimization import Bounds, Choices, Option, Question, require_finite_life
from delaytime_model.scenarios import Alternative, checked_alternatives
from delaytime_model.support.errors import DelayTimeError, DelayTimeWarning, InputError, blaming
from delaytime_model.support.results import Record, Result, View, frame, number, percent
from delaytime_model.support.types import Progress
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from simulator.sampling import settle_seed

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

AS_ASSUMED = "as assumed"
_SHARE_OF_TRIALS = 0.8
"""Their share of the progress bar. The rest is the search for the minimax policy."""


@dataclass(frozen=True, kw_only=True)
class StressRow(Record):
    alternative: str
    cost_rate: float
    """The cost-rate of the policy, if this alternative holds."""
    failure_rate: float
    best_cost_rate: float
    regret: float
    """`cost_rate / best_cost_rate − 1`."""
    regret_interval: tuple[float, float] | None
    """The 95% interval of the regret, if it was simulated."""
    best_policy: Rule
    minimax_regret: float
    """The regret of the minimax policy."""
    method: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Stress(Result):
    rows: tuple[StressRow, ...]
    """The alternatives, from the greatest regret."""
    summary: str
    minimax_policy: Rule
    minimax_regret: float
    """The worst regret of the minimax policy."""
    family: str
    seed: int
    notes: tuple[str, ...]

    @property
    def method(self) -> str:
        """How the model as assumed was worked out. Each row has its own."""
        return next(row.method for row in self.rows if row.alternative == AS_ASSUMED)

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "method": self.method}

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

    def plot(self) -> "Figure":
        """The greatest regrets, with the minimax policy's beside them."""
        from delaytime.plots import regrets

        return regrets(self, time_unit=self.time_unit)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.rows)


def stress(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    alternatives: Sequence[Alternative] | Mapping[str, System] = (),
    only_listed: bool = False,
    family: Choices = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Stress:
    """What a policy loses if an assumption is false: under each alternative, its cost-rate, the best, and the regret.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        alternatives: Other systems to try, by name, besides those of the scenario.
        only_listed: Leave out the built-in alternatives.
        family: A policy family's name, or your own function from named parameters to a `Policy` or a `Strategy`. By
            default "general", or for a task table its own times and counts.
        free: Dotted keys of the scenario to vary, each with its bounds, as in `{"policy.interval": (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        method: "auto" for the formulas where they apply, "formulas" or "simulation".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    subject = Subject.of(scenario, policy)
    if isinstance(alternatives, Mapping):
        alternatives = [Alternative(name=name, system=other) for name, other in alternatives.items()]
    listed = [*subject.scenario.alternatives, *alternatives]
    if only_listed and not listed:
        raise InputError("{key} is empty, and the built-in ones are turned off; list at least one.", "alternatives")
    checked(subject.system, subject.policy)
    question = subject.question(family, free, bounds)
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
        result = stress_test(question, subject.policy, listed, only_listed, method, settle_seed(seed), jobs, progress)
    return subject.labelled(result)


def stress_test(
    question: Question,
    policy: Rule,
    alternatives: Sequence[Alternative],
    only_listed: bool,
    method: str,
    seed: int,
    jobs: int,
    progress: Progress | None,
) -> Stress:
    """`stress`, for a question that says among which policies the best is sought."""
    if question.numbers and question.numbers.changes_system:
        raise InputError("{key} may name only keys of the policy here, since each alternative sets the system.", "free")
    listed = _listed(question.system, policy, alternatives)
    built_in, notes = ([], []) if only_listed else defaults.built_in(question.system, policy)
    variations = [*listed, *(each for each in built_in if each.name not in {own.name for own in listed})]

    assumed = Scoring.of(question, method, seed=seed)
    starts = starts_for(assumed) or finalists(assumed, [])[:1]
    trial = partial(_tried, question, policy, [*starts, Option(question.system, policy)], method, seed)
    tasks = ((each, 0 < index < len(listed)) for index, each in enumerate(variations))
    models, rows = [], []
    with workers(jobs) as mapper:
        for index, (each, found) in enumerate(zip(variations, mapper(trial, tasks), strict=True)):
            if not isinstance(found, DelayTimeError):
                models.append(found[0])
                rows.append(_row(each.name, policy, *found))
            elif index < len(listed):
                raise found
            else:
                notes.append(f'"{each.name}" was left out: {found}')
            if progress:
                progress(_SHARE_OF_TRIALS * (index + 1) / len(variations))
    robust, rows = _most_robust(models, rows, policy, question)
    return Stress(
        rows=tuple(sorted(rows, key=lambda row: -row.regret)),
        summary=_summary(rows[0], max(rows, key=lambda row: row.regret)),
        minimax_policy=robust,
        minimax_regret=max(row.minimax_regret for row in rows),
        family=question.name,
        seed=seed,
        notes=(*question.cautions(), *_overridden(listed, policy), *notes),
    )


def _listed(system: System, policy: Rule, alternatives: Sequence[Alternative]) -> list[Variation]:
    """The model as assumed, and the user's alternatives, each checked."""
    listed = checked_alternatives([Alternative(name=AS_ASSUMED, system=system), *alternatives])
    require_finite_life(system)
    for each in listed[1:]:
        with blaming(f'alternative "{each.name}"'):
            require_cost_rate(describe(each.system, policy))
            require_finite_life(each.system)
    return [Variation(each.name, each.system) for each in listed]


def _overridden(listed: Sequence[Variation], policy: Rule) -> Iterator[str]:
    """A note on each of the user's alternatives that changes a key for which a task has a value of its own."""
    assumed = listed[0].system
    for each in listed[1:]:
        for table in ("costs", "inspection"):
            for key, value in vars(getattr(each.system, table)).items():
                is_changed = value != getattr(getattr(assumed, table), key)
                if is_changed and has_own_term(policy, f"{table}.{key}"):
                    yield f'"{each.name}" changes {table}.{key}, but a task that has its own value for that keeps it.'


def _tried(
    question: Question, policy: Rule, starts: list[Option], method: str, seed: int, task: tuple[Variation, bool]
) -> tuple[AlternativeModel, Verdict] | DelayTimeError:
    """Find the best policy under one alternative, which may lie far from the assumed model, and judge the policy there.

    An error is returned and not raised, so that the other alternatives can go on.
    """
    variation, may_be_far = task
    try:
        with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
            model = AlternativeModel(question.about(variation.system), method, seed, variation.adjust)
            require_cost_rate(model.model_of(policy))
            model.optimise([*starts, *starts_for(model.scoring)] if may_be_far else starts)
            return model, model.judge(policy)
    except DelayTimeError as error:
        return error


def _row(name: str, policy: Rule, model: AlternativeModel, verdict: Verdict) -> StressRow:
    return StressRow(
        alternative=name,
        cost_rate=verdict.cost_rate,
        failure_rate=verdict.failure_rate,
        best_cost_rate=verdict.best_cost_rate,
        regret=verdict.regret,
        regret_interval=verdict.interval,
        best_policy=model.best.policy if verdict.regret else policy,
        minimax_regret=verdict.regret,
        method=verdict.method,
    )


def _most_robust(
    models: list[AlternativeModel], rows: list[StressRow], policy: Rule, question: Question
) -> tuple[Rule, list[StressRow]]:
    """The minimax policy, and the rows with its regrets. It is `policy` itself unless another is seen to do better."""
    robust = minimax(models, question)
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
