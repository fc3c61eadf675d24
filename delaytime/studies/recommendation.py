"""A recommendation with all its evidence: what a report shows."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from analytic import Comparison
from analytic.coverage import BATCHED_FORMULA
from delaytime.studies.forecasting import USUAL_SERVICE_LEVEL, forecast, yearly_period
from delaytime.studies.methods import AUTO, SIMULATION, performance
from delaytime.studies.optima import Scoring, compare, curves_through, rounded_for_planners, solve
from delaytime.studies.stress_tests import Stress, stress_test
from delaytime_model.description import checked, describe, describe_system, has_cost_rate, oddities
from delaytime_model.distributions import Exponential
from delaytime_model.forecasts import Forecast, Horizon
from delaytime_model.optimization import CostCurve, Question
from delaytime_model.performance import Performance, label
from delaytime_model.policy import Policy
from delaytime_model.scenarios import Scenario
from delaytime_model.support import checks, units
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.results import Result, View, number, percent
from delaytime_model.support.types import Progress
from delaytime_model.wording import time_in_words
from simulator.sampling import settle_seed
from validation.agreement import Validation, validate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_SAVING = 5e-4
"""A smaller saving would be shown as 0.0%."""
_DEFAULT_HORIZON_CYCLES = 5
"""Enough for the budget to settle towards the long-run rate."""
_PLAIN_FAMILIES = ("corrective", "age", "inspection", "opportunistic")
"""Those that a report compares where each takes seconds to optimise."""
_CURVES = 3
_STAGES = {
    "optimize": (0, 0.2),
    "compare": (0.2, 0.3),
    "validate": (0.3, 0.4),
    "forecast": (0.4, 0.45),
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
    """The share of the current policy's cost."""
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
    """What the policy had to meet, in words. The comparison and the stress test leave these aside."""
    curves: Sequence[CostCurve] = field(repr=False)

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
        notes = [self.benefit(), self.validation.verdict(), *self.notes]
        return View(self.recommendation, ("quantity", "before", "this policy"), rows, notes)

    def plot(self) -> "Figure":
        """The cost-rate of this policy and of the best of each family, beside today's."""
        from delaytime_model.plots import cost_bars

        costs = {"this policy": self.cost_rate, **{row.family: row.cost_rate for row in self.comparison.policies}}
        return cost_bars(costs, "before", self.current.cost_rate, self.time_unit)

    def benefit(self) -> str:
        cost = f"{number(self.cost_rate, 4)} {self.scenario.currency}".strip()
        costs = f"{cost} per {self.scenario.time_unit or 'unit of time'} for each component"
        current = "running to failure" if self.baseline == Policy() else "the current policy"
        if not self.saving_is_clear:
            return f"This costs {costs}, the same as {current}: there is no need to change."
        than = f"{percent(abs(self.saving))} {'less' if self.saving > 0 else 'MORE'} than {current}"
        return f"This costs {costs}, which is {than} ({number(self.current.cost_rate, 4)})."


def _round_horizon(time: float) -> float:
    unit = 10.0 ** math.floor(math.log10(time))
    return min((unit * factor for factor in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / time)))


def recommend(
    scenario: Scenario,
    question: Question,
    *,
    own_policy: bool,
    horizon: float | None,
    method: str,
    seed: int | None,
    jobs: int,
    progress: Progress | None,
    **fleet: Any,
) -> Recommendation:
    """The question's best policy, rounded for a planner, or the scenario's own; validated, budgeted and stressed.

    `fleet` holds the options of `forecast` that say whom the budget is for.
    """
    system, seed = scenario.system, settle_seed(seed)
    # The default horizon depends on the policy, but bad arguments should be refused before the long work.
    Horizon.checked(1 if horizon is None else horizon, question.discount_rate, fleet=fleet["fleet"])
    service_level = USUAL_SERVICE_LEVEL if fleet["service_level"] is None else fleet["service_level"]
    fleet["service_level"] = checks.fraction("service_level", service_level)
    if fleet["assets"] and fleet["fleet"] != 1:
        raise InputError("{key} cannot be combined with fleet; it has a row for each component.", "assets")
    if question.numbers and question.numbers.changes_system:
        raise InputError("{key} may name only keys of the policy in a report. Settle the others with optimize.", "free")

    def stage(name: str) -> dict[str, Any]:
        start, end = _STAGES[name]
        return {
            "seed": seed,
            "jobs": jobs,
            "progress": progress and (lambda done: progress(start + done * (end - start))),
        }

    model = checked(system, scenario.policy)
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # they were given just above
        baseline, policy, notes = scenario.policy, scenario.policy, list[str]()
        if not own_policy:
            policy, notes = _chosen(question, scenario.time_unit, method, stage("optimize"))
        elif has_cost_rate(describe(system, Policy())):
            baseline = Policy()
        current, recommended = (performance(system, each, method, seed, jobs) for each in (baseline, policy))
        is_quick = isinstance(system.delay, Exponential) and BATCHED_FORMULA.covers(describe_system(system))
        families = None if is_quick and method != SIMULATION else _PLAIN_FAMILIES
        comparison = compare(scenario, families=families, method=method, **stage("compare"))
        validation = validate(system, policy, **stage("validate"))
        horizon = horizon or _default_horizon(recommended.cycle_length, scenario.time_unit)
        budget = forecast(
            scenario,
            policy,
            horizon=horizon,
            discount_rate=question.discount_rate,
            period=yearly_period(horizon, scenario.time_unit),
            method=SIMULATION if method == SIMULATION else AUTO,
            **fleet,
            **stage("forecast"),
        )
        unconstrained = Question(system, policy, question.family, question.numbers)
        stress = stress_test(unconstrained, policy, scenario.alternatives, False, method, **stage("stress"))
        curves = curves_through(system, policy, most=_CURVES, method=method, seed=seed)

    warning = [scenario.warning] if scenario.warning else []
    return Recommendation(
        recommendation=policy.in_words(scenario.time_unit),
        policy=policy,
        cost_rate=recommended.cost_rate,
        saving=1 - recommended.cost_rate / current.cost_rate if current.cost_rate else 0.0,
        recommended=recommended,
        current=current,
        comparison=comparison,
        validation=validation,
        stress=stress,
        budget=budget,
        scenario=scenario,
        family=question.name,
        seed=seed,
        notes=(*warning, *oddities(model), *notes, *getattr(recommended, "warnings", ())),
        method=recommended.method,
        baseline=baseline,
        constraints=tuple(_constraints(question, scenario.time_unit)),
        curves=curves,
    )


def _chosen(question: Question, time_unit: str, method: str, run: dict[str, Any]) -> tuple[Policy, list[str]]:
    notes, undiscounted = [], replace(question, discount_rate=0.0)
    if question.discount_rate and Scoring.of(undiscounted, method).method == SIMULATION:
        notes.append(
            "The policy has the lowest undiscounted cost, as this model has no formulas. The budget is discounted."
        )
        question = undiscounted
    best = solve(question, method=method, rivals=0, **run)
    notes += (note for note in best.notes if note not in getattr(best.evaluation, "warnings", ()))
    return rounded_for_planners(question, best, time_unit, method, run["seed"]), notes


def _constraints(question: Question, time_unit: str) -> Iterator[str]:
    yield from map(str, question.requirements)
    if question.max_inspections is not None:
        yield f"at most {question.max_inspections} inspections in a life"
    if question.step:
        yield f"times in steps of {time_in_words(question.step, time_unit, 4)}"
    for key, value in question.fix.items():
        yield f"{key.removeprefix('policy.').replace('_', ' ')} held at {number(value, 4).replace('inf', 'never')}"


def _default_horizon(cycle_length: float, time_unit: str) -> float:
    year = units.years_in(time_unit)
    wanted = _DEFAULT_HORIZON_CYCLES * cycle_length
    return year * _round_horizon(wanted / year) if year and wanted > year else _round_horizon(wanted)
