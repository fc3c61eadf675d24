"""The `sobol` engine: the vector engine's cycles, on evenly spread draws in place of random ones.

Each source of randomness is one coordinate of a scrambled Sobol' sequence, and each scrambling is an
independent replication. Where failures are rare, coordinates are stretched towards the draws that
lead to failure, and each cycle is weighted to undo that (importance sampling).
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from delaytime import Distribution, Outcome, Policy, System
from delaytime.support.types import Array
from simulator.engines import vector_engine
from simulator.engines.cycles import CODE, Cycles
from simulator.sampling import Draws, Source, Streams, lives

RARE = 0.01
"""Below this probability of failure, importance sampling pays."""

_CHUNK, _PILOT = 2**14, 2**15
_TAIL = 10.0 ** np.arange(-15, -0.6, 0.5)
_LEVELS = np.concatenate([[0], _TAIL, [0.25, 0.5, 0.75], 1 - _TAIL[:5:-1], [1]])


@dataclass(frozen=True)
class Bins:
    """One coordinate, cut by mixture part and by probability level within each part."""

    source: Source
    weights: Array
    levels: Array
    share: Array
    """Of the points, for each bin. Without importance sampling, its probability."""

    @classmethod
    def natural(cls, source: Source, distribution: Distribution, levels: Array) -> "Bins":
        weights = np.array([weight for weight, _ in distribution.parts()])
        return cls(source, weights, levels, np.outer(weights, np.diff(levels)).ravel())

    @property
    def probability(self) -> Array:
        return np.outer(self.weights, np.diff(self.levels)).ravel()


class SobolDraws(Draws):
    """Draws by inversion from given points. `weight` undoes any stretching."""

    def __init__(self, streams: Streams, points: Array, coordinates: tuple[Bins, ...]) -> None:
        super().__init__(streams, points.shape[1])
        self.columns = {bins.source: (bins, column) for bins, column in zip(coordinates, points, strict=True)}
        self.drawn: dict[Source, Array] = {}
        self.places: dict[Source, Array] = {}
        self.weight: Array | None = None

    def of(self, distribution: Distribution, source: Source) -> Array:
        if source not in self.drawn:
            self.drawn[source] = self._invert(distribution, *self.columns[source])
        return self.drawn[source]

    def _invert(self, distribution: Distribution, bins: Bins, column: Array) -> Array:
        parts, steps = distribution.parts(), bins.levels.size - 1
        if bins.share.size == 1:
            return parts[0][1].ppf(column)
        starts = np.cumsum(bins.share) - bins.share
        place = starts[1:].searchsorted(column, side="right")
        level = (column - starts.take(place)) / bins.share.take(place)
        if steps > 1:
            step = place % steps
            level = bins.levels[step] + level * np.diff(bins.levels)[step]
            ratio = (bins.probability / bins.share)[place]
            self.weight, self.places[bins.source] = ratio if self.weight is None else self.weight * ratio, place
            place = place // steps
        level, values = np.clip(level, 1e-300, 1 - 1e-16), np.empty(column.size)
        for index, (_, part) in enumerate(parts):
            chosen = np.flatnonzero(place == index)
            values[chosen] = part.ppf(level[chosen])
        return values


class _Census(Draws):
    """Notes which sources a cycle draws on."""

    def __init__(self) -> None:
        super().__init__(Streams(0), 1)
        self.used: dict[Source, Distribution] = {}

    def of(self, distribution: Distribution, source: Source) -> Array:
        self.used[source] = distribution
        return super().of(distribution, source)


def run(
    system: System, policies: tuple[Policy, ...], streams: Streams, size: int, coordinates: tuple[Bins, ...]
) -> Iterator[tuple[list[Cycles], SobolDraws]]:
    """One scrambling of `size` points, a power of two, in chunks: each policy's cycles, and their draws."""
    from scipy.stats import qmc

    rng = streams.of(Source.SCRAMBLE)
    sequence = qmc.Sobol(len(coordinates), rng=rng)
    # Without this turn of the circle, a jump in the cost could sit so close to the edge of a stratum
    # that all scramblings made the same error, and their spread hid it. It also makes each point exactly
    # uniform, where the sequence has only 30 bits.
    turn = rng.random((len(coordinates), 1))
    for chunk in range(0, size, _CHUNK):
        points = np.add(sequence.random(min(size, _CHUNK)).T, turn, order="C")
        points -= np.floor(points)
        draws = SobolDraws(streams.child(chunk), points, coordinates)
        life = lives(system, draws)
        yield [vector_engine.run(system, policy, draws, life) for policy in policies], draws


class Design(NamedTuple):
    coordinates: tuple[Bins, ...]
    failure_probability: float
    """Roughly the least of the policies'."""


@lru_cache(maxsize=64)
def design(system: System, policies: tuple[Policy, ...]) -> Design:
    """How to place the points, from pilot runs.

    The pilots have a fixed seed and are not part of any estimate, so they cannot bias one.
    """
    census = _Census()
    for policy in policies:
        vector_engine.run(system, policy, census)
    plain = tuple(Bins.natural(source, each, np.array([0.0, 1.0])) for source, each in census.used.items())
    chance = _pilot(system, policies, 0, plain, _CHUNK // 4)[0]
    if chance >= RARE:
        return Design(plain, chance)
    fine = tuple(Bins.natural(source, each, _LEVELS) for source, each in census.used.items())
    wanted = [np.full(bins.share.size, 1 / bins.share.size) for bins in fine]
    for attempt in (1, 2, 3):
        chance, found = _pilot(system, policies, attempt, _towards(fine, wanted), _PILOT)
        if not found[0].any():
            return Design(plain, 0.0)  # failure seems impossible
        # The bin in which failures begin counts for much and is easily missed, so neighbours get a share.
        blurred = [np.convolve(np.sqrt(each), [1, 3, 6, 3, 1], mode="same") for each in found]
        wanted = [each / each.sum() for each in blurred]
    return Design(_towards(fine, wanted), chance)


def _towards(natural: tuple[Bins, ...], wanted: list[Array]) -> tuple[Bins, ...]:
    """Half the points stay as they were, which bounds the weights; a few go everywhere, in case the pilot missed."""
    pairs = zip(natural, wanted, strict=True)
    return tuple(replace(bins, share=0.5 * bins.share + 0.45 * each + 0.05 / each.size) for bins, each in pairs)


def _pilot(
    system: System, policies: tuple[Policy, ...], attempt: int, coordinates: tuple[Bins, ...], size: int
) -> tuple[float, list[Array]]:
    """The least probability of failure, and how failures are spread over each coordinate's bins."""
    chances, spread = np.zeros(len(policies)), [np.zeros(bins.share.size) for bins in coordinates]
    for runs, draws in run(system, policies, Streams(0).child(0).child(attempt), size, coordinates):
        weight = 1.0 if draws.weight is None else draws.weight
        failing = np.array([weight * (each.outcome == CODE[Outcome.FAILURE]) for each in runs])
        chances += failing.sum(axis=1) / size
        for total, bins in zip(spread, coordinates, strict=True):
            if bins.source in draws.places:
                total += np.bincount(draws.places[bins.source], failing.sum(axis=0), total.size)
    return float(chances.min()), spread
