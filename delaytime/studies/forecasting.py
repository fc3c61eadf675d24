"""A budget: expected costs from the formulas where they apply, and their spread from simulation."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, fields, replace
from pathlib import Path

import analytic.renewal
import simulator.horizon
from analytic.coverage import RENEWAL_THEORY
from delaytime.studies.arguments import Quantity, ScenarioLike, Subject
from delaytime.studies.methods import AUTO, FORMULAS, SIMULATION, chosen_method
from delaytime_model.description import Model, Rule, checked
from delaytime_model.forecasts import Forecast, Horizon, WorkItem
from delaytime_model.opportunities import Calendar
from delaytime_model.records import Asset, date_after, read_assets
from delaytime_model.support import checks, files, units
from delaytime_model.support.errors import AccuracyError, InputError, NotApplicableError
from delaytime_model.support.results import number
from delaytime_model.support.types import Progress
from simulator.sampling import settle_seed

Fleet = Sequence[Asset] | Mapping[str, float] | str | os.PathLike[str]
"""Assets, their ages by name, or a CSV or Excel file that lists them."""

USUAL_SERVICE_LEVEL = 0.95
_MOST_DAYS = 100_000
"""A task that is due later than this is given no date."""
_MOST_YEARS = 20
"""A longer budget is not cut into years."""


def forecast(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    horizon: Quantity,
    discount_rate: Quantity = 0.0,
    age: Quantity = 0.0,
    fleet: int = 1,
    period: Quantity | None = None,
    assets: Fleet = (),
    today: object = None,
    date_order: str | None = None,
    decimal: str | None = None,
    service_level: float | None = None,
    work_list: str | os.PathLike[str] | None = None,
    replications: int | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Forecast:
    """A budget period by period, with a 5–95% band; for a fleet of assets, also spares and a work list.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        horizon: How far ahead to look, as 60 or "5 years".
        discount_rate: A continuous rate, as 0.05 per unit of time or "5% per year".
        age: The components' age now. They have passed the inspections that the policy has had for them.
        fleet: How many such components there are.
        period: The length of a budget period; by default a round one, and for assets a year.
        assets: The fleet as it stands: a CSV or Excel file, or each asset's name and age.
        today: Today's date, for assets that have dates and for the dates of their work.
        date_order: "dmy" or "mdy", if the assets' dates could be either.
        decimal: "point" or "comma", if the assets' ages could be either.
        service_level: Count the spares that are enough with this probability; with assets, 0.95 by default.
        work_list: A CSV file in which to write each asset's next task.
        replications: How many futures to simulate; by default as many as take a few seconds.
        method: How the expected values are found: "auto", "formulas" or "simulation". The band is always simulated.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> round(forecast("paper:1", horizon="5 years", fleet=40, replications=200).expected_cost, 1)
        70.7
    """
    subject = Subject.of(scenario, policy)
    model, unit = checked(subject.system, subject.policy, long_run=False), subject.scenario.time_unit
    listed = listed_assets(assets, unit, work_list, today=today, date_order=date_order, decimal=decimal)
    length, period = checks.positive("horizon", subject.time("horizon", horizon)), subject.time("period", period)
    if listed and period is None:
        period = yearly_period(length, unit)
    asked = Horizon.checked(
        length, subject.rate("discount_rate", discount_rate), subject.time("age", age), fleet, period
    )
    if listed:
        if asked.age or fleet != 1:
            raise InputError("{key} cannot be combined with age or fleet; it gives both.", "assets")
        asked = asked.for_assets([asset.age for asset in listed])
        service_level = USUAL_SERVICE_LEVEL if service_level is None else service_level
    if service_level is not None:
        asked = replace(asked, service_level=checks.fraction("service_level", service_level))

    seed, obstacle = settle_seed(seed), _obstacle(model, asked, method)
    run = simulator.horizon.forecast_over(
        model, asked, replications=replications, seed=seed, jobs=jobs, progress=progress
    )
    result = _all_simulated(run, obstacle) if obstacle else _by_formulas(model, asked, run, method)
    if listed:
        items = simulator.horizon.work_list(model, listed, asked.length, seed)
        result = replace(result, work_list=_dated(items, today, unit), notes=(*result.notes, *_fleet_notes(model)))
    if work_list is not None:
        _save_work_list(result.work_list, work_list)
    return subject.labelled(result)


def yearly_period(horizon: float, time_unit: str) -> float | None:
    """A year, if the unit is known and the horizon holds a few."""
    year = units.years_in(time_unit)
    return year if year and 1 < horizon / year <= _MOST_YEARS else None


def listed_assets(
    assets: Fleet, time_unit: str, work_list: str | os.PathLike[str] | None, **reading: object
) -> list[Asset]:
    """The assets, once it is sure that no option about them is idle and that their work list can be saved."""
    is_file = isinstance(assets, str | os.PathLike)
    for name, value in {"work_list": work_list, **reading}.items():
        if value is not None and not assets:
            raise InputError("{key} needs assets.", name)
        if value is not None and not is_file and name in ("date_order", "decimal"):
            raise InputError("{key} is only for assets that are read from a file.", name)
    if work_list is not None:
        files.require_new(Path(work_list), force=True, inputs=[assets] if isinstance(assets, str | os.PathLike) else [])
    if isinstance(assets, str | os.PathLike):
        return read_assets(assets, time_unit, **reading)  # type: ignore[arg-type]
    return [Asset(*each) for each in (assets.items() if isinstance(assets, Mapping) else assets)]


def _obstacle(model: Model, horizon: Horizon, method: str) -> str:
    """Why the expected values are simulated; empty if they are not."""
    if chosen_method(method, model, formulas=RENEWAL_THEORY) == SIMULATION:
        return RENEWAL_THEORY.refusal(model) or "that was asked for"
    if not horizon.ages:
        return ""
    refusal = f"{RENEWAL_THEORY.name} do not cover assets of different ages"
    if method == FORMULAS:
        raise NotApplicableError(f"{refusal}; {RENEWAL_THEORY.way_on}.")
    return refusal


def _by_formulas(model: Model, horizon: Horizon, run: simulator.SimulatedForecast, method: str) -> Forecast:
    try:
        exact = analytic.renewal.forecast_over(model, horizon)
    except AccuracyError as error:
        if method == FORMULAS:
            raise
        return _all_simulated(run, f"{RENEWAL_THEORY.name} do not cover this case ({error})")
    periods = tuple(
        replace(computed, band=simulated.band, cumulative_band=simulated.cumulative_band, spares=simulated.spares)
        for computed, simulated in zip(exact.periods, run.periods, strict=True)
    )
    note = f"Expected values are from the formulas. Bands are from {run.notes[0]}"
    return replace(
        exact, periods=periods, seed=run.seed, notes=(note,), spares=run.spares, service_level=run.service_level
    )


def _all_simulated(run: simulator.SimulatedForecast, reason: str) -> Forecast:
    method = f"All is simulated, as {reason}: {run.notes[0]}"
    error = f"The total has a standard error of {number(run.standard_errors['expected_cost'], 2)}."
    return replace(run, notes=(method, error))


def _fleet_notes(model: Model) -> Iterator[str]:
    yield "Each asset is taken to have passed the inspections that this policy would have had for it."
    if isinstance(model.opportunities, Calendar):
        first = number((model.opportunities.dates or [model.opportunities.period])[0])
        yield f"All share the same shutdowns, the first at time {first}. To move it, give opportunities.dates."
    elif model.has_opportunities:
        yield "Each asset has shutdowns of its own. If all share them, the band and the spares are too narrow."


def _dated(items: Sequence[WorkItem], today: object, time_unit: str) -> tuple[WorkItem, ...]:
    """The work with a date for each task, if today's is given and the unit of time is a known one."""
    days = units.factor(units.unit_named(time_unit) or "", "day")
    if today is None or days is None:
        return tuple(items)
    return tuple(
        replace(item, due_date=date_after(today, item.due_in * days)) if item.due_in * days < _MOST_DAYS else item
        for item in items
    )


def _save_work_list(items: Sequence[WorkItem], path: str | os.PathLike[str]) -> None:
    rows = ([f"{cell:.6g}" if isinstance(cell, float) else cell for cell in astuple(item)] for item in items)
    files.write_atomically(path, files.csv_text([[field.name for field in fields(WorkItem)], *rows]))
