"""The machine's clock, and the books that are kept by it."""

import math
from collections.abc import Generator, Sequence

import numpy as np
import simpy

from delaytime_model.machine_figures import Total
from simulator.machines.timetable import Timetable, tick_for


class Clock:
    """SimPy's own time counts turns, so that all that happens at one moment does so in its fixed order."""

    def __init__(self, timetable: Timetable, ends: Sequence[float], discount_rate: float) -> None:
        self.env = simpy.Environment()
        self.turns = timetable.turns
        self.tick = tick_for(ends[-1])
        self.now = 0.0
        self.moment = 0
        self.ends = ends
        self.last_moment = self.moment_of(ends[-1])
        self.ledger = Ledger(len(ends), timetable.books.size, discount_rate)

    def moment_of(self, time: float) -> int:
        return math.floor(time / self.tick + 0.5)

    @property
    def turn(self) -> int:
        return int(self.env.now) % self.turns

    def until(
        self, time: float, turn: int, after: int = -1, unless: simpy.Event | None = None
    ) -> Generator[simpy.Event, None, None]:
        """Wait for one's turn at a time, in a moment later than `after`; or for an event that comes sooner."""
        alarm = self.env.event()
        if time < 2 * self.ends[-1]:
            due = max(self.moment_of(time), after + 1, self.moment + (turn < self.turn)) * self.turns + turn
            alarm = self.env.timeout(due - self.env.now)
        yield alarm if unless is None else alarm | unless
        if (moment := int(self.env.now) // self.turns) > self.moment:
            self.move_to(moment, time)

    def move_to(self, moment: int, time: float) -> None:
        """All who come at this moment are given the very same time."""
        ledger = self.ledger
        while ledger.period + 1 < len(self.ends) and moment > self.moment_of(self.ends[ledger.period]):
            self.pass_time(self.ends[ledger.period])
            ledger.period += 1
        self.pass_time(time)
        self.moment = moment

    def pass_time(self, time: float) -> None:
        if time > self.now:
            self.ledger.accrue(time - self.now)
            self.now = self.ledger.now = time

    def run(self) -> None:
        self.env.run(until=(self.last_moment + 1) * self.turns)
        self.move_to(self.last_moment, self.ends[-1])


class Ledger:
    """The totals of each period, and what is adding to them as time passes."""

    def __init__(self, periods: int, size: int, discount_rate: float) -> None:
        self.totals = np.zeros((periods, size))
        self.period = 0
        self.was_down = False
        self.now = 0.0
        self.discount_rate = discount_rate
        self.flows = dict.fromkeys(
            (Total.DEFECTIVE_COST, Total.DOWNTIME_COST, Total.TIME_DEFECTIVE, Total.TIME_DOWN), 0.0
        )

    def add(self, entry: int, amount: float = 1.0) -> None:
        self.totals[self.period, entry] += amount

    def pay(self, account: int, amount: float) -> None:
        self.add(account, amount)
        self.add(Total.PRESENT_VALUE, amount * math.exp(-self.discount_rate * self.now))

    def accrue(self, span: float) -> None:
        is_down = self.flows[Total.TIME_DOWN] > 0
        self.add(Total.STOPPAGES, is_down and not self.was_down)
        self.was_down = is_down
        for entry, flow in self.flows.items():
            if flow:
                self.add(entry, flow * span)
        if spending := self.flows[Total.DEFECTIVE_COST] + self.flows[Total.DOWNTIME_COST]:
            rate = self.discount_rate
            worth = math.exp(-rate * self.now) * -math.expm1(-rate * span) / rate if rate else span
            self.add(Total.PRESENT_VALUE, spending * worth)
