"""The long-run figures of a policy, whether computed or simulated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from delaytime.outcomes import Outcome
from delaytime.support.results import Result
from delaytime.system import System


@dataclass(frozen=True, kw_only=True, repr=False)
class Performance(Result):
    cost_rate: float
    """The long-run cost per unit of time, E[U] / E[V]."""
    cycle_cost: float
    """E[U]."""
    cycle_length: float
    """E[V]."""
    inspections: float
    """The mean number in a cycle."""
    probabilities: Mapping[str, float]
    """The probability that a cycle ends in each `Outcome`."""
    mean_time_between_failures: float
    availability: float
    """The share of time that is not spent on replacements."""

    @property
    def failure_rate(self) -> float:
        """Failures per unit of time."""
        return self.probabilities[Outcome.FAILURE] / self.cycle_length

    def quantities(self) -> dict[str, float]:
        """Every figure under one flat set of names."""
        means = ("cost_rate", "cycle_cost", "cycle_length", "inspections")
        return {
            **{name: getattr(self, name) for name in means},
            **self.probabilities,
            "mean_time_between_failures": self.mean_time_between_failures,
            **({"availability": self.availability} if self.availability < 1 else {}),
        }


def time_between(cycle_length: float, probability: float) -> float:
    """The mean time between the cycles that end in one way."""
    return cycle_length / probability if probability > 0 else math.inf


def availability(system: System, probabilities: Mapping[str, float], cycle_length: float) -> float:
    down = sum(system.durations.of(Outcome(outcome)) * share for outcome, share in probabilities.items())
    return 1 - down / cycle_length


LABELS = {
    "cost_rate": "cost-rate",
    "cycle_cost": "cycle cost E[U]",
    "cycle_length": "cycle length E[V]",
    "inspections": "inspections per cycle",
}


def label(quantity: str) -> str:
    """The name people see for a quantity or an outcome's probability."""
    words = quantity.replace("_", " ")
    return f"P({words})" if quantity in tuple(Outcome) else LABELS.get(quantity, words)
