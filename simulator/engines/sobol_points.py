"""Scrambled Sobol' points, and the draws that they stand for.

Each source of randomness is one coordinate. A coordinate is cut into bins, and a bin may get a larger share of the
points than its probability. Each cycle is then weighted to undo that (importance sampling).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from delaytime_model.distributions import Distribution
from delaytime_model.support.types import Array
from simulator.sampling import Draws, Source, Streams

_CHUNK = 2**14
"""Points at a time, so that the arrays stay in cache."""
_LOWEST_LEVEL, _HIGHEST_LEVEL = 1e-300, 1 - 1e-16


@dataclass(frozen=True)
class Bins:
    """One coordinate, cut by sub-population and by probability level within each."""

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
        """For each stretched coordinate, the bin of each point."""
        self.part: dict[Source, Array] = {}
        """The sub-population of each draw."""
        self.weight: Array | None = None

    def of(self, distribution: Distribution, source: Source) -> Array:
        if source not in self.drawn:
            self.drawn[source] = self._invert(distribution, *self.columns[source])
        return self.drawn[source]

    def _invert(self, distribution: Distribution, bins: Bins, column: Array) -> Array:
        parts, steps = distribution.parts(), bins.levels.size - 1
        if bins.share.size == 1:
            self.part[bins.source] = np.zeros(1, dtype=int)
            return parts[0][1].ppf(column)
        starts = np.cumsum(bins.share) - bins.share
        place = starts[1:].searchsorted(column, side="right")
        level = (column - starts.take(place)) / bins.share.take(place)
        if steps > 1:
            step = place % steps
            level = bins.levels[step] + level * np.diff(bins.levels)[step]
            ratio = (bins.probability / bins.share)[place]
            self.weight = ratio if self.weight is None else self.weight * ratio
            self.places[bins.source] = place
            place = place // steps
        self.part[bins.source] = place
        level, values = np.clip(level, _LOWEST_LEVEL, _HIGHEST_LEVEL), np.empty(column.size)
        for index, (_, part) in enumerate(parts):
            chosen = np.flatnonzero(place == index)
            values[chosen] = part.ppf(level[chosen])
        return values


def scrambling(streams: Streams, size: int, coordinates: tuple[Bins, ...]) -> Iterator[SobolDraws]:
    """One scrambling of `size` points, a power of two, in chunks."""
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
        yield SobolDraws(streams.child(chunk), points, coordinates)
