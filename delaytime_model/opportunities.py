"""Where opportunities for a cheap replacement come from. All run on the plant's clock, across renewals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from delaytime_model import limits
from delaytime_model.distributions import Distribution, as_distribution
from delaytime_model.support import checks
from delaytime_model.support.values import Value


@dataclass(frozen=True, kw_only=True, repr=False)
class Poisson(Value):
    """Opportunities at random, μ = `rate` per unit of time."""

    rate: float

    def __post_init__(self) -> None:
        checks.assign(self, rate=checks.non_negative("rate", self.rate))


@dataclass(frozen=True, kw_only=True, repr=False)
class Renewal(Value):
    """Opportunities separated by independent `gaps`, from each of some independent `sources`."""

    gaps: Distribution
    sources: int = 1

    def __post_init__(self) -> None:
        checks.assign(self, gaps=as_distribution("gaps", self.gaps))
        checks.assign(self, sources=checks.whole("sources", self.sources, least=1, most=limits.NEIGHBOURS))
        if not 0 < self.gaps.mean < math.inf:
            raise checks.refuse("gaps", self.gaps, "its mean must be finite and greater than 0")

    @property
    def rate(self) -> float:
        return self.sources / self.gaps.mean


@dataclass(frozen=True, kw_only=True, repr=False)
class Calendar(Value):
    """A shutdown at the end of every `period`, or at the listed `dates` within each."""

    period: float
    dates: Sequence[float] | None = None

    def __post_init__(self) -> None:
        checks.assign(self, period=checks.positive("period", self.period))
        if self.dates is not None:
            given = checks.listed("dates", self.dates, most=limits.INSPECTIONS)
            dates = [checks.non_negative(f"dates[{index}]", date) for index, date in enumerate(given)]
            if max(dates) > self.period:
                raise checks.refuse("dates", given, f"each must lie within the period ({self.period:g})")
            if len({date or self.period for date in dates}) < len(dates):
                raise checks.refuse("dates", given, "no date may repeat, and 0 is the same date as the period's end")
            checks.assign(self, dates=tuple(sorted(date or self.period for date in dates)))

    @property
    def rate(self) -> float:
        return len(self.dates or [self.period]) / self.period

    @property
    def longest_gap(self) -> float:
        dates = list(self.dates or [self.period])
        return max(later - earlier for earlier, later in pairwise([*dates, dates[0] + self.period]))


Opportunities = Poisson | Renewal | Calendar
