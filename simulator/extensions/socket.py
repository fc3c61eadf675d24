"""A socket: the place in the plant that holds one component after another."""

from functools import cached_property
from itertools import chain, repeat
from typing import NamedTuple

from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.tasks import PLANT, Task
from simulator.extensions.books import Books
from simulator.extensions.component import Component, LifeDraws
from simulator.extensions.inspection import Inspector
from simulator.extensions.log import Event, Log
from simulator.extensions.strategy import CheckedSchedule, StrategyMaintainer
from simulator.extensions.tasks import TaskMaintainer
from simulator.model import Cycle
from simulator.sampling import Plant, SocketInputs, one_by_one

Maintainer = TaskMaintainer | StrategyMaintainer


class Finished(NamedTuple):
    """What is kept of a cycle."""

    outcome: Outcome
    age: float
    inspections: int
    time_to_defect: float
    delay: float


def _clock(task: Task) -> Plant:
    """The times at which a task on the plant's clock falls due."""
    assert task.every
    return Plant(chain([task.first or task.every], repeat(task.every)))


class Socket:
    """The plant and its clocks carry their phase from one cycle to the next."""

    def __init__(self, inputs: SocketInputs) -> None:
        self.part = inputs.part
        self.draws = LifeDraws(
            one_by_one(inputs.lives), one_by_one(inputs.severe), one_by_one(inputs.after_repairs), inputs.hazard
        )
        self.inspector = Inspector(one_by_one(inputs.uniforms))
        self.plant = Plant(one_by_one(inputs.gaps))
        tasks = enumerate(terms.task for terms in self.part.tasks)
        self.clocks = {index: _clock(task) for index, task in tasks if task.clock == PLANT}
        self.durations = {outcome: self.part.durations.of(outcome) for outcome in Outcome}
        self.finished: list[Finished] = []
        self.books: list[Books] = []
        self.events: list[Event] | None = None
        """The event log, if one is wanted."""
        self.start = self.elapsed = inputs.start
        if wait := inputs.plant_time + inputs.start:
            self.pass_time(wait)

    def run_paper_figure(self, policy: Policy, cycles: int) -> None:
        """Run `model.py`, which is enough for a plan that is just as the paper has it."""
        for _ in range(cycles):
            cycle = Cycle(policy, self.plant, *next(self.draws.lives))
            cycle.run()
            self.record(cycle)

    def run(self, cycles: int) -> None:
        for _ in range(cycles):
            component = self.install().component
            component.env.run(until=component.renewed)
            self.remove(component)

    def install(self) -> Maintainer:
        """Put in a new component, and return whoever looks after it."""
        log = Log(self.events, cycle=len(self.finished), installed=self.elapsed)
        component = Component(self.part, self.draws, self.inspector, log)
        if self.part.own_rules:
            return StrategyMaintainer(component, self.plant, self.part.own_rules, self._own_schedule)
        return TaskMaintainer(component, self.plant, self.clocks)

    @cached_property
    def _own_schedule(self) -> CheckedSchedule:
        assert self.part.own_rules
        return CheckedSchedule(self.part.own_rules.strategy)

    def remove(self, component: Component) -> float:
        self.books.append(component.books)
        return self.record(component)

    def record(self, cycle: Cycle | Component) -> float:
        """Record a cycle that has ended, and return its length, which includes the time that the replacement takes."""
        self.finished.append(Finished(cycle.outcome, cycle.age, cycle.inspections, cycle.time_to_defect, cycle.delay))
        length = cycle.age + self.durations[cycle.outcome]
        self.pass_time(length)
        self.elapsed += length
        return length

    def pass_time(self, length: float) -> None:
        self.plant.advance(length)
        for clock in self.clocks.values():
            clock.advance(length)
