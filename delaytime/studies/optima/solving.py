"""Find a question's best policy. A simulated one is scored on random numbers that had no part in choosing it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import analytic.optima
import simulator
from analytic.optima import Optimum, Rival
from delaytime.studies.doubt import final_draws, mean_performance
from delaytime.studies.methods import AUTO, FORMULAS, SIMULATION, fresh_cycles
from delaytime.studies.optima.scoring import Scoring
from delaytime.studies.optima.searching import finalists, nearby_best, starts_for
from delaytime_model.description import Rule, describe
from delaytime_model.optimization import (
    LINE,
    MOST_CURVES,
    CostCurve,
    FreeNumbers,
    Option,
    Parameters,
    Question,
    attainments,
    own_numbers,
    trace_curves,
    unmet,
)
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.scenarios import Doubt
from delaytime_model.search import THOROUGH_STAGES, Stage
from delaytime_model.support.results import number
from delaytime_model.support.types import Progress
from delaytime_model.support.values import FrozenMap
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from simulator.engines import plain_engine

JUST_MISSES = "On fresh numbers it just misses"
_RIVALS = 3
_MOST_CORRECTIONS, _CORRECTING_DRAWS = 4, 16
_MARGIN, _SLACK = 5e-4, 0.95
"""A corrected load aims this far under 1; one that is under the second does not bind."""
_CLEARLY_MISSED = 0.1
"""A simulated winner whose load is above 1 by more than this has missed its requirement, and not by chance."""
_T_95 = 2.04
"""The half-width of a 95% interval, in standard errors, for the fewest replications that a run has."""
_CURVE_LEVEL = 1
_STANDARD_ERRORS = 4
"""A user's formula is said to disagree if it is this many standard errors from our figure."""
_EXACT_ERROR = 1e-7
"""What stands for the relative standard error of a figure from the formulas."""


def solve(
    question: Question,
    starts: Sequence[Option] = (),
    *,
    method: str,
    seed: int,
    jobs: int = 1,
    stages: Sequence[Stage] = THOROUGH_STAGES,
    rivals: int = _RIVALS,
    progress: Progress | None = None,
) -> Optimum:
    """The answer to a question. `starts` are good options that are known already."""
    with workers(jobs) as mapper:
        scoring = Scoring.of(question, method, seed=seed, mapper=mapper)
        if question.doubt:
            winner = finalists(scoring, [*starts_for(scoring), *starts], stages=stages, progress=progress)[0]
            best = _judged(scoring, _within_requirements(scoring, winner), [], jobs)
        elif scoring.method == FORMULAS and not question.system.parts:
            best = analytic.optima.solve(question, starts, progress)
        else:
            winner, *others = finalists(scoring, [*starts_for(scoring), *starts], stages=stages, progress=progress)
            best = _judged(scoring, winner, others[:rivals], jobs)
    # A policy function may not pickle, so a result keeps only keys.
    numbers = question.numbers if question.numbers and question.numbers.are_keys else None
    settings: dict[str, Any] = {
        "method": method,
        "seed": seed,
        "require": question.requirements,
        "doubt": question.doubt,
    }
    curves = partial(curves_through, best.system, best.policy, numbers, best.parameters, **settings)
    return replace(best, _curves=curves)


def curves_through(
    system: System,
    policy: Rule,
    numbers: FreeNumbers | None = None,
    at: Parameters | None = None,
    *,
    most: int = MOST_CURVES,
    method: str = AUTO,
    seed: int = 0,
    **question: object,
) -> list[CostCurve]:
    """A cost curve for each of some free numbers, `at` which they are held; by default, for each time of a policy."""
    if numbers is None:
        numbers, at = own_numbers(system, policy if isinstance(policy, Policy) else Policy()), None
    if not numbers.variables:
        return []
    middles = {each.name: each.trials[len(each.trials) // 2] for each in numbers.variables if each.trials}
    asked = Question(system, policy, numbers=numbers, **question)  # type: ignore[arg-type]
    scoring = Scoring.of(asked, method, seed=seed)
    centre = {**middles, **numbers.own_values, **(at or {})}
    return trace_curves(asked, centre, scoring.scorer(_CURVE_LEVEL, Option(system, policy)), scoring.method, most)


def _within_requirements(scoring: Scoring, winner: Option) -> Option:
    """A winner on a search's few draws, moved until it just meets the requirements on the many that judge it."""
    question = scoring.question
    if not question.doubt or not question.requirements or scoring.method == SIMULATION:
        return winner
    judge, search = (
        _on_final_draws(scoring, winner).scorer(),
        replace(scoring, draws=question.doubt.draws(_CORRECTING_DRAWS)).scorer(),
    )
    for _ in range(_MOST_CORRECTIONS):
        load, seeming_load = float(judge([winner])[1, 0]), float(search([winner])[1, 0])
        if 1 - 3 * _MARGIN < load <= 1 or max(load, seeming_load) < _SLACK or not 0 < load < math.inf:
            break
        corrected = [each.tightened((1 - _MARGIN) * seeming_load / load) for each in question.requirements]
        asked = replace(question, require=corrected, min_mtbf=None)
        winner = nearby_best(replace(scoring, question=asked, draws=question.doubt.draws(_CORRECTING_DRAWS)), [winner])
    return winner


def _on_final_draws(scoring: Scoring, winner: Option) -> Scoring:
    doubt = scoring.question.doubt
    if doubt is None:
        return scoring
    return replace(scoring, draws=final_draws(doubt, describe(winner.system, winner.policy), FORMULAS))


def doubt_about(question: Question, option: Option) -> Doubt | None:
    """The question's ranges, in the scenario as an option leaves it."""
    if question.doubt and question.numbers and question.numbers.changes_system:
        return question.doubt.changed(option.parameters)
    return question.doubt


def _judged(scoring: Scoring, winner: Option, rivals: Sequence[Option], jobs: int) -> Optimum:
    question, is_simulated = scoring.question, scoring.method == SIMULATION
    method = SIMULATION if is_simulated else AUTO
    figures = mean_performance(winner.system, doubt_about(question, winner), winner.policy, method, scoring.seed, jobs)
    run = figures if isinstance(figures, simulator.Simulation) else None
    whole_line = run.line[-1] if run and run.line else None
    cost = figures.cost_rate
    if is_simulated:
        is_missed = bool(unmet(question.requirements, figures, _CLEARLY_MISSED))
    elif scoring.method == FORMULAS and not question.discount_rate:
        is_missed = not all(each.is_met for each in attainments(question.requirements, figures))
    else:
        cost, load = _on_final_draws(scoring, winner).scorer()([winner])[:, 0].tolist()
        is_missed = load > 1
    if is_missed:
        raise question.not_met(figures)
    space = question.space()
    notes = [*question.cautions(), *space.notes(*space.points([winner])), *_cautions(scoring, figures, cost)]
    return Optimum(
        family=question.name,
        cost_rate=figures.cost_rate if question.discount_rate else cost,
        policy=winner.policy,
        discount_rate=question.discount_rate,
        equivalent_annual_cost=whole_line.cost_rate if whole_line and question.objective == LINE else cost,
        evaluation=figures,
        notes=tuple(notes),
        method=scoring.method,
        standard_error=run.standard_error if run and is_simulated else None,
        confidence_interval=run.confidence_interval if run and is_simulated else None,
        parameters=FrozenMap(winner.parameters),
        rivals=tuple(_rival(scoring, winner, other, jobs) for other in rivals),
        seed=run.seed if run else None,
        line_cost_rate=whole_line.cost_rate if whole_line else None,
        requirements=attainments(question.requirements, figures),
        uncertainty=figures.uncertainty,
        system=winner.system,
    )


def _rival(scoring: Scoring, winner: Option, other: Option, jobs: int) -> Rival:
    """The two on the same fresh components; or on their own, if the system was varied or the whole line counts."""
    models = [describe(each.system, each.policy) for each in (winner, other)]
    settings = {
        "cycles": fresh_cycles(models[0]) // 2,
        "seed": scoring.seed,
        "engine": plain_engine(*models),
        "jobs": jobs,
    }
    is_whole_line = scoring.question.objective == LINE and bool(winner.system.neighbours)
    if other.system == winner.system and not is_whole_line:
        gap = simulator.compare(winner.system, other.policy, winner.policy, **settings)  # type: ignore[arg-type]
        extra, (low, high) = gap.difference, gap.confidence_interval
    else:
        runs = [simulator.simulate(each.system, each.policy, **settings) for each in (winner, other)]  # type: ignore[arg-type]
        ours, theirs = (run.line[-1] if is_whole_line else run for run in runs)
        extra = theirs.cost_rate - ours.cost_rate
        margin = _T_95 * math.hypot(ours.standard_error, theirs.standard_error)
        low, high = extra - margin, extra + margin
    return Rival(
        policy=other.policy,
        parameters=FrozenMap(other.parameters),
        extra_cost=extra,
        confidence_interval=(low, high),
        is_dearer=low > 0,
    )


def _cautions(scoring: Scoring, figures: Performance, cost: float) -> Iterator[str]:
    question = scoring.question
    yield from getattr(figures, "warnings", ())
    if scoring.method == SIMULATION:
        yield from (f"{JUST_MISSES} {each}; leave a margin." for each in unmet(question.requirements, figures))
    elif question.formula and abs(cost - figures.cost_rate) > _STANDARD_ERRORS * getattr(
        figures, "standard_error", _EXACT_ERROR * cost
    ):
        yield f"YOUR FORMULA DISAGREES with delaytime, which gives this policy {number(figures.cost_rate)}."
    if question.system.neighbours and question.objective == LINE:
        yield "What is minimised is the cost-rate of the whole line."
    elif question.system.neighbours:
        yield "What is minimised is the main component's cost-rate. For the whole line's, set the objective to line."
