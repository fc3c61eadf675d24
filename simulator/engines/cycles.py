"""What an engine returns: finished cycles, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from delaytime import Outcome, System
from delaytime.support.types import Array
from delaytime.system import INSTANT
from simulator.extensions import Event

if TYPE_CHECKING:
    import pandas as pd

OUTCOMES = tuple(Outcome)
CODE = {outcome: code for code, outcome in enumerate(OUTCOMES)}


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
    neighbours: tuple[tuple["Cycles", ...], ...] = ()
    """On a line, the cycles of each component of each kind of neighbour."""
    start: float = 0.0
    """When the first component was installed."""

    def cost(self, system: System) -> Array:
        costs = system.costs
        total: Array = np.array([costs.of(outcome) for outcome in OUTCOMES]).take(self.outcome)
        total += (costs.inspection or 0.0) * self.inspections
        if costs.defective:
            total += costs.defective * np.maximum(self.age - self.defect_age, 0)
        return total

    def length(self, system: System) -> Array:
        """V: the age at replacement, and the time that the replacement takes."""
        if system.durations == INSTANT:
            return self.age
        return np.asarray(
            self.age + np.array([system.durations.of(outcome) for outcome in OUTCOMES]).take(self.outcome)
        )

    def after(self, count: int, system: System) -> "Cycles":
        """Without the first `count` cycles, and with the clock started after them."""
        if not count:
            return self
        start = float(self.length(system)[:count].sum())
        events = (
            Event(time - start, cycle - count, age, name) for time, cycle, age, name in self.events if cycle >= count
        )
        return replace(joined([self], slice(count, None)), events=tuple(events))

    def to_frame(self, system: System) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            {
                "outcome": pd.Categorical.from_codes(self.outcome, [outcome.value for outcome in OUTCOMES]),
                "length": self.length(system),
                "cost": self.cost(system),
                "inspections": self.inspections.astype(int),
                "defect_age": self.defect_age,
                "delay": self.delay,
                "age": self.age,
            }
        )


def joined(parts: Sequence[Cycles], chosen: Array | slice) -> Cycles:
    """Some of the cycles of these runs, taken end to end."""
    names = ("outcome", "age", "inspections", "defect_age", "delay")
    outcome, age, inspections, defect_age, delay = (
        np.concatenate([getattr(part, name) for part in parts])[chosen] for name in names
    )
    return Cycles(outcome, age, inspections, defect_age, delay)
