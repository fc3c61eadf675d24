"""What an engine returns: finished cycles, as columns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from delaytime import Outcome, System
from delaytime.types import Array

if TYPE_CHECKING:
    import pandas as pd

OUTCOMES = tuple(Outcome)
CODE = {outcome: code for code, outcome in enumerate(OUTCOMES)}


class Event(NamedTuple):
    """A line of the event log. `time` is on the plant's clock; `age` is that of the component."""

    time: float
    cycle: int
    age: float
    event: str


@dataclass(frozen=True)
class Cycles:
    outcome: Array
    """An index into `OUTCOMES`."""
    age: Array
    """At replacement."""
    inspections: Array
    defect_age: Array
    """X, whether or not the cycle lasted that long."""
    delay: Array
    events: tuple[Event, ...] = ()

    def cost(self, system: System) -> Array:
        replacement = np.array([system.costs.of(outcome) for outcome in OUTCOMES]).take(self.outcome)
        return np.asarray(replacement + (system.costs.inspection or 0.0) * self.inspections)

    def to_frame(self, system: System) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            {
                "outcome": pd.Categorical.from_codes(self.outcome, [outcome.value for outcome in OUTCOMES]),
                "length": self.age,
                "cost": self.cost(system),
                "inspections": self.inspections.astype(int),
                "defect_age": self.defect_age,
                "delay": self.delay,
            }
        )
