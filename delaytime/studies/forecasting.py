"""A budget: expected costs from the formulas where they apply, and their spread from simulation."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import analytic.renewal
import simulator.horizon
from analytic.coverage import RENEWAL_THEORY
from delaytime.studies.arguments import Quantity, ScenarioLike, Subject
from delaytime.studies.doubt import mean_forecast
from delaytime.studies.fleets import Dates, Fleet, asset_list, fleet_notes, work_notes, work_window
from delaytime.studies.methods import AUTO, FORMULAS, SIMULATION, chosen_method
from delaytime.studies.work_list_files import require_savable, save_work_list
from delaytime_model.description import Model, Rule, checked, describe, describe_system
from delaytime_model.forecasts import Forecast, Horizon
from delaytime_model.opportunities import Calendar
from delaytime_model.policy import Policy
from delaytime_model.records import AssetList
from delaytime_model.scenarios import GROUPS
from delaytime_model.support import checks, units
from delaytime_model.support.errors import AccuracyError, InputError, NotApplicableError
from delaytime_model.support.results import number
from delaytime_model.support.types import Progress
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT
from simulator.horizon import Past, Work
from simulator.sampling import settle_seed

USUAL_SERVICE_LEVEL = 0.95
_DRAWS, _DRAWS_IN_SERVICE = 128, 64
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
    past_policy: Policy | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    service_level: float | None = None,
    work_list: str | os.PathLike[str] | None = None,
    replications: int | None = None,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
    **reading: Any,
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
        assets: The fleet as it stands: a CSV or Excel file, a DataFrame, or each asset's name and age.
        today: Today's date, for assets that have dates and for the dates of their work.
        past_policy: The plan that the assets have been under; by default the scenario's own, and for a `System` the
            policy in question.
        date_order: "dmy" or "mdy", if the assets' dates could be either.
        decimal: "point" or "comma", if the assets' ages could be either.
        service_level: Count the spares that are enough with this probability; with assets, 0.95 by default.
        work_list: A CSV or xlsx file in which to write the work that falls due.
        replications: How many futures to simulate; by default as many as take a few seconds.
        method: How the expected values are found: "auto", "formulas" or "simulation". The band is always simulated.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
        reading: How to read the assets, by the names of the command's flags: `sheet`, `age_unit`, `skip_bad_rows`,
            `asset_column`, `age_column`, `entry_column`, `inspection_column` and `reading_column`.

    Examples:
        >>> round(forecast("paper:1", horizon="5 years", fleet=40, replications=200).expected_cost, 1)
        70.7
    """
    subject = Subject.of(scenario, policy)
    model, unit = checked(subject.system, subject.policy, long_run=False), subject.scenario.time_unit
    listed = asset_list(assets, subject.scenario, today, {"date_order": date_order, "decimal": decimal, **reading})
    for key, value in {"work_list": work_list, "today": today, "past_policy": past_policy}.items():
        if value is not None and not listed.assets:
            raise InputError("{key} needs assets.", key)
    if work_list is not None:
        require_savable(work_list, [scenario, assets])
    length, period = checks.positive("horizon", subject.time("horizon", horizon)), subject.time("period", period)
    if listed.assets and period is None:
        period = yearly_period(length, unit)
    asked = Horizon.checked(
        length, subject.rate("discount_rate", discount_rate), subject.time("age", age), fleet, period
    )
    if listed.assets:
        if asked.age or fleet != 1:
            raise InputError("{key} cannot be combined with age or fleet; it gives both.", "assets")
        machines = simulator.horizon.by_machine(model, listed.assets) if model.machine else {}
        oldest = [max(copy.age for copy in copies) for copies in machines.values()]
        asked = asked.for_assets(oldest or [asset.age for asset in listed.assets])
        service_level = USUAL_SERVICE_LEVEL if service_level is None else service_level
    if service_level is not None:
        asked = replace(asked, service_level=checks.fraction("service_level", service_level))

    seed, obstacle = settle_seed(seed), _obstacle(model, asked, method)
    todays_plan = past_policy or (subject.policy if isinstance(scenario, System) else subject.scenario.policy)
    if isinstance(todays_plan, Policy) and isinstance(subject.policy, Policy):  # a defect has one meaning throughout
        todays_plan = replace(todays_plan, alarms=subject.policy.alarms)
    until, work = work_window(model, length, unit), None
    if listed.assets and model.machine:
        past = describe(subject.system, todays_plan)
        work = simulator.horizon.plan_machine_work(model, past, machines, length, until, seed)
    elif listed.assets:
        work = simulator.horizon.plan_work(
            model, _past(subject.system, todays_plan), listed.assets, length, until, seed
        )
    doubt = subject.scenario.doubt
    draws = doubt.draws(_DRAWS_IN_SERVICE if work or asked.age else _DRAWS, GROUPS) if doubt else ()
    models = [describe(each.system, each.rule(subject.policy)) for each in draws]
    pasts = [_past(each.system, each.rule(todays_plan)) for each in draws] if work else map(Past, models)
    run = simulator.horizon.forecast_over(
        model,
        asked,
        work and work.fleet,
        replications=replications,
        seed=seed,
        jobs=jobs,
        progress=progress,
        draws=list(zip(models, pasts, strict=True)),
        groups=GROUPS,
    )
    result = _all_simulated(run, obstacle) if obstacle else _by_formulas(models or [model], asked, run, method)
    if doubt:
        result = replace(result, notes=(*result.notes, _about_the_ranges(result, len(draws), bool(work))))
    if work:
        dates = Dates(listed.today, unit)
        assumed = tuple(fleet_notes(model, work, todays_plan == subject.policy, dates))
        result = _with_work(result, listed, work, (*work_notes(work, until, dates), *assumed), dates)
        result = replace(result, notes=(*result.notes, *assumed, *_advice(model)))
    result = subject.labelled(replace(result, noun=subject.system.noun))
    if work_list is not None:
        save_work_list(result, work_list)
    return result


def _past(system: System, policy: Rule) -> Past:
    if not isinstance(policy, Policy):
        raise NotApplicableError("assets in service need a Policy. State the strategy as a table of tasks.")
    if system.parts:
        return Past(describe(system, policy))
    return Past(describe(system, policy), describe_system(system).main.doing(INSPECT)[0])


def _with_work(result: Forecast, listed: AssetList, work: Work, notes: tuple[str, ...], dates: Dates) -> Forecast:
    items, jobs = tuple(map(dates.on_item, work.items)), tuple(map(dates.on_job, work.jobs))
    return replace(result, work_list=items, jobs=jobs, work_notes=notes, reading=listed.reading)


def _advice(model: Model) -> list[str]:
    return ["To move the shutdowns, give opportunities.dates."] if isinstance(model.opportunities, Calendar) else []


def yearly_period(horizon: float, time_unit: str) -> float | None:
    """A year, if the unit is known and the horizon holds a few."""
    year = units.years_in(time_unit)
    return year if year and 1 < horizon / year <= _MOST_YEARS else None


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


def _about_the_ranges(result: Forecast, draws: int, has_work: bool) -> str:
    sentences = [f"The figures are means over {draws} draws from the ranges, and the bands include that doubt."]
    if result.error_estimate:
        sentences.append(
            f"The total has a numerical error of about {number(result.error_estimate * result.expected_cost, 2)}."
        )
    if has_work:
        sentences.append("The risks in the work list are at the medians.")
    return " ".join(sentences)


def _by_formulas(models: Sequence[Model], horizon: Horizon, run: simulator.SimulatedForecast, method: str) -> Forecast:
    try:
        each = [analytic.renewal.forecast_over(model, horizon) for model in models]
    except AccuracyError as error:
        if method == FORMULAS:
            raise
        return _all_simulated(run, f"{RENEWAL_THEORY.name} do not cover this case ({error})")
    exact = mean_forecast(each) if len(each) > 1 else each[0]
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
    return replace(run, notes=(method, error, *run.notes[1:]))
