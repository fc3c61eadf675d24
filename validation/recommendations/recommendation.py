"""A recommendation with all its evidence: what a report shows."""

import math
import warnings
from dataclasses import dataclass

import analytic
from analytic import Comparison, Evaluation
from delaytime import DelayTimeWarning, Forecast, Policy, Scenario, System, rules
from delaytime.forecasts import Horizon
from delaytime.search import FAMILIES, Point
from delaytime.support import checks
from delaytime.support.results import Record, number, percent
from delaytime.support.types import Progress
from simulator.sampling import settle_seed
from validation.agreement import Validation, validate
from validation.recommendations.budget import forecast_over
from validation.stress_tests import Stress, stress

_ROUNDING_COST = 2e-4
"""The share by which rounding the policy may raise its cost-rate: too little to show in the saving."""
_DIGITS = range(2, 13)
"""The numbers of significant digits to try when rounding."""
_NO_SAVING = 5e-4
"""A smaller saving would be shown as 0.0%."""
_DEFAULT_HORIZON_CYCLES = 5
"""Enough for the budget to settle towards the long-run rate."""
_STAGES = {
    "optimize": (0, 0.03),
    "compare": (0.03, 0.15),
    "validate": (0.15, 0.2),
    "forecast": (0.2, 0.25),
    "stress": (0.25, 1),
}
"""Where each stage starts and ends on the progress bar, by its usual share of the time."""


@dataclass(frozen=True, kw_only=True)
class Recommendation(Record):
    recommendation: str
    policy: Policy
    cost_rate: float
    saving: float
    """The share of the current policy's cost."""
    recommended: Evaluation
    current: Evaluation
    comparison: Comparison
    validation: Validation
    stress: Stress
    budget: Forecast
    scenario: Scenario
    family: str
    seed: int
    notes: tuple[str, ...]

    def benefit(self) -> str:
        costs = f"{number(self.cost_rate, 4)} per {self.scenario.time_unit or 'unit of time'} for each component"
        current = "running to failure" if self.scenario.policy == Policy() else "the current policy"
        if abs(self.saving) < _NO_SAVING:
            return f"This costs {costs}, the same as {current}: there is no need to change."
        than = f"{percent(abs(self.saving))} {'less' if self.saving > 0 else 'MORE'} than {current}"
        return f"This costs {costs}, which is {than} ({number(self.current.cost_rate, 4)})."


def _rounded(system: System, policy: Policy, cost_rate: float) -> Policy:
    """In as few digits as cost next to nothing, so that the policy that is recommended is the one that is checked."""
    for digits in _DIGITS:
        rounded = _to_digits(policy, digits)
        if rounded is None or rounded.inspections_due != policy.inspections_due:
            continue
        if analytic.evaluate(system, rounded).cost_rate <= cost_rate * (1 + _ROUNDING_COST):
            return rounded
    return policy


def _to_digits(policy: Policy, digits: int) -> Policy | None:
    """The policy with each age rounded, or None if two inspections would then coincide."""

    def rounded(age: float) -> float:
        return float(f"{age:.{digits}g}")

    inspections, interval, opportunity_age, age_limit, listed_ages = Point.of(policy)
    ages = tuple(map(rounded, listed_ages))
    if len(set(ages)) < len(ages):
        return None
    return Point(inspections, rounded(interval), rounded(opportunity_age), rounded(age_limit), ages).policy()


def _round_horizon(time: float) -> float:
    unit = 10.0 ** math.floor(math.log10(time))
    return min((unit * factor for factor in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / time)))


def recommend(
    scenario: Scenario,
    *,
    family: str,
    horizon: float | None,
    discount_rate: float,
    fleet: int,
    seed: int | None,
    progress: Progress | None,
) -> Recommendation:
    """The best policy of the family, rounded, then validated, budgeted and stress-tested."""
    system = scenario.system
    seed = settle_seed(seed)
    family = checks.choice("family", family, FAMILIES)
    # The default horizon depends on the policy, but bad arguments should be refused before the long work.
    Horizon.checked(Policy(), 1 if horizon is None else horizon, discount_rate, fleet=fleet)

    def stage(name: str) -> Progress | None:
        start, end = _STAGES[name]
        return progress and (lambda done: progress(start + done * (end - start)))

    current = analytic.evaluate(system, scenario.policy)
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # they were given just above
        best = analytic.optimize(system, family, progress=stage("optimize"))
        policy = _rounded(system, best.policy, best.cost_rate)
        recommended = analytic.evaluate(system, policy)
        if horizon is None:
            horizon = _round_horizon(_DEFAULT_HORIZON_CYCLES * recommended.cycle_length)
        budget_horizon = Horizon.checked(policy, horizon, discount_rate, fleet=fleet)

        comparison = analytic.compare(system, scenario.policy, progress=stage("compare"))
        validation = validate(system, policy, seed=seed, progress=stage("validate"))
        budget = forecast_over(system, policy, budget_horizon, seed=seed, progress=stage("forecast"))
        stress_test = stress(
            system, policy, alternatives=scenario.alternatives, family=family, seed=seed, progress=stage("stress")
        )

    scenario_notes = [scenario.warning] if scenario.warning else []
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
        family=family,
        seed=seed,
        notes=(*scenario_notes, *rules.oddities(system, scenario.policy), *best.notes),
    )
