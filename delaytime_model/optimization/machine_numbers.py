"""The free numbers of a machine's tasks: each interval and age, and whether the task is done at all."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from delaytime_model.description import MachineTask, Model, describe, typical_life, typical_time
from delaytime_model.opportunities import Calendar
from delaytime_model.optimization.alarms import with_free_alarms
from delaytime_model.optimization.free_numbers import FreeNumbers, FreeSpace
from delaytime_model.optimization.options import Option, Parameters, lined_up
from delaytime_model.optimization.time_scales import MOST_INSPECTIONS
from delaytime_model.policy import NEVER, Policy
from delaytime_model.search import Point, Variable, put
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT, PLANT, REPAIR, REPLACE, STOP, Task
from delaytime_model.wording import task_names

NOT_WORTH_DOING = "Not worth doing"
NESTED = "The rounds are nested: each falls on every so many visits of the most frequent."

# What is tried, as shares of the time that matters to a task: a defect's warning, or else the life.
_SHORTEST_OF_WARNING, _SHORTEST_TEST, _YOUNGEST = 1 / 12, 1 / 400, 1 / 8
_USUAL_OF_WARNING, _USUAL_TEST, _USUAL_AGE = 1 / 3, 1 / 25, 0.7
_LONGEST = 2
_ROOM_BELOW, _ROOM_FOR_TESTS = 4, 100
"""A search may go so many times below the least value that it tries."""
_TRIAL_RATIO = 1.5
_NEIGHBOURS = (-2, -1, 1, 2)


class _Number(NamedTuple):
    """One free number, which is a field of one task, or of several that differ only in their copy."""

    tasks: tuple[int, ...]
    field: str
    item: int | None
    """Its place, if the field is a list."""
    usual: float
    """A rule of thumb's value, from which a search starts."""


def own_numbers(system: System, policy: Policy, nested: bool = True) -> FreeNumbers:
    """The times and counts that a policy has, for a component or for a machine."""
    if not system.parts:
        return with_free_alarms(system, policy, FreeNumbers.of_policy(system, policy))
    model = describe(system, policy)
    assert model.machine is not None
    tasks = tuple(each.task for each in model.machine.tasks)
    numbers, variables, own = {}, [], {}
    for group in _staggered(model.machine.tasks):
        for number, variable, value in _numbers_of(model, group):
            numbers[variable.name], own[variable.name] = number, value
            variables.append(variable)
    space = partial(MachineSpace, tasks=tasks, meanings=tuple(numbers.values()), nested=nested)
    found = FreeNumbers(tuple(variables), partial(_policy_with, tasks, numbers), own, has_own_bounds=False, space=space)
    return with_free_alarms(system, policy, found)


def proposed_tasks(system: System) -> Policy:
    """For a machine that has none: each kind of task for each part, for a search to keep or to drop."""
    model, tasks = describe(system, Policy()), []
    for part in model.parts:
        life = min(map(typical_life, part.modes))
        can_be_seen = any(mode.hidden_failure or mode.delay.mean for mode in part.modes)
        if can_be_seen and part.costs.inspection is not None:
            tasks.append(Task(do=INSPECT, every=life, clock=PLANT, parts=[part.name]))
        if part.is_a_plant:
            continue
        tasks.append(Task(do=REPLACE, at=[life], parts=[part.name]))
        if model.opportunity_rate or (system.costs.setup and model.components > 1):
            tasks.append(Task(do=REPLACE, on=STOP, from_age=life, parts=[part.name]))
    return Policy(tasks=tasks)


def _staggered(tasks: Sequence[MachineTask]) -> list[tuple[int, ...]]:
    """The tasks in groups. Those that do the same to different copies of the same parts keep one interval."""
    groups: dict[object, list[int]] = {}
    for index, each in enumerate(tasks):
        copies = [(duty.part, duty.copies) for duty in each.duties]
        key: object = (each.task.do, each.task.every, each.task.clock, tuple(part for part, _ in copies))
        same = [[(duty.part, duty.copies) for duty in tasks[other].duties] for other in groups.get(key, ())]
        groups.setdefault(key if each.task.every and copies not in same else index, []).append(index)
    return [tuple(group) for group in groups.values()]


def _numbers_of(model: Model, group: tuple[int, ...]) -> Iterator[tuple[_Number, Variable, float]]:
    assert model.machine is not None
    each = model.machine.tasks[group[0]]
    task, key = each.task, f"policy.tasks[{group[0]}]"
    parts = [model.parts[duty.part] for duty in each.duties]
    lives = [min(map(typical_life, part.modes)) for part in parts]
    usual_age, ages = _USUAL_AGE * min(lives), (_YOUNGEST * min(lives), _LONGEST * max(lives))

    def number(field: str, own: float, usual: float, span: Sequence[float], ends: Sequence[float], **more: Any) -> Any:
        item, room = more.get("item"), more.get("room", _ROOM_BELOW)
        count = math.ceil(math.log(span[1] / span[0], _TRIAL_RATIO)) + 1
        trials = sorted([*np.geomspace(span[0], span[1], count).tolist(), *ends])
        name = f"{key}.{field}" if item is None else f"{key}.{field}[{item}]"
        variable = Variable(name, min(span[0] / room, own or NEVER), max(span[1], own), tuple(trials), tuple(ends))
        return _Number(group, field, item, usual), variable, own

    if task.every and task.do == INSPECT:
        seen = [part.modes[mode] for part, duty in zip(parts, each.duties, strict=True) for mode, _ in duty.sees]
        warnings = [typical_life(mode) - typical_time(mode.defect) for mode in seen if not mode.hidden_failure]
        tested = min((typical_life(mode) for mode in seen if mode.hidden_failure), default=NEVER)
        warning = min(filter(None, warnings), default=NEVER if tested < NEVER else min(lives))
        shortest = min(_SHORTEST_OF_WARNING * warning, _SHORTEST_TEST * tested)
        usual = min(_USUAL_OF_WARNING * warning, _USUAL_TEST * tested)
        room = _ROOM_FOR_TESTS if tested < NEVER else _ROOM_BELOW
        yield number("every", task.every, usual, (shortest, ages[1]), [NEVER], room=room)
    elif task.every:
        yield number("every", task.every, usual_age, ages, [NEVER], room=_ROOM_FOR_TESTS)
    for item, age in enumerate(task.at or ()):
        usual = usual_age if len(task.at or ()) == 1 else age
        yield number("at", age, usual, ages, [NEVER], item=item, room=_ROOM_FOR_TESTS)
    if task.on and task.do != REPAIR:
        yield number("from_age", task.from_age, usual_age * (task.do == REPLACE), ages, [0, NEVER])
    elif task.from_age:
        yield number("from_age", task.from_age, task.from_age, ages, [0])
    if task.before_age < NEVER:
        yield number("before_age", task.before_age, task.before_age, ages, [])
    if task.count < NEVER:
        variable = Variable(f"{key}.count", 1, max(MOST_INSPECTIONS, task.count), is_whole=True)
        yield _Number(group, "count", None, task.count), variable, task.count


def _changed(tasks: Sequence[Task], numbers: dict[str, _Number], parameters: Parameters) -> list[Task | None]:
    """The tasks with these values. One that is never due is None."""
    changes: list[dict[str, Any]] = [{} for _ in tasks]
    for name, value in parameters.items():
        indexes, field, item, _ = numbers[name]
        for index in indexes:
            if item is None:
                changes[index][field] = value
            elif value < NEVER:
                changes[index]["at"] = sorted([*changes[index].get("at", []), value])
            else:
                changes[index].setdefault("at", [])
    return [_with(task, change) for task, change in zip(tasks, changes, strict=True)]


def _with(task: Task, change: dict[str, Any]) -> Task | None:
    if NEVER in (change.get("every"), change.get("from_age")) or change.get("at") == []:
        return None
    if task.first and task.every and "every" in change:  # it stays staggered by the same share
        change["first"] = task.first / task.every * change["every"]
    return replace(task, **change)


def _policy_with(tasks: Sequence[Task], numbers: dict[str, _Number], /, **parameters: float) -> Policy:
    kept = list(filter(None, _changed(tasks, numbers, parameters)))
    return Policy(tasks=kept) if kept else Policy()


class MachineSpace(FreeSpace):
    """If rounds are nested, each interval on the plant's clock is a whole multiple of the shortest."""

    most_moving = None

    def __init__(
        self, system: System, numbers: FreeNumbers, *, tasks: Sequence[Task], meanings: Sequence[_Number], nested: bool
    ) -> None:
        super().__init__(system, numbers)
        alarms = [_Number((), "alarm", None, numbers.own_values[name]) for name in self.names[len(meanings) :]]
        self.tasks, self.meanings, self.nested = tasks, (*meanings, *alarms), nested
        self.rounds = [
            place
            for place, each in enumerate(meanings)
            if each.field == "every" and tasks[each.tasks[0]].clock == PLANT
        ]

    @property
    def usual(self) -> Point:
        return self.tidy(tuple(each.usual for each in self.meanings))

    def _base(self, point: Point) -> float:
        return min((point[place] for place in self.rounds), default=NEVER)

    def _is_a_multiple(self, point: Point, place: int) -> bool:
        """Whether it follows the shortest round. Of equal rounds, the first leads."""
        return self.nested and place in self.rounds and place != min(self.rounds, key=point.__getitem__)

    def tidy(self, point: Point) -> Point:
        values = list(super().tidy(point))
        base = self._base(tuple(values))
        for place in (place for place in self.rounds if self.nested and values[place] < NEVER):
            values[place] = round(values[place] / base) * base
        return tuple(values)

    def trials(self, point: Point, place: int) -> Sequence[float]:
        return super().trials(point, place) if self.variables[place].is_whole else self.variables[place].trials

    def moving(self, point: Point) -> list[int]:
        return [place for place in super().moving(point) if point[place] > 0 or not self.meanings[place].tasks]

    def marks(self, point: Point, place: int) -> Sequence[float]:
        """A round falls on every so many of the shortest, and that one lines up with the shutdowns."""
        variable, calendar, found = self.variables[place], self.system.opportunities, np.empty(0)
        if self._is_a_multiple(point, place) and point[place] < NEVER:
            base = self._base(point)
            found = base * (round(point[place] / base) + np.array(_NEIGHBOURS))
        elif isinstance(calendar, Calendar) and self.meanings[place].tasks:
            found = lined_up(calendar.period) if self.meanings[place].field == "every" else self.shutdown_ages()
        return list(found[(variable.low <= found) & (found <= variable.high)].tolist())

    def adjacent(self, point: Point) -> Iterator[Point]:
        yield from (put(point, place, NEVER) for place, each in enumerate(self.variables) if NEVER in each.ends)

    def kind(self, point: Point) -> tuple[bool, ...]:
        return tuple(map(math.isinf, point))

    def simpler(self, point: Point) -> Iterator[Point]:
        yield from self.adjacent(point)
        yield from super().simpler(point)

    def complexity(self, point: Point) -> tuple[float, ...]:
        return -sum(self.kind(point)), *super().complexity(point)

    def locate(self, option: Option) -> Point | None:
        """A policy that comes without its numbers is known by its tasks, some of which may have been dropped."""
        if option.parameters or not isinstance(option.policy, Policy):
            return super().locate(option)
        left, found = list(option.policy.task_table().tasks or ()), {}
        for index, task in enumerate(self.tasks):
            if left and _work(left[0]) == _work(task):
                found[index] = left.pop(0)
        if left:
            return None
        pairs = zip(self.meanings, self.variables, strict=True)
        return tuple(
            _value(found.get(meaning.tasks[0]), meaning, variable) if meaning.tasks else meaning.usual
            for meaning, variable in pairs
        )

    def _alignment(self, point: Point, place: int) -> Iterator[str]:
        """Among several rounds, one that lines up with the shutdowns may do so by chance."""
        yield from ()

    def notes(self, point: Point) -> Iterator[str]:
        numbers = dict(zip(self.names, self.meanings, strict=True))
        changed = _changed(self.tasks, numbers, dict(zip(self.names, point, strict=True)))
        for name, task in zip(task_names(self.tasks), changed, strict=True):
            if task is None:
                yield f"{NOT_WORTH_DOING}: {name}."
        for place in self.moving(point):
            yield from self._notes_on(point, place)
        if self.nested and len({point[place] for place in self.rounds} - {NEVER}) > 1:
            yield NESTED


def _work(task: Task) -> tuple[object, ...]:
    return task.do, task.on, task.clock, task.parts, tuple(task.finds or ()), task.every is None, task.cost


def _value(task: Task | None, meaning: _Number, variable: Variable) -> float:
    if task is None:
        return NEVER if NEVER in variable.ends else meaning.usual
    if meaning.item is None:
        return float(getattr(task, meaning.field))
    ages = task.at or ()
    return ages[meaning.item] if meaning.item < len(ages) else NEVER
