"""Families to fit, with their parameters on scales on which any real number is legal."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.fitting.likelihood import Model
from delaytime import Distribution, Mixture, TruncatedNormal, Uniform
from delaytime.distributions import FAMILIES
from delaytime.support import checks
from delaytime.support.types import Array

REGULAR = ("weibull", "gamma", "lognormal", "loglogistic", "inverse_gaussian", "exponential", "truncated_normal")
_PARAMETERS = {
    **dict.fromkeys(("weibull", "gamma", "loglogistic"), ("shape", "scale")),
    "lognormal": ("median", "sigma"),
    "inverse_gaussian": ("mean", "cv"),
    "exponential": ("mean",),
    "truncated_normal": ("mu", "sigma"),
    "uniform": ("low", "high"),
}


def families_in(key: str, text: object, *, mixtures: bool) -> tuple[str, ...]:
    """The parts of "gamma", "mixture" (two Weibulls), "gamma-mixture" or "weibull+lognormal"."""
    name = checks.text(key, text).strip().lower()
    parts = name.split("+")
    if mixtures and "mixture" in name:
        parts = [re.sub(r"[\s_:-]*mixture[\s_:-]*", "", name) or "weibull"] * 2
    if len(parts) > 1 + mixtures:
        raise checks.refuse(key, text, "only the defect can be a mixture, and only of two parts")
    return tuple(checks.choice(key, part, _PARAMETERS if len(parts) == 1 else REGULAR) for part in parts)


class Axis(NamedTuple):
    """One parameter: its key in a scenario, and the way from the search's number to its value and back."""

    key: str
    value: Callable[[float], float]
    number: Callable[[float], float]
    limit: float
    """Of the number's size. A fit that ends there has degenerated."""


def _axes(prefix: str, family: str, unit: float) -> Iterator[Axis]:
    for name in _PARAMETERS[family]:
        if name in ("mu", "low", "high"):
            yield Axis(f"{prefix}.{name}", lambda x: x * unit, lambda value: value / unit, 100)
        elif name in ("shape", "cv") or (name, family) == ("sigma", "lognormal"):
            yield Axis(f"{prefix}.{name}", math.exp, math.log, math.log(1e5 if family == "gamma" else 400))
        else:
            yield Axis(f"{prefix}.{name}", lambda x: unit * math.exp(x), lambda value: math.log(value / unit), 20)


@dataclass(frozen=True)
class Form:
    """Which families X (one or two) and H (one or none) come from. Times are in multiples of `unit`."""

    defect: tuple[str, ...]
    delay: tuple[str, ...]
    unit: float

    @property
    def names(self) -> tuple[str, str]:
        return "+".join(self.defect), "+".join(self.delay) or "none"

    @property
    def is_regular(self) -> bool:
        """Whether the usual theory of maximum likelihood holds; it does not at the ends of a uniform."""
        return "uniform" not in self.defect + self.delay

    def axes(self) -> list[Axis]:
        mixed = len(self.defect) == 2
        prefixes = ["defect.components[0]", "defect.components[1]"] if mixed else ["defect"]
        parts = zip([*prefixes, "delay"], self.defect + self.delay, strict=False)
        weight = [Axis(f"{prefixes[0]}.weight", special.expit, special.logit, 12)] * mixed
        return [*weight, *(axis for prefix, family in parts for axis in _axes(prefix, family, self.unit))]

    def model(self, numbers: Array) -> Model:
        values = iter(float(axis.value(number)) for axis, number in zip(self.axes(), numbers.tolist(), strict=True))
        weight = next(values) if len(self.defect) == 2 else 1
        parts = [
            _member(family, {name: next(values) for name in _PARAMETERS[family]}) for family in self.defect + self.delay
        ]
        defect = Mixture([(weight, parts[0]), (1 - weight, parts[1])]) if len(self.defect) == 2 else parts[0]
        return defect, parts[-1] if self.delay else None

    def numbers(self, model: Model) -> Array:
        defect, delay = model
        parts = [*(part for _, part in defect.parts()), *([delay] if delay else [])]
        values = [defect.parts()[0][0]] * (len(self.defect) == 2)
        values += [value for part in parts for value in part.parameters().values()]
        return np.array([axis.number(value) for axis, value in zip(self.axes(), values, strict=True)])


def _member(family: str, values: dict[str, float]) -> Distribution:
    if family == "uniform":
        low = max(values["low"], 0)
        return Uniform(low=low, high=max(values["high"], low * (1 + 1e-9) + 1e-90))
    if family == "truncated_normal":
        return TruncatedNormal(mu=max(values["mu"], -29 * values["sigma"]), sigma=values["sigma"])
    return FAMILIES[family](**values)


def guess(family: str, mean: float, cv: float) -> Distribution:
    """A member with roughly this mean and cv."""
    own = {
        "exponential": {"mean": mean},
        "truncated_normal": {"mu": mean, "sigma": cv * mean},
        "uniform": {"low": 0, "high": 2 * mean},
    }
    return FAMILIES[family](**own.get(family, {"mean": mean, "cv": cv}))
