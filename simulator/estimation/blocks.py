"""A run is a sequence of independent blocks of cycles, each boiled down to a `Tally`.

Where cycles are independent, each is a unit of the statistics. Where they are not (on the plant's clock,
or in one Sobol' scrambling) each block is a replication, and its means are the unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np

from delaytime_model.description import Model
from delaytime_model.outcomes import Outcome
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.support.types import Array
from simulator.engines import CODE, OUTCOMES, Bins, Cycles, run_models, sobol_engine
from simulator.estimation.accounting import Accounting
from simulator.estimation.line_costs import Spending, spending
from simulator.estimation.mixing import BATCHES, SHORTEST_REPLICATION, Mixing, starts_new
from simulator.estimation.moments import Moments, centre
from simulator.estimation.skewness import Skewness
from simulator.sampling import Draws, Source, Streams

_LARGEST = 1e150
"""Its square is still a float."""
_WARM_UP_RHYTHMS = 3
_SHORTEST_WARM_UP = 40
_WATCHED_OUTCOMES = (Outcome.FAILURE, Outcome.OPPORTUNITY, Outcome.AGE_LIMIT)
"""Their shares show the plant's phase with far less noise than the cost does."""


class Tallied(IntEnum):
    """The quantities tallied for a policy. A second policy's follow the first's."""

    COST = 0
    LENGTH = 1
    INSPECTIONS = 2


@dataclass(frozen=True)
class Tally:
    """The estimates rest on the first six fields. The others tell whether those can be trusted."""

    cycles: int
    moments: Moments
    counts: Array
    """Of each outcome, with a row for each policy."""
    largest: Array
    """The largest value of each quantity in any cycle."""
    repairs: Array
    """For each policy."""
    usage: Accounting
    """Of the first policy."""
    skewness: tuple[Skewness, ...] = ()
    """For each policy, if its cycles are a random sample."""
    failure_weights: Array | None = None
    """Under importance sampling, for each policy: the sum of its failures' weights, and of their squares."""
    mixing: Mixing | None = None
    neighbour_failures: Array | None = None

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.cycles + other.cycles,
            self.moments + other.moments,
            self.counts + other.counts,
            np.maximum(self.largest, other.largest),
            self.repairs + other.repairs,
            self.usage + other.usage,
            tuple(ours + theirs for ours, theirs in zip(self.skewness, other.skewness, strict=True)),
            _sum_if_any(self.failure_weights, other.failure_weights),
            _sum_if_any(self.mixing, other.mixing),
            _sum_if_any(self.neighbour_failures, other.neighbour_failures),
        )


def _sum_if_any(ours: Any, theirs: Any) -> Any:
    return None if ours is None else ours + theirs


@dataclass(frozen=True)
class Job:
    """All that is needed to run any block."""

    models: tuple[Model, ...]
    """One, or two that differ only in their tasks."""
    engine: str
    seed: int
    block_size: int
    keep: bool = False
    log: bool = False
    replicated: bool = False
    rhythm: int = 0
    """In a plant with memory, the number of cycles in the slowest of its rhythms; otherwise 0."""
    coordinates: tuple[Bins, ...] = ()

    @property
    def outcome_row(self) -> int:
        """Replications also tally the first policy's share of each outcome, from this row on."""
        return len(Tallied) * len(self.models)

    @property
    def neighbour_row(self) -> int:
        """From this one, what each kind of neighbour spends in a cycle of the main component. Last, the weight."""
        return self.outcome_row + len(OUTCOMES)

    def run(self, block: int, size: int) -> tuple[Tally, Cycles | None]:
        """A block's tally, and the first policy's cycles if they are to be kept."""
        _keep_heap()
        streams = Streams(self.seed).child(block)
        if self.engine == "sobol":
            return self._scrambling(streams, size), None
        if self.rhythm:
            tally, runs = self._replication(streams, size, starts_new(block))
        else:
            runs = self._cycles(Draws(streams, size))
            rows = self._rows(runs)
            with np.errstate(over="ignore", invalid="ignore"):  # `_tally` refuses what overflows
                tally = _tally(runs, rows, Accounting.of(runs[0], rows[Tallied.LENGTH], as_one=False))
        return tally, runs[0] if self.keep else None

    def _cycles(self, draws: Draws) -> list[Cycles]:
        return run_models(self.engine, self.models, draws, log=self.log)

    def _rows(self, runs: Sequence[Cycles]) -> list[Array]:
        rows: list[Array] = []
        for model, run in zip(self.models, runs, strict=True):
            rows += run.cost(model), run.length(model.main.durations), run.inspections
        return rows

    def _scrambling(self, streams: Streams, size: int) -> Tally:
        totals, counts, largest, failure_weights = [], [], [], []
        time_defective = 0.0
        for runs, points in sobol_engine.run(self.models, streams, size, self.coordinates):
            rows, weight = self._rows(runs), points.weight
            counts.append(_counts(runs))
            largest.append(_largest(rows))
            time_defective += float((runs[0].time_defective() * (1 if weight is None else weight)).sum())
            if weight is None:
                totals.append([*(row.sum() for row in rows), *counts[-1][0], runs[0].age.size])
            else:
                failed = (weight[run.outcome == CODE[Outcome.FAILURE]] for run in runs)
                failure_weights.append([[each.sum(), np.square(each).sum()] for each in failed])
                shares = np.bincount(runs[0].outcome, weight, len(OUTCOMES))
                totals.append([*(np.einsum("n,n", row, weight) for row in rows), *shares, weight.sum()])
        moments = Moments.of_one(np.sum(totals, axis=0) / size)
        weights = np.sum(failure_weights, axis=0) if failure_weights else None
        usage, repairs = Accounting(time_defective), np.zeros(len(self.models))
        return Tally(
            size, moments, np.sum(counts, axis=0), np.max(largest, axis=0), repairs, usage, failure_weights=weights
        )

    def _replication(self, streams: Streams, size: int, new: bool) -> tuple[Tally, list[Cycles]]:
        warm_up = self._warm_up(streams, size)
        whole = self._cycles(Draws(streams, warm_up + size, dispersed=not new, warm_up=warm_up))
        runs = [run.after(warm_up, self.models[0].main.durations) for run in whole]
        rows = self._rows(runs)
        edges = np.linspace(0, size, BATCHES + 1).astype(int)
        neighbours = spending(self.models[0], whole[0], warm_up + edges)

        totals = [*(row.sum() for row in rows), *_counts(runs)[0], *(each.cost.sum() for each in neighbours), size]
        tally = _tally(runs, rows, Accounting.of(runs[0], rows[Tallied.LENGTH], as_one=True))
        tally = replace(tally, moments=Moments.of_one(np.array(totals) / size))
        testable = size >= SHORTEST_REPLICATION
        mixing = Mixing.of(_batch_means(runs, rows, neighbours, edges), new) if testable else None
        failures = np.array([each.failures for each in neighbours])
        return replace(tally, mixing=mixing, neighbour_failures=failures), runs

    def _warm_up(self, streams: Streams, size: int) -> int:
        """The cycles to discard. Their number is partly random, so that no rhythm is always cut at the same point."""
        fixed = max(_WARM_UP_RHYTHMS * self.rhythm, _SHORTEST_WARM_UP) + size // BATCHES
        return fixed + int(streams.of(Source.WARM_UP).integers(max(2 * self.rhythm, _SHORTEST_WARM_UP // 2)))


def _counts(runs: Sequence[Cycles]) -> Array:
    return np.array([[np.count_nonzero(run.outcome == code) for code in range(len(OUTCOMES))] for run in runs])


def _largest(rows: Sequence[Array]) -> Array:
    largest = np.array([row.max() for row in rows])
    if not (largest < _LARGEST).all():
        raise NotApplicableError("a simulated cycle is too long for floating point. Set policy.age_limit.")
    return largest


def _tally(runs: Sequence[Cycles], rows: Sequence[Array], usage: Accounting) -> Tally:
    """With each cycle as a unit."""
    largest, (mean, centred) = _largest(rows), centre(rows)
    with np.errstate(over="ignore", invalid="ignore"):
        moments = Moments.of_centred(mean, centred)
        skewness = tuple(Skewness.within(moments, centred, row) for row in range(Tallied.COST, len(rows), len(Tallied)))
    repairs = np.array([run.accounts.repairs.sum() if run.accounts else 0 for run in runs])
    return Tally(runs[0].age.size, moments, _counts(runs), largest, repairs, usage, skewness)


def _batch_means(runs: Sequence[Cycles], rows: Sequence[Array], neighbours: Sequence[Spending], edges: Array) -> Array:
    """A row for each quantity that could show the plant's phase, and a column for each batch."""
    watched = [*rows, *(run.outcome == CODE[outcome] for run in runs for outcome in _WATCHED_OUTCOMES)]
    sums = [np.add.reduceat(row, edges[:-1], dtype=float) for row in watched]
    sums += [row for each in neighbours for row in (each.cost, each.opportunities)]
    return np.asarray(np.array(sums) / np.diff(edges))


@cache
def _keep_heap() -> None:
    """Stop glibc from returning each block's arrays to the system, only to fault them in again.

    Freeing one large array raises its thresholds for good (see mallopt(3), M_MMAP_THRESHOLD). That
    halves the vector engine's time, and does nothing on other platforms.
    """
    np.empty(2**24, dtype=np.uint8)
