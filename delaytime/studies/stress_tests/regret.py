"""What a policy loses when the assumptions behind it are false."""

import math
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from delaytime.studies.arguments import Quantity, ScenarioLike, Subject
from delaytime.studies.methods import AUTO, performance
from delaytime.studies.optima import Scoring, finalists, starts_for, unpriced_downtime
from delaytime.studies.stress_tests import alternatives as defaults
from delaytime.studies.stress_tests.alternative_models import AlternativeModel, Verdict
from delaytime.studies.stress_tests.minimax import minimax
from delaytime.studies.stress_tests.results import AS_ASSUMED, Stress, StressRow, summary_of
from delaytime.studies.stress_tests.variations import Variation
from delaytime.studies.stress_tests.wear import cost_of_independence
from delaytime_model.description import Rule, checked, describe, has_own_term, require_cost_rate
from delaytime_model.optimization import Bounds, Choices, Option, Question, require_finite_life
from delaytime_model.policy import Policy
from delaytime_model.scenarios import Alternative, checked_alternatives
from delaytime_model.search import QUICK_STAGES
from delaytime_model.support.errors import DelayTimeError, DelayTimeWarning, InputError, blaming
from delaytime_model.support.types import Progress
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from delaytime_model.uncertainty import AT_THE_MEDIANS
from simulator.sampling import settle_seed

_SHARE_OF_TRIALS = 0.8
"""Their share of the progress bar. The rest is the search for the minimax policy."""
_SAME_COST, _SAME_BEST = 1e-9, 1e-5
"""Costs that agree so closely are the same: a policy's own, and the best, which comes from a search."""


class _Trial(NamedTuple):
    """The policy under one alternative."""

    variation: Variation
    model: AlternativeModel
    verdict: Verdict


def stress(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    alternatives: Sequence[Alternative] | Mapping[str, System] = (),
    only_listed: bool = False,
    family: Choices = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    require: Sequence[object] | str = (),
    min_mtbf: Quantity | None = None,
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
        require: Constraints on long-run figures, such as "availability>=0.99". Each best policy meets them, and each
            row says whether the policy in question does.
        min_mtbf: The least mean time between failures to accept.
        method: "auto" for the formulas where they apply, "formulas" or "simulation".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    given = Subject.of(scenario, policy)
    subject = replace(given, scenario=given.scenario.at_medians())
    if isinstance(alternatives, Mapping):
        alternatives = [Alternative(name=name, system=other) for name, other in alternatives.items()]
    listed = [*subject.scenario.alternatives, *alternatives]
    if only_listed and not listed:
        raise InputError("{key} is empty, and the built-in ones are turned off; list at least one.", "alternatives")
    checked(subject.system, subject.policy)
    question = subject.question(family, free, bounds, require=require, min_mtbf=min_mtbf)
    cautions = [*map(str, unpriced_downtime(question))]
    if given.scenario.doubt:
        cautions.append(AT_THE_MEDIANS)
    if policy is None and subject.policy == Policy():
        cautions.append("No policy was given, so what is stressed is running to failure. Give one under [policy].")
    run = {"method": method, "seed": settle_seed(seed), "jobs": jobs, "progress": progress}
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
        result = stress_test(question, subject.policy, listed, only_listed, subject.scenario.time_unit, **run)  # type: ignore[arg-type]
    return subject.labelled(replace(result, notes=(*cautions, *result.notes)))


def stress_test(
    question: Question,
    policy: Rule,
    alternatives: Sequence[Alternative],
    only_listed: bool,
    time_unit: str,
    *,
    method: str,
    seed: int,
    jobs: int,
    progress: Progress | None,
    optimum: Option | None = None,
) -> Stress:
    """`stress`, for a question that says among which policies the best is sought, and what they must meet.

    Its `optimum` as assumed may be known already.
    """
    if question.numbers and question.numbers.changes_system:
        raise InputError("{key} may name only keys of the policy here, since each alternative sets the system.", "free")
    listed = _listed(question.system, policy, alternatives)
    built_in, notes = ([], []) if only_listed else defaults.built_in(question.system, policy, time_unit)
    variations = _told_apart([*listed, *(each for each in built_in if each.name not in {own.name for own in listed})])

    starts = _starts(Scoring.of(question, method, seed=seed), optimum)
    attempt = partial(_tried, question, policy, [*starts, Option(question.system, policy)], method, seed)
    tasks = ((each, 0 < index < len(listed)) for index, each in enumerate(variations))
    trials: list[_Trial] = []
    out_of_reach, idle = [], []
    with workers(jobs) as mapper:
        for index, (each, found) in enumerate(zip(variations, mapper(attempt, tasks), strict=True)):
            if isinstance(found, DelayTimeError):
                if index < len(listed):
                    raise found
                notes.append(f'"{each.name}" was left out: {found}')
            elif not found.model.can_be_met:
                if not index:
                    raise question.not_met(performance(question.system, found.model.best.policy, method, seed))
                out_of_reach.append(each.words)
            elif index >= len(listed) and _changes_nothing(found.verdict, trials[0].verdict):
                idle.append(each.words)
            else:
                trials.append(found)
            if progress:
                progress(_SHARE_OF_TRIALS * (index + 1) / len(variations))
    if idle:
        notes.append(f"Nothing changes if {'; or if '.join(idle)}.")
    if question.system.degradation and not only_listed:
        notes[:0] = cost_of_independence(question, policy, method, seed, time_unit)
    robust, verdicts = _most_robust(trials, policy, question)
    rows = [_row(trial, policy, verdict) for trial, verdict in zip(trials, verdicts, strict=True)]
    return Stress(
        rows=tuple(sorted(rows, key=lambda row: row.severity, reverse=True)),
        summary=summary_of(rows, time_unit),
        minimax_policy=robust,
        minimax_regret=max(row.minimax_regret for row in rows),
        family=question.name,
        seed=seed,
        notes=(*question.cautions(), *_overridden(listed, policy), *notes),
        minimax_meets_requirements=all(each.is_met for verdict in verdicts for each in verdict.requirements),
        out_of_reach=tuple(out_of_reach),
    )


def _starts(assumed: Scoring, optimum: Option | None) -> list[Option]:
    """Where the search under each alternative starts: from the optimum as assumed, or from the best of each kind."""
    if assumed.question.system.parts:
        return [optimum or finalists(assumed, starts_for(assumed), stages=QUICK_STAGES)[0]]
    return starts_for(assumed) or [optimum or finalists(assumed, [])[0]]


def _told_apart(variations: list[Variation]) -> list[Variation]:
    """Where the words of two are the same, each gets its name too."""
    counts = Counter(each.words for each in variations)
    repeated = {each.name for each in variations if counts[each.words] > 1 and each.words != each.name}
    renamed = {each.name: each._replace(words=f"{each.words} ({each.name})") for each in variations}
    return [renamed[each.name] if each.name in repeated else each for each in variations]


def _changes_nothing(verdict: Verdict, assumed: Verdict) -> bool:
    """Whether an alternative bears neither on the policy nor on the best one, as a price that neither pays."""
    pairs = [(verdict.cost_rate, assumed.cost_rate), (verdict.failure_rate, assumed.failure_rate)]
    pairs += [
        (one.reached, other.reached) for one, other in zip(verdict.requirements, assumed.requirements, strict=True)
    ]
    is_same = all(math.isclose(*pair, rel_tol=_SAME_COST) for pair in pairs)
    return is_same and math.isclose(verdict.best_cost_rate, assumed.best_cost_rate, rel_tol=_SAME_BEST)


def _listed(system: System, policy: Rule, alternatives: Sequence[Alternative]) -> list[Variation]:
    """The model as assumed, and the user's alternatives, each checked."""
    listed = checked_alternatives([Alternative(name=AS_ASSUMED, system=system), *alternatives])
    require_finite_life(system)
    for each in listed[1:]:
        with blaming(f'alternative "{each.name}"'):
            require_cost_rate(describe(each.system, policy))
            require_finite_life(each.system)
    return [Variation(each.name, each.name, each.system) for each in listed]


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
) -> _Trial | DelayTimeError:
    """Find the best policy under one alternative, which may lie far from the assumed model, and judge the policy there.

    An error is returned and not raised, so that the other alternatives can go on.
    """
    variation, may_be_far = task
    try:
        with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
            model = AlternativeModel(question.about(variation.system), method, seed, variation.adjust)
            require_cost_rate(model.model_of(policy))
            model.optimise([*starts, *starts_for(model.scoring)] if may_be_far else starts)
            return _Trial(variation, model, model.judge(policy))
    except DelayTimeError as error:
        return error


def _row(trial: _Trial, policy: Rule, of_minimax: Verdict) -> StressRow:
    variation, model, verdict = trial
    return StressRow(
        alternative=variation.name,
        description=variation.words,
        cost_rate=verdict.cost_rate,
        failure_rate=verdict.failure_rate,
        best_cost_rate=verdict.best_cost_rate,
        regret=verdict.regret,
        regret_interval=verdict.interval,
        best_policy=model.best.policy if verdict.regret else policy,
        minimax_regret=max(of_minimax.regret, 0),
        method=verdict.method,
        requirements=verdict.requirements,
    )


def _most_robust(trials: list[_Trial], policy: Rule, question: Question) -> tuple[Rule, list[Verdict]]:
    """The minimax policy, and how it fares in each trial. It is `policy` itself unless another is seen to do better."""
    robust = minimax([trial.model for trial in trials], question)
    own, other = [trial.verdict for trial in trials], [trial.model.judge(robust) for trial in trials]
    return (robust, other) if _at_worst(other) < _at_worst(own) else (policy, own)


def _at_worst(verdicts: Sequence[Verdict]) -> tuple[float, float]:
    """The greatest load among the requirements that are missed, and the greatest regret."""
    loads = (each.load for verdict in verdicts for each in verdict.requirements if not each.is_met)
    return max(loads, default=0.0), max(verdict.regret for verdict in verdicts)
