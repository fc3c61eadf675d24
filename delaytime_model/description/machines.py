"""The translation of a machine's parts, and of the names in its tasks, into a `Model`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from delaytime_model.description.model import Model
from delaytime_model.description.parts import DEFECTIVE, FAILED, Duty, Machine, MachineTask, Part, Reports, Terms
from delaytime_model.description.terms import terms_of
from delaytime_model.description.wear import mode_of
from delaytime_model.opportunities import Poisson
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT, OPPORTUNITY, REPAIR, STOP, Task

_COPY = re.compile(r"(.*)\[(\d{1,9})\]")


def machine_model(system: System, policy: object) -> Model:
    if not isinstance(policy, Policy):
        raise NotApplicableError("a machine needs a Policy, and not a Strategy. State it as a table of tasks.")
    parts = _parts(system)
    tasks = tuple(_task(system, task, f"policy.{key}") for key, task in policy._tasks_by_key().items())
    terms: list[list[Terms]] = [[] for _ in parts]
    for duty in (duty for task in tasks for duty in task.duties):
        terms[duty.part].append(duty.terms)
    with_tasks = tuple(replace(part, tasks=tuple(own)) for part, own in zip(parts, terms, strict=True))
    machine = Machine(tasks, system.costs.setup, system.costs.downtime)
    return Model(with_tasks, system.opportunities, stops_on_time=True, machine=machine)


def _parts(system: System) -> tuple[Part, ...]:
    """They are worked out once for a system, since a search describes it under thousands of policies."""
    if "_described" not in vars(system):
        checks.assign(system, _described=tuple(_part(system, index) for index in range(len(system.parts))))
    return tuple(vars(system)["_described"])


def _part(system: System, index: int) -> Part:
    given, modes = system.parts[index], []
    costs = given.prices(system.costs)
    for each in given.all_modes:
        price = costs.failure if each.costs is None or each.costs.failure is None else each.costs.failure
        modes.append(mode_of(each, name=each.name, failure_cost=price))
    return Part(
        modes=tuple(modes),
        costs=replace(costs, failure=max(mode.failure_cost or 0.0 for mode in modes)),
        durations=given.durations or system.durations,
        tasks=(),
        count=given.count,
        name=given.name,
        key=f"parts[{index}]",
        spare=given.count - (given.needed or given.count),
        common_cause=given.common_cause,
        is_a_plant=given.defect_rate is not None,
    )


def _task(system: System, task: Task, key: str) -> MachineTask:
    parts, duties = _parts(system), []
    seen = _seen(parts, task, key)
    copies = _copies(parts, task, key) or {
        place: tuple(range(parts[place].count)) for place in seen or range(len(parts))
    }
    for place in seen.keys() - copies.keys():
        name = parts[place].modes[min(seen[place])].name
        raise checks.refuse(
            f"{key}.finds", name, f'that is a mode of "{parts[place].name}", which is not among its parts'
        )
    for place, own in sorted(copies.items()):
        part = parts[place]
        if seen and place not in seen:
            raise checks.refuse(f"{key}.parts", part.name, "finds names none of its modes, so nothing would be seen")
        terms = terms_of(part.costs, system.parts[place].inspection or system.inspection, task, key)
        if part.is_a_plant:
            _check_for_a_plant(terms, part)
        sees = seen.get(place) or dict.fromkeys(range(len(part.modes)), terms.reports[DEFECTIVE])
        reports = tuple((mode, _reporting(terms.reports, chance)) for mode, chance in sorted(sees.items()))
        duties.append(Duty(place, own, terms, reports if task.do == INSPECT else ()))
    shared = terms_of(replace(system.costs, failure=0), system.inspection, task, key)
    if task.cost is None and system.costs.inspection is None:
        shared = shared._replace(cost=max(duty.terms.cost for duty in duties))
    return MachineTask(task, tuple(duties), min(shared.chance, *(duty.terms.chance for duty in duties)), shared.cost)


def _reporting(reports: Reports, detection: float) -> Reports:
    return reports[0], detection, reports[2], reports[FAILED]


def _check_for_a_plant(terms: Terms, part: Part) -> None:
    settings = {"wait": terms.task.wait, "false_positive": terms.reports[0], "induces": terms.induces}
    settings["do"] = terms.task.do == REPAIR
    for name in (name for name, value in settings.items() if value):
        message = f'{{key}} does not apply to "{part.name}", which has a defect_rate; leave that part out of the task.'
        raise InputError(message, f"{terms.key}.{name}")


@lru_cache(maxsize=8192)
def _plain(name: str) -> str:
    return checks.plain(name)


def _copies(parts: tuple[Part, ...], task: Task, key: str) -> dict[int, tuple[int, ...]]:
    """The copies that a task names, by the number of their part."""
    found: dict[int, tuple[int, ...]] = {}
    for index, text in enumerate(task.parts or ()):
        copy = _COPY.fullmatch(text.strip())
        name = copy[1] if copy else text
        place = next((place for place, part in enumerate(parts) if _plain(part.name) == _plain(name)), None)
        if place is None:
            checks.choice(f"{key}.parts[{index}]", name, [part.name for part in parts])
        assert place is not None
        own = (int(copy[2]),) if copy else tuple(range(parts[place].count))
        if own[-1] >= parts[place].count:
            raise checks.refuse(f"{key}.parts[{index}]", text, f"its copies are numbered 0 to {parts[place].count - 1}")
        if set(own) & set(found.get(place, ())):
            raise checks.refuse(f"{key}.parts[{index}]", text, "the task names that already")
        found[place] = tuple(sorted((*found.get(place, ()), *own)))
    return found


def _seen(parts: tuple[Part, ...], task: Task, key: str) -> dict[int, dict[int, float]]:
    """For each part of which an inspection sees something, the chance of finding each such mode's defect."""
    found: dict[int, dict[int, float]] = {}
    if not task.finds:
        return found
    places: dict[str, list[tuple[int, int]]] = {}
    for place, part in enumerate(parts):
        places[_plain(part.name)] = [(place, number) for number in range(len(part.modes))]
        places |= {_plain(mode.name): [(place, number)] for number, mode in enumerate(part.modes)}
    for name, chance in sorted(task.finds.items(), key=lambda pair: -len(places.get(_plain(pair[0]), ()))):
        if _plain(name) not in places:
            checks.choice(f"a mode in {key}.finds", name, [mode.name for part in parts for mode in part.modes])
        for place, number in places[_plain(name)]:
            found.setdefault(place, {})[number] = chance
    return found


def duties_of(model: Model, part: int, copy: int) -> Iterator[tuple[int, MachineTask, Duty]]:
    """The tasks that reach one copy, each with its place in the table."""
    assert model.machine is not None
    for place, task in enumerate(model.machine.tasks):
        yield from ((place, task, duty) for duty in task.duties if duty.part == part and copy in duty.copies)


def alone(model: Model, part: int, copy: int, mode: int | None = None) -> Model:
    """One copy as a component of its own, with just one mode and the tasks that bear on that.

    With no mode, it has its first, and all its tasks. Each shutdown is an opportunity, and nothing else is.
    """
    own, tasks = model.parts[part], []
    for _, _, duty in duties_of(model, part, copy):
        terms, sees = duty.terms, dict(duty.sees)
        if terms.task.do == INSPECT and mode is not None:
            if mode not in sees:
                continue
            terms = terms._replace(reports=sees[mode])
        task = replace(terms.task, parts=None, finds=None, on=OPPORTUNITY if terms.task.on == STOP else terms.task.on)
        tasks.append(terms._replace(task=task))
    chosen = own.modes[mode or 0]
    price = chosen.failure_cost or 0.0
    tasks = [each._replace(cost_if_failed=price) if each.task.cost_if_failed is None else each for each in tasks]
    one = Part((chosen,), replace(own.costs, failure=price), own.durations, tuple(tasks), name=own.name, key=own.key)
    return Model((one,), model.opportunities, stops_on_time=not isinstance(model.opportunities, Poisson | None))


def unlike_copies(model: Model) -> Iterator[tuple[int, list[int]]]:
    """Each part's number with each group of its copies that have the same tasks."""
    assert model.machine is not None
    tasks: dict[tuple[int, int], list[int]] = {}
    for place, task in enumerate(model.machine.tasks):
        for duty in task.duties:
            for copy in duty.copies:
                tasks.setdefault((duty.part, copy), []).append(place)
    for number, part in enumerate(model.parts):
        groups: dict[tuple[int, ...], list[int]] = {}
        for copy in range(part.count):
            groups.setdefault(tuple(tasks.get((number, copy), ())), []).append(copy)
        yield from ((number, copies) for copies in groups.values())
