"""Where opportunities for a cheap replacement come from."""

from dataclasses import dataclass

from delaytime import checks
from delaytime.values import Value


@dataclass(frozen=True, kw_only=True, repr=False)
class Poisson(Value):
    """Opportunities at random, μ = `rate` per unit of time."""

    rate: float

    def __post_init__(self) -> None:
        checks.assign(self, rate=checks.non_negative("rate", self.rate))
