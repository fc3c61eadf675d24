"""Processes of wear that only grows, by independent steps, and the times at which it passes a level.

Each is given by the mean and the variance of the wear in one unit of time, and starts from 0.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from delaytime_model.distributions.base import Distribution
from delaytime_model.support.types import Array

_TINY = 1e-300
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_SPREADS = 9
"""A passage is sure to lie within so many of its standard deviations, and a margin, of its mean."""
_LEVELS = 48
"""The steps in which the span from the alarm to the limit is taken, for the variance of the time between them."""
_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class WearProcess(ABC):
    rate: float
    variance: float
    name: ClassVar[str]

    @abstractmethod
    def below(self, time: ArrayLike, level: ArrayLike) -> Array:
        """P(Y(time) < level)."""

    @abstractmethod
    def above(self, time: ArrayLike, level: ArrayLike) -> Array:
        """P(Y(time) ≥ level), with all its digits where it is small."""

    @abstractmethod
    def log_density(self, time: ArrayLike, level: ArrayLike) -> Array:
        """Of Y(time)."""

    @abstractmethod
    def shortfall(self, time: ArrayLike, level: ArrayLike) -> Array:
        """E[max(level − Y(time), 0)]."""

    @abstractmethod
    def steps(self, rng: np.random.Generator, times: Array) -> Array:
        """The wear in each of these lengths of time."""

    @abstractmethod
    def passages(self, rng: np.random.Generator, size: int, first: float, second: float) -> tuple[Array, Array]:
        """The times at which each of some paths passes a level and a higher one, drawn exactly."""

    def window(self, level: ArrayLike) -> tuple[Array, Array]:
        """The times between which a level is passed, but for a chance of about 1e-16."""
        level, jump = np.asarray(level), self.variance / self.rate
        spread = _SPREADS * np.sqrt(jump * level)
        return np.maximum(level - spread, 0) / self.rate, (level + spread + 2 * _SPREADS * jump) / self.rate

    def moment(self, level: ArrayLike, power: int = 1) -> Array:
        """Of the time at which a level is passed."""
        early, late = (end[..., None] for end in self.window(level))
        times = early + (late - early) * (_NODES + 1) / 2
        terms = power * times ** (power - 1) * self.below(times, np.asarray(level)[..., None])
        return np.asarray(early[..., 0] ** power + (terms * (late - early) / 2) @ _WEIGHTS)

    def between(self, first: float, second: float) -> tuple[float, float]:
        """The mean and, to three digits, the variance of the time from passing one level to passing another.

        The mean passage time M(y) is also the time spent below y, so the mean square is 2 ∫ M(second − y) dM(y).
        """
        shares = (1 - np.cos(np.linspace(0, math.pi, 2 * _LEVELS + 1))) / 2
        edges, middles = (first + (second - first) * each for each in (shares[::2], shares[1::2]))
        spent = np.diff(self.moment(edges))
        mean = float(spent.sum())
        return mean, max(2 * float(spent @ self.moment(second - middles)) - mean**2, (_DIFFERENCE * mean) ** 2)


class GammaProcess(WearProcess):
    name = "gamma"

    def _scaled(self, time: ArrayLike, level: ArrayLike) -> tuple[Array, Array]:
        """The shape, and the level in units of the scale."""
        per_scale = self.rate / self.variance
        return np.maximum(self.rate * per_scale * np.asarray(time), _TINY), np.maximum(per_scale * np.asarray(level), 0)

    def below(self, time: ArrayLike, level: ArrayLike) -> Array:
        return np.asarray(special.gammainc(*self._scaled(time, level)))

    def above(self, time: ArrayLike, level: ArrayLike) -> Array:
        return np.asarray(special.gammaincc(*self._scaled(time, level)))

    def log_density(self, time: ArrayLike, level: ArrayLike) -> Array:
        shape, x = self._scaled(time, level)
        return np.asarray(
            special.xlogy(shape - 1, x) - x - special.gammaln(shape) + math.log(self.rate / self.variance)
        )

    def shortfall(self, time: ArrayLike, level: ArrayLike) -> Array:
        shape, x = self._scaled(time, level)
        scaled = x * special.gammainc(shape, x) - shape * special.gammainc(shape + 1, x)
        return np.asarray(scaled * self.variance / self.rate)

    def steps(self, rng: np.random.Generator, times: Array) -> Array:
        return np.asarray(rng.gamma(self._scaled(times, 0)[0], self.variance / self.rate))

    def passages(self, rng: np.random.Generator, size: int, first: float, second: float) -> tuple[Array, Array]:
        """The higher level comes first, so that paths with different alarms fail at the same times."""
        per_time, (low, high) = float(self._scaled(1, 0)[0]), self._scaled(0, [first, second])[1].tolist()
        stride = high + math.sqrt(high) + 1
        start, reached, gain = np.zeros(size), np.zeros(size), rng.standard_gamma(stride, size)
        while (short := np.flatnonzero(reached + gain < high)).size:
            start[short] += stride
            reached[short] += gain[short]
            gain[short] = rng.standard_gamma(stride, short.size)
        offset, left = _crossing(rng, np.full(size, stride), gain, high - reached)
        later, before_the_jump = start + offset, high - left
        earlier, gradual = later.copy(), np.flatnonzero(before_the_jump > low)
        earlier[gradual] = _crossing(rng, later[gradual], before_the_jump[gradual], np.full(gradual.size, low))[0]
        return earlier / per_time, later / per_time


def _crossing(rng: np.random.Generator, span: Array, gain: Array, level: Array) -> tuple[Array, Array]:
    """When a standard gamma process that gains so much in a span passes a level, and how far below it was just before.

    A jump that is picked in proportion to its size is a Beta(1, span) share of the gain, and falls anywhere alike. The
    rest is the same process again. Either that jump passes the level, or the search goes on to one side of it.
    """
    times, lefts = np.zeros(span.size), np.zeros(span.size)
    paths, start = np.arange(span.size), np.zeros(span.size)
    while paths.size:
        rest = gain * np.exp(-rng.standard_exponential(paths.size) / span)
        at = np.maximum(span * rng.random(paths.size), _TINY)
        after = np.maximum(span - at, _TINY)
        before_it = rest * rng.beta(at, after)
        with_it = before_it + (gain - rest)
        is_later = level > with_it
        times[paths], lefts[paths] = start + at, level - before_it
        going = np.flatnonzero((is_later | (level <= before_it)) & (gain > 0) & (level > 0))
        pairs = ((start + at, start), (after, at), (rest - before_it, before_it), (level - with_it, level))
        start, span, gain, level = (np.where(is_later, *pair)[going] for pair in pairs)
        paths = paths[going]
    return times, lefts


class InverseGaussianProcess(WearProcess):
    """The wear at time t is how long a Brownian motion with drift takes to reach t."""

    name = "inverse_gaussian"

    def _scores(self, time: ArrayLike, level: ArrayLike) -> tuple[Array, Array, Array]:
        """A standard score, the chance that the motion has been higher and come back, and the standard deviation."""
        level, mean = np.maximum(level, _TINY), self.rate * np.asarray(time)
        spread = np.sqrt(level * self.variance / self.rate)
        with np.errstate(over="ignore"):
            score = (level - mean) / spread
            return score, np.exp(-(score**2) / 2) * special.erfcx((level + mean) / spread / math.sqrt(2)) / 2, spread

    def below(self, time: ArrayLike, level: ArrayLike) -> Array:
        score, reflected, _ = self._scores(time, level)
        return np.asarray(np.minimum(special.ndtr(score) + reflected, 1))

    def above(self, time: ArrayLike, level: ArrayLike) -> Array:
        score, reflected, _ = self._scores(time, level)
        return np.asarray(np.maximum(special.ndtr(-score) - reflected, 0))

    def log_density(self, time: ArrayLike, level: ArrayLike) -> Array:
        level, mean = np.maximum(level, _TINY), self.rate * np.asarray(time)
        variance = level * self.variance / self.rate
        with np.errstate(over="ignore", divide="ignore"):
            return np.asarray(
                np.log(mean) - np.log(level) - (np.log(2 * math.pi * variance) + (level - mean) ** 2 / variance) / 2
            )

    def shortfall(self, time: ArrayLike, level: ArrayLike) -> Array:
        (score, reflected, _), mean, level = (
            self._scores(time, level),
            self.rate * np.asarray(time),
            np.maximum(level, 0),
        )
        return np.asarray((level - mean) * special.ndtr(score) + (level + mean) * reflected)

    def steps(self, rng: np.random.Generator, times: Array) -> Array:
        return np.asarray(rng.wald(self.rate * times, self.rate**3 * times**2 / self.variance))

    def passages(self, rng: np.random.Generator, size: int, first: float, second: float) -> tuple[Array, Array]:
        """So a level is passed at the highest point that the motion has reached by then."""
        ends, highest = [], []
        for length in (first, second - first):
            variance = length * self.variance / self.rate**3
            ends.append(rng.normal(length / self.rate, math.sqrt(variance), size))
            highest.append((ends[-1] + np.sqrt(ends[-1] ** 2 + 2 * variance * rng.standard_exponential(size))) / 2)
        return highest[0], np.maximum(highest[0], ends[0] + highest[1])


PROCESSES: dict[str, type[WearProcess]] = {each.name: each for each in (GammaProcess, InverseGaussianProcess)}


@dataclass(frozen=True)
class Passage(Distribution):
    """The time at which wear passes a level."""

    process: WearProcess
    level: float
    family = "passage"

    @cached_property
    def mean(self) -> float:  # type: ignore[override]
        return float(self.process.moment(self.level))

    @cached_property
    def variance(self) -> float:  # type: ignore[override]
        return max(float(self.process.moment(self.level, 2)) - self.mean**2, (_DIFFERENCE * self.mean) ** 2)

    def scaled(self, factor: float) -> "Passage":
        return Passage(type(self.process)(self.process.rate / factor, self.process.variance / factor), self.level)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.process.passages(rng, size, self.level, self.level)[1]

    def parameters(self) -> dict[str, Any]:
        return {"process": self.process.name, **vars(self.process), "level": self.level}

    def _cdf(self, time: Array) -> Array:
        return self.process.above(self._capped(time), self.level)

    def _sf(self, time: Array) -> Array:
        return self.process.below(self._capped(time), self.level)

    def _capped(self, time: Array) -> Array:
        return np.asarray(np.minimum(time, self.process.window(self.level)[1] / _DIFFERENCE))

    def _pdf(self, time: Array) -> Array:
        step = _DIFFERENCE * math.sqrt(self.variance)
        earlier = np.maximum(time - step, 0)
        return np.asarray((self._sf(earlier) - self._sf(time + step)) / (time + step - earlier))
