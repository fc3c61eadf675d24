"""Machines in service: which copy each row of a list is about, and each mode's condition and work.

A copy's past is followed for each mode on its own, as that of a component with only the tasks that bear on the mode.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from delaytime_model.description import DEFECTIVE, GOOD, SEVERE, Model, alone
from delaytime_model.records import Asset
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT
from delaytime_model.wording import in_a_list
from delaytime_model.work_lists import Job
from simulator.horizon.in_service import InService, Standing, fleet_conditions
from simulator.horizon.pasts import Past
from simulator.horizon.work_lists import Work, in_order, plan_work
from simulator.machines.inputs import LIFE
from simulator.machines.timetable import Place, Start, Timetable
from simulator.sampling import Draws, Source, Streams, severe_stage

_ROW = re.compile(r"(?:(.*)/)?\s*([^/]*?)\s*(?:\[(\d{1,9})\])?\s*", re.DOTALL)
_WAY_ON = (
    'Name each row as "MACHINE/part" or "MACHINE/part[0]"; a row that names only a machine is for all the rest of it'
)


def by_machine(model: Model, assets: Sequence[Asset]) -> dict[str, list[Asset]]:
    """For each machine, the row that holds for each of its copies: the one that names it most closely."""
    parts = {checks.plain(part.name): number for number, part in enumerate(model.parts)}
    rows: dict[str, dict[tuple[int, ...], Asset]] = {}
    for asset in assets:
        found = _ROW.fullmatch(str(asset.name))
        assert found is not None
        machine, name, copy = found.groups()
        key: tuple[int, ...] = ()
        if checks.plain(name) in parts:
            key = (parts[checks.plain(name)], *([int(copy)] if copy else []))
        elif machine is None:
            machine = str(asset.name)
        else:
            checks.choice(f'the part of the asset "{asset.name}"', name, [part.name for part in model.parts])
        if len(key) > 1 and key[1] >= model.parts[key[0]].count:
            raise checks.refuse("an asset", asset.name, f"its copies are numbered 0 to {model.parts[key[0]].count - 1}")
        gauged = [mode for part, mode in model.modes if mode.wear and (not key or part is model.parts[key[0]])]
        if asset.reading is not None and len(gauged) != 1:
            raise checks.refuse(
                "an asset", asset.name, "it has a reading, so it must have just one mode of measured wear"
            )
        if rows.setdefault((machine or "").strip(), {}).setdefault(key, asset) is not asset:
            raise checks.refuse("an asset", asset.name, "the list has it twice")
    places = Timetable(model).places
    return {machine: [_row_for(model, machine, own, place) for place in places] for machine, own in rows.items()}


def _row_for(model: Model, machine: str, rows: dict[tuple[int, ...], Asset], place: Place) -> Asset:
    name = _copy_name(model, machine, place)
    for key in ((place.part, place.copy), (place.part,), ()):
        if key in rows:
            return rows[key]._replace(name=name)
    raise InputError(f'{{key}} gives no age for "{name}". {_WAY_ON}.', "assets")


def _copy_name(model: Model, machine: str, place: Place) -> str:
    part = model.parts[place.part]
    return "/".join(filter(None, [machine, f"{part.name}[{place.copy}]" if part.count > 1 else part.name]))


def require_ages(model: Model) -> None:
    if plants := [part.name for part in model.parts if part.is_a_plant]:
        raise NotApplicableError(
            f"an age says nothing of {in_a_list(plants)}, whose defects arise at a steady rate. Forecast from new, or "
            "leave that part out."
        )


def _slots(model: Model) -> Iterator[tuple[int, Place, int]]:
    for number, place in enumerate(Timetable(model).places):
        yield from ((number, place, mode) for mode in range(len(model.parts[place.part].modes)))


def _is_on_the_routine(past: Model, place: Place, mode: int) -> bool:
    """Whether the copy's most frequent inspection sees the mode. That is the one whose date a list gives."""
    own, every_one = (alone(past, place.part, place.copy, each).main.doing(INSPECT) for each in (mode, None))
    shortest = [min((terms.task.every or math.inf for terms in each), default=None) for each in (own, every_one)]
    return bool(own) and shortest[0] == shortest[1]


def plan_machine_work(
    model: Model, past: Model, machines: dict[str, list[Asset]], horizon: float, until: float, seed: int
) -> Work:
    """An item for each mode of each copy. The fleet has a standing for each, machine after machine."""
    require_ages(model)
    slots, works, jobs = list(_slots(model)), list[Work](), dict[tuple[str, str, float], Job]()
    for number, place, mode in slots:
        part, is_dated = model.parts[place.part], _is_on_the_routine(past, place, mode)
        copies = [
            each[number] if is_dated else each[number]._replace(last_inspection=None) for each in machines.values()
        ]
        suffix = f": {part.modes[mode].name}" if part.modes[mode].name != part.name else ""
        now, before = (alone(each, place.part, place.copy, mode) for each in (model, past))
        if part.modes[mode].wear:  # its reading goes with the date of the last inspection
            copies = [
                each[number] if each[number].reading is not None else own
                for each, own in zip(machines.values(), copies, strict=True)
            ]
        assets = [
            each._replace(name=each.name + suffix, reading=each.reading if part.modes[mode].wear else None)
            for each in copies
        ]
        works.append(plan_work(now, Past(before), assets, horizon, until, seed + len(works), share=1 / len(slots)))
        for job in works[-1].jobs:  # a replacement is of the whole copy
            own = job if job.task.startswith(INSPECT) else replace(job, asset=job.asset.removesuffix(suffix))
            jobs[own.asset, own.task, own.due_in] = own
    standings = [each for machine in zip(*(work.fleet.standings for work in works), strict=True) for each in machine]
    items, in_time = in_order([item for work in works for item in work.items], list(jobs.values()))
    return Work(InService(Past(past), standings), items, in_time, min(work.inspections_until for work in works))


def starts(model: Model, fleet: InService, replications: int, streams: Streams) -> Iterator[Start]:
    """How each machine stands today, replication after replication."""
    require_ages(model)
    slots = list(_slots(model))
    ages = np.reshape([each.age for each in fleet.standings], (-1, len(slots)))
    lives = np.empty((replications * len(ages), len(slots), LIFE))
    inspected = np.zeros((len(lives), model.components))
    for slot, (number, place, mode) in enumerate(slots):
        now, before = (alone(each, place.part, place.copy, mode) for each in (model, fleet.past.model))
        own: Sequence[Standing] = fleet.standings[slot :: len(slots)]
        rows = fleet_conditions(now, InService(Past(before), own), replications, streams.child(slot))
        severe = Draws(streams.child(slot), len(rows)).of(severe_stage(now.main.mode), Source.SEVERE)
        lives[:, slot] = _rest_of_life(rows, np.tile(ages[:, slot], replications), severe)
        inspected[:, number] = np.maximum(inspected[:, number], rows[:, -1])
    first_slots = [slot for slot, (_, _, mode) in enumerate(slots) if not mode]
    return map(Start, np.ascontiguousarray(np.tile(ages[:, first_slots], (replications, 1))), inspected, lives)


def _rest_of_life(conditions: Array, ages: Array, severe: Array) -> Array:
    """The time that is still to be spent good, defective and severe."""
    state, changes_at, delay, _ = conditions.T
    left = np.maximum(changes_at - ages, 0)
    return np.column_stack(
        [
            np.where(state == GOOD, left, 0),
            np.select([state == GOOD, state == DEFECTIVE], [delay, left]),
            np.select([state < SEVERE, state == SEVERE], [severe, left]),
        ]
    )
