"""Keep the kernel's queues supplied with draws, and collect what it puts out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat

import numpy as np

from delaytime_model.description import Model
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array
from simulator import extensions
from simulator.engines.compiled import line, renewal
from simulator.engines.compiled.constants import CAPACITY, DONE, ENDLESS, MARGIN, NOBODY
from simulator.engines.compiled.layout import INPUTS, OUTPUTS, build
from simulator.engines.cycles import Accounts, ChargeHistories, Cycles, as_line, scripted_lives
from simulator.sampling import (
    Draws,
    SocketInputs,
    Source,
    Streams,
    endless_lives,
    lives,
    plant_gaps,
    shared,
    socket_inputs,
)

_COLUMNS = {"results": 9, "charges": 5, "conditions": 4}
"""How many numbers the kernel puts into each queue at a time."""
_LARGEST_BATCH = CAPACITY - MARGIN
_NEVER = np.full(2, math.inf)

Move = tuple[int, int, float, float]
"""The arguments of `renewal.move`."""


def run(model: Model, draws: Draws, life: tuple[Array, Array] | None = None, rival: int = 0) -> Cycles:
    """A cycle for each of the draws. `life` saves drawing X and H again for another policy."""
    supply = scripted_lives(*(life or lives(model.main.mode, draws)))
    kernel = _Kernel(socket_inputs(model, supply, draws.streams, draws.dispersed, rival))
    kernel.begin()
    kernel.run(warm_up=draws.warm_up, cycles=draws.size)
    return replace(as_line(model, [queues.cycles() for queues in kernel.queues]), spent=kernel.spent())


def final_conditions(model: Model, life: tuple[Array, Array], streams: Streams) -> tuple[Array, Array]:
    """For each X and H, the main component's age when it is replaced, and a row for its condition then."""
    kernel = _Kernel(socket_inputs(model, scripted_lives(*life), streams))
    main = kernel.queues[0]
    main.socket["notes_conditions"] = True
    kernel.begin()
    kernel.run(cycles=life[0].size)
    return main.cycles().age, main.collected("conditions").T


def histories(
    model: Model, ages: Array, conditions: Array, moves: Sequence[Move | None], horizon: float, streams: Streams
) -> ChargeHistories:
    """Follow components of these ages from the plant's time 0. Those that are not new start in their condition."""
    part = model.main
    kernel = _Kernel(socket_inputs(model, endless_lives(part.mode, streams.child(ages.size)), streams))
    main, rng = kernel.queues[0], streams.of(Source.PLANT, 1)
    heeding = [model.heeds_stops(queues.inputs.part) for queues in kernel.queues]
    final_task = NOBODY if part.final_task is None else part.final_task
    missed_tasks = {age: final_task if part.is_overdue(age) else NOBODY for age in set(ages.tolist())}
    main.socket["itemises"] = True
    last_cycles = np.empty((ages.size, 2))
    for component, age in enumerate(ages.tolist()):
        if not model.is_poisson_plant:  # a Poisson stream can simply go on
            for queues, gaps in zip(kernel.queues, shared(plant_gaps(model.opportunities, rng), heeding), strict=True):
                queues.restart("gaps", gaps)
        main.socket["history"] = component
        kernel.begin()
        if age:
            kernel.make_old(age, conditions[component], missed_tasks[age])
        if move := moves[component]:
            renewal.move(kernel.tasks, *move)
        kernel.run(horizon=horizon)
        last_cycles[component] = main.socket["elapsed"] - main.socket["last_length"], main.socket["elapsed"]
    return ChargeHistories(main.collected("charges").T, last_cycles)


class _Kernel:
    """The kernel's state for one line of sockets."""

    def __init__(self, inputs: Sequence[SocketInputs]) -> None:
        self.sockets, self.tasks, self.numbers = build(inputs)
        self.queues = [_Queues(socket, each) for socket, each in zip(self.sockets, inputs, strict=True)]

    def begin(self) -> None:
        for place, queues in enumerate(self.queues):
            queues.fill("lives")
            renewal.begin(self.sockets, place, self.tasks, self.numbers, queues.inputs.start, queues.inputs.plant_time)

    def make_old(self, age: float, condition: Array, missed_task: int) -> None:
        renewal.make_old(self.sockets, self.tasks, self.numbers, age, condition, missed_task)

    def run(self, warm_up: int = 0, cycles: float = math.inf, horizon: float = math.inf) -> None:
        goal = (warm_up, float(cycles), float(horizon))
        while (place := line.run(self.sockets, self.tasks, self.numbers, *goal)) != DONE:
            if place == ENDLESS:
                raise InputError(extensions.ENDLESS)
            self.queues[place].attend()

    def spent(self) -> Array:
        main = self.sockets[0]
        return np.append(self.tasks["spent"][: main["end_task"]], main["spent"])


class _Queues:
    """The Python side of one socket's queues."""

    def __init__(self, socket: Array, inputs: SocketInputs) -> None:
        self.socket, self.inputs = socket, inputs
        self.queues = {name: socket[name] for name in (*INPUTS, *OUTPUTS)}
        self.sources = {name: _in_pieces(getattr(inputs, name)) for name in INPUTS}
        self.outputs: dict[str, list[Array]] = {name: [] for name in OUTPUTS}
        self.attend()

    def attend(self) -> None:
        for name in INPUTS:
            self.fill(name)
        for name in OUTPUTS:
            if self.queues[name]["end"]:
                self.empty(name)

    def fill(self, name: str) -> None:
        queue, least = self.queues[name], MARGIN if name == "uniforms" else 1
        while (left := queue["end"] - queue["next"]) < least:
            values, more = queue["values"], next(self.sources[name])
            values[:left] = values[queue["next"] : queue["end"]]
            values[left : left + more.size] = more
            queue["next"], queue["end"] = 0, left + more.size

    def restart(self, name: str, batches: Iterator[Array]) -> None:
        self.sources[name] = _in_pieces(batches)
        self.queues[name]["end"] = self.queues[name]["next"]
        self.fill(name)

    def empty(self, name: str) -> None:
        queue = self.queues[name]
        self.outputs[name].append(queue["values"][: queue["end"]].copy())
        queue["end"] = 0

    def collected(self, name: str) -> Array:
        self.empty(name)
        return np.concatenate([part.reshape(-1, _COLUMNS[name]).T for part in self.outputs.pop(name)], axis=1)

    def cycles(self) -> Cycles:
        outcome, age, inspections, defect_age, delay, *accounts = self.collected("results")
        columns = (outcome.astype(np.int8), age, inspections, defect_age, delay)
        return Cycles(*columns, start=self.inputs.start, accounts=Accounts(*accounts))


def _in_pieces(batches: Iterator[Array]) -> Iterator[Array]:
    """Flat, and small enough for a queue. A plant that has run out of stops has an endless gap."""
    for batch in chain(batches, repeat(_NEVER)):
        flat = batch.ravel()
        yield from (flat[start : start + _LARGEST_BATCH] for start in range(0, flat.size, _LARGEST_BATCH))
