"""Continuous `scipy.stats` distributions, kept by name and parameters so that they pickle and compare."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from delaytime.distributions.base import Distribution
from delaytime.support import checks
from delaytime.support.errors import InputError
from delaytime.support.types import Array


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
            moments = [float(moment) for moment in frozen.stats("mv")]
        # SciPy marks a moment that diverges with NaN, and now and then with a negative number.
        mean, variance = (moment if moment >= 0 else math.inf for moment in moments)
        checks.assign(self, name=name, _arguments=tuple(sorted(arguments.items())), _frozen=frozen)
        checks.assign(self, mean=mean if low <= mean <= high else math.inf, variance=variance)

    def __repr__(self) -> str:
        return f"Scipy(name={self.name!r}, parameters={dict(self._arguments)!r})"

    def parameters(self) -> dict[str, Any]:
        return {"name": self.name, "parameters": dict(self._arguments)}

    def scaled(self, factor: float) -> "Scipy":
        given = dict(self._arguments)
        given.update(loc=given.get("loc", 0) * factor, scale=given.get("scale", 1) * factor)
        return self._wrap(self._frozen.dist, given)

    def _cdf(self, time: Array) -> Array:
        return np.asarray(self._frozen.cdf(time))

    def _sf(self, time: Array) -> Array:
        return np.asarray(self._frozen.sf(time))

    def _pdf(self, time: Array) -> Array:
        return np.asarray(self._frozen.pdf(time))

    def _ppf(self, probability: Array) -> Array:
        with warnings.catch_warnings(action="ignore"):
            return np.asarray(self._frozen.ppf(probability))

    def _isf(self, probability: Array) -> Array:
        with warnings.catch_warnings(action="ignore"):
            return np.asarray(self._frozen.isf(probability))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return np.asarray(self._frozen.rvs(size=size, random_state=rng), dtype=float)


def _parameter_names(source: Any) -> list[str]:
    return [*(source.shapes or "").replace(",", " ").split(), "loc", "scale"]


def as_distribution(key: str, value: Any) -> Distribution:
    """One of ours as it is, or a frozen `scipy.stats` distribution wrapped."""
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
