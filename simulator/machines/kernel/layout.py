"""The records in which the kernel keeps a machine, and how they are filled in."""

import math
from typing import Any, NamedTuple

import numpy as np

from delaytime_model.description import Duty
from delaytime_model.outcomes import Outcome
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT, LAST_INSPECTION, OPPORTUNITY, PLANT, REPAIR, STOP, Task
from simulator.machines.timetable import Start, Timetable
from simulator.sampling import hazard_table

BY_AGE, BY_PLANT, SINCE_INSPECTION, ON_OPPORTUNITY, ON_STOP = range(5)
_TRIGGERS = {PLANT: BY_PLANT, LAST_INSPECTION: SINCE_INSPECTION, OPPORTUNITY: ON_OPPORTUNITY, STOP: ON_STOP}
NOBODY = -1


def _dtype(whole: str, real: str = "", **arrays: int) -> np.dtype[Any]:
    fields: list[Any] = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields + [(name, "f8", size) for name, size in arrays.items()])


# Fields called first_x and end_x bound a run of another array's records. `lives`, `luck` and the like number a stream.
MACHINE = _dtype(
    "arrivals returns slots replacements tasks turns leaves "  # as in the timetable
    "task_costs failures findings mode_costs planned planned_costs renewals "  # as in the books
    "first_on_call end_on_call moment turn period period_ends_at next_shutdown shut_at opportunity_at set_up_at "
    "parts_lacking was_down waiting kept is_dry",
    "setup downtime discount_rate tick horizon now defective defective_cost downtime_cost",
)
PART = _dtype(
    "spare is_a_plant first_copy end_copy first_mode modes out_of_service",
    "own_share",
    by_state=4,
    prices=len(Outcome),
    durations=len(Outcome),
)
MODE = _dtype("part hidden has_severe strikes first_hazard end_hazard", "price strike_gap")
COPY = _dtype(
    "part first_slot end_slot first_round end_round first_repair end_repair luck "
    "state first_moment report reported_slot defects",
    "installed last_inspection",
)
SLOT = _dtype("copy mode lives after_repairs state seen_at", "delay severe")
ROUND = _dtype(
    "trigger inspects first_stop end_stop luck listed first_multiple multiple times_due",
    "every offset last_multiple count chance cost since",
)
STOP_AT = _dtype(
    "task copy first_sight end_sight shutdown_price",
    "from_age before_age gap chance cost cost_if_failed induces wait alarm",
)
SIGHT = _dtype("slot", reports=4)
STREAM = _dtype("first next end")


Layout = dict[str, Any]
"""The fields of a `State` that are the same for every run."""


class _Table:
    """Records, as they are gathered."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.dtype = dtype
        self.blank = {name: [0.0] * dtype[name].shape[0] if dtype[name].shape else 0 for name in dtype.names or ()}
        self.rows: list[tuple[Any, ...]] = []

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, **values: Any) -> None:
        self.rows.append(tuple((self.blank | values).values()))

    def array(self) -> Any:
        return np.array(self.rows, dtype=self.dtype)


class Builder:
    """Streams are numbered as `Inputs.supplies` lists them, with one for each user of each supply."""

    def __init__(self, timetable: Timetable) -> None:
        self.timetable, self.model = timetable, timetable.model
        self.stops, self.sights = _Table(STOP_AT), _Table(SIGHT)
        self.listed: list[int] = []
        self.numbers: list[float] = []
        self.slot_count = timetable.replacements - timetable.slots
        self.first_luck = 2 * self.slot_count + len(self.model.modes)

    def layout(self) -> Layout:
        rounds, copies, modes, machine = self._rounds(), self._copies(), self._modes(), self._machine()
        return {
            "machine": machine,
            "parts": self._parts(),
            "modes": modes,
            "copies": copies,
            "slots": self._slots(),
            "rounds": rounds,
            "stops": self.stops.array(),
            "sights": self.sights.array(),
            "listed": np.array(self.listed, dtype="i8"),
            "numbers": np.array(self.numbers, dtype="f8"),
        }

    def _machine(self) -> Any:
        timetable, books, table, first = self.timetable, self.timetable.books, _Table(MACHINE), len(self.listed)
        self.listed += (number for number, each in enumerate(timetable.rounds) if each.task.on)
        table.add(
            **{
                name: getattr(timetable, name)
                for name in ["arrivals", "returns", "slots", "replacements", "tasks", "turns"]
            },
            **{
                name: getattr(books, name)
                for name in ["failures", "findings", "mode_costs", "planned", "planned_costs", "renewals"]
            },
            leaves=1 << (timetable.turns - 1).bit_length(),
            task_costs=books.tasks,
            first_on_call=first,
            end_on_call=len(self.listed),
            setup=timetable.machine.setup,
            downtime=timetable.machine.downtime,
        )
        return table.array()

    def _parts(self) -> Any:
        table, copies = _Table(PART), 0
        for part, first_mode in zip(self.model.parts, self.timetable.books.first_mode, strict=False):
            table.add(
                spare=part.spare,
                is_a_plant=part.is_a_plant,
                first_copy=copies,
                end_copy=(copies := copies + part.count),
                first_mode=first_mode,
                modes=len(part.modes),
                own_share=1 - part.common_cause,
                by_state=part.costs.by_state,
                prices=[part.costs.of(outcome) for outcome in Outcome],
                durations=[part.durations.of(outcome) for outcome in Outcome],
            )
        return table.array()

    def _modes(self) -> Any:
        table = _Table(MODE)
        for number, part in enumerate(self.model.parts):
            for mode in part.modes:
                first = len(self.numbers)
                if part.doing(REPAIR):
                    self.numbers += np.concatenate(hazard_table(mode.defect)).tolist()
                table.add(
                    part=number,
                    hidden=mode.hidden_failure,
                    has_severe=mode.severe is not None,
                    strikes=2 * self.slot_count + len(table),
                    first_hazard=first,
                    end_hazard=len(self.numbers),
                    price=mode.failure_cost or 0.0,
                    strike_gap=mode.defect.mean / part.common_cause if part.common_cause else math.inf,
                )
        return table.array()

    def _copies(self) -> Any:
        table, timetable = _Table(COPY), self.timetable
        own: list[list[int]] = [[] for _ in timetable.places]
        for number, each in enumerate(timetable.rounds):
            if not each.is_shared:
                own[each.stops[0][0]].append(number)
        for number, place in enumerate(timetable.places):
            first_round, first_repair = len(self.listed), len(self.stops)
            self.listed += own[number]
            for index, duty in timetable.repairs[number]:
                self._add_stop(index, number, duty)
            table.add(
                part=place.part,
                first_slot=place.first_slot,
                end_slot=place.first_slot + len(self.model.parts[place.part].modes),
                first_round=first_round,
                end_round=len(self.listed),
                first_repair=first_repair,
                end_repair=len(self.stops),
                luck=self.first_luck + number,
            )
        return table.array()

    def _slots(self) -> Any:
        table = _Table(SLOT)
        for number, (index, copy, first_slot) in enumerate(self.timetable.places):
            part = self.model.parts[index]
            for mode in range(len(part.modes)):
                stream = first_slot - copy * len(part.modes) + mode * part.count + copy
                place = self.timetable.books.first_mode[index] + mode
                table.add(copy=number, mode=place, lives=stream, after_repairs=self.slot_count + stream)
        return table.array()

    def _rounds(self) -> Any:
        table, visits = _Table(ROUND), self.first_luck + len(self.timetable.places)
        schedules: dict[int, dict[str, Any]] = {}
        for each in self.timetable.rounds:
            first = len(self.stops)
            for place, duty in each.stops:
                self._add_stop(each.index, place, duty)
            if each.index not in schedules:
                schedules[each.index] = self._schedule(each.task)
            table.add(
                **schedules[each.index],
                trigger=_TRIGGERS.get(each.task.on or each.task.clock, BY_AGE),
                inspects=each.task.do == INSPECT,
                first_stop=first,
                end_stop=len(self.stops),
                luck=visits if each.is_shared else self.first_luck + each.stops[0][0],
                chance=each.chance,
                cost=each.cost,
            )
        return table.array()

    def _schedule(self, task: Task) -> dict[str, Any]:
        """If it has listed ages, multiple m is due at numbers[listed + m]."""
        if task.at:
            listed = len(self.numbers)
            self.numbers += task.ages()
            return {"listed": listed, "last_multiple": len(self.numbers) - listed - 1, "count": math.inf}
        first, last = task.multiples() if task.is_by_age else (1, math.inf)
        timing = {"every": task.every or math.inf, "offset": task.offset, "count": task.count}
        return {"listed": NOBODY, "first_multiple": first, "last_multiple": last, **timing}

    def _add_stop(self, index: int, place: int, duty: Duty) -> None:
        terms, task, first = duty.terms, duty.terms.task, len(self.sights)
        for mode, reports in duty.sees:
            self.sights.add(slot=self.timetable.places[place].first_slot + mode, reports=reports)
        self.stops.add(
            task=index,
            copy=place,
            first_sight=first,
            end_sight=len(self.sights),
            shutdown_price=task.shutdown_price,
            from_age=task.from_age,
            before_age=task.before_age,
            gap=task.gap,
            chance=terms.chance,
            cost=terms.cost,
            cost_if_failed=NOBODY if task.cost_if_failed is None else task.cost_if_failed,
            induces=terms.induces,
            wait=task.wait,
            alarm=terms.reports[0],
        )


class State(NamedTuple):
    """All that the kernel reads and writes: a layout, and what belongs to one run."""

    machine: Any
    parts: Any
    modes: Any
    copies: Any
    slots: Any
    rounds: Any
    stops: Any
    sights: Any
    listed: Any
    """Numbers of rounds: each copy's own, and then those on call."""
    numbers: Array
    """Listed ages, and hazard tables as ages followed by hazards."""
    streams: Any
    pool: Array
    """The random numbers of all the streams."""
    defects: Array
    """When each defect of a plant will fail, at the start of the same stretch as its lives have in the pool."""
    due: Any
    """A tournament of the turns. Each node has the least of moment × leaves + turn below it."""
    times: Array
    ends: Array
    shutdowns: Array
    totals: Array
    history: Array
    start: Start
