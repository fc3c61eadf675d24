"""A task table as a SimPy model: each task is a process. The numbered rules are those of the manual's page on tasks.

All that falls due at one age first gathers, and then acts in turn, so that rounding cannot change the order.
"""

import math
from collections.abc import Callable, Generator, Mapping

import simpy

from delaytime_model import limits
from delaytime_model.description import FAILED, Terms
from delaytime_model.outcomes import Outcome
from delaytime_model.tasks import AGE, INSPECT, LAST_INSPECTION, OPPORTUNITY, PLANT, REPAIR
from simulator.extensions.component import Component
from simulator.model import HAIR, Process
from simulator.sampling import Plant

# Rule 1. The component has deteriorated before these turns, and the tasks follow them in their listed order.
GATHERING, WAITING_REPLACEMENT = 1 + HAIR, 1 + 2 * HAIR
_TURN = HAIR / (limits.TASKS + 1)
_LATE = 1 + HAIR


class TaskMaintainer:
    """Carries out a table of tasks on one component."""

    def __init__(self, component: Component, plant: Plant, clocks: Mapping[int, Plant]) -> None:
        """`clocks` has, for each task on the plant's clock, the times at which it is still to fall due."""
        self.component = component
        self.plant = plant
        self.clocks = clocks
        self.tasks = component.part.tasks
        self.instant = self.stopped_at = self.inspected_at = -1.0
        self.is_waiting = False

        self.env = component.env
        self.stop = self.env.event()
        self.env.process(component.degrade(self.repairs))
        self.env.process(self.watch_plant())
        triggers: dict[str, Callable[[int], Process]] = {
            AGE: self.by_age,
            PLANT: self.by_plant_clock,
            LAST_INSPECTION: self.since_last_inspection,
            OPPORTUNITY: self.on_opportunity,
        }
        for index, terms in enumerate(self.tasks):
            if terms.task.do != REPAIR:
                self.env.process(triggers[terms.task.on or terms.task.clock](index))

    # When tasks fall due

    def by_age(self, index: int) -> Process:
        for due in self.tasks[index].task.ages():
            age = yield from self.gather(due)
            yield self.turn_of(index, age)
            self.act(index, age)

    def by_plant_clock(self, index: int) -> Process:
        clock = self.clocks[index]
        for due in clock.stops():
            age = clock.next_stop = yield from self.gather(due)
            yield self.turn_of(index, age)
            self.act(index, age)

    def since_last_inspection(self, index: int) -> Process:
        task, component = self.tasks[index].task, self.component
        since, multiple, times_due = 0.0, 1, 0
        while times_due < task.count:
            age = yield from self.gather(since + multiple * (task.every or math.inf))
            yield self.turn_of(index, age)
            if since == component.last_inspection:
                self.act(index, age)
                multiple, times_due = multiple + 1, times_due + 1
            if since != component.last_inspection:
                since, multiple = component.last_inspection, 1

    def on_opportunity(self, index: int) -> Process:
        while True:
            yield self.stop
            age = self.stopped_at
            yield self.turn_of(index, age)
            self.act(index, age)

    def watch_plant(self) -> Process:
        for due in self.plant.stops():
            yield from self.meet_stop(due)
            self.plant.next_stop = self.stopped_at

    def meet_stop(self, age: float) -> Process:
        """The plant stops. Two stops at one age are one."""
        age = yield from self.gather(age)
        if age != self.stopped_at:
            self.component.log.note(age, "opportunity_came")
            self.stopped_at = age
            self.stop.succeed()
            self.stop = self.env.event()

    def gather(self, age: float) -> Generator[simpy.Event, None, float]:
        """Wait for an age. All who come at that age but for rounding are given the very same one."""
        yield self.component.until(age, GATHERING)
        return self.join(age)

    def join(self, age: float) -> float:
        self.component.count_event()
        if age > self.instant * _LATE:
            self.instant = age
        return self.instant

    def turn_of(self, index: int, age: float) -> simpy.Timeout:
        return self.component.until(age, WAITING_REPLACEMENT + (index + 1) * _TURN)

    # What they do

    def act(self, index: int, age: float) -> None:
        terms = self.tasks[index]
        if self.component.renewed.triggered or not self.applies(terms, age):
            return
        if terms.task.do == INSPECT:
            self.inspect(index, age)
        elif self.component.inspector.turns_up(terms):
            outcome = Outcome.OPPORTUNITY if terms.task.on else Outcome.AGE_LIMIT  # rule 7
            self.component.replace(outcome, age, index, terms.cost, terms.cost_if_failed)

    def applies(self, terms: Terms, age: float) -> bool:
        return terms.task.applies(age) and age * _LATE >= self.component.last_inspection + terms.task.gap

    def inspect(self, index: int, age: float) -> None:
        terms, component = self.tasks[index], self.component
        if self.is_waiting or self.inspected_at == age:  # rules 4 and 2
            return
        if not component.inspector.turns_up(terms):
            component.log.note(age, "inspection_skipped")
            return
        self.inspected_at = age
        if not component.inspect(age, terms, index):
            return
        if terms.task.wait and component.state != FAILED and self.stopped_at != age:
            component.log.note(age, "replacement_waits")
            self.is_waiting = True
            self.env.process(self.replace_later(index, deadline=age + terms.task.wait))
        else:
            self.replace_reported(index, age)

    def replace_later(self, index: int, deadline: float) -> Process:
        stop = self.stop
        yield stop | self.component.until(deadline, GATHERING)
        age = self.stopped_at if stop.triggered else self.join(deadline)
        yield self.component.until(age, WAITING_REPLACEMENT)
        self.replace_reported(index, age)

    def replace_reported(self, index: int, age: float) -> None:
        """Rule 3."""
        uses_stop = self.stopped_at == age and self.tasks[index].task.shutdown_price
        self.component.replace(Outcome.OPPORTUNITY if uses_stop else self.component.finding, age, index)

    def repairs(self, age: float) -> bool:
        """Rule 6: carry out the first repair that goes ahead, and say whether there was one."""
        self.component.count_event()
        for index, terms in enumerate(self.tasks):
            if terms.task.do == REPAIR and self.applies(terms, age) and self.component.inspector.turns_up(terms):
                self.component.repair(age, terms.cost, index)
                return True
        return False
