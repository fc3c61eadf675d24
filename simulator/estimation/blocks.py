"""A run is a sequence of independent blocks of cycles, each boiled down to a `Tally`.

Where cycles are independent, each is a unit of the statistics. Where they are not (on the plant's clock,
or in one Sobol' scrambling) each block is a replication, and its means are the unit.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from delaytime import NotApplicableError, Policy, System
from delaytime.rules import Rule
from delaytime.support.types import Array
from simulator.engines import OUTCOMES, Cycles, simpy_engine, sobol_engine, vector_engine
from simulator.estimation.moments import Moments
from simulator.sampling import Draws, Streams, lives

_SUM_ROUNDING = 1e-10
"""Two sums of many cycles' lengths that are this close, relatively, are the same time."""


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
    policies: tuple[Rule, ...]
    engine: str
    seed: int
    block_size: int
    keep: bool = False
    log: bool = False
    replicated: bool = False
    warm_up: int = 0
    coordinates: tuple[sobol_engine.Bins, ...] = ()

    @property
    def outcome_row(self) -> int:
        """Replications also tally the first policy's share of each outcome, from this row on."""
        return len(Row) * len(self.policies)

    @property
    def neighbour_row(self) -> int:
        """From this one, what each kind of neighbour spends in a cycle of the main component. Last, the weight."""
        return self.outcome_row + len(OUTCOMES)

    def _chunks(self, block: int, size: int) -> Iterator[tuple[list[Cycles], Array | None]]:
        """Each policy's cycles in one block, warm-up included, with their weights if they have any."""
        streams = Streams(self.seed).child(block)
        draws, policies = Draws(streams, self.warm_up + size), tuple(p for p in self.policies if isinstance(p, Policy))
        if self.engine == "simpy":
            rivals = enumerate(self.policies)
            yield (
                [simpy_engine.run(self.system, rule, draws, log=self.log, rival=rival) for rival, rule in rivals],
                None,
            )
        elif self.engine == "vector":
            life = lives(self.system, draws)
            yield [vector_engine.run(self.system, policy, draws, life) for policy in policies], None
        else:
            for runs, points in sobol_engine.run(self.system, policies, streams, size, self.coordinates):
                yield runs, points.weight

    def run(self, block: int, size: int) -> tuple[Tally, Cycles | None]:
        _keep_heap()
        system, counts, largest, totals = self.system, [], [], []
        for whole, weight in self._chunks(block, size):
            runs = [run.after(self.warm_up, system) for run in whole]
            rows = [row for run in runs for row in (run.cost(system), run.length(system), run.inspections)]
            counts.append([[np.count_nonzero(run.outcome == code) for code in range(len(OUTCOMES))] for run in runs])
            largest.append([row.max() for row in rows])
            if not all(each < 1e150 for each in largest[-1]):
                raise NotApplicableError("a simulated cycle is too long for floating point. Set policy.age_limit.")
            if weight is not None:
                shares = np.bincount(runs[0].outcome, weight, len(OUTCOMES))
                totals.append([*(np.einsum("n,n", row, weight) for row in rows), *shares, weight.sum()])
            elif self.replicated:
                spending = self._neighbours_spending(whole[0])
                totals.append([*(row.sum() for row in rows), *counts[-1][0], *spending, runs[0].age.size])
        if self.replicated:
            means = np.sum(totals, axis=0) / size
            moments = Moments(1, means, np.zeros((means.size, means.size)))
        else:
            moments = Moments.of(rows)
        return Tally(size, moments, np.sum(counts, axis=0), np.max(largest, axis=0)), runs[0] if self.keep else None

    def _neighbours_spending(self, main: Cycles) -> Iterator[float]:
        start = main.length(self.system)[: self.warm_up].sum() * (1 + _SUM_ROUNDING)
        for neighbour, group in zip(self.system.neighbours, main.neighbours, strict=True):
            member = neighbour.beside(self.system)
            yield sum(each.cost(member)[each.length(member).cumsum() > start].sum() for each in group)


@cache
def _keep_heap() -> None:
    """Stop glibc from returning each block's arrays to the system, only to fault them in again.

    Freeing one large array raises its thresholds for good (see mallopt(3), M_MMAP_THRESHOLD). That
    halves the vector engine's time, and does nothing on other platforms.
    """
    np.empty(2**24, dtype=np.uint8)
