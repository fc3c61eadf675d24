"""Keep the kernel's queues supplied with draws, and collect what it puts out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat

import numpy as np

from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array
from delaytime_model.system import System
from simulator.engines.compiled import kernel
from simulator.engines.compiled.layout import CAPACITY, INPUTS, OUTPUTS, build
from simulator.engines.cycles import Accounts, Cycles, Histories, as_line, scripted_lives
from simulator.extensions import ENDLESS
from simulator.sampling import Draws, Source, Streams, Supplies, endless_lives, lives, plant_gaps, shared, supplies

_RESULT_COLUMNS, _CHARGE_COLUMNS = 9, 5
_LARGEST_BATCH = CAPACITY - kernel.MARGIN
_NEVER = np.full(2, math.inf)


def run(
    system: System, policy: Policy, draws: Draws, life: tuple[Array, Array] | None = None, rival: int = 0
) -> Cycles:
    """A cycle for each of the draws. `life` saves drawing X and H again for another policy."""
    supply = scripted_lives(*(life or lives(system, draws)))
    line = _Line(supplies(system, policy, supply, draws.streams, draws.dispersed, rival))
    line.begin()
    line.run(warm_up=draws.warm_up, cycles=draws.size)
    return replace(as_line(system, [feed.cycles() for feed in line.feeds]), spent=line.spent())


def histories(
    system: System, policy: Policy, count: int, horizon: float, streams: Streams, old: Array | None = None
) -> Histories:
    """Each of so many components, from the plant's time 0.

    They start new, unless `old` has a row for each: its age, X, H and the length of its severe stage.
    """
    line = _Line(supplies(system, policy, endless_lives(system, streams.child(count)), streams))
    main, rng = line.feeds[0], streams.of(Source.PLANT, 1)
    heeding = [rules.takes_opportunities(system, feed.supplies.policy) for feed in line.feeds]
    main.socket["itemises"] = True
    last_cycles = np.empty((count, 2))
    for component in range(count):
        if not system.regenerative:  # a Poisson stream can simply go on
            for feed, gaps in zip(line.feeds, shared(plant_gaps(system, rng), heeding), strict=True):
                feed.restart("gaps", gaps)
        main.socket["history"] = component
        line.begin()
        if old is not None and old[component, 0]:
            missed = policy.final_task() if rules.is_overdue(policy, old[component, 0]) else None
            kernel.make_old(
                line.sockets, line.tasks, line.numbers, old[component], kernel.NOBODY if missed is None else missed
            )
        line.run(horizon=horizon)
        last_cycles[component] = main.socket["elapsed"] - main.socket["last_length"], main.socket["elapsed"]
    return Histories(main.collected("charges", _CHARGE_COLUMNS).T, last_cycles)


class _Line:
    def __init__(self, line: Sequence[Supplies]) -> None:
        self.sockets, self.tasks, self.numbers = build(line)
        self.feeds = [_Feed(socket, each) for socket, each in zip(self.sockets, line, strict=True)]

    def begin(self) -> None:
        for place, feed in enumerate(self.feeds):
            feed.fill("lives")
            kernel.begin(self.sockets, place, self.tasks, self.numbers, feed.supplies.start, feed.supplies.plant_time)

    def run(self, warm_up: int = 0, cycles: float = math.inf, horizon: float = math.inf) -> None:
        goal = (warm_up, float(cycles), float(horizon))
        while (place := kernel.run(self.sockets, self.tasks, self.numbers, *goal)) != kernel.DONE:
            if place == kernel.ENDLESS:
                raise InputError(ENDLESS)
            self.feeds[place].attend()

    def spent(self) -> Array:
        main = self.sockets[0]
        return np.append(self.tasks["spent"][: main["end_task"]], main["spent"])


class _Feed:
    """The Python side of one socket's queues."""

    def __init__(self, socket: Array, supplies: Supplies) -> None:
        self.socket, self.supplies = socket, supplies
        self.queues = {name: socket[name] for name in (*INPUTS, *OUTPUTS)}
        self.sources = {name: _in_pieces(getattr(supplies, name)) for name in INPUTS}
        self.outputs: dict[str, list[Array]] = {name: [] for name in OUTPUTS}
        self.attend()

    def attend(self) -> None:
        for name in INPUTS:
            self.fill(name)
        for name in OUTPUTS:
            if self.queues[name]["end"] > CAPACITY - kernel.MARGIN:
                self.empty(name)

    def fill(self, name: str) -> None:
        queue, least = self.queues[name], kernel.MARGIN if name == "uniforms" else 1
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

    def collected(self, name: str, columns: int) -> Array:
        self.empty(name)
        return np.concatenate([part.reshape(-1, columns).T for part in self.outputs.pop(name)], axis=1)

    def cycles(self) -> Cycles:
        outcome, age, inspections, defect_age, delay, *accounts = self.collected("results", _RESULT_COLUMNS)
        columns = (outcome.astype(np.int8), age, inspections, defect_age, delay)
        return Cycles(*columns, start=self.supplies.start, accounts=Accounts(*accounts))


def _in_pieces(batches: Iterator[Array]) -> Iterator[Array]:
    """Flat, and small enough for a queue. A plant that has run out of stops has an endless gap."""
    for batch in chain(batches, repeat(_NEVER)):
        flat = batch.ravel()
        yield from (flat[start : start + _LARGEST_BATCH] for start in range(0, flat.size, _LARGEST_BATCH))
