"""A socket: the place in the plant that holds one component after another."""

from itertools import repeat
from typing import NamedTuple

from delaytime_model import rules
from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.strategy import Strategy
from delaytime_model.system import PERFECT
from delaytime_model.task_rules import terms_of
from delaytime_model.tasks import PLANT
from simulator.extensions.component import Charge, Component, Setting
from simulator.extensions.inspection import FallibleCycle, Inspector
from simulator.extensions.log import Event, LoggedCycle
from simulator.extensions.strategy import Guide, GuidedCycle
from simulator.extensions.tasks import Table, TaskCycle
from simulator.model import Cycle
from simulator.sampling import Plant, Supplies, one_by_one


class Finished(NamedTuple):
    """What is kept of a cycle."""

    outcome: Outcome
    age: float
    inspections: int
    time_to_defect: float
    delay: float


class Books(NamedTuple):
    """What more is kept of a cycle that is beyond the paper's rules."""

    installed: float
    charges: list[Charge]
    repairs: int
    time_in: list[float]


class Socket:
    """The plant and its clocks carry their phase from one cycle to the next."""

    def __init__(self, supplies: Supplies, as_tasks: bool = False) -> None:
        """`as_tasks` runs even a `Policy` under the paper's rules as a task table, which itemises its costs."""
        system, policy = supplies.system, supplies.policy
        self.lives, self.plant = one_by_one(supplies.lives), Plant(one_by_one(supplies.gaps))
        self.inspector = Inspector(system.inspection, one_by_one(supplies.uniforms))
        self.setting = Setting(system, self.plant, self.inspector, one_by_one(supplies.severe))
        self.clocks = [self.plant]
        self.rules: Policy | Guide | Table
        if isinstance(policy, Strategy):
            self.rules = Guide(policy, system)
        elif as_tasks or rules.beyond_three_states(system, policy):
            self.rules = _table(supplies, policy)
            self.clocks += self.rules.clocks.values()
        else:
            self.rules = policy
        self.fallible = system.inspection != PERFECT
        self.durations = {outcome: system.durations.of(outcome) for outcome in Outcome}
        self.finished: list[Finished] = []
        self.books: list[Books] = []
        self.events: list[Event] | None = None
        """The event log, if one is wanted."""
        self.start = self.elapsed = supplies.start
        if wait := supplies.plant_time + supplies.start:
            self.pass_time(wait)

    def run(self, cycles: int) -> None:
        for _ in range(cycles):
            cycle = self.install_plain() if self.events is None else self.install()
            cycle.run()
            self.remove(cycle)

    def install(self) -> LoggedCycle:
        """A new component, in a cycle that meets every stop."""
        time_to_defect, delay = next(self.lives)
        if isinstance(self.rules, Guide):
            return GuidedCycle(self.rules, self.setting, time_to_defect, delay)
        if isinstance(self.rules, Table):
            return TaskCycle(self.rules, self.setting, time_to_defect, delay)
        return LoggedCycle(self.rules, self.plant, time_to_defect, delay, self.inspector)

    def install_plain(self) -> Cycle:
        """A new component, in the simplest kind of cycle that covers the policy and its inspections."""
        if not isinstance(self.rules, Policy):
            return self.install()
        time_to_defect, delay = next(self.lives)
        if self.fallible:
            return FallibleCycle(self.rules, self.plant, time_to_defect, delay, self.inspector)
        return Cycle(self.rules, self.plant, time_to_defect, delay)

    def remove(self, cycle: Cycle) -> float:
        """Record a cycle that has ended, and return its length, which includes the time that the replacement takes."""
        if self.events is not None and isinstance(cycle, LoggedCycle):
            number = len(self.finished)
            self.events += (Event(self.elapsed + when, number, when, what) for when, what in cycle.notes)
        self.finished.append(Finished(cycle.outcome, cycle.age, cycle.inspections, cycle.time_to_defect, cycle.delay))
        if isinstance(cycle, Component):
            self.books.append(Books(self.elapsed, cycle.charges, cycle.repairs, cycle.time_in))
        length = cycle.age + self.durations[cycle.outcome]
        self.pass_time(length)
        self.elapsed += length
        return length

    def pass_time(self, length: float) -> None:
        for clock in self.clocks:
            clock.advance(length)


def _table(supplies: Supplies, policy: Policy) -> Table:
    terms = terms_of(supplies.system, policy)
    tasks = (each.task for each in terms)
    clocks = {index: Plant(repeat(task.every or 0.0)) for index, task in enumerate(tasks) if task.clock == PLANT}
    return Table(terms, clocks, one_by_one(supplies.spares), supplies.hazard, bool(policy.tasks))
