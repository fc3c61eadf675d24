"""A budget: expected costs from the formulas, and their spread from simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import analytic.renewal
import simulator.horizon
from delaytime_model import rules
from delaytime_model.forecasts import Forecast, Horizon
from delaytime_model.opportunities import Calendar
from delaytime_model.policy import Policy
from delaytime_model.records import Asset, date_after
from delaytime_model.support import checks, units
from delaytime_model.support.errors import AccuracyError, InputError
from delaytime_model.support.results import number
from delaytime_model.support.types import Progress
from delaytime_model.system import System
from simulator.sampling import settle_seed

_USUAL_SERVICE_LEVEL = 0.95
_MOST_DAYS = 100_000


def forecast(
    system: System,
    policy: Policy,
    horizon: float,
    *,
    discount_rate: float = 0.0,
    age: float = 0.0,
    fleet: int = 1,
    period: float | None = None,
    assets: Sequence[Asset] | Mapping[str, float] = (),
    service_level: float | None = None,
    replications: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """`analytic.forecast` with a 5–95% band. Where there are no formulas, everything is simulated, and it says so.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        horizon: How far ahead to look, in the unit of the system's times.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
        age: The component's age now. It has passed the inspections that the policy has had for it.
        fleet: How many such components there are.
        period: The length of a budget period; by default a round one.
        assets: The fleet as it stands: each asset's name and age, in place of `age` and `fleet`.
        service_level: Count the spares that are enough with this probability; with assets, 0.95 by default.
        replications: How many futures to simulate; by default as many as take a few seconds.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    rules.check(system, policy, long_run=False)
    asked = Horizon.checked(horizon, discount_rate, age, fleet, period)
    listed = [Asset(*each) for each in (assets.items() if isinstance(assets, Mapping) else assets)]
    if listed:
        if age or fleet != 1:
            raise InputError("{key} cannot be combined with age or fleet; it gives both.", "assets")
        asked = asked.for_assets([asset.age for asset in listed])
        service_level = _USUAL_SERVICE_LEVEL if service_level is None else service_level
    if service_level is not None:
        asked = replace(asked, service_level=checks.fraction("service_level", service_level))
    seed = settle_seed(seed)
    result = forecast_over(system, policy, asked, replications=replications, seed=seed, progress=progress)
    if not listed:
        return result
    notes = ["Each asset is taken to have passed the inspections that this policy would have had for it."]
    if isinstance(system.opportunities, Calendar):
        first = number((system.opportunities.dates or [system.opportunities.period])[0])
        notes.append(f"All share the same shutdowns, the first at time {first}. To move it, give opportunities.dates.")
    elif system.has_opportunities:
        notes.append("Each asset has shutdowns of its own. If all share them, the band and the spares are too narrow.")
    work = simulator.horizon.work_list(system, policy, listed, asked.length, seed)
    return replace(result, work_list=work, notes=(*result.notes, *notes))


def with_dates(result: Forecast, today: object, time_unit: str) -> Forecast:
    """With a date for each task of the work list, if the unit of time is a known one."""
    days = units.factor(units.unit_named(time_unit) or "", "day")
    if today is None or days is None:
        return result
    dated = (
        replace(item, due_date=date_after(today, item.due_in * days)) if item.due_in * days < _MOST_DAYS else item
        for item in result.work_list
    )
    return replace(result, work_list=tuple(dated))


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
    if horizon.ages:
        return _all_simulated(run, "assets of different ages")
    if settings := list(dict.fromkeys([*rules.without_formulas(system), *rules.beyond_three_states(system, policy)])):
        return _all_simulated(run, " or ".join(settings))
    rules.require_formulas(system, policy)
    try:
        exact = analytic.renewal.forecast_over(system, policy, horizon)
    except AccuracyError as error:
        return _all_simulated(run, f"this case ({error})")
    periods = tuple(
        replace(computed, band=simulated.band, cumulative_band=simulated.cumulative_band, spares=simulated.spares)
        for computed, simulated in zip(exact.periods, run.periods, strict=True)
    )
    note = f"Expected values are from the formulas. Bands are from {run.notes[0]}"
    return replace(
        exact, periods=periods, seed=run.seed, notes=(note,), spares=run.spares, service_level=run.service_level
    )


def _all_simulated(run: simulator.horizon.SimulatedForecast, reason: str) -> Forecast:
    method = f"All is simulated, as the formulas for a budget do not cover {reason}: {run.notes[0]}"
    error = f"The total has a standard error of {number(run.standard_errors['expected_cost'], 2)}."
    return replace(run, notes=(method, error))
