"""The SimPy model: the paper's Fig. 1 as processes.

A socket holds one component at a time. Three processes race to end the component's life: its own
degradation, its schedule of inspections and age limit, and the plant with its opportunities. The first
to get there renews the socket, and the old component's other events are called off.
"""

import math
from collections.abc import Generator, Iterable, Iterator

import simpy

from delaytime import Outcome, Policy
from delaytime.outcomes import TIE
from simulator.clock import AGE_LIMIT, INSPECTION, OPPORTUNITY, TICKS, call_off, ticks, timetable
from simulator.cycles import Event

Process = Generator[simpy.Event, None, None]


class Socket:
    """Installs one component after another until `lives`, the pairs of X and H, runs out."""

    def __init__(self, env: simpy.Environment, policy: Policy, lives: Iterator[tuple[float, float]], log: bool) -> None:
        self.env, self.policy, self.lives, self.logging = env, policy, lives, log
        self.inspection_times = timetable(policy, INSPECTION)
        self.limit_time = ticks(policy.age_limit * AGE_LIMIT)
        self.window_time = 0 if log else ticks(policy.opportunity_age / (1 + TIE))
        self.cycles: list[tuple[Outcome, float, int]] = []
        self.events: list[Event] = []
        self.finished, self.installed = env.event(), 0
        self.install(*next(lives))

    def install(self, time_to_defect: float, delay: float) -> None:
        self.defective, self.inspections = False, 0
        self.processes = [
            simpy.Process(self.env, self.degrade(time_to_defect, delay)),
            simpy.Process(self.env, self.follow_schedule()),
        ]

    def degrade(self, time_to_defect: float, delay: float) -> Process:
        """Good until the defect arises, defective until the delay runs out."""
        yield self.after(ticks(time_to_defect))
        self.defective = True
        self.note(time_to_defect, "defect")
        yield self.after(ticks(time_to_defect + delay))
        self.renew(Outcome.FAILURE, time_to_defect + delay)

    def follow_schedule(self) -> Process:
        """Inspect at Δ, 2Δ, ..., KΔ, and replace at T."""
        for age, time in self.inspection_times():
            yield self.after(time)
            self.inspections += 1
            self.note(age, "inspection")
            if self.defective:
                return self.renew(Outcome.DEFECT_FOUND, age)
        if self.policy.age_limit < math.inf:
            yield self.after(self.limit_time)
            self.renew(Outcome.AGE_LIMIT, self.policy.age_limit)

    def meet(self, gaps: Iterable[float]) -> Process:
        """The plant stops now and then, on its own clock. From age S on, a stop is the moment to replace."""
        date = 0
        for count, gap in enumerate(gaps):
            date += ticks(gap)
            if date < self.installed + self.window_time and count % 256 < 255:
                continue  # too early for this component and its successors: wake only now and then
            yield self.after(date - self.installed)
            age, cycle = (date - self.installed) / TICKS, len(self.cycles)
            if age * (1 + TIE) < self.policy.opportunity_age:
                self.note(age, "opportunity_passed")
                continue
            turn = ticks(age * OPPORTUNITY)
            if self.env.peek() <= self.installed + turn:  # something else falls at this age, and goes first
                yield self.after(turn)
            if cycle == len(self.cycles):
                self.renew(Outcome.OPPORTUNITY, age)

    def renew(self, outcome: Outcome, age: float) -> None:
        self.note(age, outcome)
        self.cycles.append((outcome, age, self.inspections))
        call_off(self.processes)
        self.installed += ticks(age)
        if life := next(self.lives, None):
            self.install(*life)
        elif not self.finished.triggered:
            self.finished.succeed()

    def after(self, time: int) -> simpy.Timeout:
        """The event of the component's being `time` ticks old."""
        wait = self.installed + time - self.env.now
        return simpy.Timeout(self.env, wait if wait > 0 else 0)

    def note(self, age: float, event: str) -> None:
        if self.logging:
            self.events.append(Event(self.installed / TICKS + age, len(self.cycles), age, str(event)))
