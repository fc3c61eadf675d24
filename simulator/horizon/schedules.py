"""When each task falls due for a component in service, if nothing is found and nothing fails.

The plant's clock shows 0 now. The routine inspection, which is the most frequent one, never waits longer than its
interval after the last inspection. One by age goes on in step from there; one on a route rejoins the next round.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from delaytime_model.description import Model, Part
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.tasks import INSPECT, LAST_INSPECTION, OPPORTUNITY, PLANT, REPAIR, Task
from simulator.horizon.in_service import Standing

_LATE = 1 + TIE
_SAME_TIME = 1e-9
"""Times that are this close, relatively, are one."""


class OutOfTurn(NamedTuple):
    """A task of a component in service that next falls due at another age than the plan's own."""

    task: int
    """Its place in the table."""
    multiple: int
    """For a task by age, which of its turns this is."""
    due: float
    shift: float
    """For a task by age, how much later than the plan's own its ages are; on a route, the time from now."""


class Due(NamedTuple):
    """A task that falls due."""

    time: float
    """From now."""
    task: Task
    is_overdue: bool = False
    is_shared: bool = False
    """Whether the plant sets its date, so that other components have it too."""


def out_of_turn(part: Part, standing: Standing) -> OutOfTurn | None:
    """The routine inspection, if the last one moves it from the plan's own date."""
    age, last = standing.age, standing.counted_from
    if last is None or part.is_overdue(age):
        return None
    timed = [(place, terms.task) for place, terms in enumerate(part.tasks) if terms.task.do == INSPECT]
    timed = [(place, task) for place, task in timed if not task.on and task.applies(age * _LATE)]
    if not timed:
        return None
    place, task = min(timed, key=lambda each: each[1].every or math.inf)
    if task.every is None:
        missed = [index for index, each in enumerate(task.at or (), start=1) if last * _LATE < each <= age * _LATE]
        return OutOfTurn(place, missed[-1], age, 0.0) if missed else None
    due = max(last + task.every, age)
    if task.clock == PLANT and task.first:  # the date of its next round has been given
        return None
    if task.clock == PLANT:
        return OutOfTurn(place, 0, due, due - age) if last * (1 + _SAME_TIME) < age else None
    if task.clock == LAST_INSPECTION:
        return OutOfTurn(place, 0, due, 0.0) if due == age else None
    first, final = task.multiples()
    multiple = max(round((due - task.offset) / task.every), first)
    return OutOfTurn(place, multiple, due, due - task.offset - multiple * task.every) if multiple <= final else None


class Schedule:
    """One component's tasks in order of time, and after each planned replacement those of the next."""

    def __init__(self, model: Model, standing: Standing, last_inspection: float) -> None:
        self.part = model.main
        self.calendar = model.opportunities if isinstance(model.opportunities, Calendar) else None
        self.tasks = {
            place: terms.task for place, terms in enumerate(self.part.tasks) if terms.task.do != REPAIR and terms.chance
        }
        self.now, self.age, self.last_inspection = 0.0, standing.age, last_inspection
        self.moved = out_of_turn(self.part, standing)
        self.is_moved_task_waiting = self.moved is not None

    def __iter__(self) -> Iterator[Due]:
        if self.part.final_task is not None and self.part.is_overdue(self.age):
            yield from self._do([self.part.final_task], is_overdue=True)
        while True:
            ages = {place: self._next_age(place, task) for place, task in self.tasks.items()}
            first = min(ages.values(), default=math.inf)
            if first == math.inf:
                return
            is_overdue = first <= self.age
            self.now, self.age = self.now + first - self.age, first
            yield from self._do([place for place, age in ages.items() if age <= first * (1 + _SAME_TIME)], is_overdue)

    def stop_inspecting(self) -> None:
        """From here on, give only the replacements that do not depend on inspections."""
        self.tasks = {
            place: task
            for place, task in self.tasks.items()
            if task.do != INSPECT and not task.gap and task.clock != LAST_INSPECTION
        }

    def _do(self, places: list[int], is_overdue: bool) -> Iterator[Due]:
        """The tasks of one moment, in their listed order: at most one inspection, and nothing after a replacement."""
        has_inspected = False
        for place in places:
            task = self.part.tasks[place].task
            is_moved = self.moved is not None and self.moved.task == place and self.is_moved_task_waiting
            is_shared = bool(task.on) or (task.clock == PLANT and (is_overdue or not is_moved))
            if is_moved:
                self.is_moved_task_waiting = False
            if task.do != INSPECT:
                yield Due(self.now, task, is_overdue, is_shared)
                self._renew(task)
                return
            if not has_inspected:
                has_inspected, self.last_inspection = True, self.age
                yield Due(self.now, task, is_overdue, is_shared)

    def _renew(self, task: Task) -> None:
        durations = self.part.durations
        self.now += durations.opportunity if task.on == OPPORTUNITY else durations.preventive
        self.age = self.last_inspection = 0.0
        self.moved = None

    def _next_age(self, place: int, task: Task) -> float:
        """The age at which a task next falls due and applies; infinite if it never does, or that is not known."""
        moved = self.moved if self.moved and self.moved.task == place else None
        if moved and self.is_moved_task_waiting and task.applies(moved.due):
            return moved.due
        just_after_now = self.age + _SAME_TIME * max(self.age, self.now)
        earliest = max(just_after_now, max(task.from_age, self.last_inspection + task.gap) / _LATE)
        plant_origin = self.age - self.now

        def first_after(origin: float, period: float) -> float:
            return origin + (math.floor((earliest - origin) / period) + 1) * period

        due = math.inf
        if task.at:
            due = min((each for each in task.at if each > earliest), default=math.inf)
        elif task.every and task.clock == PLANT:
            due = max(first_after(plant_origin + task.offset, task.every), plant_origin + (task.first or 0))
        elif task.every and task.clock == LAST_INSPECTION:
            if first_after(0, task.every) <= task.count * task.every * _LATE:
                due = first_after(self.last_inspection, task.every)
        elif task.every:
            shift = task.offset + (moved.shift if moved else 0.0)
            if round((first_after(shift, task.every) - shift) / task.every) <= task.multiples()[1]:
                due = max(first_after(shift, task.every), shift + task.every)
        elif self.calendar:
            dates = self.calendar.dates or [self.calendar.period]
            due = min(first_after(plant_origin + date, self.calendar.period) for date in dates)
        return due if task.applies(due) else math.inf
