"""What every distribution of a non-negative time can do."""

import inspect
import math
from abc import ABCMeta, abstractmethod
from collections.abc import Callable
from dataclasses import fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from delaytime_model.support.types import Array


class _TakesLocation(ABCMeta):
    """Lets every family be built with a `location`, which shifts it to the right."""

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
        """Standard deviation over mean."""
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
        """Independent draws."""
        return self.ppf(rng.random(size))

    def parts(self) -> tuple[tuple[float, "Distribution"], ...]:
        """Weights and parts, each part wholly continuous or wholly discrete."""
        return ((1.0, self),)

    def parameters(self) -> dict[str, Any]:
        """The keyword arguments that rebuild it."""
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def to_dict(self) -> dict[str, Any]:
        """Its table in a scenario file."""
        return {"distribution": self.family, **self.parameters()}

    def shifted(self, location: float) -> "Distribution":
        """The distribution of `location` + X."""
        from delaytime_model.distributions.composite import shifted

        return shifted(self, location)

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
        floor = np.maximum(probability, 5e-324)
        return _first_time(lambda time: self.cdf(time) >= floor, probability.shape)

    def _isf(self, probability: Array) -> Array:
        return _first_time(lambda time: self.sf(time) <= probability, probability.shape)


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
    for _ in range(63):
        middle = np.asarray(high - (high - low) // 2)
        holds = reached(middle.view(float))
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return high.view(float)[()]
