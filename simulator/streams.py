"""Random numbers. Each source of randomness in each block of cycles has a stream of its own.

A block's draws depend only on the seed and the block's number, so blocks can run anywhere in any
order, and two policies run on one seed meet the same components.
"""

import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from delaytime import Distribution, System, checks
from delaytime.distributions import Discrete
from delaytime.outcomes import TIE
from delaytime.types import Array


class Source(IntEnum):
    """The numbers are part of what a seed means: add to them, never reorder."""

    DEFECT = 0
    DELAY = 1
    OPPORTUNITY = 2
    PLANT = 3


@dataclass(frozen=True)
class Streams:
    seed: int
    path: tuple[int, ...] = ()

    def child(self, number: int) -> "Streams":
        return Streams(self.seed, (*self.path, number))

    def of(self, source: Source, *more: int) -> np.random.Generator:
        key = (len(self.path), *self.path, source, *more)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


def settle_seed(seed: int | None) -> int:
    """The seed given, or a fresh one that is short enough to type again."""
    return secrets.randbits(32) if seed is None else checks.whole("seed", seed)


def lives(system: System, streams: Streams, size: int) -> tuple[Array, Array]:
    """X and H for some components."""
    with np.errstate(over="ignore"):
        defect = system.defect.sample(streams.of(Source.DEFECT), size)
        delay = system.delay.sample(streams.of(Source.DELAY), size)
    return defect, kept_apart(system, defect, delay)


def kept_apart(system: System, defect: Array, delay: Array) -> Array:
    """The delays, with none so short that it is lost in rounding.

    A defect that arises exactly at an inspection is found unless its delay is exactly 0. That has
    a probability only if X has atoms.
    """
    if any(isinstance(part, Discrete) for _, part in system.defect.parts()):
        return np.where(delay > 0, np.maximum(delay, 5 * TIE * defect), 0.0)
    return delay


def one_by_one(distribution: Distribution, rng: np.random.Generator) -> Iterator[float]:
    """Endless draws, made in batches because a single NumPy draw costs as much as a hundred."""
    size = 16
    while True:
        yield from distribution.sample(rng, size).tolist()
        size = min(4 * size, 4096)
