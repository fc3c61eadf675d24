"""The best policy for any scenario, and the best of each family side by side."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from analytic.optima import Comparison, Optimum, compare_families
from delaytime.studies.arguments import Quantity, ScenarioLike, Subject
from delaytime.studies.doubt import both_over, mean_performance
from delaytime.studies.methods import AUTO, FORMULAS, SIMULATION, chosen_method
from delaytime.studies.optima.degeneracy import unpriced_downtime, with_cautions
from delaytime.studies.optima.fronts import trace_front
from delaytime.studies.optima.information import with_advice
from delaytime.studies.optima.machines import compare_plans
from delaytime.studies.optima.scoring import Scoring
from delaytime.studies.optima.solving import doubt_about, solve
from delaytime_model.description import Rule, checked, describe, describe_system, unlike_the_families, warn, with_alarms
from delaytime_model.optimization import (
    FAMILIES,
    SIMULATED_SLACK,
    Bounds,
    Choices,
    Option,
    Question,
    UnmetError,
    attainments,
    require_finite_life,
)
from delaytime_model.policy import Policy
from delaytime_model.search import QUICK_STAGES, THOROUGH_STAGES
from delaytime_model.support import checks
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.types import Progress
from simulator.sampling import settle_seed


def optimize(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    family: Choices = None,
    free: Bounds | None = None,
    bounds: Bounds | None = None,
    formula: Callable[..., Any] | None = None,
    require: Sequence[object] | str = (),
    fix: Mapping[str, Quantity] | None = None,
    max_inspections: int | None = None,
    step: Quantity | None = None,
    min_mtbf: Quantity | None = None,
    discount_rate: Quantity = 0.0,
    objective: str = "auto",
    nested: bool = True,
    front: str | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Any:
    """The cheapest policy, as an `Optimum`: by the formulas where they apply, and otherwise by simulation.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        family: A policy family's name, or your own function from named parameters to a `Policy` or a `Strategy`. By
            default "general", or for a task table its own times and counts.
        free: Dotted keys of the scenario to vary, each with its bounds, as in `{"policy.interval": (0.1, 2)}`.
        bounds: For a policy function: each parameter's least and greatest value, or a `range` if it is whole.
        formula: Your own function of the system and the policy, which returns a cost-rate or a mapping of figures.
        require: Constraints on long-run figures, such as "availability>=0.99".
        fix: Variables of the family to hold, as in `{"age_limit": 3}`.
        max_inspections: The most inspections in one life.
        step: Every age must be a multiple of this, as "1 week".
        min_mtbf: The least mean time between failures to accept.
        discount_rate: A continuous rate, as 0.05 per unit of time or "5% per year".
        objective: Whose cost is minimised on a line: "component" or "line". By default the line's if a neighbour's key
            is free, and otherwise the main component's.
        nested: For a machine, keep each round on every so many visits of the most frequent one.
        front: A figure such as "failure_rate". The result is then a `Front`: the trade-off between that and the cost.
        method: "auto" for the formulas where they apply, "formulas" or "simulation".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> optimize("paper:1", family="age").policy.symbols()
        'T=2.66'
    """
    subject = Subject.of(scenario, policy)
    question = subject.question(
        family,
        free,
        bounds,
        formula=formula,
        require=require,
        fix=fix,
        max_inspections=max_inspections,
        step=step,
        min_mtbf=min_mtbf,
        discount_rate=discount_rate,
        objective=objective,
        nested=nested,
    )
    seed = settle_seed(seed)
    solver = partial(solve, method=method, seed=seed, jobs=jobs)
    warn(describe(subject.system, Policy()))
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # a search is full of odd policies
        if front is not None:
            return subject.labelled(trace_front(question, front, solver, progress))
        best = solver(question, progress=progress)
        if question.doubt:
            best = _advised(question, best, method, seed, jobs)
        best = with_cautions(question, best, subject.scenario.time_unit)
        return subject.labelled(replace(best, system=with_alarms(best.system, best.policy)))


def _advised(question: Question, best: Optimum, method: str, seed: int, jobs: int) -> Optimum:
    """The optimum with its saving against the current policy, on the same draws, and the value of information."""
    chosen, own = Option(best.system, best.policy, best.parameters), question.current or Policy()
    doubt = doubt_about(question, chosen)
    assert doubt is not None and question.doubt is not None
    proposed, current = both_over((doubt, best.policy), (question.doubt, own), method, seed, jobs)
    advice = with_advice(Scoring.of(question, method, seed=seed), chosen, proposed, current)
    assert best.uncertainty is not None
    own_spread = {name: getattr(best.uncertainty, name) for name in ("interval", "numerical_error", "draws")}
    return replace(best, uncertainty=replace(advice, **own_spread))


def compare(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    families: Sequence[str] | None = None,
    require: Sequence[object] | str = (),
    min_mtbf: Quantity | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Comparison:
    """The best policy of each family, with its saving against the policy in question.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        families: The names of the policy families to compare; by default all.
        require: Constraints on long-run figures, such as "availability>=0.99", which each family's best must meet.
        min_mtbf: The least mean time between failures to accept.
        method: "auto" for the formulas where they apply, "formulas" or "simulation".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    subject = Subject.of(scenario, policy)
    checked(subject.system, subject.policy)
    if subject.system.parts and families:
        raise InputError("{key} is for one component; a machine's parts are planned together and alone.", "families")
    question = subject.question(None if subject.system.parts else "general", require=require, min_mtbf=min_mtbf)
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):
        return subject.labelled(best_of_families(question, families, method, settle_seed(seed), jobs, progress))


def best_of_families(
    question: Question,
    families: Sequence[str] | None,
    method: str,
    seed: int,
    jobs: int,
    progress: Progress | None,
    known: Policy | None = None,
) -> Comparison:
    """`compare`, under the constraints of a question and against its current policy.

    For a machine, the best plan for the whole may be `known` already.
    """
    system, policy = question.system, question.current or Policy()
    cautions = tuple(unpriced_downtime(question))
    if system.parts:
        solver = partial(solve, method=method, seed=seed, jobs=jobs, stages=THOROUGH_STAGES[:-1], rivals=0)
        found = compare_plans(question, partial(_with_a_margin, solver, method), method, seed, jobs, progress, known)
        return replace(found, notes=(*map(str, cautions), *found.notes), cautions=cautions)
    names = [checks.choice("families", name, FAMILIES) for name in families or FAMILIES]
    require_finite_life(system)
    notes = [*map(str, cautions), *unlike_the_families(system, policy)]
    search_method = chosen_method(method, describe_system(system))
    if search_method == SIMULATION:
        closeness = "Costs within about three standard errors cannot be told apart."
        notes.append(f"Every figure is simulated, with seed {seed}. {closeness}")
    if (search_method == SIMULATION or system.degradation) and not families:
        names.remove("aperiodic")
        notes.append("aperiodic: left out; optimize --family aperiodic searches it.")
    stages = QUICK_STAGES if families else THOROUGH_STAGES[:-1]
    solver = partial(solve, method=search_method, seed=seed, jobs=jobs, stages=stages, rivals=0)
    current = mean_performance(system, question.doubt, policy, method, seed, jobs)
    found = compare_families(replace(question, current=None, numbers=None), current.cost_rate, names, solver, progress)
    notes += found.notes
    if search_method == FORMULAS and current.method == SIMULATION:
        notes.append(f"The current policy's cost-rate is simulated, with seed {seed}.")
    reached = attainments(question.requirements, current)
    return replace(
        found,
        notes=tuple(notes),
        method=search_method,
        current_requirements=reached,
        cautions=cautions,
        uncertainty=current.uncertainty,
    )


def _with_a_margin(solver: Callable[[Question], Optimum], method: str, question: Question) -> Optimum:
    return solved_with_margin(question, solver, method)[0]


def solved_with_margin(
    question: Question, solver: Callable[[Question], Optimum], method: str
) -> tuple[Optimum, Question]:
    """A simulated plan that only just met its requirements would miss on half of all samples. So ask for a little more.

    The question that was answered comes back too.
    """
    if question.requirements and Scoring.of(question, method).method == SIMULATION:
        with suppress(UnmetError):
            stricter = [each.tightened(1 - SIMULATED_SLACK) for each in question.requirements]
            with_margin = replace(question, require=stricter, min_mtbf=None)
            return solver(with_margin), with_margin
    return solver(question), question
