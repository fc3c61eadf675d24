"""The SimPy model: the paper's Fig. 1 as processes.

A socket holds one component at a time. Three processes race to end the component's life: its own
degradation, its schedule of inspections and age limit, and the plant with its opportunities. The first
to get there renews the socket, and the old component's other events are called off.

Beyond the paper, `parts.py` has a fallible inspector, a socket that obeys a policy of your own, and a line.
"""

import itertools
import math
from collections.abc import Callable, Generator, Iterable, Iterator

import simpy
from simpy import Timeout

from delaytime import Outcome, Policy, System
from delaytime.outcomes import TIE
from delaytime.rules import Rule
from simulator.clock import AGE_LIMIT, OPPORTUNITY, ROUNDING, TICKS, call_off, dates, ticks, timetable
from simulator.engines import Event

Process = Generator[simpy.Event, None, None]
_NOW_AND_THEN = (False,) * 255 + (True,)


class Socket:
    """Installs one component after another until `lives`, the pairs of X and H, runs out."""

    def __init__(
        self, env: simpy.Environment, system: System, policy: Rule, lives: Iterator[tuple[float, float]]
    ) -> None:
        self.env, self.system, self.policy, self.lives = env, system, policy, lives
        self.inspector: Callable[[bool], bool | None] = bool  # from "is it defective?" to the report; None if skipped
        self.on_failure: Callable[[Socket, int], None] | None = None
        self.inspection_times, self.limit_time = timetable(policy), ticks(policy.age_limit * AGE_LIMIT)
        self.window_time = ticks(policy.opportunity_age / (1 + TIE)) if isinstance(policy, Policy) else 0
        self.downtime = {outcome: ticks(system.durations.of(outcome)) for outcome in Outcome}
        # Finished cycles, as columns: a tuple for each would keep the garbage collector busy.
        self.outcomes, self.ages, self.inspection_counts = list[Outcome](), list[float](), list[int]()
        self.events: list[Event] | None = None
        self.finished, self.installed, self.rounding = env.event(), 0, 0
        self.install(*next(lives))

    def install(self, time_to_defect: float, delay: float) -> None:
        self.defective, self.inspections = False, 0
        self.processes = [
            simpy.Process(self.env, self.degrade(time_to_defect, delay)),
            simpy.Process(self.env, self.follow_schedule()),
        ]

    def degrade(self, time_to_defect: float, delay: float) -> Process:
        """Good until the defect arises, defective until the delay runs out."""
        yield self.at(ticks(time_to_defect))
        self.defective = True
        self.note(time_to_defect, "defect")
        yield self.at(life := ticks(time_to_defect + delay))
        if self.on_failure:
            self.on_failure(self, self.installed + life)
        self.renew(Outcome.FAILURE, time_to_defect + delay)

    def follow_schedule(self) -> Process:
        """Inspect at Δ, 2Δ, ..., KΔ, and replace at T."""
        for age, time in self.inspection_times():
            yield self.at(time)
            if outcome := self.at_inspection(age):
                return self.renew(outcome, age)
        if self.policy.age_limit < math.inf:
            yield self.at(self.limit_time)
            self.renew(Outcome.AGE_LIMIT, self.policy.age_limit)

    def at_inspection(self, age: float) -> Outcome | None:
        """Inspect, and say how the cycle ends if it ends here."""
        report = self.inspector(self.defective)
        self.inspections += report is not None
        if self.events is not None:
            self.note(age, "inspection_skipped" if report is None else "inspection")
        return (Outcome.DEFECT_FOUND if self.defective else Outcome.FALSE_ALARM) if report else None

    def meet(self, gaps: Iterable[float]) -> Process:
        """The plant stops now and then, on its own clock, knowing nothing of this socket's renewals."""
        too_early = quiet = self.window_time if self.events is None else 0
        for date, wake_anyway in zip(dates(gaps), itertools.cycle(_NOW_AND_THEN)):
            if date >= too_early or wake_anyway:  # earlier stops are no use to this component or its successors
                wait = date - self.env.now
                yield Timeout(self.env, wait if wait > 0 else 0)
                self.offer(date)
                too_early = self.installed + quiet

    def offer(self, date: int) -> None:
        """From age S on, a stop of the plant is the moment to replace."""
        time = date - self.installed
        if time <= self.rounding:
            return  # the replacement is still under way, or has only just ended
        age, turn = float(time) / TICKS, time + (time >> OPPORTUNITY)
        if time < self.window_time:
            self.note(age, "opportunity_passed")
        elif self.env.peek() > self.installed + turn:
            self.at_opportunity(age)
        else:  # something else falls at this very age, and goes first
            cycle = len(self.ages)
            self.at(turn).callbacks.append(lambda _: self.at_opportunity(age) if cycle == len(self.ages) else None)

    def at_opportunity(self, age: float) -> None:
        self.renew(Outcome.OPPORTUNITY, age)

    def renew(self, outcome: Outcome, age: float) -> None:
        self.note(age, outcome)
        self.outcomes.append(outcome)
        self.ages.append(age)
        self.inspection_counts.append(self.inspections)
        call_off(self.processes)
        length = ticks(age) + self.downtime[outcome]
        self.installed += length
        self.rounding = length >> ROUNDING
        if life := next(self.lives, None):
            self.install(*life)
        elif not self.finished.triggered:
            self.finished.succeed()

    def at(self, time: int) -> Timeout:
        """The event of the component's being `time` ticks old."""
        wait = self.installed + time - self.env.now
        return Timeout(self.env, wait if wait > 0 else 0)

    def note(self, age: float, event: str) -> None:
        if self.events is not None:
            self.events.append(Event(self.installed / TICKS + age, len(self.ages), age, str(event)))
