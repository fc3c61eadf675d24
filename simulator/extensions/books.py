"""What one component has cost, and how it has spent its time."""

from dataclasses import dataclass, field
from typing import NamedTuple

from delaytime_model.description import FAILED

# The accounts that are not those of a task. As indices, they count from the end.
OTHER_ACCOUNTS = FAILURE_ACCOUNT, DEFECTIVE_ACCOUNT, DOWNTIME_ACCOUNT = -3, -2, -1


class Charge(NamedTuple):
    """Some money that is spent at one age, or evenly between two."""

    start: float
    end: float
    amount: float
    event: str
    """An outcome, "inspection", "repair", or "spell" for time spent in a state."""
    account: int
    """The number of a task, or one of the other accounts."""


@dataclass
class Books:
    installed: float
    """The time on the plant's clock at which the component was new."""
    charges: list[Charge] = field(default_factory=list)
    repairs: int = 0
    time_in: list[float] = field(default_factory=lambda: [0.0] * (FAILED + 1))
    """The time that it has spent in each state."""

    def pay(self, age: float, amount: float, event: str, account: int) -> None:
        self.charges.append(Charge(age, age, amount, event, account))

    def spend_time(self, state: int, start: float, end: float, cost_rate: float) -> None:
        spell = max(end - start, 0)
        self.time_in[state] += spell
        if cost_rate:
            account = DOWNTIME_ACCOUNT if state == FAILED else DEFECTIVE_ACCOUNT
            self.charges.append(Charge(start, end, cost_rate * spell, "spell", account))
