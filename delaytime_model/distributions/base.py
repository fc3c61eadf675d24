"""What every distribution of a non-negative time can do, which includes being shifted to start late."""

import inspect
import math
from abc import ABCMeta, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from delaytime_model.support import checks
from delaytime_model.support.types import Array


class _TakesLocation(ABCMeta):
    """This metaclass lets every family be built with a `location`, which shifts it to the right."""

    def __call__(cls, *arguments: Any, location: float | None = None, **parameters: Any) -> Any:
        built = super().__call__(*arguments, **parameters)
        return built if location is None else built.shifted(location)

    @property
    def __signature__(cls) -> inspect.Signature:
        own = list(inspect.signature(cls.__init__).parameters.values())[1:]  # type: ignore[misc]
        location = inspect.Parameter("location", inspect.Parameter.KEYWORD_ONLY, default=None)
        is_abstract = any(each.kind is each.VAR_KEYWORD for each in own)
        return inspect.Signature([] if is_abstract else [*own, location])


class Distribution(metaclass=_TakesLocation):
    """A distribution on [0, ∞). Instances are immutable values. Every family also takes a `location`."""

    family: ClassVar[str]
    """The name that a scenario file gives it."""

    mean: float
    variance: float
    mean_error: float = 0.0
    """The relative error of `mean`, if it was found by integration."""

    @property
    def cv(self) -> float:
        """The coefficient of variation: the standard deviation over the mean."""
        if self.variance == math.inf:
            return math.inf
        return math.sqrt(self.variance) / self.mean if self.mean else 0.0

    def cdf(self, time: ArrayLike) -> Array:
        """P(X ≤ time)."""
        return _on_half_line(self._cdf, time, below=0.0, at_infinity=1.0)

    def sf(self, time: ArrayLike) -> Array:
        """P(X > time), with all its digits in the upper tail."""
        return _on_half_line(self._sf, time, below=1.0, at_infinity=0.0)

    def pdf(self, time: ArrayLike) -> Array:
        """The density of the continuous part; atoms have none."""
        return _on_half_line(self._pdf, time, below=0.0, at_infinity=0.0)

    def cumulative_hazard(self, time: ArrayLike) -> Array:
        """−ln P(X > time)."""
        return -_on_half_line(self._log_sf, time, below=0.0, at_infinity=-math.inf)

    def ppf(self, probability: ArrayLike) -> Array:
        """The least time at which `cdf` reaches the probability."""
        with np.errstate(all="ignore"):
            return self._ppf(np.asarray(probability, dtype=float))[()]

    def isf(self, probability: ArrayLike) -> Array:
        """The least time at which `sf` has fallen to the probability."""
        with np.errstate(all="ignore"):
            return self._isf(np.asarray(probability, dtype=float))[()]

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        """Draw `size` independent values."""
        return self.ppf(rng.random(size))

    def parts(self) -> tuple[tuple[float, "Distribution"], ...]:
        """The sub-populations, each with its weight. Each is wholly continuous or wholly discrete."""
        return ((1.0, self),)

    def parameters(self) -> dict[str, Any]:
        """The keyword arguments that rebuild it."""
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def to_dict(self) -> dict[str, Any]:
        """The table that describes this distribution in a scenario file."""
        return {"distribution": self.family, **self.parameters()}

    def shifted(self, location: float) -> "Distribution":
        """The distribution of `location` + X."""
        return shifted(self, location)

    def _shifted_by(self, shift: float) -> "Distribution":
        """The same for a shift that is known to be positive. Atoms and composites move their own parts instead."""
        return Shifted(base=self, by=shift)

    @abstractmethod
    def scaled(self, factor: float) -> "Distribution":
        """The distribution of `factor` × X."""

    # The methods below take an array of valid values, and are called with NumPy's warnings off.

    @abstractmethod
    def _cdf(self, time: Array) -> Array: ...

    @abstractmethod
    def _sf(self, time: Array) -> Array: ...

    @abstractmethod
    def _pdf(self, time: Array) -> Array: ...

    def _log_pdf(self, time: Array) -> Array:
        return np.log(self._pdf(time))

    def _log_sf(self, time: Array) -> Array:
        below = self._cdf(time)
        return np.where(below < 0.5, np.log1p(-below), np.log(self._sf(time)))

    def _ppf(self, probability: Array) -> Array:
        floor = np.maximum(probability, math.ulp(0.0))
        return _first_time(lambda time: self.cdf(time) >= floor, probability.shape)

    def _isf(self, probability: Array) -> Array:
        return _first_time(lambda time: self.sf(time) <= probability, probability.shape)


@dataclass(frozen=True, init=False)
class Shifted(Distribution):
    """`location` plus a draw from a continuous `base`: nothing happens before that age."""

    base: Distribution
    location: float

    def __init__(self, *, base: Distribution, by: float) -> None:
        checks.assign(self, base=base, location=by, mean=base.mean + by, variance=base.variance)
        checks.assign(self, family=base.family, mean_error=base.mean_error)

    def parameters(self) -> dict[str, Any]:
        return {**self.base.parameters(), "location": self.location}

    def scaled(self, factor: float) -> "Shifted":
        return Shifted(base=self.base.scaled(factor), by=self.location * factor)

    def _shifted_by(self, shift: float) -> "Shifted":
        return Shifted(base=self.base, by=self.location + shift)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.location + self.base.sample(rng, size)

    def _cdf(self, time: Array) -> Array:
        return self.base._cdf(np.maximum(time - self.location, 0))

    def _sf(self, time: Array) -> Array:
        return self.base._sf(np.maximum(time - self.location, 0))

    def _log_sf(self, time: Array) -> Array:
        return self.base._log_sf(np.maximum(time - self.location, 0))

    def _pdf(self, time: Array) -> Array:
        return np.where(time > self.location, self.base._pdf(np.maximum(time - self.location, 0)), 0.0)

    def _ppf(self, probability: Array) -> Array:
        return self.location + self.base._ppf(probability)

    def _isf(self, probability: Array) -> Array:
        return self.location + self.base._isf(probability)


def shifted(distribution: Distribution, location: object) -> Distribution:
    """Any distribution, moved to the right."""
    shift = checks.non_negative("location", location)
    return distribution._shifted_by(shift) if shift else distribution


def _on_half_line(function: Callable[[Array], Array], time: ArrayLike, below: float, at_infinity: float) -> Array:
    times = np.asarray(time, dtype=float)
    with np.errstate(all="ignore"):
        if times.size and times.min() >= 0 and times.max() < math.inf:
            return function(times)[()]
        inside = function(np.clip(times, 0, np.finfo(float).max))
    return np.where(times < 0, below, np.where(times == math.inf, at_infinity, inside))[()]


def _first_time(reached: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
    """The least float at which a monotone test holds.

    Positive floats sort as their bit patterns do, so bisecting the patterns needs no bracket,
    works at any scale and lands exactly on atoms.
    """
    low = np.full(shape, -1, dtype=np.int64)
    high = np.full(shape, math.inf).view(np.int64)
    for _ in range(63):  # one halving for each bit but the sign
        middle = np.asarray(high - (high - low) // 2)
        holds = reached(middle.view(float))
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return high.view(float)[()]
