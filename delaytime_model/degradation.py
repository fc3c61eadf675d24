"""Measured wear, as the source of a component's time to a defect and its delay."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from delaytime_model.distributions import PROCESSES, Distribution, Gamma, Passage, WearProcess
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number
from delaytime_model.support.types import Array
from delaytime_model.support.values import Value

_LEAST_NOISE, _MOST_NOISE = 1e-8, 1e3
"""Bounds on the variance of the whole way to the limit, as a share of that way's square."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Degradation(Value):
    """Wear that only grows. A defect is a reading past the alarm, and the failure comes at the limit.

    Attributes:
        process: "gamma" or "inverse_gaussian".
        rate: The mean wear in a unit of time.
        variance: The variance of the wear in a unit of time.
        start: The reading when new. If the limit is below it, readings fall.
        alarm: From this reading, an inspection reports a defect.
        limit: At this reading, the component fails.
        unit: That of the readings, such as "mm". It is only a label.
    """

    process: str
    rate: float
    variance: float
    start: float = 0.0
    alarm: float
    limit: float
    unit: str = ""

    def __post_init__(self) -> None:
        start, alarm, limit = (checks.real(key, getattr(self, key)) for key in ("start", "alarm", "limit"))
        if limit == start:
            raise checks.refuse("limit", limit, f"it must differ from the start ({start:g})")
        if not min(start, limit) < alarm < max(start, limit):
            raise checks.refuse("alarm", alarm, f"it must lie between the start ({start:g}) and the limit ({limit:g})")
        rate = checks.real("rate", self.rate)
        checks.assign(self, start=start, alarm=alarm, limit=limit, unit=checks.text("unit", self.unit))
        checks.assign(self, rate=checks.positive("rate", abs(rate) if limit < start else rate))
        checks.assign(self, variance=checks.positive("variance", self.variance))
        checks.assign(self, process=checks.choice("process", self.process, PROCESSES))
        if not _LEAST_NOISE <= self.variance / self.rate / self.worn(limit) <= _MOST_NOISE:
            low, high = (number(each * self.rate * self.worn(limit), 2) for each in (_LEAST_NOISE, _MOST_NOISE))
            raise checks.refuse("variance", self.variance, f"with this rate and limit, it must be from {low} to {high}")

    @property
    def law(self) -> WearProcess:
        return PROCESSES[self.process](self.rate, self.variance)

    def worn(self, reading: float) -> float:
        """How far a reading is on the way from the start to the limit."""
        return math.copysign(1, self.limit - self.start) * (reading - self.start)

    def reading(self, worn: float) -> float:
        return self.start + math.copysign(1, self.limit - self.start) * worn

    def shown(self, reading: float, digits: int = 4) -> str:
        return f"{number(reading, digits)} {self.unit}".strip()

    @cached_property
    def stages(self) -> tuple[Distribution, Distribution]:
        """X, and a gamma with the mean and variance of H. They give a search its scales; no figure rests on them."""
        return _stages(self.law, self.worn(self.alarm), self.worn(self.limit))

    @property
    def mean_life(self) -> float:
        return sum(stage.mean for stage in self.stages)

    def lives(self, rng: np.random.Generator, size: int, reading: float | None = None) -> tuple[Array, Array]:
        """X and H, from new or from a reading. H is 0 if one jump passes both levels."""
        worn = 0.0 if reading is None else max(self.worn(reading), 0)
        to_alarm, to_limit = (self.worn(level) - worn for level in (self.alarm, self.limit))
        if to_limit <= 0:
            return np.zeros(size), np.zeros(size)
        defect, failure = self.law.passages(rng, size, to_alarm if to_alarm > 0 else to_limit, to_limit)
        return (defect, failure - defect) if to_alarm > 0 else (np.zeros(size), failure)

    def scaled(self, factor: float) -> "Degradation":
        """The same with every time multiplied by `factor`."""
        return replace(self, rate=self.rate / factor, variance=self.variance / factor)


@lru_cache(maxsize=1024)
def _stages(law: WearProcess, alarm: float, limit: float) -> tuple[Distribution, Distribution]:
    mean, variance = law.between(alarm, limit)
    return Passage(law, alarm), Gamma(mean=mean, cv=math.sqrt(variance) / mean)


def check_alone(holder: object) -> None:
    """Wear gives the whole life, so whatever holds it has no other key about that."""
    checks.instance("degradation", getattr(holder, "degradation"), Degradation)  # noqa: B009
    for key in ("defect", "delay", "severe", "rank_correlation"):
        if getattr(holder, key, None):
            raise InputError("{key} cannot be combined with degradation, which gives the whole life.", key)
