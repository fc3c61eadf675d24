"""Distributions made only of atoms."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from delaytime_model import limits
from delaytime_model.distributions.base import Distribution
from delaytime_model.support import checks
from delaytime_model.support.types import Array


class Discrete(Distribution):
    """A distribution with equal weight on each of some values, which may repeat."""

    _sorted: Array

    def _keep(self, values: Iterable[float]) -> None:
        ordered = np.sort(np.fromiter(values, dtype=float))
        ordered.flags.writeable = False
        checks.assign(self, _sorted=ordered, mean=float(ordered.mean()), variance=float(ordered.var()))

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        """The distinct values, in order, and the probability of each."""
        values, counts = np.unique(self._sorted, return_counts=True)
        return values, counts / self._sorted.size

    def _cdf(self, time: Array) -> Array:
        return np.searchsorted(self._sorted, time, side="right") / self._sorted.size

    def _sf(self, time: Array) -> Array:
        return (self._sorted.size - np.searchsorted(self._sorted, time, side="right")) / self._sorted.size

    def _pdf(self, time: Array) -> Array:
        return np.zeros_like(time)

    def _ppf(self, probability: Array) -> Array:
        levels = np.arange(1, self._sorted.size) / self._sorted.size
        return self._sorted[np.searchsorted(levels, probability)]

    def _isf(self, probability: Array) -> Array:
        levels = np.arange(1, self._sorted.size) / self._sorted.size
        return self._sorted[::-1][np.searchsorted(levels, probability, side="right")]

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.choice(self._sorted, size)


@dataclass(frozen=True, init=False)
class Fixed(Discrete):
    """A time that is always `value`. A fixed delay of 0 gives classical age replacement."""

    family = "fixed"
    value: float

    def __init__(self, *, value: float) -> None:
        checks.assign(self, value=checks.non_negative("value", value))
        self._keep([self.value])

    def scaled(self, factor: float) -> "Fixed":
        return Fixed(value=self.value * factor)

    def _shifted_by(self, shift: float) -> "Fixed":
        return Fixed(value=self.value + shift)


@dataclass(frozen=True, init=False)
class Empirical(Discrete):
    """A time that is each of the `samples` with equal probability."""

    family = "empirical"
    samples: tuple[float, ...]

    def __init__(self, *, samples: Iterable[float]) -> None:
        given = checks.listed("samples", samples, most=limits.EMPIRICAL_SAMPLES)
        checks.assign(self, samples=tuple(checks.non_negative(f"samples[{i}]", x) for i, x in enumerate(given)))
        self._keep(self.samples)

    def parameters(self) -> dict[str, Any]:
        return {"samples": list(self.samples)}

    def scaled(self, factor: float) -> "Empirical":
        return Empirical(samples=[value * factor for value in self.samples])

    def _shifted_by(self, shift: float) -> "Empirical":
        return Empirical(samples=[value + shift for value in self.samples])
