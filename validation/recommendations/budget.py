"""A budget: expected costs from the formulas, and their spread from simulation."""

from dataclasses import replace

import analytic.renewal
import simulator.horizon
from delaytime import AccuracyError, Forecast, Policy, System, rules
from delaytime.forecasts import Horizon
from delaytime.support.types import Progress


def forecast(
    system: System,
    policy: Policy,
    horizon: float,
    *,
    discount_rate: float = 0.0,
    age: float = 0.0,
    fleet: int = 1,
    period: float | None = None,
    replications: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """`analytic.forecast` with a 5–95% band. Where there are no formulas, everything is simulated, and it says so."""
    rules.check(system, policy, long_run=False)
    asked = Horizon.checked(policy, horizon, discount_rate, age, fleet, period)
    return forecast_over(system, policy, asked, replications=replications, seed=seed, progress=progress)


def forecast_over(
    system: System,
    policy: Policy,
    horizon: Horizon,
    *,
    replications: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """`forecast`, for a system and a policy that have been checked."""
    run = simulator.horizon.forecast_over(
        system, policy, horizon, replications=replications, seed=seed, progress=progress
    )
    if settings := list(dict.fromkeys([*rules.without_formulas(system), *rules.beyond_three_states(system, policy)])):
        return _all_simulated(run, " or ".join(settings))
    rules.require_formulas(system, policy)
    try:
        exact = analytic.renewal.forecast_over(system, policy, horizon)
    except AccuracyError as error:
        return _all_simulated(run, f"this case ({error})")
    periods = tuple(
        replace(computed, band=simulated.band, cumulative_band=simulated.cumulative_band)
        for computed, simulated in zip(exact.periods, run.periods, strict=True)
    )
    note = f"Expected values are from the formulas. Bands are from {run.notes[0]}"
    return replace(exact, periods=periods, seed=run.seed, notes=(note,))


def _all_simulated(run: simulator.horizon.SimulatedForecast, reason: str) -> Forecast:
    method = f"All is simulated, as the formulas for a budget do not cover {reason}: {run.notes[0]}"
    error = f"The total has a standard error of {run.standard_errors['expected_cost']:.2g}."
    return replace(run, notes=(method, error))
