"""One component's life: it deteriorates, can be inspected, harmed and repaired, and in the end is replaced."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import simpy

from delaytime_model import limits
from delaytime_model.description import DEFECTIVE, FAILED, GOOD, SEVERE, Part, Terms
from delaytime_model.outcomes import Outcome
from delaytime_model.support.errors import InputError
from simulator.extensions.books import FAILURE_ACCOUNT, Books
from simulator.extensions.inspection import Inspector
from simulator.extensions.log import Log
from simulator.model import FIRST, HAIR, Process
from simulator.sampling import HazardTable

MOST_EVENTS = 10 * limits.EVENTS_PER_CYCLE
ENDLESS = (
    f"one cycle of the policy has had {MOST_EVENTS:,} events, which is the limit. Make sure that something ends it."
)
LAST = 1 + 4 * HAIR
"""The turn after all others at one age."""


@dataclass(frozen=True)
class LifeDraws:
    """The random times that the components of one socket draw on."""

    lives: Iterator[tuple[float, float]]
    severe_stages: Iterator[float]
    repairs: Iterator[tuple[float, float]]
    hazard: HazardTable

    def after_repair(self, age: float) -> tuple[float, float]:
        """X given that it is later than this age, and H."""
        exponential, delay = next(self.repairs)
        ages, hazards = self.hazard
        hazard = np.interp(age * (1 + HAIR), ages, hazards) + exponential
        return max(float(np.interp(hazard, hazards, ages)), age), delay


class Component:
    """Each has an `Environment` of its own, so `env.now` is its age."""

    def __init__(self, part: Part, draws: LifeDraws, inspector: Inspector, log: Log) -> None:
        self.part = part
        self.draws = draws
        self.inspector = inspector
        self.log = log
        self.books = Books(log.installed)
        self.time_to_defect, self.delay = next(draws.lives)
        self.state = GOOD
        self.entered = self.last_inspection = 0.0
        self.inspections = self.events = 0
        self.breakdown: float | None = None
        """The age at a failure that has just stopped the line."""

        self.env = simpy.Environment()
        self.renewed = self.env.event()
        self.harmed = self.env.event()

    def degrade(self, gets_repaired: Callable[[float], bool]) -> Process:
        """Good, defective, perhaps severe, and failed; and all over again after each repair."""
        while self.state == GOOD:
            yield self.until(self.time_to_defect, FIRST) | self.harmed
            if self.harmed.triggered:
                yield self.until(self.time_to_defect, LAST)
                self.harmed = self.env.event()
            if self.renewed.triggered:
                return
            self.enter(DEFECTIVE, self.time_to_defect, "defect")
            age = self.time_to_defect + self.delay
            yield self.until(age, FIRST)
            if self.part.mode.severe is not None and not self.renewed.triggered:
                self.enter(SEVERE, age, "severe")
                age += next(self.draws.severe_stages)
                yield self.until(age, FIRST)
            if self.renewed.triggered:
                return
            self.fail(age, gets_repaired)

    def fail(self, age: float, gets_repaired: Callable[[float], bool]) -> None:
        if self.part.mode.hidden_failure:
            self.enter(FAILED, age, "hidden_failure")
            return
        self.enter(FAILED, age)
        self.breakdown = age
        if not gets_repaired(age):
            self.replace(Outcome.FAILURE, age, FAILURE_ACCOUNT)

    def enter(self, state: int, age: float, event: str = "") -> None:
        if event:
            self.log.note(age, event)
        self.books.spend_time(self.state, self.entered, age, self.part.costs.by_state[self.state])
        self.state, self.entered = state, age

    def inspect(self, age: float, terms: Terms, account: int) -> bool:
        """Perform an inspection, and say whether it reports the component."""
        self.log.note(age, "inspection")
        self.books.pay(age, terms.cost, "inspection", account)
        self.inspections += 1
        self.last_inspection = age
        if self.inspector.reports(terms, self.state):
            return True
        if self.state == GOOD and self.inspector.does_harm(terms) and not self.harmed.triggered:
            self.time_to_defect = age
            self.harmed.succeed()
        return False

    @property
    def finding(self) -> Outcome:
        """The outcome of a replacement that follows a report."""
        return Outcome.FALSE_ALARM if self.state == GOOD else Outcome.DEFECT_FOUND

    def repair(self, age: float, price: float, account: int) -> None:
        """A minimal repair leaves the component good, at its old age."""
        self.books.pay(age, price, "repair", account)
        self.books.repairs += 1
        self.enter(GOOD, age, "repair")
        self.time_to_defect, self.delay = self.draws.after_repair(age)

    def replace(
        self, outcome: Outcome, age: float, account: int, price: float | None = None, if_failed: float | None = None
    ) -> None:
        """End the cycle, by default at the part's prices. Whatever meets a failure has that outcome."""
        if self.renewed.triggered:
            return
        if self.state == FAILED:
            outcome, price, account = Outcome.FAILURE, if_failed, FAILURE_ACCOUNT
        self.enter(self.state, age, outcome.value)
        self.books.pay(age, self.part.costs.of(outcome) if price is None else price, outcome, account)
        self.outcome = outcome
        self.age = age
        self.renewed.succeed()

    def count_event(self) -> None:
        self.events += 1
        if self.events > MOST_EVENTS:
            raise InputError(ENDLESS)

    def until(self, age: float, turn: float) -> simpy.Timeout:
        """The event of reaching an age, in one's turn."""
        return self.env.timeout(max(age * turn - self.env.now, 0))
