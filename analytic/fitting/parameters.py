"""Families to fit, with their parameters on scales on which any real number is legal."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.fitting.likelihood import FitModel
from delaytime_model.distributions import FAMILIES, Distribution, Fixed, Mixture, TruncatedNormal, Uniform
from delaytime_model.support import checks
from delaytime_model.support.types import Array

REGULAR = ("weibull", "gamma", "lognormal", "loglogistic", "inverse_gaussian", "exponential", "truncated_normal")
NEVER = "never"
"""The sub-population of a limited-failure population that does not fail."""
_PARAMETERS = {
    **dict.fromkeys(("weibull", "gamma", "loglogistic"), ("shape", "scale")),
    "lognormal": ("median", "sigma"),
    "inverse_gaussian": ("mean", "cv"),
    "exponential": ("mean",),
    "truncated_normal": ("mu", "sigma"),
    "uniform": ("low", "high"),
}
_SHORT_NAMES = {"mixture": None, "limited": NEVER, "lfp": NEVER}
_LARGEST_LOG_SCALE, _LARGEST_LOGIT = 60, 15


def families_in(key: str, text: object, *, mixtures: bool) -> tuple[str, ...]:
    """The sub-populations of "gamma", "mixture" (two Weibulls), "gamma-mixture", "weibull+lognormal" or "limited"."""
    name = checks.text(key, text).strip().lower()
    parts = name.split("+")
    for short, second in _SHORT_NAMES.items():
        if mixtures and short in name:
            first = re.sub(rf"{short}([\s_-]failure)?", "", name).strip(" _:-") or "weibull"
            parts = [first, second or first]
    most_parts = 2 if mixtures else 1
    if len(parts) > most_parts:
        raise checks.refuse(key, text, "only the defect can be a mixture, and only of two parts")
    if len(parts) == 1:
        return (checks.choice(key, parts[0], _PARAMETERS),)
    return checks.choice(key, parts[0], REGULAR), checks.choice(key, parts[1], (*REGULAR, NEVER))


class Axis(NamedTuple):
    """One parameter: its key in a scenario, and the way from the search's number to its value and back."""

    key: str
    value: Callable[[float], float]
    number: Callable[[float], float]
    limit: float
    """The limit of the number's size. A fit that ends there has degenerated."""


def _axes(prefix: str, family: str, unit: float) -> Iterator[Axis]:
    for name in _PARAMETERS.get(family, ()):
        key = f"{prefix}.{name}"
        if name in ("mu", "low", "high"):
            yield Axis(key, lambda x: x * unit, lambda value: value / unit, 100)
        elif name in ("shape", "cv") or (name, family) == ("sigma", "lognormal"):
            yield Axis(key, math.exp, math.log, math.log(1e5 if family == "gamma" else 400))
        else:
            yield Axis(key, lambda x: unit * math.exp(x), lambda value: math.log(value / unit), _LARGEST_LOG_SCALE)


def _probability(key: str) -> Axis:
    return Axis(key, special.expit, special.logit, _LARGEST_LOGIT)


@dataclass(frozen=True)
class Form:
    """Which families X (one or two) and H (one or none) come from. Times are in multiples of `unit`."""

    defect: tuple[str, ...]
    delay: tuple[str, ...]
    unit: float
    detection: float | None = 1.0
    """The probability that an inspection finds a defect, or None if it is to be estimated."""
    never: float = 0.0
    """The age that stands for never: far past every record."""

    @property
    def names(self) -> tuple[str, str]:
        return "+".join(self.defect), "+".join(self.delay) or "none"

    @property
    def is_regular(self) -> bool:
        """Whether the usual theory of maximum likelihood holds; it does not at the ends of a uniform."""
        return "uniform" not in self.defect + self.delay

    @property
    def is_mixed(self) -> bool:
        return len(self.defect) == 2

    @property
    def is_limited(self) -> bool:
        return NEVER in self.defect

    def axes(self) -> list[Axis]:
        prefixes = ["defect.components[0]", "defect.components[1]"] if self.is_mixed else ["defect"]
        axes = []
        if self.is_mixed:
            axes.append(_probability(f"{prefixes[0]}.weight"))
        for prefix, family in zip([*prefixes, "delay"], self.defect + self.delay, strict=False):
            axes += _axes(prefix, family, self.unit)
        if self.detection is None:
            axes.append(_probability("inspection.detection"))
        return axes

    def model(self, numbers: Array) -> FitModel:
        values = iter(float(axis.value(number)) for axis, number in zip(self.axes(), numbers.tolist(), strict=True))
        weight = next(values) if self.is_mixed else 1
        parts = [self._member(family, values) for family in self.defect + self.delay]
        defect = Mixture([(weight, parts[0]), (1 - weight, parts[1])]) if self.is_mixed else parts[0]
        return FitModel(defect, parts[-1] if self.delay else None, self.detection or next(values))

    def numbers(self, model: FitModel) -> Array:
        """The inverse of `model`."""
        weights, parts = zip(*model.defect.parts(), strict=True)
        values = [weights[0]] if self.is_mixed else []
        for part in (*parts, model.delay):
            if part is not None and not isinstance(part, Fixed):
                values += part.parameters().values()
        if self.detection is None:
            values.append(model.detection)
        return np.array([axis.number(value) for axis, value in zip(self.axes(), values, strict=True)])

    def _member(self, family: str, waiting: Iterator[float]) -> Distribution:
        if family == NEVER:
            return Fixed(value=self.never)
        values = {name: next(waiting) for name in _PARAMETERS[family]}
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
