"""The plant's stops, which run on its own clock across renewals."""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

import numpy as np

from delaytime_model.distributions import Exponential
from delaytime_model.opportunities import Calendar, Opportunities, Renewal
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array
from simulator.sampling.streams import batch_sizes, in_batches

_TAIL_LEVELS = np.geomspace(1, 1e-12, 200)
"""Probabilities of a longer gap. Under a heavy tail, much of the time is spent in very rare gaps."""


class Plant:
    """The stops that are still to come, as ages of the component in service."""

    def __init__(self, gaps: Iterable[float]) -> None:
        self.gaps = iter(gaps)
        self.next_stop = next(self.gaps, math.inf)

    def _pass_stop(self) -> None:
        self.next_stop += next(self.gaps, math.inf)

    def first_stop(self, from_age: float) -> float:
        """The age at the first stop from this age on; infinite if there is none."""
        while self.next_stop * (1 + TIE) < from_age < math.inf:
            self._pass_stop()
        return self.next_stop

    def stops(self) -> Iterator[float]:
        """The age at each stop in turn."""
        while self.next_stop < math.inf:
            yield self.next_stop
            self._pass_stop()

    def advance(self, length: float) -> None:
        """Move on to the next component. A stop during its installation, or just as that ends, is lost."""
        while self.next_stop <= length * (1 + TIE) < math.inf:
            self._pass_stop()
        self.next_stop -= length


def plant_gaps(stream: Opportunities | None, rng: np.random.Generator, dispersed: bool = False) -> Iterator[Array]:
    """The gaps between stops, in batches: from time 0, at which a calendar and all sources start, or from any phase."""
    if isinstance(stream, Calendar):
        dates = np.array(stream.dates or [stream.period])
        if dispersed:
            dates = np.sort((dates - rng.uniform(0, stream.period)) % stream.period)
        gaps = tuple((np.append(dates[1:], dates[0] + stream.period) - dates).tolist())
        return chain([dates[:1]], (_repeated(gaps, size) for size in batch_sizes()))
    if isinstance(stream, Renewal):
        first = _residual_gaps(stream, rng) if dispersed else None
        if stream.sources > 1:
            return _merged(stream, rng, first)
        return chain([] if first is None else [first], in_batches(stream.gaps, rng))
    return in_batches(Exponential(rate=stream.rate), rng) if stream and stream.rate else iter(())


@lru_cache(maxsize=32)
def _repeated(gaps: tuple[float, ...], size: int) -> Array:
    """Whole periods with at least so many gaps. A search asks for the same ones for every policy."""
    return np.tile(gaps, math.ceil(size / len(gaps)))


def _residual_gaps(stream: Renewal, rng: np.random.Generator) -> Array:
    """For each source, about the wait of one who arrives after a long time: a share of a gap met by its length."""
    chances = -np.diff(_TAIL_LEVELS)
    middles = _TAIL_LEVELS[1:] + chances / 2
    gaps = np.concatenate([part.isf(middles) for _, part in stream.gaps.parts()])
    met = np.concatenate([weight * chances for weight, _ in stream.gaps.parts()]) * gaps
    return np.asarray(rng.choice(gaps, stream.sources, p=met / met.sum()) * (1 - rng.random(stream.sources)))


def _merged(stream: Renewal, rng: np.random.Generator, first: Array | None) -> Iterator[Array]:
    """Several sources' dates, in order, up to where the slowest of them has been drawn."""
    drawn_to, waiting = (np.zeros(stream.sources), np.empty(0)) if first is None else (first.copy(), first)
    for size in batch_sizes():
        each = 1 + size // stream.sources
        behind = np.flatnonzero(drawn_to <= np.median(drawn_to))
        dates = drawn_to[behind, None] + stream.gaps.sample(rng, behind.size * each).reshape(-1, each).cumsum(axis=1)
        drawn_to[behind] = dates[:, -1]
        waiting = np.sort(np.append(waiting, dates))
        ready = waiting.searchsorted(drawn_to.min(), side="right")
        if ready:
            yield np.diff(waiting[:ready], prepend=0)
            drawn_to, waiting = drawn_to - waiting[ready - 1], waiting[ready:] - waiting[ready - 1]
