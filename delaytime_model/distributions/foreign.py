"""Continuous `scipy.stats` distributions, kept by name and parameters so that they pickle and compare."""

import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from delaytime_model.distributions.base import Distribution
from delaytime_model.distributions.moments import MeanAndVariance, integrated_moments
from delaytime_model.support import checks
from delaytime_model.support.errors import AccuracyError, InputError
from delaytime_model.support.types import Array

_ROUGH_SAMPLE = 10_000
"""The number of draws from which moments that cannot be integrated are estimated."""
_NO_DENSITY = 1e-20
"""The probability per unit of log time below which a point is far out in a tail."""


@dataclass(frozen=True, init=False, repr=False)
class Scipy(Distribution):
    """The `scipy.stats` distribution `name`, with its keyword `parameters`."""

    family = "scipy"
    name: str
    _arguments: tuple[tuple[str, float], ...]
    _own_class: Any = None
    _frozen: Any = field(default=None, compare=False)

    def __init__(self, *, name: str, parameters: Mapping[str, float] | None = None) -> None:
        from scipy import stats

        known = [key for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)]
        name = checks.choice("name", name, known)
        if parameters is not None and not isinstance(parameters, Mapping):
            raise checks.refuse("parameters", parameters, "it must be a table of names and numbers")
        self._freeze(name, getattr(stats, name), parameters or {})

    @classmethod
    def _wrap(cls, source: Any, parameters: Mapping[str, float]) -> "Scipy":
        from scipy import stats

        if type(source) is type(vars(stats).get(source.name)):
            return cls(name=source.name, parameters=parameters)
        wrapped = cls.__new__(cls)  # a user's own subclass of rv_continuous
        checks.assign(wrapped, _own_class=source)
        wrapped._freeze(type(source).__name__, source, parameters)
        return wrapped

    def _freeze(self, name: str, source: Any, parameters: Mapping[str, float]) -> None:
        names = _parameter_names(source)
        arguments = {
            checks.choice("parameters", key, names): checks.real(f"parameters.{key}", value)
            for key, value in parameters.items()
        }
        for key in names[:-2]:
            if key not in arguments:
                raise InputError(f"{{key}} is missing; scipy.stats.{name} needs it.", f"parameters.{key}")
        frozen = source(**arguments)
        with warnings.catch_warnings(action="ignore"):
            low, high = frozen.support()
            if math.isnan(low):
                raise checks.refuse("parameters", arguments, f"scipy.stats.{name} does not allow these values")
            if low < 0:
                raise checks.refuse("name", name, f"it takes values from {low:g}, and a time cannot be negative")
        checks.assign(self, name=name, _arguments=tuple(sorted(arguments.items())), _frozen=frozen)
        with warnings.catch_warnings(action="ignore"):
            checks.assign(self, **self._moments(float(low), float(high))._asdict())

    def _moments(self, low: float, high: float) -> MeanAndVariance:
        with suppress(AccuracyError):
            found = integrated_moments(self, low, high)
            if not any(map(math.isnan, found)):
                return found._replace(mean=_tidy(found.mean), variance=_tidy(found.variance))
        # It may still be simulated. Its moments then serve only as rough scales, and no formula rests on them.
        draws = self.sample(np.random.default_rng(0), _ROUGH_SAMPLE)
        return MeanAndVariance(float(draws.mean()), float(draws.var()), math.inf)

    def __repr__(self) -> str:
        return f"Scipy(name={self.name!r}, parameters={dict(self._arguments)!r})"

    def parameters(self) -> dict[str, Any]:
        return {"name": self.name, "parameters": dict(self._arguments)}

    def scaled(self, factor: float) -> "Scipy":
        given = dict(self._arguments)
        given.update(loc=given.get("loc", 0) * factor, scale=given.get("scale", 1) * factor)
        return self._wrap(self._frozen.dist, given)

    def _cdf(self, time: Array) -> Array:
        return self._probability(self._frozen.cdf, time, at_infinity=1.0)

    def _sf(self, time: Array) -> Array:
        return self._probability(self._frozen.sf, time, at_infinity=0.0)

    def _probability(self, function: Any, time: Array, at_infinity: float) -> Array:
        """SciPy's formulas can overflow to NaN. Far out in a tail, the answer is known all the same."""
        found = np.asarray(function(time))
        unknown = np.isnan(found)
        if not unknown.any():
            return np.asarray(np.clip(found, 0, 1))
        if (self._pdf(time[unknown]) * time[unknown] > _NO_DENSITY).any():
            raise AccuracyError(
                f"scipy.stats.{self.name} with {dict(self._arguments)} gives NaN for a probability, so it can only be "
                "simulated, on the vector or simpy engine. Choose other parameters or another distribution."
            )
        middle = self._frozen.rvs(random_state=0)
        limit = np.where(time > middle, at_infinity, 1 - at_infinity)
        return np.where(unknown, limit, np.clip(found, 0, 1))

    def _pdf(self, time: Array) -> Array:
        return np.asarray(self._frozen.pdf(time))

    def _ppf(self, probability: Array) -> Array:
        return self._inverse(self._frozen.ppf, super()._ppf, probability)

    def _isf(self, probability: Array) -> Array:
        return self._inverse(self._frozen.isf, super()._isf, probability)

    @staticmethod
    def _inverse(theirs: Any, bisection: Any, probability: Array) -> Array:
        """SciPy's quantile, or ours by bisection if its root finder gives up."""
        with warnings.catch_warnings(action="ignore"):
            try:
                return np.asarray(theirs(probability))
            except (ValueError, RuntimeError, OverflowError):
                return np.asarray(bisection(probability))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return np.asarray(self._frozen.rvs(size=size, random_state=rng), dtype=float)


def _tidy(moment: float) -> float:
    """The moment without its last digits, which are rounding: a mean of 7 should read as 7."""
    return float(f"{moment:.14g}")


def _parameter_names(source: Any) -> list[str]:
    return [*(source.shapes or "").replace(",", " ").split(), "loc", "scale"]


def as_distribution(key: str, value: Any) -> Distribution:
    """Return one of our distributions as it is, and wrap a frozen `scipy.stats` one."""
    if isinstance(value, Distribution):
        return value
    source = getattr(value, "dist", None)
    if not hasattr(source, "pdf"):
        rule = "it must be a delaytime distribution or a frozen continuous one, as scipy.stats.gamma(2)"
        raise checks.refuse(key, value, rule)
    try:
        return Scipy._wrap(source, dict(zip(_parameter_names(source), value.args, strict=False)) | value.kwds)
    except InputError as error:
        raise error.under(key) from None
