"""A population of several kinds of component: F = Σ pᵢ Fᵢ."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from delaytime_model import limits
from delaytime_model.distributions.base import Distribution
from delaytime_model.distributions.foreign import as_distribution
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_WEIGHT_ROUNDING = 1e-9
"""The weights may miss 1 by this much, so that thirds can be written as decimals."""


@dataclass(frozen=True, init=False)
class Mixture(Distribution):
    """A mixture is given as pairs of a weight and a distribution. The weights add up to 1."""

    family = "mixture"
    components: tuple[tuple[float, Distribution], ...]

    def __init__(self, components: Iterable[tuple[float, Any]]) -> None:
        pairs = []
        for index, pair in enumerate(checks.listed("components", components, most=limits.MIXTURE_COMPONENTS)):
            key = f"components[{index}]"
            if not isinstance(pair, Sequence) or len(pair) != 2:
                raise checks.refuse(key, pair, "it must be a pair of a weight and a distribution")
            pairs.append((checks.probability(f"{key}.weight", pair[0]), as_distribution(key, pair[1])))
        total = math.fsum(weight for weight, _ in pairs)
        if abs(total - 1) > _WEIGHT_ROUNDING:
            message = f"the weights in {{key}} add up to {total:.12g}; they must add up to 1."
            raise InputError(message, "components")
        parts = tuple(
            (weight / total * inner, part) for weight, each in pairs if weight for inner, part in each.parts()
        )
        checks.listed("components", parts, most=limits.MIXTURE_COMPONENTS)
        mean = math.fsum(weight * part.mean for weight, part in parts)
        spread = (weight * (part.variance + (part.mean - mean) * (part.mean - mean)) for weight, part in parts)
        variance = math.fsum(spread) if mean < math.inf else math.inf
        checks.assign(self, mean_error=max(part.mean_error for _, part in parts))
        checks.assign(self, components=tuple(pairs), _parts=parts, mean=mean, variance=variance)

    def parts(self) -> tuple[tuple[float, Distribution], ...]:
        parts: tuple[tuple[float, Distribution], ...] = vars(self)["_parts"]
        return parts

    def parameters(self) -> dict[str, Any]:
        return {"components": [{"weight": weight, **part.to_dict()} for weight, part in self.components]}

    def scaled(self, factor: float) -> "Mixture":
        return Mixture([(weight, part.scaled(factor)) for weight, part in self.components])

    def _shifted_by(self, shift: float) -> "Mixture":
        return Mixture([(weight, part._shifted_by(shift)) for weight, part in self.components])

    def _sum(self, method: str, time: Array) -> Array:
        return np.asarray(np.sum([weight * getattr(part, method)(time) for weight, part in self.parts()], axis=0))

    def _cdf(self, time: Array) -> Array:
        return np.minimum(self._sum("_cdf", time), 1)

    def _sf(self, time: Array) -> Array:
        return np.minimum(self._sum("_sf", time), 1)

    def _pdf(self, time: Array) -> Array:
        return self._sum("_pdf", time)

    def _log_sf(self, time: Array) -> Array:
        logs = [math.log(weight) + part._log_sf(time) for weight, part in self.parts()]
        return np.asarray(np.minimum(np.logaddexp.reduce(logs), 0))

    def _ppf(self, probability: Array) -> Array:
        # The weights may add up to a hair under 1, so the parts bound the answer.
        latest = np.max([part._ppf(probability) for _, part in self.parts()], axis=0)
        return np.asarray(np.minimum(super()._ppf(probability), latest))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        # Draw all from the heaviest part and overwrite the others' share: fewer masks than part by part.
        (_, heaviest), *others = sorted(self.parts(), key=lambda pair: -pair[0])
        choice = rng.random(size)
        draws = heaviest.sample(rng, size)
        low = 0.0
        for weight, part in others:
            chosen = np.flatnonzero((choice >= low) & (choice < low + weight))
            draws[chosen] = part.sample(rng, chosen.size)
            low += weight
        return draws
