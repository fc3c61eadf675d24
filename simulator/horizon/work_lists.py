"""Each asset's next task, and its risk of failing before then."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from delaytime_model import rules
from delaytime_model.forecasts import WorkItem
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.records import Asset
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT, OPPORTUNITY, PLANT, REPAIR, Task
from simulator.horizon.in_service import components_in_service
from simulator.sampling import Streams

_DRAWS = 3_000_000
"""For the whole fleet. Each asset has its share, between these bounds."""
_FEWEST_DRAWS, _MOST_DRAWS = 1000, 200_000
_LATE = 1 + TIE


def work_list(
    system: System, policy: Policy, assets: Sequence[Asset], horizon: float, seed: int
) -> tuple[WorkItem, ...]:
    """From the most urgent. The plant's clock shows 0 now."""
    ages = sorted({asset.age for asset in assets})
    draws = min(max(_DRAWS // len(ages), _FEWEST_DRAWS), _MOST_DRAWS)
    found = {}
    for place, age in enumerate(ages):
        wait, task = _next_task(system, policy, age)
        # A new component is one of the least possible age.
        rows = components_in_service(
            system, policy, np.full(draws, max(age, TIE**2)), Streams(seed).child(0).child(place)
        )
        failed = rows[:, 1:].sum(axis=1) <= age + (wait if wait < math.inf else horizon)
        found[age] = WorkItem(asset="", age=age, task=task, due_in=wait, risk=float(failed.mean()))
    items = (replace(found[asset.age], asset=asset.name) for asset in assets)
    return tuple(sorted(items, key=lambda item: (float(f"{item.due_in:.9g}"), -item.risk)))


def _next_task(system: System, policy: Policy, age: float) -> tuple[float, str]:
    if rules.is_overdue(policy, age):
        return 0.0, "replace (overdue)"
    tasks = [task for task in policy.task_table().tasks or () if task.do != REPAIR and task.chance != 0]
    timed = [(wait, place) for place, task in enumerate(tasks) for wait in _first_wait(system, task, age)]
    wait, place = min(timed, key=lambda each: (float(f"{each[0]:.9g}"), each[1]), default=(math.inf, -1))
    words = "nothing planned" if place < 0 else tasks[place].do + " at the shutdown" * bool(tasks[place].on)
    at_random = system.has_opportunities and not isinstance(system.opportunities, Calendar)
    for task in (task for task in tasks if at_random and task.on == OPPORTUNITY and age < task.before_age):
        if task.applies(age):
            return wait, f"{task.do} at the next shutdown" + f", or else {words}" * (place >= 0)
        if task.from_age - age < wait and task.do != INSPECT:
            return task.from_age - age, f"{task.do} at the first shutdown from then"
    return wait, words


def _first_wait(system: System, task: Task, age: float) -> Iterator[float]:
    """The time until the task next falls due and applies, if that is known."""
    if task.at:
        yield from [each - age for each in task.ages() if each > age * _LATE][:1]
        return
    plant, earliest = system.opportunities, max(task.from_age - age, 0) / _LATE
    if task.every and task.clock != PLANT:
        multiple = max(math.floor(age * _LATE / task.every) + 1, task.multiples()[0])
        wait = multiple * task.every - age if multiple <= task.multiples()[1] else math.inf
    elif task.every:
        wait = max(math.ceil(earliest / task.every), 1) * task.every
    elif isinstance(plant, Calendar):
        periods = (max(math.ceil((earliest - date) / plant.period), 0) for date in plant.dates or [plant.period])
        wait = min(
            date + count * plant.period for date, count in zip(plant.dates or [plant.period], periods, strict=True)
        )
    else:
        return
    if wait < math.inf and task.applies(age + wait):
        yield wait
