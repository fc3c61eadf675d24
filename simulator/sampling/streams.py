"""Random numbers. Each source of randomness in each block of cycles has a stream of its own.

A block's draws depend only on the seed and the block's number, so blocks can run anywhere in any
order, and two policies run on one seed meet the same components.
"""

import secrets
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain
from typing import Any

import numpy as np

from delaytime_model.distributions import Distribution
from delaytime_model.support import checks
from delaytime_model.support.types import Array


class Source(IntEnum):
    """The numbers are part of what a seed means: add to them, never reorder."""

    DEFECT = 0
    DELAY = 1
    OPPORTUNITY = 2
    PLANT = 3
    ALARM = 4
    DETECTION = 5
    SKIP = 6
    RANK = 7
    SCRAMBLE = 8
    WARM_UP = 9
    PHASE = 10
    POSITION = 11
    SEVERE = 12
    PLANT_TIME = 13


@dataclass(frozen=True)
class Streams:
    seed: int
    path: tuple[int, ...] = ()

    def child(self, number: int) -> "Streams":
        return Streams(self.seed, (*self.path, number))

    def of(self, source: Source, *more: int) -> np.random.Generator:
        key = (len(self.path), *self.path, source, *more)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


class Draws:
    """One value for each of `size` cycles, from any source.

    If the draws are `dispersed`, the plant starts at a random phase, and not with everything new. The first
    `warm_up` cycles will be discarded.
    """

    def __init__(self, streams: Streams, size: int, *, dispersed: bool = False, warm_up: int = 0) -> None:
        self.streams, self.size, self.dispersed, self.warm_up = streams, size, dispersed, warm_up

    def of(self, distribution: Distribution, source: Source) -> Array:
        with np.errstate(over="ignore"):
            return distribution.sample(self.streams.of(source), self.size)


def settle_seed(seed: int | None) -> int:
    """The seed given, or a fresh one that is short enough to type again."""
    return secrets.randbits(32) if seed is None else checks.whole("seed", seed)


def batch_sizes() -> Iterator[int]:
    """For endless draws, which are made in batches because one NumPy draw costs as much as a hundred."""
    yield from (16, 64, 256, 1024, 4096)
    while True:
        yield 16_000


def in_batches(distribution: Distribution, rng: np.random.Generator) -> Iterator[Array]:
    return (distribution.sample(rng, size) for size in batch_sizes())


def one_by_one(batches: Iterable[Array]) -> Iterator[Any]:
    """The numbers in some batches; or the rows, if the batches have columns."""
    return chain.from_iterable(batch.tolist() for batch in batches)
