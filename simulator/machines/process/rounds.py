"""A machine's tasks: when each falls due, and what it then does."""

import math
from itertools import count
from typing import TYPE_CHECKING

from delaytime_model.description import Terms
from delaytime_model.machine_figures import Total
from delaytime_model.outcomes import Outcome
from delaytime_model.tasks import INSPECT, STOP
from simulator.extensions.inspection import Inspector
from simulator.machines.process.copies import Copy
from simulator.model import Process

if TYPE_CHECKING:
    from simulator.machines.process.machine import Machine


class Crew:
    """Carries out one round."""

    def __init__(self, machine: "Machine", number: int, luck: Inspector) -> None:
        self.machine, self.clock, self.luck = machine, machine.clock, luck
        self.round = machine.timetable.rounds[number]
        self.task = self.round.task
        self.turn = machine.timetable.tasks + number
        self.sights = [
            {mode: duty.terms._replace(reports=reports) for mode, reports in duty.sees} for _, duty in self.round.stops
        ]
        self.last_due = -1

    # When it falls due

    def by_plant_clock(self) -> Process:
        for multiple in count(1):
            yield from self.clock.until(self.task.offset + multiple * (self.task.every or math.inf), self.turn)
            self.act()

    def by_age(self, copy: Copy) -> Process:
        for age in self.task.ages():
            yield from self.clock.until(copy.installed + age, self.turn, int(copy.first_moment))
            if copy.is_replaced:
                return
            self.act()

    def since_last_inspection(self, copy: Copy) -> Process:
        since, multiple, times_due = copy.last_inspection, 1, 0
        while times_due < self.task.count:
            due = since + multiple * (self.task.every or math.inf)
            yield from self.clock.until(due, self.turn, int(copy.first_moment))
            if copy.is_replaced:
                return
            if since == copy.last_inspection:
                self.act()
                multiple, times_due = multiple + 1, times_due + 1
            if since != copy.last_inspection:
                since, multiple = copy.last_inspection, 1

    def hear_of(self, is_an_opportunity: bool) -> None:
        """A task on a stop is also set off by a replacement, if its turn at that moment is still to come."""
        is_called = is_an_opportunity or (self.task.on == STOP and self.turn > self.clock.turn)
        if is_called and self.last_due < self.clock.moment:
            self.last_due = self.clock.moment
            self.clock.env.process(self.in_turn())

    def in_turn(self) -> Process:
        yield from self.clock.until(self.clock.now, self.turn)
        self.act()

    # What it does

    def act(self) -> None:
        """Rule 3: a visit goes ahead or not as a whole, and is paid once if it reaches any copy."""
        stops = [
            (self.machine.copies[place], duty.terms, sees)
            for (place, duty), sees in zip(self.round.stops, self.sights, strict=True)
            if self.reaches(self.machine.copies[place], duty.terms, sees)
        ]
        if not stops or not self.luck.turns_up(stops[0][1]._replace(chance=self.round.chance)):
            return
        if self.task.do == INSPECT:
            self.machine.ledger.add(Total.INSPECTIONS)
            self.machine.ledger.pay(self.machine.books.tasks + self.round.index, self.round.cost)
        for copy, terms, sees in stops:
            if self.task.do == INSPECT:
                copy.inspect(self.round.index, terms, sees)
            else:
                outcome = Outcome.OPPORTUNITY if self.task.on else Outcome.AGE_LIMIT
                copy.replace(outcome, self.round.index, terms.cost, self.task.cost_if_failed)

    def reaches(self, copy: Copy, terms: Terms, sees: dict[int, Terms]) -> bool:
        if not copy.is_within_reach or not copy.applies(terms):
            return False
        return self.task.do != INSPECT or not (copy.report or copy.has_been_seen(list(sees)))
