"""Feed the kernel with random numbers, and make a run again with more if they did not last."""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from delaytime_model.support.types import Array
from simulator.machines.inputs import LIFE, Inputs
from simulator.machines.kernel import loop
from simulator.machines.kernel.clock import NEVER
from simulator.machines.kernel.layout import STREAM, Builder, Layout, State
from simulator.machines.timetable import Run, Start, Timetable, tick_for

_SPARE = 1.2
_LARGEST_STEP = 16
"""A run that has only just begun says little of what the whole will need."""

_layouts: WeakKeyDictionary[Timetable, tuple[Layout, Array]] = WeakKeyDictionary()
"""With each, how many numbers of each supply the last run used in a unit of time."""
_pools: WeakKeyDictionary[Inputs, tuple[Array, Any]] = WeakKeyDictionary()


class CompiledEngine:
    """Runs a machine as often as wanted. Each run takes up the random numbers where the last left off."""

    def __init__(self, timetable: Timetable, inputs: Inputs) -> None:
        self.timetable, self.inputs, self.supplies = timetable, inputs, inputs.supplies
        if timetable not in _layouts:
            _layouts[timetable] = Builder(timetable).layout(), np.zeros(len(self.supplies))
        self.layout, self.appetite = _layouts[timetable]
        users = np.array([supply.users for supply in self.supplies])
        self.first_users = np.cumsum(users) - users
        self.used = np.zeros(users.sum(), dtype="i8")
        self.new = Start(np.zeros(len(timetable.places)), np.zeros(0), np.zeros((0, LIFE)))
        self.has_a_plant = bool(self.layout["parts"]["is_a_plant"].any())

    def run(
        self,
        ends: Sequence[float],
        shutdowns: Array,
        discount_rate: float = 0.0,
        kept: int = 0,
        start: Start | None = None,
    ) -> Run:
        if self.inputs not in _pools:
            lives = np.arange(len(self.supplies)) < len(self.inputs.lives)
            self._stock(np.maximum(_SPARE * self.appetite * ends[-1], lives))
        while True:
            state = self._state(np.asarray(ends, dtype="f8"), shutdowns, discount_rate, kept, start or self.new)
            loop.run(state)
            machine, used = state.machine[0], state.streams["next"] - state.streams["first"]
            if not machine["is_dry"]:
                break
            step = min(_SPARE * ends[-1] / max(machine["now"], machine["tick"]), _LARGEST_STEP)
            self._stock(np.maximum.reduceat(_SPARE * self.used + step * (used - self.used), self.first_users))
        self.appetite[:] = np.maximum.reduceat(used - self.used, self.first_users) / ends[-1]
        self.used = used
        return Run(state.totals, state.history[: machine["kept"]])

    def _stock(self, lengths: Array) -> None:
        for supply, length in zip(self.supplies, lengths.tolist(), strict=True):
            supply.extend_to(length)
        sizes = np.repeat([each.length for each in self.supplies], [each.users for each in self.supplies])
        streams = np.zeros(sizes.size, dtype=STREAM)
        streams["end"] = np.cumsum(sizes)
        streams["first"] = streams["end"] - sizes
        pool = np.concatenate([np.hstack(each.batches).ravel() for each in self.supplies if each.batches])
        _pools[self.inputs] = pool, streams

    def _state(self, ends: Array, shutdowns: Array, discount_rate: float, kept: int, start: Start) -> State:
        pool, streams = _pools[self.inputs]
        streams = streams.copy()
        streams["next"] = streams["first"] + self.used
        changing = {name: self.layout[name].copy() for name in ("machine", "parts", "copies", "slots", "rounds")}
        machine = changing["machine"]
        machine["horizon"], machine["tick"], machine["discount_rate"] = ends[-1], tick_for(ends[-1]), discount_rate
        return State(
            **self.layout | changing,
            streams=streams,
            pool=pool,
            defects=np.empty(pool.size * self.has_a_plant),
            due=np.full(2 * machine["leaves"][0], NEVER),
            times=np.zeros(self.timetable.turns),
            ends=ends,
            shutdowns=shutdowns,
            totals=np.zeros((ends.size, self.timetable.books.size)),
            start=start,
            history=np.zeros((kept, 3)),
        )
