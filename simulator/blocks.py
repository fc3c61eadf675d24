"""A run is a sequence of independent blocks of cycles, each boiled down to a `Tally`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from delaytime import NotApplicableError, Policy, System, checks, limits
from delaytime.rules import takes_opportunities
from delaytime.types import Array
from simulator import process_engine, vector_engine
from simulator.cycles import OUTCOMES, Cycles
from simulator.moments import Moments
from simulator.streams import Streams

ENGINES = ("auto", "simpy", "vector")

_VECTOR_BLOCK = 2**15
_EVENTS_PER_BLOCK = 2**15


class Row(IntEnum):
    """The quantities tallied for a policy. A second policy's follow the first's."""

    COST = 0
    LENGTH = 1
    INSPECTIONS = 2


@dataclass(frozen=True)
class Tally:
    cycles: int
    moments: Moments
    counts: Array
    """Of each outcome, with a row for each policy."""
    largest: Array
    """The largest value of each quantity in any cycle."""

    def __add__(self, other: "Tally") -> "Tally":
        largest = np.maximum(self.largest, other.largest)
        return Tally(self.cycles + other.cycles, self.moments + other.moments, self.counts + other.counts, largest)


@dataclass(frozen=True)
class Job:
    """All that is needed to run any block."""

    system: System
    policies: tuple[Policy, ...]
    engine: str
    seed: int
    block_size: int
    keep: bool = False
    log: bool = False

    def sizes(self, cycles: int) -> Iterator[int]:
        for start in range(0, cycles, self.block_size):
            yield min(self.block_size, cycles - start)

    def run(self, block: int, size: int) -> tuple[Tally, Cycles | None]:
        _keep_heap()
        streams = Streams(self.seed).child(block)
        runs = [
            process_engine.run(self.system, policy, streams, size, log=self.log, rival=rival)
            if self.engine == "simpy"
            else vector_engine.run(self.system, policy, streams, size)
            for rival, policy in enumerate(self.policies)
        ]
        rows = [row for run in runs for row in (run.cost(self.system), run.age, run.inspections)]
        counts = np.array([[np.count_nonzero(run.outcome == code) for code in range(len(OUTCOMES))] for run in runs])
        largest = np.array([row.max() for row in rows])
        if not largest.max() < 1e150:
            raise NotApplicableError("a simulated cycle is too long for floating point. Set policy.age_limit.")
        return Tally(size, Moments.of(rows), counts, largest), runs[0] if self.keep else None


@cache
def _keep_heap() -> None:
    """Stop glibc from returning each block's arrays to the system, only to fault them in again.

    Freeing one large array raises its thresholds for good (see mallopt(3), M_MMAP_THRESHOLD). That
    halves the vector engine's time, and does nothing on other platforms.
    """
    np.empty(2**24, dtype=np.uint8)


def events_per_cycle(system: System, policy: Policy) -> float:
    """About how many events SimPy handles in a cycle, from a small trial."""
    trial = vector_engine.run(system, policy, Streams(0), 2000)
    rate = system.opportunity_rate if takes_opportunities(system, policy) else 0.0
    return float(3 + trial.inspections.mean() + (rate and rate * trial.age.mean()))


def plan(
    system: System,
    policies: tuple[Policy, ...],
    engine: str,
    seed: int,
    *,
    records: bool = False,
    log: bool = False,
) -> Job:
    """Choose the engine and the size of its blocks, or refuse."""
    engine = checks.choice("engine", engine, ENGINES)
    if engine == "auto":
        engine = "simpy" if log else "vector"
    if engine == "vector":
        if log:
            raise NotApplicableError('the vector engine has no events to log; use engine "simpy".')
        return Job(system, policies, engine, seed, _VECTOR_BLOCK, records)
    events = max(events_per_cycle(system, policy) for policy in policies)
    if events > limits.EVENTS_PER_CYCLE:
        raise NotApplicableError(
            f"a cycle has about {events:.2g} inspections and opportunities (policy.interval, opportunities.rate); "
            f'the limit of the simpy engine is {limits.EVENTS_PER_CYCLE:,} events per cycle. Use engine "vector".'
        )
    # A power of two, so that policies that are alike share their blocks, and so their components.
    size = 2 ** max(math.floor(math.log2(_EVENTS_PER_BLOCK / max(events, 32))), 0)
    return Job(system, policies, engine, seed, size, records or log, log)
