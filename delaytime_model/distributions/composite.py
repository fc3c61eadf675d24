"""Distributions that are made from others: the least of several, and one that starts late."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from delaytime_model import limits
from delaytime_model.distributions.base import Distribution
from delaytime_model.distributions.discrete import Discrete, Empirical, Fixed
from delaytime_model.distributions.foreign import as_distribution
from delaytime_model.distributions.mixture import Mixture
from delaytime_model.support import checks
from delaytime_model.support.types import Array

_NEGLIGIBLE_SHARE = 1e-15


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
    if not shift:
        return distribution
    if isinstance(distribution, Mixture):
        return Mixture([(weight, shifted(part, shift)) for weight, part in distribution.components])
    if isinstance(distribution, Earliest):
        return Earliest([shifted(each, shift) for each in distribution.components])
    if isinstance(distribution, Fixed):
        return Fixed(value=distribution.value + shift)
    if isinstance(distribution, Empirical):
        return Empirical(samples=[each + shift for each in distribution.samples])
    if isinstance(distribution, Shifted):
        return Shifted(base=distribution.base, by=distribution.location + shift)
    return Shifted(base=distribution, by=shift)


@dataclass(frozen=True, init=False)
class Earliest(Distribution):
    """The least of independent `components`: wear or a shock, or competing causes."""

    family = "earliest"
    components: tuple[Distribution, ...]

    def __init__(self, components: Iterable[Any]) -> None:
        listed = checks.listed("components", components, most=limits.MIXTURE_COMPONENTS)
        checks.assign(
            self, components=tuple(as_distribution(f"components[{i}]", each) for i, each in enumerate(listed))
        )
        whole = Mixture(self.parts())
        checks.assign(self, mean=whole.mean, variance=whole.variance, mean_error=whole.mean_error)

    def parameters(self) -> dict[str, Any]:
        return {"components": [each.to_dict() for each in self.components]}

    def scaled(self, factor: float) -> "Earliest":
        return Earliest([each.scaled(factor) for each in self.components])

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return np.asarray(np.min([each.sample(rng, size) for each in self.components], axis=0))

    def parts(self) -> tuple[tuple[float, Distribution], ...]:
        return self._parts

    @cached_property
    def _parts(self) -> tuple[tuple[float, Distribution], ...]:
        """A part for each way of choosing one sub-population from each component."""
        ways: list[tuple[float, tuple[Distribution, ...], float]] = [(1.0, (), math.inf)]
        for each in self.components:
            ways = [
                (weight * share, smooth if atom < math.inf else (*smooth, part), min(cap, atom))
                for weight, smooth, cap in ways
                for share, part, atom in _smooth_or_atoms(each)
            ]
            checks.listed("components", ways, most=limits.MIXTURE_COMPONENTS)
        parts = [pair for weight, smooth, cap in ways for pair in _capped(weight, smooth, cap)]
        return tuple((weight, part) for weight, part in parts if weight > _NEGLIGIBLE_SHARE)

    def _log_sf(self, time: Array) -> Array:
        return np.asarray(np.sum([each._log_sf(time) for each in self.components], axis=0))

    def _sf(self, time: Array) -> Array:
        return np.asarray(np.prod([each._sf(time) for each in self.components], axis=0))

    def _cdf(self, time: Array) -> Array:
        return np.abs(np.expm1(self._log_sf(time)))

    def _pdf(self, time: Array) -> Array:
        return np.asarray(np.sum([weight * part._pdf(time) for weight, part in self.parts()], axis=0))


def _smooth_or_atoms(distribution: Distribution) -> Iterable[tuple[float, Distribution, float]]:
    """Each sub-population's share, with either a continuous distribution or the place of an atom."""
    for weight, part in distribution.parts():
        if isinstance(part, Discrete):
            yield from (
                (weight * mass, part, atom) for atom, mass in zip(*(each.tolist() for each in part.atoms), strict=True)
            )
        else:
            yield weight, part, math.inf


def _capped(weight: float, smooth: tuple[Distribution, ...], cap: float) -> Iterable[tuple[float, Distribution]]:
    """The least of some continuous distributions and a fixed time: a continuous part before that time, and an atom."""
    outlast = math.prod(float(each.sf(cap)) for each in smooth)
    if cap < math.inf:
        yield weight * outlast, Fixed(value=cap)
    if smooth and outlast < 1:
        yield weight * (1 - outlast), smooth[0] if len(smooth) == 1 and cap == math.inf else _Least(smooth, cap)


@dataclass(frozen=True, init=False)
class _Least(Distribution):
    """The least of some continuous distributions, given that it comes before `cap`."""

    causes: tuple[Distribution, ...]
    cap: float

    def __init__(self, causes: tuple[Distribution, ...], cap: float) -> None:
        from delaytime_model.distributions.moments import integrated_moments

        checks.assign(self, causes=causes, cap=cap)
        low = min(float(each.ppf(0.0)) for each in causes)
        high = min(cap, *(float(each.isf(0.0)) for each in causes))
        checks.assign(self, **integrated_moments(self, low, high)._asdict())

    def scaled(self, factor: float) -> "_Least":
        return _Least(tuple(each.scaled(factor) for each in self.causes), self.cap * factor)

    def _uncapped_log_sf(self, time: Array) -> Array:
        return np.asarray(sum(each._log_sf(time) for each in self.causes))

    @cached_property
    def _share_before_cap(self) -> float:
        return 1 - math.prod(float(each.sf(self.cap)) for each in self.causes)

    def _cdf(self, time: Array) -> Array:
        before = -np.expm1(self._uncapped_log_sf(np.minimum(time, self.cap)))
        return np.asarray(np.minimum(before / self._share_before_cap, 1))

    def _sf(self, time: Array) -> Array:
        later = np.prod([each._sf(time) for each in self.causes], axis=0) - (1 - self._share_before_cap)
        return np.asarray(np.maximum(later, 0) * (time < self.cap) / self._share_before_cap)

    def _pdf(self, time: Array) -> Array:
        survivals = [each._sf(time) for each in self.causes]
        others = (np.prod(survivals[:index] + survivals[index + 1 :], axis=0) for index in range(len(survivals)))
        density = sum(each._pdf(time) * rest for each, rest in zip(self.causes, others, strict=True))
        return np.asarray(density * (time < self.cap) / self._share_before_cap)
