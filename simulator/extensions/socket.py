"""A socket: the place in the plant that holds one component after another."""

from collections.abc import Iterator
from typing import NamedTuple

from delaytime import Outcome, Strategy, System
from delaytime.rules import Rule
from delaytime.system import PERFECT
from simulator.extensions.inspection import FallibleCycle, Inspector
from simulator.extensions.log import Event, LoggedCycle
from simulator.extensions.strategy import Guide, GuidedCycle
from simulator.model import Cycle
from simulator.sampling import Plant


class Finished(NamedTuple):
    """What is kept of a cycle."""

    outcome: Outcome
    age: float
    inspections: int
    time_to_defect: float
    delay: float


class Socket:
    """`lives` supplies each component's X and H. The plant carries its phase from one cycle to the next."""

    def __init__(
        self, system: System, policy: Rule, lives: Iterator[tuple[float, float]], plant: Plant, inspector: Inspector
    ) -> None:
        self.policy = Guide(policy, system.costs) if isinstance(policy, Strategy) else policy
        self.lives, self.plant, self.inspector = lives, plant, inspector
        self.fallible = system.inspection != PERFECT
        self.durations = {outcome: system.durations.of(outcome) for outcome in Outcome}
        self.finished: list[Finished] = []
        self.events: list[Event] | None = None
        """The event log, if one is wanted."""
        self.start = self.elapsed = 0.0

    def start_at(self, time: float) -> None:
        """Leave the socket empty until this time."""
        self.start = self.elapsed = time
        self.plant.advance(time)

    def run(self, cycles: int) -> None:
        for _ in range(cycles):
            cycle = self.install_plain() if self.events is None else self.install()
            cycle.run()
            self.remove(cycle)

    def install(self) -> LoggedCycle:
        """A new component, in a cycle that meets every stop."""
        if isinstance(self.policy, Guide):
            return GuidedCycle(self.policy, self.plant, *next(self.lives), self.inspector)
        return LoggedCycle(self.policy, self.plant, *next(self.lives), self.inspector)

    def install_plain(self) -> Cycle:
        """A new component, in the simplest kind of cycle that covers the policy and its inspections."""
        if isinstance(self.policy, Guide):
            return self.install()
        if self.fallible:
            return FallibleCycle(self.policy, self.plant, *next(self.lives), self.inspector)
        return Cycle(self.policy, self.plant, *next(self.lives))

    def remove(self, cycle: Cycle) -> float:
        """Record a cycle that has ended, and return its length, which includes the time that the replacement takes."""
        if self.events is not None and isinstance(cycle, LoggedCycle):
            number = len(self.finished)
            self.events += (Event(self.elapsed + when, number, when, what) for when, what in cycle.notes)
        self.finished.append(Finished(cycle.outcome, cycle.age, cycle.inspections, cycle.time_to_defect, cycle.delay))
        length = cycle.age + self.durations[cycle.outcome]
        self.plant.advance(length)
        self.elapsed += length
        return length
