"""The fleet as it stands: its list, its work with dates, and what the user should know of both."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from delaytime_model import limits
from delaytime_model.description import Model, gauges
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.records import Asset, AssetList, date_after, iso_date, read_asset_list
from delaytime_model.scenarios import Scenario
from delaytime_model.support import checks, units
from delaytime_model.support.errors import InputError
from delaytime_model.wording import time_in_words
from delaytime_model.work_lists import Job, WorkItem, names_of
from simulator.horizon import RAREST, Work

if TYPE_CHECKING:
    import pandas as pd

Fleet: TypeAlias = "Sequence[Asset] | Mapping[str, float] | AssetList | str | os.PathLike[str] | pd.DataFrame"
"""Assets, their ages by name, or a table that lists them."""

_COLUMNS = {f"{role}_column": role for role in ("asset", "age", "entry", "inspection", "reading")}
_READING = ("date_order", "decimal", "sheet", "age_unit", "skip_bad_rows", *_COLUMNS)
_MOST_DAYS = 100_000
"""A task that is due later than this is given no date."""


def asset_list(assets: Fleet, scenario: Scenario, today: object, reading: Mapping[str, Any]) -> AssetList:
    """The assets, which may be none, once it is sure that no option about them is idle."""
    wear = [each.wear for each in gauges(scenario.system)]
    if reading.get("reading_column") and not wear:
        raise InputError("{key} needs a scenario with [degradation].", "reading_column")
    for name in reading:
        if name not in _READING:
            checks.choice("an option", name, _READING)
    given = {name: value for name, value in reading.items() if value is not None and value is not False}
    if isinstance(assets, str | os.PathLike) or hasattr(assets, "itertuples"):
        columns = {role: given.pop(name) for name, role in _COLUMNS.items() if name in given}
        return read_asset_list(assets, scenario.time_unit, wear=wear, today=today, columns=columns, **given)
    date = None if today is None else iso_date("today", today, given.pop("date_order", None))
    for name in given:
        rule = "is only for assets that are read from a table" if assets else "needs assets"
        raise InputError(f"{{key}} {rule}.", name)
    if isinstance(assets, AssetList):
        return replace(assets, today=date or assets.today)
    pairs = assets.items() if isinstance(assets, Mapping) else assets
    listed = checks.listed("assets", pairs, least=0, most=limits.FLEET)
    checked = tuple(_checked(index, each) for index, each in enumerate(listed))
    if not wear and any(each.reading is not None for each in checked):
        raise InputError("{key} have readings, which need a scenario with [degradation].", "assets")
    return AssetList(checked, (), date)


def _checked(index: int, given: Any) -> Asset:
    asset = given if isinstance(given, Asset) else Asset(*given)
    age, last = checks.non_negative(f"the age of assets[{index}]", asset.age), asset.last_inspection
    if last is not None and checks.non_negative(f"the last_inspection of assets[{index}]", last) > age * (1 + TIE):
        raise checks.refuse(f"the last_inspection of assets[{index}]", last, f"it is an age, so at most {age:g}")
    reading = None if asset.reading is None else checks.real(f"the reading of assets[{index}]", asset.reading)
    return Asset(asset.name, age, None if last is None else min(float(last), age), reading)


def work_window(model: Model, horizon: float, time_unit: str) -> float:
    """How far ahead work is listed: for a year, or up to the next shutdown if that is later; at most the horizon."""
    year = units.years_in(time_unit) or horizon
    return min(max(year, _next_shutdown(model) or 0.0), horizon)


def _next_shutdown(model: Model) -> float | None:
    plant = model.opportunities
    return (plant.dates or [plant.period])[0] if isinstance(plant, Calendar) else None


class Dates:
    """Times from now as dates, if today's is given and the unit of time is a known one."""

    def __init__(self, today: str | None, time_unit: str) -> None:
        self.today, self.time_unit = today, time_unit
        self.days = units.factor(units.unit_named(time_unit) or "", "day")

    def of(self, time: float | None) -> str | None:
        if time is None or self.today is None or self.days is None or time * self.days >= _MOST_DAYS:
            return None
        return date_after(self.today, time * self.days)

    def in_words(self, time: float) -> str:
        return self.of(time) or f"{time_in_words(time, self.time_unit, 3)} from now"

    def on_item(self, item: WorkItem) -> WorkItem:
        return replace(item, due_date=self.of(item.due_in), replacement_date=self.of(item.replacement_in))

    def on_job(self, job: Job) -> Job:
        return replace(job, due_date=self.of(job.due_in))


def fleet_notes(model: Model, work: Work, is_same_plan: bool, dates: Dates) -> Iterator[str]:
    """What the budget and the work list both assume."""
    if unlikely := [item.asset for item in work.items if item.is_unlikely]:
        yield (
            f"CHECK THE AGE of {names_of(unlikely)}: fewer than 1 component in {RAREST:,} gets so old under today's "
            "plan. A replacement may be missing from the list, or the model's life may be too short. It is budgeted "
            "at the risk of that age."
        )
    plan = "this plan" if is_same_plan else "today's plan"
    past = f"Each asset is taken to have had, and passed, the inspections of {plan}"
    if any(each.recorded_inspection is not None for each in work.fleet.standings):
        past += ", up to the last one that the list gives"
    has_readings = [each.reading is not None for each in work.fleet.standings]
    if any(has_readings):
        yield "An asset's risk and remaining life follow from its latest reading, which is taken as exact."
    if not all(has_readings):
        yield f"{past}{', at the alarm of this plan' if any(mode.wear for _, mode in model.modes) else ''}."
    if model.machine:
        yield "Work that waits for a stop is listed at the shutdowns. If the machine stops sooner, do it then."
    if first := _next_shutdown(model):
        yield f"All share the same shutdowns. The next is taken to be {_on(dates, first)}."
    elif model.opportunity_rate or model.neighbours:
        yield "Each asset has shutdowns of its own. If all share them, the band and the spares are too narrow."


def _on(dates: Dates, time: float) -> str:
    return f"on {dates.of(time)}" if dates.of(time) else dates.in_words(time)


def work_notes(work: Work, until: float, dates: Dates) -> Iterator[str]:
    yield f"Work is listed up to {dates.in_words(until)}, as it falls due if nothing is found and nothing fails."
    if work.inspections_until < until:
        yield f"Inspections are so many that they are listed only up to {dates.in_words(work.inspections_until)}."
    if dates.today and dates.days is None:
        yield "The work has no dates, because the scenario's unit is not one of calendar time."
