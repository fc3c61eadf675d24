"""Each asset's next task, and its risk of failing before then."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from delaytime_model.description import Model
from delaytime_model.forecasts import WorkItem
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.records import Asset
from delaytime_model.tasks import INSPECT, LAST_INSPECTION, OPPORTUNITY, PLANT, REPAIR, Task
from simulator.horizon.in_service import Conditions, conditions_in_service, failure_ages
from simulator.sampling import Streams

_DRAWS = 2_000_000
"""The components that are drawn for the whole fleet. Each asset has its share, between these bounds."""
_FEWEST_DRAWS, _MOST_DRAWS = 1000, 200_000
_LATE = 1 + TIE
_NEWEST = TIE**2
"""A new component is taken as one of this least possible age."""


def work_list(model: Model, assets: Sequence[Asset], horizon: float, seed: int) -> tuple[WorkItem, ...]:
    """The assets from the most urgent. The plant's clock shows 0 now."""
    ages = sorted({asset.age for asset in assets})
    draws = min(max(_DRAWS // len(ages), _FEWEST_DRAWS), _MOST_DRAWS)
    found = {}
    for place, age in enumerate(ages):
        streams = Streams(seed).child(0).child(place)
        conditions = Conditions(*conditions_in_service(model, np.full(draws, max(age, _NEWEST)), streams).T)
        last_inspection = float(np.quantile(conditions.last_inspection, 0.5, method="lower"))
        wait, task = _next_task(model, age, last_inspection)
        failed = failure_ages(model, conditions, streams) <= age + (wait if wait < math.inf else horizon)
        found[age] = WorkItem(asset="", age=age, task=task, due_in=wait, risk=float(failed.mean()))
    items = (replace(found[asset.age], asset=asset.name) for asset in assets)
    return tuple(sorted(items, key=lambda item: (_rounded(item.due_in), -item.risk)))


def _rounded(time: float) -> float:
    return float(f"{time:.9g}")


def _next_task(model: Model, age: float, last_inspection: float) -> tuple[float, str]:
    if model.main.is_overdue(age):
        return 0.0, "replace (overdue)"
    calendar = model.opportunities if isinstance(model.opportunities, Calendar) else None
    tasks = [terms.task for terms in model.main.tasks if terms.task.do != REPAIR and terms.chance]
    waits = {task: _wait(task, age, last_inspection, calendar) for task in tasks}
    wait, words = math.inf, "nothing planned"
    if timed := [task for task in tasks if waits[task] < math.inf]:
        first = min(timed, key=lambda task: _rounded(waits[task]))
        wait, words = waits[first], f"{first.do} at the shutdown" if first.on else first.do
    if calendar or not model.has_opportunities:
        return wait, words
    for task in tasks:
        if task.on != OPPORTUNITY or age >= task.before_age:
            continue
        opens_in = max(task.from_age, last_inspection + task.gap) - age
        if opens_in <= age * TIE:
            at_shutdown = f"{task.do} at the next shutdown"
            return wait, f"{at_shutdown}, or else {words}" if timed else at_shutdown
        if opens_in < wait and task.do != INSPECT:
            return opens_in, f"{task.do} at the first shutdown from then"
    return wait, words


def _wait(task: Task, age: float, last_inspection: float, calendar: Calendar | None) -> float:
    """The time until the task next falls due and applies; infinite if it never does, or that is not known."""
    earliest = max(age * _LATE, max(task.from_age, last_inspection + task.gap) / _LATE)

    def first_after(origin: float, period: float) -> float:
        return origin + (math.floor((earliest - origin) / period) + 1) * period

    due = math.inf
    if task.at:
        due = min((each for each in task.at if each > earliest), default=math.inf)
    elif task.every and task.clock == PLANT:
        due = first_after(age, task.every)
    elif task.every and first_after(0, task.every) <= task.count * task.every * _LATE:
        due = first_after(last_inspection if task.clock == LAST_INSPECTION else 0, task.every)
    elif task.on and calendar:
        due = min(first_after(age + date, calendar.period) for date in calendar.dates or [calendar.period])
    return due - age if task.applies(due) else math.inf
