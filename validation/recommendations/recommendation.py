"""A recommendation with all its evidence: what a report shows."""

import math
import warnings
from dataclasses import dataclass

import analytic
from analytic import Comparison, Evaluation
from delaytime import DelayTimeWarning, Forecast, Policy, Scenario, System, rules
from delaytime.forecasts import Outlook
from delaytime.search import FAMILIES, Point
from delaytime.support import checks
from delaytime.support.results import Record, number, percent
from delaytime.support.types import Progress
from simulator.sampling import settle_seed
from validation.agreement import Validation, validate
from validation.recommendations.budget import forecast
from validation.stress_tests import Stress, stress

_ROUNDING_COST = 2e-4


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
        if abs(self.saving) < 5e-4:
            return f"This costs {costs}, the same as {current}: there is no need to change."
        than = f"{percent(abs(self.saving))} {'less' if self.saving > 0 else 'MORE'} than {current}"
        return f"This costs {costs}, which is {than} ({number(self.current.cost_rate, 4)})."


def _rounded(system: System, policy: Policy, cost_rate: float) -> Policy:
    """In as few digits as cost next to nothing, so that the policy that is recommended is the one that is checked."""
    count, *numbers, ages = Point.of(policy)
    for digits in range(2, 13):
        interval, start, limit, *listed = (float(f"{age:.{digits}g}") for age in (*numbers, *ages))
        if len(set(listed)) == len(listed):
            rounded = Point(count, interval, start, limit, tuple(listed)).policy()
            if rounded.inspections_due == policy.inspections_due and analytic.evaluate(
                system, rounded
            ).cost_rate <= cost_rate * (1 + _ROUNDING_COST):
                return rounded
    return policy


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
    system, seed, family = scenario.system, settle_seed(seed), checks.choice("family", family, FAMILIES)
    Outlook.checked(Policy(), 1 if horizon is None else horizon, None, discount_rate, 0, fleet)  # before the long work

    def stage(start: float, end: float) -> Progress | None:
        return progress and (lambda done: progress(start + done * (end - start)))

    current = analytic.evaluate(system, scenario.policy)
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # they were given just above
        best = analytic.optimize(system, family, progress=stage(0, 0.03))
        policy = _rounded(system, best.policy, best.cost_rate)
        found = analytic.evaluate(system, policy)
        horizon = horizon or _round_horizon(5 * found.cycle_length)
        return Recommendation(
            recommendation=policy.in_words(scenario.time_unit),
            policy=policy,
            cost_rate=found.cost_rate,
            saving=1 - found.cost_rate / current.cost_rate if current.cost_rate else 0.0,
            recommended=found,
            current=current,
            comparison=analytic.compare(system, scenario.policy, progress=stage(0.03, 0.15)),
            validation=validate(system, policy, seed=seed, progress=stage(0.15, 0.2)),
            budget=forecast(
                system, policy, horizon, discount_rate=discount_rate, fleet=fleet, seed=seed, progress=stage(0.2, 0.25)
            ),
            stress=stress(
                system, policy, alternatives=scenario.alternatives, family=family, seed=seed, progress=stage(0.25, 1)
            ),
            scenario=scenario,
            family=family,
            seed=seed,
            notes=(*filter(None, [scenario.warning]), *rules.oddities(system, scenario.policy), *best.notes),
        )
