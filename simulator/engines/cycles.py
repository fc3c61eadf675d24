"""What an engine returns: finished cycles, as columns."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from delaytime_model.description import Model
from delaytime_model.outcomes import Outcome
from delaytime_model.support.types import Array
from delaytime_model.system import INSTANT, Durations
from delaytime_model.tasks import REPAIR
from simulator.extensions import Event

if TYPE_CHECKING:
    import pandas as pd

OUTCOMES = tuple(Outcome)
CODE = {outcome: code for code, outcome in enumerate(OUTCOMES)}


CHARGED_FOR = (*OUTCOMES, "inspection", "repair", "spell")
"""In a history, the kind of each charge is an index into these."""
INSPECTION_CHARGE, REPAIR_CHARGE, SPELL_CHARGE = range(len(OUTCOMES), len(CHARGED_FOR))


class Accounts(NamedTuple):
    """What the outcome and the age do not tell of cycles that are beyond the paper's rules."""

    cost: Array
    repairs: Array
    time_defective: Array
    downtime: Array


class ChargeHistories(NamedTuple):
    """Some components, each followed through its renewals until one of them ends after a horizon."""

    charges: Array
    """A row for each: the component's number, the times at which it starts and ends, its amount and its kind."""
    last_cycles: Array
    """A row for each component: the times at which that last cycle starts and ends."""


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
    accounts: Accounts | None = None
    spent: Array | None = None
    """With `accounts`: the total after the warm-up on each task, then on failures, defective time and downtime."""

    @property
    def failures(self) -> int:
        """Those that were repaired included."""
        repairs = int(self.accounts.repairs.sum()) if self.accounts else 0
        return int(np.count_nonzero(self.outcome == CODE[Outcome.FAILURE])) + repairs

    def time_defective(self) -> Array:
        return self.accounts.time_defective if self.accounts else np.maximum(self.age - self.defect_age, 0)

    def cost(self, model: Model) -> Array:
        if self.accounts:
            return self.accounts.cost
        costs = model.paper_form.system.costs
        total: Array = np.array([costs.of(outcome) for outcome in OUTCOMES]).take(self.outcome)
        total += (costs.inspection or 0.0) * self.inspections
        if costs.defective:
            total += costs.defective * self.time_defective()
        return total

    def length(self, durations: Durations) -> Array:
        """V: the age at replacement, and the time that the replacement takes."""
        if durations == INSTANT:
            return self.age
        return np.asarray(self.age + np.array([durations.of(outcome) for outcome in OUTCOMES]).take(self.outcome))

    def after(self, count: int, durations: Durations) -> "Cycles":
        """Without the first `count` cycles, and with the clock started after them."""
        if not count:
            return self
        start = float(self.length(durations)[:count].sum())
        events = (
            Event(time - start, cycle - count, age, name) for time, cycle, age, name in self.events if cycle >= count
        )
        return replace(joined([self], slice(count, None)), events=tuple(events), spent=self.spent)

    def to_frame(self, model: Model) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            {
                "outcome": pd.Categorical.from_codes(self.outcome, [outcome.value for outcome in OUTCOMES]),
                "length": self.length(model.main.durations),
                "cost": self.cost(model),
                "inspections": self.inspections.astype(int),
                "defect_age": self.defect_age,
                "delay": self.delay,
                "age": self.age,
                **self._more_columns(model),
            }
        )

    def _more_columns(self, model: Model) -> dict[str, Array]:
        columns = {}
        if self.accounts and model.main.mode.hidden_failure:
            columns["downtime"] = self.accounts.downtime
        if self.accounts and model.main.doing(REPAIR):
            columns["repairs"] = self.accounts.repairs.astype(int)
        return columns


def joined(parts: Sequence[Cycles], chosen: Array | slice) -> Cycles:
    """Some of the cycles of these runs, taken end to end."""
    names = ("outcome", "age", "inspections", "defect_age", "delay")
    outcome, age, inspections, defect_age, delay = (
        np.concatenate([getattr(part, name) for part in parts])[chosen] for name in names
    )
    kept = [part.accounts for part in parts if part.accounts]
    accounts = Accounts(*(np.concatenate(column)[chosen] for column in zip(*kept, strict=True))) if kept else None
    return Cycles(outcome, age, inspections, defect_age, delay, accounts=accounts)


def as_line(model: Model, sockets: Sequence[Cycles]) -> Cycles:
    """The first socket's cycles, with those of the others grouped by their kind of neighbour."""
    others = iter(sockets[1:])
    return replace(sockets[0], neighbours=tuple(tuple(islice(others, each.count)) for each in model.neighbours))


def scripted_lives(defect_age: Array, delay: Array) -> Iterator[Array]:
    """These components; and then sound ones, since on a line one more is installed as the last cycle ends."""
    return chain([np.column_stack([defect_age, delay])], repeat(np.array([[math.inf, 0.0]])))
