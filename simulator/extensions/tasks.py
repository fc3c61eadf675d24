"""A task table as a SimPy model: each task is a process. The numbered rules are those of the manual's page on tasks.

All that falls due at one age first gathers, and then acts in turn, so that rounding cannot change the order.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np
import simpy

from delaytime_model import limits
from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.task_rules import FAILED, GOOD, Terms
from delaytime_model.tasks import AGE, INSPECT, LAST_INSPECTION, OPPORTUNITY, PLANT, REPAIR
from simulator.extensions.component import Charge, Component, Setting
from simulator.model import HAIR, Process
from simulator.sampling import HazardTable, Plant

# Rule 1. The component has deteriorated before these turns, and the tasks follow them in their listed order.
GATHERING, WAITING_REPLACEMENT = 1 + HAIR, 1 + 2 * HAIR
_TURN = HAIR / (limits.TASKS + 1)
_LATE = 1 + HAIR
_NO_RULES = Policy()


@dataclass
class Table:
    """A socket's tasks, with what they keep from one cycle to the next."""

    terms: tuple[Terms, ...]
    clocks: dict[int, Plant]
    """For each task on the plant's clock, the times at which it is still to fall due."""
    spares: Iterator[tuple[float, float]]
    hazard: HazardTable
    uses_stops_for_findings: bool
    """Rule 3. A `Policy` that was not given as tasks pays the preventive price even during a stop."""


class TaskCycle(Component):
    """The life of one component under a task table."""

    def __init__(self, table: Table, setting: Setting, time_to_defect: float, delay: float) -> None:
        super().__init__(_NO_RULES, setting, time_to_defect, delay)
        self.table = table
        self.instant = self.stopped_at = self.inspected_at = -1.0
        self.is_waiting = False
        self.stop = self.env.event()
        triggers: dict[str, Callable[[int], Process]] = {
            AGE: self.by_age,
            PLANT: self.by_plant_clock,
            LAST_INSPECTION: self.since_last_inspection,
            OPPORTUNITY: self.on_opportunity,
        }
        for index, terms in enumerate(table.terms):
            if terms.task.do != REPAIR:
                self.env.process(triggers[terms.task.on or terms.task.clock](index))

    # When tasks fall due

    def by_age(self, index: int) -> Process:
        for due in self.table.terms[index].task.ages():
            age = yield from self.gather(due)
            yield self.turn_of(index, age)
            self.act(index, age)

    def by_plant_clock(self, index: int) -> Process:
        clock = self.table.clocks[index]
        for due in clock.stops():
            age = clock.next_stop = yield from self.gather(due)
            yield self.turn_of(index, age)
            self.act(index, age)

    def since_last_inspection(self, index: int) -> Process:
        task = self.table.terms[index].task
        since, multiple, times_due = 0.0, 1, 0
        while times_due < task.count:
            age = yield from self.gather(since + multiple * (task.every or math.inf))
            yield self.turn_of(index, age)
            if since == self.last_inspection:
                self.act(index, age)
                multiple, times_due = multiple + 1, times_due + 1
            if since != self.last_inspection:
                since, multiple = self.last_inspection, 1

    def on_opportunity(self, index: int) -> Process:
        while True:
            yield self.stop
            age = self.stopped_at
            yield self.turn_of(index, age)
            self.act(index, age)

    def take_opportunity(self) -> Process:
        for due in self.plant.stops():
            yield from self.meet_stop(due)
            self.plant.next_stop = self.stopped_at

    def meet_stop(self, age: float) -> Process:
        """The plant stops. Two stops at one age are one."""
        age = yield from self.gather(age)
        if age != self.stopped_at:
            self.note(age, "opportunity_came")
            self.stopped_at = age
            self.stop.succeed()
            self.stop = self.env.event()

    def gather(self, age: float) -> Generator[simpy.Event, None, float]:
        """Wait for an age. All who come at that age but for rounding are given the very same one."""
        yield self.until(age, GATHERING)
        return self.join(age)

    def join(self, age: float) -> float:
        self.count_event()
        if age > self.instant * _LATE:
            self.instant = age
        return self.instant

    def turn_of(self, index: int, age: float) -> simpy.Timeout:
        return self.until(age, WAITING_REPLACEMENT + (index + 1) * _TURN)

    # What they do

    def act(self, index: int, age: float) -> None:
        terms = self.table.terms[index]
        if self.renewed.triggered or not self.applies(terms, age):
            return
        if terms.task.do == INSPECT:
            self.inspect_under(terms, index, age)
        elif self.inspector.happens(terms.chance):
            outcome = Outcome.OPPORTUNITY if terms.task.on else Outcome.AGE_LIMIT  # rule 7
            self.replace(outcome, age, index, terms.cost, terms.cost_if_failed)

    def applies(self, terms: Terms, age: float) -> bool:
        return terms.task.applies(age) and age * _LATE >= self.last_inspection + terms.task.gap

    def inspect_under(self, terms: Terms, index: int, age: float) -> None:
        if self.is_waiting or self.inspected_at == age:  # rules 4 and 2
            return
        if not self.inspector.happens(terms.chance):
            self.note(age, "inspection_skipped")
            return
        self.inspected_at = age
        if not self.examine(age, terms, index):
            return
        if terms.task.wait and self.state != FAILED and self.stopped_at != age:
            self.note(age, "replacement_waits")
            self.is_waiting = True
            self.env.process(self.replace_later(index, deadline=age + terms.task.wait))
        else:
            self.replace_reported(index, age)

    def replace_later(self, index: int, deadline: float) -> Process:
        stop = self.stop
        yield stop | self.until(deadline, GATHERING)
        age = self.stopped_at if stop.triggered else self.join(deadline)
        yield self.until(age, WAITING_REPLACEMENT)
        self.replace_reported(index, age)

    def replace_reported(self, index: int, age: float) -> None:
        """Rule 3."""
        is_stopped = self.stopped_at == age and self.table.uses_stops_for_findings
        self.replace(Outcome.OPPORTUNITY if is_stopped else self.finding, age, index)

    def repair(self, age: float) -> bool:
        """Rule 6: the first repair that goes ahead leaves the component good, at its old age."""
        self.count_event()
        for index, terms in enumerate(self.table.terms):
            if terms.task.do == REPAIR and self.applies(terms, age) and self.inspector.happens(terms.chance):
                self.note(age, "repair")
                self.charges.append(Charge(age, age, terms.cost, "repair", index))
                self.repairs += 1
                self.breakdown = age
                self.enter(GOOD, age)
                exponential, self.delay = next(self.table.spares)
                ages, hazards = self.table.hazard
                hazard = np.interp(age * _LATE, ages, hazards) + exponential
                self.time_to_defect = max(float(np.interp(hazard, hazards, ages)), age)
                return True
        return False
