"""A recommendation with all its evidence: what a report shows."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from analytic import Comparison
from delaytime.studies.optima import CostCurve, Problem, compare, cost_curves, performance, plannable, solve
from delaytime.studies.recommendations.budget import forecast
from delaytime.studies.stress_tests import Stress, stress
from delaytime_model import rules
from delaytime_model.distributions import Exponential
from delaytime_model.forecasts import Forecast, Horizon
from delaytime_model.performance import Performance
from delaytime_model.policy import Policy
from delaytime_model.records import Asset
from delaytime_model.scenarios import Scenario
from delaytime_model.search import requirements_of
from delaytime_model.support import checks, units
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.results import Record, number, percent
from delaytime_model.support.types import Progress
from delaytime_model.wording import time_in_words
from simulator.sampling import settle_seed
from validation.agreement import Validation, validate

_NO_SAVING = 5e-4
"""A smaller saving would be shown as 0.0%."""
_DEFAULT_HORIZON_CYCLES = 5
"""Enough for the budget to settle towards the long-run rate."""
_SERVICE_LEVEL = 0.95
_MOST_YEARS = 20
"""A longer budget is not cut into years."""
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


@dataclass(frozen=True, kw_only=True)
class Recommendation(Record):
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


def yearly_period(horizon: float, time_unit: str) -> float | None:
    """A year, if the unit is known and the horizon holds a few."""
    year = units.years_in(time_unit)
    return year if year and 1 < horizon / year <= _MOST_YEARS else None


def recommend(
    scenario: Scenario,
    problem: Problem,
    *,
    own_policy: bool = False,
    horizon: float | None = None,
    fleet: int = 1,
    assets: Sequence[Asset] = (),
    service_level: float | None = None,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Recommendation:
    """The problem's best policy, rounded for a planner, or the scenario's own; validated, budgeted and stressed."""
    system, seed, discount_rate = scenario.system, settle_seed(seed), problem.discount_rate
    # The default horizon depends on the policy, but bad arguments should be refused before the long work.
    Horizon.checked(1 if horizon is None else horizon, discount_rate, fleet=fleet)
    service_level = checks.fraction("service_level", _SERVICE_LEVEL if service_level is None else service_level)
    if assets and fleet != 1:
        raise InputError("{key} cannot be combined with fleet; it has a row for each component.", "assets")
    if problem.design and problem.design.changes_system:
        raise InputError("{key} may name only keys of the policy in a report. Settle the others with optimize.", "free")

    def stage(name: str) -> Progress | None:
        start, end = _STAGES[name]
        return progress and (lambda done: progress(start + done * (end - start)))

    rules.check(system, scenario.policy)
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # they were given just above
        baseline = Policy() if own_policy and rules.has_cost_rate(system, Policy()) else scenario.policy
        policy, notes = (
            (scenario.policy, []) if own_policy else _chosen(scenario, problem, seed, jobs, stage("optimize"))
        )
        current, recommended = (performance(system, each, seed, jobs) for each in (baseline, policy))
        horizon = horizon or _default_horizon(recommended.cycle_length, scenario.time_unit)
        is_quick = isinstance(system.delay, Exponential) and not (
            rules.without_formulas(system) or system.hidden_failure
        )
        families = None if is_quick else _PLAIN_FAMILIES
        comparison = compare(
            system, scenario.policy, families=families, seed=seed, jobs=jobs, progress=stage("compare")
        )
        validation = validate(system, policy, seed=seed, jobs=jobs, progress=stage("validate"))
        budget = forecast(
            system,
            policy,
            horizon,
            discount_rate=discount_rate,
            fleet=fleet,
            period=yearly_period(horizon, scenario.time_unit),
            assets=assets,
            service_level=service_level,
            seed=seed,
            progress=stage("forecast"),
        )
        choices = problem.design or problem.family
        stress_test = stress(
            system,
            policy,
            alternatives=scenario.alternatives,
            family=choices,
            seed=seed,
            jobs=jobs,
            progress=stage("stress"),
        )
        curves = cost_curves(system, policy, most=_CURVES, seed=seed)

    return Recommendation(
        recommendation=policy.in_words(scenario.time_unit),
        policy=policy,
        cost_rate=recommended.cost_rate,
        saving=1 - recommended.cost_rate / current.cost_rate if current.cost_rate else 0.0,
        recommended=recommended,
        current=current,
        comparison=comparison,
        validation=validation,
        stress=stress_test,
        budget=budget,
        scenario=scenario,
        family=problem.name,
        seed=seed,
        notes=(
            *filter(None, [scenario.warning]),
            *rules.oddities(system, scenario.policy),
            *notes,
            *getattr(recommended, "warnings", ()),
        ),
        method="simulation" if rules.without_formulas(system, policy) else "formulas",
        baseline=baseline,
        constraints=tuple(_constraints(problem, scenario.time_unit)),
        curves=curves,
    )


def _chosen(
    scenario: Scenario, problem: Problem, seed: int, jobs: int, progress: Progress | None
) -> tuple[Policy, list[str]]:
    notes = []
    if problem.discount_rate and rules.without_formulas(scenario.system, scenario.policy if problem.design else None):
        notes.append(
            "The policy has the lowest undiscounted cost, as this model has no formulas. The budget is discounted."
        )
        problem = replace(problem, discount_rate=0.0)
    best = solve(problem, seed, jobs, progress)
    notes += (note for note in best.notes if note not in getattr(best.evaluation, "warnings", ()))
    return plannable(problem, best, scenario.time_unit, seed), notes


def _constraints(problem: Problem, time_unit: str) -> Iterator[str]:
    yield from map(str, requirements_of(problem.requirements, problem.min_mtbf))
    if problem.max_inspections is not None:
        yield f"at most {problem.max_inspections} inspections in a life"
    if problem.step:
        yield f"times in steps of {time_in_words(problem.step, time_unit, 4)}"
    for key, value in problem.fix.items():
        yield f"{key.removeprefix('policy.').replace('_', ' ')} held at {number(value, 4).replace('inf', 'never')}"


def _default_horizon(cycle_length: float, time_unit: str) -> float:
    year = units.years_in(time_unit)
    wanted = _DEFAULT_HORIZON_CYCLES * cycle_length
    return year * _round_horizon(wanted / year) if year and wanted > year else _round_horizon(wanted)
