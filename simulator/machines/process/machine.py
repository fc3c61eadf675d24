"""What the copies have in common: being up or down, opportunities, set-ups and common causes."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from delaytime_model.description import DEFECTIVE, FAILED, GOOD, SEVERE
from delaytime_model.machine_figures import Total
from delaytime_model.outcomes import Outcome
from delaytime_model.support.types import Array
from delaytime_model.tasks import PLANT
from simulator.extensions.inspection import Inspector
from simulator.machines.inputs import LIFE, Inputs
from simulator.machines.process.clock import Clock
from simulator.machines.process.copies import Copy, CopyDraws, Plant
from simulator.machines.process.rounds import Crew
from simulator.machines.timetable import SHUTDOWN_TURN, Run, Start, Timetable
from simulator.model import Process


class SimpyEngine:
    """Runs a machine from new, as often as wanted. Each run takes up the random numbers where the last left off."""

    def __init__(self, timetable: Timetable, inputs: Inputs) -> None:
        self.timetable = timetable
        self.strikes = [supply.row() for supply in inputs.strikes]
        self.visits = Inspector(inputs.visits.row())
        self.draws = []
        for part, copy, _ in timetable.places:
            modes = slice(*timetable.books.first_mode[part : part + 2])
            lives = [supply.row(copy) for supply in inputs.lives[modes]]
            after_repairs = [supply.row(copy) for supply in inputs.after_repairs[modes]]
            self.draws.append(CopyDraws(lives, after_repairs, Inspector(inputs.luck[part].row(copy))))

    def run(
        self,
        ends: Sequence[float],
        shutdowns: Array,
        discount_rate: float = 0.0,
        kept: int = 0,
        start: Start | None = None,
    ) -> Run:
        assert start is None, "this model always starts from new"
        machine = Machine(self, Clock(self.timetable, ends, discount_rate), shutdowns, kept)
        machine.clock.run()
        return Run(machine.ledger.totals, np.array(machine.history).reshape(-1, 3))


class Machine:
    def __init__(self, engine: SimpyEngine, clock: Clock, shutdowns: Array, kept: int) -> None:
        self.timetable, self.draws, self.clock, self.ledger = engine.timetable, engine.draws, clock, clock.ledger
        self.model, self.books, self.env = self.timetable.model, self.timetable.books, clock.env
        self.out_of_service = [0] * len(self.model.parts)
        self.parts_lacking = 0
        self.shut_at = self.opportunity_at = self.set_up_at = -1
        self.next_opportunity = self.env.event()
        self.history: list[tuple[float, int, int]] = []
        self.kept = kept

        self.own_crews: list[list[Crew]] = [[] for _ in self.timetable.places]
        self.crews_on_call: list[Crew] = []
        for number, each in enumerate(self.timetable.rounds):
            place = each.stops[0][0]
            crew = Crew(self, number, engine.visits if each.is_shared else self.draws[place].inspector)
            if each.task.clock == PLANT:
                self.env.process(crew.by_plant_clock())
            else:
                (self.crews_on_call if each.is_shared else self.own_crews[place]).append(crew)

        self.copies = [self.new_copy(number, 0.0) for number in range(len(self.timetable.places))]
        for copy in self.copies:
            self.start(copy)
            if copy.part.is_a_plant:
                self.env.process(self.breed_defects(copy.number))
        for place, (part, mode) in enumerate(self.model.modes):
            if part.common_cause:
                self.env.process(self.strike(place, mode.defect.mean / part.common_cause, engine.strikes[place]))
        self.env.process(self.shut_down(shutdowns))

    # What comes from outside

    def shut_down(self, times: Array) -> Process:
        for time in times.tolist():
            yield from self.clock.until(time, SHUTDOWN_TURN)
            self.shut_at = self.clock.moment
            self.offer_opportunity()

    def strike(self, place: int, mean_gap: float, gaps: Iterator[float]) -> Process:
        """A common cause makes one mode defective in all the copies that are in service."""
        for gap in gaps:
            yield from self.clock.until(self.clock.now + gap * mean_gap, self.timetable.arrivals + place)
            for copy in self.copies:
                if copy.is_within_reach and 0 <= place - copy.first_mode < len(copy.states):
                    copy.harm(place - copy.first_mode)

    def breed_defects(self, number: int) -> Process:
        turn = self.timetable.arrivals + self.copies[number].first_mode
        while True:
            gap, delay, _ = islice(self.draws[number].lives[0], LIFE)
            yield from self.clock.until(self.clock.now + gap, turn)
            plant = self.copies[number]
            if isinstance(plant, Plant) and plant.first_moment <= self.clock.moment:
                self.env.process(plant.suffer(delay))

    # Stops

    @property
    def is_an_opportunity(self) -> bool:
        return self.opportunity_at == self.clock.moment

    def offer_opportunity(self) -> None:
        self.opportunity_at = self.clock.moment
        self.next_opportunity.succeed()
        self.next_opportunity = self.env.event()
        for crew in self.crews_on_call:
            crew.hear_of(is_an_opportunity=True)

    def renew(self, old: Copy, outcome: Outcome) -> None:
        """Take a copy out, and put a new one in its place."""
        clock = self.clock
        if len(self.history) < self.kept:
            self.history.append((clock.now, old.number, list(Outcome).index(outcome)))
        if clock.moment not in (self.set_up_at, self.shut_at):
            self.ledger.pay(Total.SETUP_COST, self.timetable.machine.setup)
        self.set_up_at = clock.moment
        for crew in self.crews_on_call:
            crew.hear_of(is_an_opportunity=False)
        self.note_change(old, old.state, GOOD)
        new = self.copies[old.number] = self.new_copy(old.number, clock.now + old.part.durations.of(outcome))
        if new.installed > clock.now:
            self.env.process(self.install(new))
        else:
            self.start(new)

    def new_copy(self, number: int, ready: float) -> Copy:
        part = self.model.parts[self.timetable.places[number].part]
        return (Plant if part.is_a_plant else Copy)(self, number, ready)

    def install(self, copy: Copy) -> Process:
        self.count_out(copy.place.part, +1)
        yield from self.clock.until(copy.installed, self.timetable.returns + copy.number)
        self.count_out(copy.place.part, -1)
        self.start(copy)

    def start(self, copy: Copy) -> None:
        copy.start()
        for crew in self.own_crews[copy.number]:
            self.env.process(crew.by_age(copy) if crew.task.is_by_age else crew.since_last_inspection(copy))

    # Up and down

    def lacks(self, part: int) -> bool:
        """Rule 1."""
        return self.out_of_service[part] > self.model.parts[part].spare

    def note_change(self, copy: Copy, before: int, after: int) -> None:
        """A copy has gone from one state to another."""
        flows = self.ledger.flows
        for state, sign in ((before, -1), (after, +1)):
            cost = sign * copy.part.costs.by_state[state]
            if state in (DEFECTIVE, SEVERE):
                flows[Total.TIME_DEFECTIVE] += sign
                flows[Total.DEFECTIVE_COST] += cost
            elif state == FAILED:
                flows[Total.DOWNTIME_COST] += cost
                self.count_out(copy.place.part, sign)

    def count_out(self, part: int, change: int) -> None:
        was_lacking, was_down = self.lacks(part), self.parts_lacking > 0
        self.out_of_service[part] += change
        self.parts_lacking += self.lacks(part) - was_lacking
        if sign := (self.parts_lacking > 0) - was_down:
            self.ledger.flows[Total.TIME_DOWN] += sign
            self.ledger.flows[Total.DOWNTIME_COST] += sign * self.timetable.machine.downtime
