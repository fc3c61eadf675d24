"""The plant's stops, as the gaps from one to the next."""

from collections.abc import Iterator
from itertools import chain, cycle

import numpy as np

from delaytime import Calendar, Exponential, Renewal, System
from simulator.sampling.streams import batch_sizes, one_by_one


def gaps(system: System, rng: np.random.Generator) -> Iterator[float]:
    """From plant time 0, at which a calendar's period and every renewal process start."""
    stream = system.opportunities
    if isinstance(stream, Calendar):
        dates = list(stream.dates or [stream.period])
        return chain(dates[:1], cycle(np.diff([*dates, dates[0] + stream.period]).tolist()))
    if isinstance(stream, Renewal):
        return one_by_one(stream.gaps, rng) if stream.sources == 1 else chain.from_iterable(_merged(stream, rng))
    return one_by_one(Exponential(rate=stream.rate), rng) if stream and stream.rate else iter(())


def _merged(stream: Renewal, rng: np.random.Generator) -> Iterator[list[float]]:
    """Several sources' dates, in order, up to where the slowest of them has been drawn."""
    drawn_to, waiting = np.zeros(stream.sources), np.empty(0)
    for size in batch_sizes():
        each = 1 + size // stream.sources
        behind = np.flatnonzero(drawn_to <= np.median(drawn_to))
        dates = drawn_to[behind, None] + stream.gaps.sample(rng, behind.size * each).reshape(-1, each).cumsum(axis=1)
        drawn_to[behind] = dates[:, -1]
        waiting = np.sort(np.append(waiting, dates))
        ready = waiting.searchsorted(drawn_to.min(), side="right")
        if ready:
            yield np.diff(waiting[:ready], prepend=0).tolist()
            drawn_to, waiting = drawn_to - waiting[ready - 1], waiting[ready:] - waiting[ready - 1]
