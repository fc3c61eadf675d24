"""The distribution of the least of several independent times."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from delaytime_model import limits
from delaytime_model.distributions.base import Distribution
from delaytime_model.distributions.base import Shifted as Shifted  # pickles look for it here
from delaytime_model.distributions.discrete import Discrete, Fixed
from delaytime_model.distributions.foreign import as_distribution
from delaytime_model.distributions.mixture import Mixture
from delaytime_model.distributions.moments import integrated_moments
from delaytime_model.support import checks
from delaytime_model.support.types import Array

_NEGLIGIBLE_SHARE = 1e-15
"""A part with no more weight than this is lost in the rounding of the others, so it is left out."""


class _Race(NamedTuple):
    """The least of some continuous times and a fixed one, in a share of the population."""

    weight: float
    smooth: tuple[Distribution, ...]
    cap: float
    """The fixed time, or infinity if there is none."""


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

    def _shifted_by(self, shift: float) -> "Earliest":
        return Earliest([each._shifted_by(shift) for each in self.components])

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return np.asarray(np.min([each.sample(rng, size) for each in self.components], axis=0))

    def parts(self) -> tuple[tuple[float, Distribution], ...]:
        return self._parts

    @cached_property
    def _parts(self) -> tuple[tuple[float, Distribution], ...]:
        """There is a race for each way of choosing one sub-population from each component."""
        races = [_Race(1.0, (), math.inf)]
        for component in self.components:
            races = [
                _Race(race.weight * entrant.weight, race.smooth + entrant.smooth, min(race.cap, entrant.cap))
                for race in races
                for entrant in _entrants(component)
            ]
            checks.listed("components", races, most=limits.MIXTURE_COMPONENTS)
        parts = [pair for race in races for pair in _parts_of(race)]
        return tuple((weight, part) for weight, part in parts if weight > _NEGLIGIBLE_SHARE)

    def _log_sf(self, time: Array) -> Array:
        return np.asarray(np.sum([each._log_sf(time) for each in self.components], axis=0))

    def _sf(self, time: Array) -> Array:
        return np.asarray(np.prod([each._sf(time) for each in self.components], axis=0))

    def _cdf(self, time: Array) -> Array:
        return np.abs(np.expm1(self._log_sf(time)))

    def _pdf(self, time: Array) -> Array:
        return np.asarray(np.sum([weight * part._pdf(time) for weight, part in self.parts()], axis=0))


def _entrants(distribution: Distribution) -> Iterable[_Race]:
    """Each continuous sub-population and each atom of a distribution, as a race of one."""
    for weight, part in distribution.parts():
        if isinstance(part, Discrete):
            atoms, masses = part.atoms
            for atom, mass in zip(atoms.tolist(), masses.tolist(), strict=True):
                yield _Race(weight * mass, (), atom)
        else:
            yield _Race(weight, (part,), math.inf)


def _parts_of(race: _Race) -> Iterable[tuple[float, Distribution]]:
    """The weighted parts of a race's outcome: an atom at the fixed time, and a continuous part before it."""
    weight, smooth, cap = race
    outlast = math.prod(float(each.sf(cap)) for each in smooth)
    if cap < math.inf:
        yield weight * outlast, Fixed(value=cap)
    if smooth and outlast < 1:
        is_unopposed = len(smooth) == 1 and cap == math.inf
        yield weight * (1 - outlast), smooth[0] if is_unopposed else _Least(smooth, cap)


@dataclass(frozen=True, init=False)
class _Least(Distribution):
    """The least of some continuous distributions, given that it comes before `cap`."""

    causes: tuple[Distribution, ...]
    cap: float

    def __init__(self, causes: tuple[Distribution, ...], cap: float) -> None:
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
