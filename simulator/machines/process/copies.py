"""One copy of a part, from its installation to its replacement."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from delaytime_model.description import DEFECTIVE, FAILED, GOOD, SEVERE, Terms
from delaytime_model.machine_figures import COUNT_OF, Total
from delaytime_model.outcomes import TIE, Outcome
from simulator.extensions.inspection import Inspector
from simulator.machines.inputs import LIFE
from simulator.model import Process
from simulator.sampling import hazard_table

if TYPE_CHECKING:
    from simulator.machines.process.machine import Machine


class CopyDraws(NamedTuple):
    """The random numbers of one place, which one copy after another draws on."""

    lives: list[Iterator[float]]
    after_repairs: list[Iterator[float]]
    inspector: Inspector


class Report(NamedTuple):
    """What an inspection has said."""

    task: int
    terms: Terms
    mode: int


class Copy:
    def __init__(self, machine: "Machine", number: int, ready: float) -> None:
        """It goes into service at the time `ready`."""
        self.machine, self.clock, self.ledger, self.books = machine, machine.clock, machine.ledger, machine.books
        self.number, self.place = number, machine.timetable.places[number]
        self.part = machine.model.parts[self.place.part]
        self.first_mode = self.books.first_mode[self.place.part]
        self.draws = machine.draws[number]
        self.states = [GOOD] * len(self.part.modes)
        self.seen_at = [-1] * len(self.part.modes)
        self.installed = self.last_inspection = ready
        self.first_moment = math.inf
        self.is_replaced = False
        self.report: Report | None = None
        """If its replacement is waiting for an opportunity, the report that called for it."""
        self.harmed = [self.clock.env.event() for _ in self.part.modes]

    def start(self) -> None:
        self.installed = self.last_inspection = self.clock.now
        self.first_moment = self.clock.moment
        for mode in range(len(self.states)):
            self.clock.env.process(self.degrade(mode))

    @property
    def is_within_reach(self) -> bool:
        """Rule 5: a copy is not touched while it is being put in, or at the moment that it has been."""
        return self.clock.moment > self.first_moment and not self.is_replaced

    @property
    def state(self) -> int:
        return max(self.states)

    def applies(self, terms: Terms) -> bool:
        task, late = terms.task, self.clock.now + self.clock.tick
        return task.from_age <= late - self.installed < task.before_age and late >= self.last_inspection + task.gap

    # Deterioration

    def degrade(self, mode: int) -> Process:
        """Good, defective, perhaps severe, and failed; and all over again after each repair."""
        turn = self.machine.timetable.slots + self.place.first_slot + mode
        to_defect, delay, severe = islice(self.draws.lives[mode], LIFE)
        while self.states[mode] == GOOD:
            onset = self.clock.now + self.own_time(to_defect)
            yield from self.clock.until(onset, turn, int(self.first_moment), unless=self.harmed[mode])
            if self.harmed[mode].triggered:
                yield from self.clock.until(self.clock.now, turn, int(self.first_moment))
                self.harmed[mode] = self.clock.env.event()
            stages = [(DEFECTIVE, delay), (SEVERE, severe)] if self.part.modes[mode].severe else [(DEFECTIVE, delay)]
            for state, length in stages:
                if self.is_replaced:
                    return
                self.enter(mode, state)
                yield from self.clock.until(self.clock.now + length, turn)
            if self.is_replaced:
                return
            if self.fails_and_is_repaired(mode):
                to_defect, delay, severe = self.life_after_repair(mode)

    def own_time(self, to_defect: float) -> float:
        """The share of the rate that is common to all copies is not also each one's own."""
        share = 1 - self.part.common_cause
        return to_defect / share if share else math.inf

    def harm(self, mode: int) -> None:
        """A common cause, or a clumsy inspection, makes a good mode defective."""
        if self.states[mode] == GOOD and not self.harmed[mode].triggered:
            self.harmed[mode].succeed()

    def enter(self, mode: int, state: int) -> None:
        before = self.state
        self.states[mode] = state
        self.machine.note_change(self, before, self.state)

    def fails_and_is_repaired(self, mode: int) -> bool:
        self.ledger.add(self.books.failures + self.first_mode + mode)
        self.enter(mode, FAILED)
        if self.part.modes[mode].hidden_failure:
            return False
        if self.machine.lacks(self.place.part):  # rule 2
            self.machine.offer_opportunity()
        for index, duty in self.machine.timetable.repairs[self.number]:
            if self.applies(duty.terms) and self.draws.inspector.turns_up(duty.terms):
                self.pay(self.books.tasks + index, self.books.mode_costs + self.first_mode + mode, duty.terms.cost)
                self.ledger.add(Total.REPAIRS)
                self.enter(mode, GOOD)
                return True
        self.clock.env.process(self.replace_after_breakdown())
        return False

    def life_after_repair(self, mode: int) -> tuple[float, float, float]:
        """A minimal repair leaves the mode good, at its old age."""
        exponential, delay, severe = islice(self.draws.after_repairs[mode], LIFE)
        ages, hazards = hazard_table(self.part.modes[mode].defect)
        age = self.clock.now - self.installed
        hazard = np.interp(age * (1 + TIE) + self.clock.tick, ages, hazards) + exponential
        return max(float(np.interp(hazard, hazards, ages)) - age, 0.0), delay, severe

    # Inspection

    def has_been_seen(self, sees: list[int]) -> bool:
        """Rule 4."""
        return all(self.seen_at[mode] == self.clock.moment for mode in sees)

    def inspect(self, task: int, terms: Terms, sees: dict[int, Terms]) -> None:
        """`sees` has the terms on which it sees each mode."""
        inspector = self.draws.inspector
        self.last_inspection = self.clock.now
        for mode in sees:
            self.seen_at[mode] = self.clock.moment
        good = [mode for mode in sees if self.states[mode] == GOOD]
        reported = [
            mode for mode in sees if self.states[mode] != GOOD and inspector.reports(sees[mode], self.states[mode])
        ]
        if len(good) == len(sees) and inspector.reports(terms, GOOD):
            reported = good
        if reported:
            self.act_on(Report(task, terms, max(reported, key=self.states.__getitem__)))
        elif good and inspector.does_harm(terms):
            self.harm(good[0])

    def act_on(self, report: Report) -> None:
        if report.terms.task.wait and self.states[report.mode] != FAILED and not self.machine.is_an_opportunity:
            self.report = report
            self.clock.env.process(self.replace_later(report))
        else:
            self.replace_reported(report)

    # Replacement

    @property
    def replacement_turn(self) -> int:
        return self.machine.timetable.replacements + self.number

    def replace_after_breakdown(self) -> Process:
        yield from self.clock.until(self.clock.now, self.replacement_turn)
        self.replace(Outcome.FAILURE)

    def replace_later(self, report: Report) -> Process:
        deadline = self.clock.now + report.terms.task.wait
        yield from self.clock.until(deadline, self.replacement_turn, unless=self.machine.next_opportunity)
        yield from self.clock.until(self.clock.now, self.replacement_turn)
        self.replace_reported(report)

    def replace_reported(self, report: Report) -> None:
        outcome = Outcome.FALSE_ALARM if self.states[report.mode] == GOOD else Outcome.DEFECT_FOUND
        if self.machine.is_an_opportunity and report.terms.task.shutdown_price:
            outcome = Outcome.OPPORTUNITY
        self.replace(outcome, report.task, self.part.costs.of(outcome), found=report.mode)

    def replace(
        self,
        outcome: Outcome,
        task: int = 0,
        price: float = 0.0,
        if_failed: float | None = None,
        found: int | None = None,
    ) -> None:
        """Whatever meets a failure has that outcome, and pays for the dearest mode that has failed (rule 5)."""
        if self.is_replaced:
            return
        books = self.books
        if self.state == FAILED:
            prices = {mode: each.failure_cost or 0.0 for mode, each in enumerate(self.part.modes)}
            dearest = max((mode for mode in prices if self.states[mode] == FAILED), key=prices.__getitem__)
            outcome, price = Outcome.FAILURE, prices[dearest] if if_failed is None else if_failed
            self.pay(Total.FAILURE_COST, books.mode_costs + self.first_mode + dearest, price)
        elif found is not None and self.states[found] != GOOD:
            self.ledger.add(books.findings + self.first_mode + found)
            self.pay(books.tasks + task, books.mode_costs + self.first_mode + found, price)
        else:
            self.ledger.add(books.planned + self.place.part)
            self.pay(books.tasks + task, books.planned_costs + self.place.part, price)
        self.count(outcome)
        self.is_replaced = True
        self.machine.renew(self, outcome)

    def count(self, outcome: Outcome) -> None:
        self.ledger.add(COUNT_OF[outcome])
        self.ledger.add(self.books.renewals + self.place.part)

    def pay(self, account: int, row: int, price: float) -> None:
        """Each price is entered under what caused it, and again in the row of the part or mode."""
        self.ledger.pay(account, price)
        self.ledger.add(row, price)


class Plant(Copy):
    """Rule 6: Christer's plant, in which each defect runs its own course and is mended on its own."""

    def start(self) -> None:
        self.installed = self.last_inspection = self.clock.now
        self.first_moment = self.clock.moment
        self.defects: list[object] = []

    def suffer(self, delay: float) -> Process:
        self.defects.append(defect := object())
        yield from self.clock.until(self.clock.now + delay, self.machine.timetable.slots + self.place.first_slot)
        if defect in self.defects and not self.is_replaced:
            self.mend(defect, Outcome.FAILURE, Total.FAILURE_COST, self.books.failures)

    def inspect(self, task: int, terms: Terms, sees: dict[int, Terms]) -> None:
        self.last_inspection, self.seen_at[0] = self.clock.now, self.clock.moment
        for defect in [each for each in self.defects if self.draws.inspector.reports(sees[0], DEFECTIVE)]:
            self.mend(defect, Outcome.DEFECT_FOUND, self.books.tasks + task, self.books.findings)

    def mend(self, defect: object, outcome: Outcome, account: int, counts: int) -> None:
        self.defects.remove(defect)
        self.count(outcome)
        self.ledger.add(counts + self.first_mode)
        self.pay(account, self.books.mode_costs + self.first_mode, self.part.costs.of(outcome))
