"""A component beyond the paper's three states: it may have a severe stage, fail unseen, and be harmed or repaired."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from delaytime_model import limits
from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.support.errors import InputError
from delaytime_model.system import System
from delaytime_model.task_rules import DEFECTIVE, FAILED, GOOD, SEVERE, Terms
from simulator.extensions.inspection import Inspector
from simulator.extensions.log import LoggedCycle
from simulator.model import FIRST, HAIR, Process
from simulator.sampling import Plant

MOST_EVENTS = 10 * limits.EVENTS_PER_CYCLE
ENDLESS = (
    f"one cycle of the policy has had {MOST_EVENTS:,} events, which is the limit. Make sure that something ends it."
)
LAST = 1 + 4 * HAIR
"""The turn after all others at one age."""

# The accounts that are not those of a task. As indices, they count from the end.
FAILURE_ACCOUNT, DEFECTIVE_ACCOUNT, DOWNTIME_ACCOUNT = -3, -2, -1
_ENTERING = {DEFECTIVE: "defect", SEVERE: "severe"}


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
class Setting:
    """What all the components in one socket share."""

    system: System
    plant: Plant
    inspector: Inspector
    severe_stages: Iterator[float]

    @cached_property
    def rates(self) -> tuple[float, ...]:
        return self.system.costs.by_state


class Component(LoggedCycle):
    """A cycle that follows its component through all its states, and keeps its own accounts."""

    def __init__(self, policy: Policy, setting: Setting, time_to_defect: float, delay: float) -> None:
        super().__init__(policy, setting.plant, time_to_defect, delay, setting.inspector)
        self.setting, self.system = setting, setting.system
        self.state, self.entered = GOOD, 0.0
        self.time_in = [0.0] * (FAILED + 1)
        self.last_inspection = 0.0
        self.repairs = self.events = 0
        self.charges: list[Charge] = []
        self.harmed = self.env.event()

    def degrade(self) -> Process:
        """Good, defective, perhaps severe, and failed; and all over again after each repair."""
        while True:
            yield self.until(self.time_to_defect, FIRST) | self.harmed
            if self.harmed.triggered:
                yield self.until(self.time_to_defect, LAST)
                self.harmed = self.env.event()
            if self.renewed.triggered:
                return
            self.enter(DEFECTIVE, self.time_to_defect)
            age = self.time_to_defect + self.delay
            yield self.until(age, FIRST)
            if self.system.severe is not None and not self.renewed.triggered:
                self.enter(SEVERE, age)
                age += next(self.setting.severe_stages)
                yield self.until(age, FIRST)
            if self.renewed.triggered or not self.survives_failure(age):
                return

    def watch_for_defect(self) -> Process:
        yield from ()  # `enter` notes it

    def survives_failure(self, age: float) -> bool:
        """Fail, and say whether a repair has made the component good again."""
        self.enter(FAILED, age)
        if self.system.hidden_failure:
            self.note(age, "hidden_failure")
        elif not self.repair(age):
            self.replace(Outcome.FAILURE, age, FAILURE_ACCOUNT)
        return self.state == GOOD

    def repair(self, age: float) -> bool:
        """Only a task table can."""
        return False

    def enter(self, state: int, age: float) -> None:
        if state != self.state and state in _ENTERING:
            self.note(age, _ENTERING[state])
        spell = max(age - self.entered, 0)
        self.time_in[self.state] += spell
        if rate := self.setting.rates[self.state]:
            account = DOWNTIME_ACCOUNT if self.state == FAILED else DEFECTIVE_ACCOUNT
            self.charges.append(Charge(self.entered, age, rate * spell, "spell", account))
        self.state, self.entered = state, age
        self.defective = state != GOOD

    def examine(self, age: float, terms: Terms, account: int) -> bool:
        """Perform an inspection, and say whether it reports the component."""
        self.note(age, "inspection")
        self.charges.append(Charge(age, age, terms.cost, "inspection", account))
        self.inspections += 1
        self.last_inspection = age
        if self.inspector.happens(terms.reports[self.state]):
            return True
        if self.state == GOOD and self.inspector.happens(terms.induces) and not self.harmed.triggered:
            self.time_to_defect = age
            self.harmed.succeed()
        return False

    def replace(
        self, outcome: Outcome, age: float, account: int, price: float | None = None, if_failed: float | None = None
    ) -> None:
        """End the cycle, by default at the system's prices. Whatever meets a failure has that outcome."""
        if self.renewed.triggered:
            return
        if self.state == FAILED:
            outcome, price, account = Outcome.FAILURE, if_failed, FAILURE_ACCOUNT
        self.enter(self.state, age)
        self.charges.append(
            Charge(age, age, self.system.costs.of(outcome) if price is None else price, outcome, account)
        )
        self.renew(outcome, age)
        if self.system.hidden_failure:
            self.breakdown = None

    def count_event(self) -> None:
        self.events += 1
        if self.events > MOST_EVENTS:
            raise InputError(ENDLESS)
