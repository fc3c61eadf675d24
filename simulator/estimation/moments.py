"""Running means and covariances, in constant memory."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from delaytime_model.support.types import Array


def centre(rows: Sequence[Array]) -> tuple[Array, list[Array]]:
    """The mean of each row, and the deviations from it."""
    mean = np.array([row.sum() for row in rows]) / rows[0].size
    return mean, [row - middle for row, middle in zip(rows, mean, strict=True)]


@dataclass(frozen=True)
class Moments:
    """Of some quantities, over `count` independent units. Adding two pools their units."""

    count: int
    mean: Array
    squares: Array
    """Sums of products of deviations from the mean."""

    @classmethod
    def of(cls, rows: Sequence[Array]) -> "Moments":
        """From an array for each quantity, with an entry for each unit."""
        return cls.of_centred(*centre(rows))

    @classmethod
    def of_centred(cls, mean: Array, centred: Sequence[Array]) -> "Moments":
        squares = np.empty((mean.size, mean.size))
        for i, j in combinations_with_replacement(range(mean.size), 2):
            # Not `dot`: its last digits depend on how many threads BLAS has.
            squares[i, j] = squares[j, i] = np.einsum("n,n", centred[i], centred[j])
        return cls(centred[0].size, mean, squares)

    @classmethod
    def of_one(cls, values: Array) -> "Moments":
        return cls(1, values, np.zeros((values.size, values.size)))

    def __add__(self, other: "Moments") -> "Moments":
        count, shift = self.count + other.count, other.mean - self.mean
        between = np.outer(shift, shift) * (self.count * other.count / count)
        return Moments(count, self.mean + shift * (other.count / count), self.squares + other.squares + between)

    def error(self, weights: dict[int, float]) -> float:
        """The standard error of a weighted sum of the means."""
        if self.count < 2:
            return math.inf
        square = sum(a * b * self.squares[i, j] for i, a in weights.items() for j, b in weights.items())
        return math.sqrt(max(square, 0) / (self.count - 1) / self.count)

    def ratio(self, top: int, bottom: int) -> tuple[float, dict[int, float]]:
        """A ratio of two means, and the weights of its linear approximation (the delta method)."""
        above, below = float(self.mean[top]), float(self.mean[bottom])
        return above / below, {top: 1 / below, bottom: -above / below / below}
