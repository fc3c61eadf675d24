"""A recommendation with all its evidence: what a report shows."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from analytic import Comparison
from analytic.coverage import BATCHED_FORMULA
from analytic.optima import BINDING_NOTES, Caution
from delaytime.studies.doubt import both_over, mean_performance
from delaytime.studies.forecasting import USUAL_SERVICE_LEVEL, forecast
from delaytime.studies.methods import AUTO, SIMULATION
from delaytime.studies.optima import (
    JUST_MISSES,
    Scoring,
    best_of_families,
    curves_through,
    rounded_for_planners,
    solve,
    solved_with_margin,
    unpriced_downtime,
    with_advice,
    with_cautions,
)
from delaytime.studies.stress_tests import Stress, stress_test
from delaytime_model import limits
from delaytime_model.description import checked, describe, describe_system, has_cost_rate, oddities
from delaytime_model.distributions import Exponential
from delaytime_model.forecasts import Forecast, Horizon
from delaytime_model.optimization import (
    NESTED,
    NOT_WORTH_DOING,
    Attainment,
    CostCurve,
    Option,
    Question,
    attainments,
    own_numbers,
)
from delaytime_model.performance import Performance, label
from delaytime_model.policy import Policy
from delaytime_model.records import AssetList
from delaytime_model.scenarios import Scenario
from delaytime_model.search import THOROUGH_STAGES
from delaytime_model.support import checks, units
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.results import IF_GIVEN, Result, View, increase, number, percent
from delaytime_model.support.types import Progress
from delaytime_model.uncertainty import Uncertainty
from delaytime_model.wording import time_in_words
from simulator.sampling import settle_seed
from validation.agreement import Validation, validate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_SAVING = 5e-4
"""A smaller saving would be shown as 0.0%."""
_DEFAULT_HORIZON_CYCLES = 5
"""Enough for the budget to settle towards the long-run rate."""
_FEWEST_YEARS, _MOST_YEARS = 3, 10
"""A default horizon that is counted in years stays within what a manager budgets for."""
_PLAIN_FAMILIES = ("corrective", "age", "inspection", "opportunistic")
"""Those that a report compares where each takes seconds to optimise."""
_CURVES = 3
_STAGES = {
    "optimize": (0, 0.2),
    "compare": (0.2, 0.3),
    "validate": (0.3, 0.4),
    "current budget": (0.4, 0.425),
    "budget": (0.425, 0.45),
    "stress": (0.45, 1),
}
"""Where each stage starts and ends on the progress bar, by its usual share of the time."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Recommendation(Result):
    """A policy to adopt, with all its evidence."""

    recommendation: str
    policy: Policy
    cost_rate: float
    saving: float
    """The share of the current policy's long-run cost."""
    recommended: Performance
    current: Performance
    """If the scenario's own policy is presented, these are the figures of running to failure, where it has any."""
    comparison: Comparison
    validation: Validation
    stress: Stress
    budget: Forecast
    scenario: Scenario
    family: str
    seed: int
    notes: tuple[str, ...]
    method: str
    baseline: Policy
    """The policy that `current` describes."""
    constraints: tuple[str, ...]
    """What the policy had to meet, in words. Its rivals, as assumed and under stress, had to meet them too."""
    curves: Sequence[CostCurve] = field(repr=False)
    date: str = ""
    """The day on which it was made, or the one that was given as today."""
    current_budget: Forecast | None = None
    """The budget of the baseline, over the same periods."""
    requirements: tuple[Attainment, ...] = ()
    current_requirements: tuple[Attainment, ...] = ()
    cautions: tuple[Caution, ...] = field(default=(), repr=False)
    """The ways in which the policy is degenerate. The notes have them too."""
    limits: tuple[str, ...] = field(default=(), repr=False)
    """The constraints on the plan's own numbers, in words."""
    dropped: tuple[str, ...] = field(default=(), repr=False)
    """A sentence for each of today's tasks of a machine that is not worth doing."""
    uncertainty: Uncertainty | None = field(default=None, metadata=IF_GIVEN)
    """If some numbers are ranges: the spread of the cost-rate and of the saving, and what is worth finding out."""

    @property
    def saving_is_clear(self) -> bool:
        """Whether the difference is more than rounding, or the noise of simulation."""
        noise = math.hypot(*(getattr(each, "standard_error", 0.0) for each in (self.current, self.recommended)))
        return abs(self.saving) >= _NO_SAVING and abs(self.current.cost_rate - self.cost_rate) > 2 * noise

    def view(self) -> View:
        rows = [
            (label(name), *(number(getattr(each, name)) for each in (self.current, self.recommended)))
            for name in ("cost_rate", "mean_time_between_failures", "availability")
        ]
        return View(self.recommendation, ("quantity", "before", "this policy"), rows, [*self.findings(), *self.notes])

    def findings(self) -> Iterator[str]:
        """What the policy achieves, in a few sentences."""
        yield self.benefit()
        yield from self.dropped
        if self.uncertainty:
            yield from self.uncertainty.sentences(self.scenario.time_unit)
        unit = self.scenario.time_unit
        for now, then in zip(self.current_requirements, self.requirements, strict=True):
            verdict = "meets" if now.is_met else "misses"
            yield f"{then.sentence(unit)} {self._baseline_name.capitalize()} {verdict} it, with {now.shown(unit)}."
        yield from self.recommended.safety_notes()
        yield self.validation.verdict()

    @property
    def _baseline_name(self) -> str:
        return "running to failure" if self.baseline == Policy() else "the current policy"

    def plot(self) -> "Figure":
        """The cost-rate of this policy and of the best of each family, beside today's."""
        from delaytime_model.plots import cost_bars

        costs = {"this policy": self.cost_rate, **{row.family: row.cost_rate for row in self.comparison.policies}}
        return cost_bars(costs, "before", self.current.cost_rate, self.time_unit)

    def benefit(self) -> str:
        cost = f"{number(self.cost_rate, 4)} {self.scenario.currency}".strip()
        costs = f"{cost} per {self.scenario.time_unit or 'unit of time'} for each {self.scenario.system.noun}"
        current = self._baseline_name
        if not self.saving_is_clear:
            is_good_enough = all(each.is_met for each in self.current_requirements)
            ending = ": there is no need to change." if is_good_enough else "."
            return f"In the long run this costs {costs}, the same as {current}{ending}"
        than = f"{percent(self.saving)} less than"
        if self.saving < 0:
            than = increase(1 - self.saving, 1).replace("more", "MORE")
        return f"In the long run this costs {costs}, which is {than} {current} ({number(self.current.cost_rate, 4)})."


def _round_horizon(time: float) -> float:
    unit = 10.0 ** math.floor(math.log10(time))
    return min((unit * factor for factor in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / time)))


def recommend(
    scenario: Scenario,
    question: Question,
    *,
    own_policy: bool,
    horizon: float | None,
    assets: AssetList,
    fleet: int,
    service_level: float | None,
    method: str,
    seed: int | None,
    jobs: int,
    progress: Progress | None,
) -> Recommendation:
    """The question's best policy, rounded for a planner, or the scenario's own; validated, budgeted and stressed."""
    system, unit, seed = scenario.system, scenario.time_unit, settle_seed(seed)
    # The default horizon depends on the policy, but bad arguments should be refused before the long work.
    Horizon.checked(1 if horizon is None else horizon, question.discount_rate, fleet=fleet)
    service_level = checks.fraction("service_level", USUAL_SERVICE_LEVEL if service_level is None else service_level)
    if assets.assets and fleet != 1:
        raise InputError("{key} cannot be combined with fleet; it has a row for each component.", "assets")
    if question.numbers and question.numbers.changes_system:
        raise InputError("{key} may name only keys of the policy in a report. Settle the others with optimize.", "free")
    model = checked(system, scenario.policy)
    cautions = tuple(unpriced_downtime(question))
    if not own_policy and any(each.is_fatal for each in cautions):
        raise InputError(f"there is no sensible plan to report. {cautions[0]}")

    def stage(name: str) -> dict[str, Any]:
        start, end = _STAGES[name]
        return {
            "seed": seed,
            "jobs": jobs,
            "progress": progress and (lambda done: progress(start + done * (end - start))),
        }

    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # they were given just above
        baseline, policy, notes, optimum = scenario.policy, scenario.policy, list[str](), None
        if not own_policy:
            policy, optimum, cautions, notes = _chosen(question, unit, method, stage("optimize"))
        elif has_cost_rate(describe(system, Policy())):
            baseline = Policy()
        current, recommended = (
            mean_performance(system, question.doubt, each, method, seed, jobs) for each in (baseline, policy)
        )
        if not own_policy and _is_best_left_alone(question, current, recommended):
            policy, recommended, cautions, notes = baseline, current, (), []
        undiscounted = replace(question, discount_rate=0.0)
        uncertainty = _how_sure(undiscounted, baseline, policy, method, seed, jobs)
        is_quick = isinstance(system.delay, Exponential) and BATCHED_FORMULA.covers(describe_system(system))
        families = None if is_quick and method != SIMULATION and not question.doubt else _PLAIN_FAMILIES
        comparison = best_of_families(
            undiscounted, families, method, **stage("compare"), known=None if own_policy else policy
        )
        validation = validate(system, policy, **stage("validate"))
        horizon = horizon or _default_horizon(
            recommended.cycle_length * (model.components if model.machine else 1), unit
        )
        budgets = {
            plan: forecast(
                scenario,
                plan,
                horizon=horizon,
                discount_rate=question.discount_rate,
                period=_budget_period(horizon, unit),
                assets=assets if assets.assets else (),
                fleet=fleet,
                service_level=service_level,
                method=SIMULATION if method == SIMULATION else AUTO,
                **stage(name),
            )
            for plan, name in {baseline: "current budget", policy: "budget"}.items()
        }
        stressed = replace(undiscounted, current=policy, doubt=None)
        stress = stress_test(
            stressed, policy, scenario.alternatives, False, unit, method=method, optimum=optimum, **stage("stress")
        )
        curves = curves_through(
            system, policy, most=_CURVES, method=method, seed=seed, require=question.requirements, doubt=question.doubt
        )

    for part in (comparison, stress):
        checks.assign(part, time_unit=unit, currency=scenario.currency)
    dropped = tuple(note for note in notes if note.startswith(NOT_WORTH_DOING))
    notes = [note for note in notes if note not in (*dropped, NESTED)]
    warning = [scenario.warning] if scenario.warning else []
    limits_in_words = tuple(_limits(question, unit))
    return Recommendation(
        recommendation=policy.in_words(unit),
        policy=policy,
        cost_rate=recommended.cost_rate,
        saving=1 - recommended.cost_rate / current.cost_rate if current.cost_rate else 0.0,
        recommended=recommended,
        current=current,
        comparison=comparison,
        validation=validation,
        stress=stress,
        budget=budgets[policy],
        scenario=scenario,
        family=question.name,
        seed=seed,
        notes=(*map(str, cautions), *warning, *oddities(model), *notes, *getattr(recommended, "warnings", ())),
        method=recommended.method,
        baseline=baseline,
        constraints=(*map(str, question.requirements), *limits_in_words),
        curves=curves,
        date=assets.today or date.today().isoformat(),
        current_budget=budgets[baseline],
        requirements=attainments(question.requirements, recommended),
        current_requirements=attainments(question.requirements, current),
        cautions=cautions,
        limits=limits_in_words,
        dropped=dropped if baseline.task_table().tasks else (),
        uncertainty=uncertainty,
    )


def _how_sure(
    question: Question, baseline: Policy, policy: Policy, method: str, seed: int, jobs: int
) -> Uncertainty | None:
    if question.doubt is None:
        return None
    proposed, current = both_over((question.doubt, policy), (question.doubt, baseline), method, seed, jobs)
    # The policy has been rounded, so its own numbers are what information could change.
    own = own_numbers(question.system, policy, question.nested)
    asked = replace(question, numbers=own, fix={}, max_inspections=None, step=None) if own.variables else question
    chosen = Option(question.system, policy, own.own_values)
    return with_advice(Scoring.of(asked, method, seed=seed), chosen, proposed, current)


class _Choice(NamedTuple):
    policy: Policy
    """Rounded for a planner."""
    optimum: Option | None
    """Before it was rounded; None if it has the least discounted cost, or the least mean over some ranges."""
    cautions: tuple[Caution, ...]
    notes: list[str]


def _chosen(question: Question, time_unit: str, method: str, run: dict[str, Any]) -> _Choice:
    notes, undiscounted = [], replace(question, discount_rate=0.0)
    if question.discount_rate and not Scoring.of(undiscounted, method).can_discount:
        notes.append(
            "The policy has the lowest undiscounted cost, as no formula discounts this model. The budget is discounted."
        )
        question = undiscounted
    solver = partial(solve, method=method, stages=THOROUGH_STAGES[:-1], rivals=0, **run)  # rounding would undo the last
    best, question = solved_with_margin(question, solver, method)
    said_elsewhere = (*getattr(best.evaluation, "warnings", ()), *BINDING_NOTES)
    notes += (note for note in best.notes if note not in said_elsewhere and not note.startswith(JUST_MISSES))
    policy = rounded_for_planners(question, best, time_unit, method, run["seed"])
    optimum = None if question.doubt or question.discount_rate else Option(best.system, best.policy, best.parameters)
    return _Choice(policy, optimum, with_cautions(question, replace(best, policy=policy), time_unit).cautions, notes)


def _is_best_left_alone(question: Question, current: Performance, found: Performance) -> bool:
    """Whether today's plan is allowed, and no dearer than the one that was found and rounded."""
    has_own_bounds = question.numbers is not None and question.numbers.has_own_bounds
    is_limited = has_own_bounds or question.family != "general" or any(_limits(question, ""))
    is_allowed = all(each.is_met for each in attainments(question.requirements, current))
    return is_allowed and not is_limited and not question.discount_rate and current.cost_rate <= found.cost_rate


def _limits(question: Question, time_unit: str) -> Iterator[str]:
    if question.max_inspections is not None:
        yield f"at most {question.max_inspections} inspections in a life"
    if question.step:
        yield f"times in steps of {time_in_words(question.step, time_unit, 4)}"
    for key, value in question.fix.items():
        yield f"{key.removeprefix('policy.').replace('_', ' ')} held at {number(value, 4).replace('inf', 'never')}"


def _default_horizon(cycle_length: float, time_unit: str) -> float:
    year = units.years_in(time_unit)
    wanted = _DEFAULT_HORIZON_CYCLES * cycle_length
    if not year or wanted < year:
        return _round_horizon(wanted)
    return year * min(max(_round_horizon(wanted / year), _FEWEST_YEARS), _MOST_YEARS)


def _budget_period(horizon: float, time_unit: str) -> float | None:
    year = units.years_in(time_unit)
    return year if year and 1 <= horizon / year <= limits.PERIODS else None
