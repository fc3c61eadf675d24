"""Families to fit, with their parameters on scales on which any real number is legal."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import special

from analytic.fitting.likelihood import FitModel
from delaytime_model.distributions import FAMILIES, Distribution, Fixed, Mixture, TruncatedNormal, Uniform
from delaytime_model.support import checks
from delaytime_model.support.results import Record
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
HELD = "held"
"""This stands for the family of a distribution that is held whole."""
_SIZES = ("scale", "median", "mean")
"""Each family but the truncated normal and the uniform has one of these, and it sets the size alone."""
_SHORT_NAMES = {"mixture": None, "limited": NEVER, "lfp": NEVER}
_LARGEST_LOG_SCALE, _LARGEST_LOGIT, _LARGEST_CV = 60, 15, 100
_LEAST_SHAPE_WITH_A_MEAN = {"weibull": 0.03, "loglogistic": 1.001}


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


def has_size(family: str) -> bool:
    return any(name in _SIZES for name in _PARAMETERS.get(family, ())) and family != "truncated_normal"


def parameter_names(family: str, held: Collection[str] = ()) -> tuple[str, ...] | None:
    """The numbers by which a family is given, chosen so that the held ones are among them; None if none will do."""
    own = _PARAMETERS.get(family, ())
    ways = [own]
    if family == "exponential":
        ways.append(("rate",))
    elif has_size(family):
        ways += [("mean", "cv"), *([("shape", "mean")] if "shape" in own else [])]
    return next((way for way in ways if set(held) <= set(way)), None)


@dataclass(frozen=True, kw_only=True)
class Parameter(Record):
    name: str
    """Its key in a scenario."""
    estimate: float
    interval: tuple[float, float] | None


class Axis(NamedTuple):
    """One parameter: its key in a scenario, and the way from the search's number to its value and back."""

    key: str
    value: Callable[[float], float]
    number: Callable[[float], float]
    limit: float
    """The limit of the number's size. A fit that ends there has degenerated."""

    @property
    def is_size_of_defect(self) -> bool:
        return self.key in (f"defect.{name}" for name in _SIZES)


def _axes(prefix: str, family: str, names: Sequence[str], unit: float) -> Iterator[Axis]:
    for name in names:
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
    held: tuple[tuple[str, Any], ...] = ()
    """The keys that are not estimated, each with its number; for "defect" and "delay", with its distribution."""
    covariates: tuple[str, ...] = ()
    """The names of the records' conditions."""
    by_mean: bool = False
    """Whether the delay is given by its mean, and not by its scale."""

    @property
    def names(self) -> tuple[str, str]:
        defect, delay = (
            f"{dict(self.held)[key].family} ({HELD})" if families == (HELD,) else "+".join(families)
            for key, families in (("defect", self.defect), ("delay", self.delay))
        )
        return defect, delay or "none"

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

    @cached_property
    def _members(self) -> list["_Member"]:
        prefixes = ["defect.components[0]", "defect.components[1]"] if self.is_mixed else ["defect"]
        members = []
        for prefix, family in zip([*prefixes, "delay"], self.defect + self.delay, strict=False):
            held = {key.rpartition(".")[2]: value for key, value in self.held if key.rpartition(".")[0] == prefix}
            among = [*held, "mean"] if self.by_mean and prefix == "delay" else held
            free = [name for name in parameter_names(family, among) or () if name not in held]
            members.append(_Member(prefix, family, held, free))
        return members

    def axes(self) -> list[Axis]:
        axes = []
        if self.is_mixed:
            axes.append(_probability("defect.components[0].weight"))
        for member in self._members:
            axes += _axes(member.prefix, member.family, member.free, self.unit)
        if self.detection is None:
            axes.append(_probability("inspection.detection"))
        return axes + [Axis(f"slope.{name}", float, float, _LARGEST_LOG_SCALE) for name in self.covariates]

    def model(self, numbers: Array) -> FitModel:
        values = iter(float(axis.value(number)) for axis, number in zip(self.axes(), numbers.tolist(), strict=True))
        weight = next(values) if self.is_mixed else 1
        parts = [self._built(member, values) for member in self._members]
        defect = Mixture([(weight, parts[0]), (1 - weight, parts[1])]) if self.is_mixed else parts[0]
        return FitModel(defect, parts[-1] if self.delay else None, self.detection or next(values), tuple(values))

    def numbers(self, model: FitModel) -> Array:
        """The inverse of `model`."""
        weights, parts = zip(*model.defect.parts(), strict=True) if self.is_mixed else ((), (model.defect,))
        values = list(weights[:1])
        for member, part in zip(self._members, (*parts, model.delay), strict=False):
            values += (getattr(part, name) for name in member.free)
        if self.detection is None:
            values.append(model.detection)
        values += model.slopes or [0.0] * len(self.covariates)
        return np.array([axis.number(value) for axis, value in zip(self.axes(), values, strict=True)])

    def _built(self, member: "_Member", waiting: Iterator[float]) -> Distribution:
        if member.family == NEVER:
            return Fixed(value=self.never)
        if member.family == HELD:
            return cast(Distribution, dict(self.held)[member.prefix])
        return built(member.family, member.held | {name: next(waiting) for name in member.free})


class _Member(NamedTuple):
    """One distribution of a form, with the numbers that are held and the names of those that are not."""

    prefix: str
    family: str
    held: dict[str, float]
    free: list[str]


def built(family: str, values: Mapping[str, float]) -> Distribution:
    """A member of a family, where the search may have left the numbers that make sense."""
    if family == "uniform":
        low = max(values["low"], 0)
        return Uniform(low=low, high=max(values["high"], low * (1 + 1e-9) + 1e-90))
    if family == "truncated_normal":
        return TruncatedNormal(mu=max(values["mu"], -29 * values["sigma"]), sigma=values["sigma"])
    member: Callable[..., Distribution] = FAMILIES[family]
    if values.keys() == {"shape", "mean"}:
        shape = max(values["shape"], _LEAST_SHAPE_WITH_A_MEAN.get(family, 0))
        return member(shape=shape, scale=values["mean"] / member(shape=shape, scale=1).mean)
    if "cv" in values and family in _LEAST_SHAPE_WITH_A_MEAN:
        return member(mean=values["mean"], cv=min(values["cv"], _LARGEST_CV))
    return member(**values)


def guess(family: str, mean: float, cv: float) -> Distribution:
    """A member with roughly this mean and cv."""
    own = {
        HELD: {"mean": mean},
        "exponential": {"mean": mean},
        "truncated_normal": {"mu": mean, "sigma": cv * mean},
        "uniform": {"low": 0, "high": 2 * mean},
    }
    return FAMILIES["exponential" if family == HELD else family](**own.get(family, {"mean": mean, "cv": cv}))
