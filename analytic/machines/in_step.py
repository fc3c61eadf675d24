"""Parts with hidden failures that keep in step with the plant's clock, followed through one common period.

Between two moments at which tasks fall due, each such part has a chance of being down that grows with time. The parts
are independent, so the machine is up with the product of their chances.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse, special

from analytic.machines.lives import curves, knots, rule
from analytic.machines.several_modes import dearest
from delaytime_model.description import FAILED, GOOD, Duty, Form, Mode, Model, common_period, form_of
from delaytime_model.machine_figures import COUNT_OF, Books, Total
from delaytime_model.outcomes import Outcome
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT

_MOST_PERIODS, _SETTLED = 5000, 1e-14
_SAME_MOMENT = 9
"""Moments are the same if their shares of the period agree to so many places."""
_LEVEL = 2
_MOST_JUMPS = 20_000


class _Follower(Protocol):
    def wait(self, length: float, totals: Array) -> Array:
        """Let time pass, and return the part's chance of being down at each node of the rule."""

    def do(self, due: Sequence[tuple[int, Duty]], totals: Array) -> float:
        """Carry out the tasks of one moment, and return the chance that they replace nothing."""

    def state(self) -> Array: ...


class Period(NamedTuple):
    rates: Array
    """Totals per unit of time, without the machine's downtime."""
    share_down: float


def follow(model: Model, books: Books, numbers: Sequence[int]) -> Period:
    """The periodic steady state of these parts."""
    machine = model.machine
    assert machine is not None
    tasks = [
        (place, task) for place, task in enumerate(machine.tasks) if any(each.part in numbers for each in task.duties)
    ]
    period = common_period([task.task.every or 0.0 for _, task in tasks])
    assert period is not None
    moments: dict[float, list[int]] = {}
    exact: dict[float, float] = {}
    for place, task in tasks:
        every = task.task.every or period
        for time in ((task.task.offset + every * np.arange(round(period / every))) % period).tolist():
            share = round(time / period, _SAME_MOMENT) % 1
            moments.setdefault(share, []).append(place)
            exact.setdefault(share, time if share else 0.0)
    shares = sorted(moments)
    lengths = np.diff([exact[shares[-1]] - period, *(exact[share] for share in shares)]).tolist()
    parts: dict[int, _Follower] = {
        number: (_Tested if form_of(model, number) is Form.TESTED else _Renewed)(model, books, number)
        for number in numbers
    }
    for turn in range(_MOST_PERIODS):
        before, totals, time_down = np.concatenate([part.state() for part in parts.values()]), np.zeros(books.size), 0.0
        for share, length in zip(shares, lengths, strict=True):
            logs_up = sum(np.log1p(-np.minimum(part.wait(length, totals), 1)) for part in parts.values())
            time_down += length * float(-np.expm1(logs_up) @ rule(_LEVEL)[1])
            due = [(place, duty) for place in moments[share] for duty in machine.tasks[place].duties]
            untouched = math.prod(
                part.do([each for each in due if each[1].part == number], totals) for number, part in parts.items()
            )
            totals[Total.SETUP_COST] += machine.setup * (1 - untouched)
        after = np.concatenate([part.state() for part in parts.values()])
        if turn and np.allclose(after, before, rtol=_SETTLED * 1e3, atol=_SETTLED**2):
            return Period(totals / period, time_down / period)
    raise AccuracyError("the tests find failures so seldom that the formulas do not settle. Simulate instead.")


class _Tested:
    """A Markov chain whose state has a bit for each mode of each copy, which is set once that has failed."""

    def __init__(self, model: Model, books: Books, number: int) -> None:
        part = self.part = model.parts[number]
        self.books, self.number = books, number
        self.own = books.first_mode[number] + np.arange(len(part.modes))
        self.states = np.arange(2 ** (part.count * len(part.modes)))
        self.bits = 2 ** np.arange(part.count * len(part.modes)).reshape(part.count, -1)
        self.is_failed = (self.states & self.bits[..., None]) > 0
        """By copy, mode and state."""
        self.copies_failed = self.is_failed.any(axis=1).sum(axis=0)
        rates = np.array([1 / mode.defect.mean for mode in part.modes])
        self.failure_rates = rates[:, None] * (~self.is_failed).sum(axis=0)
        jumps = [
            (bit, rate * (1 - part.common_cause)) for row in self.bits for bit, rate in zip(row, rates, strict=True)
        ]
        jumps += [(column.sum(), rate * part.common_cause) for column, rate in zip(self.bits.T, rates, strict=True)]
        self.total_rate = sum(rate for _, rate in jumps)
        self.step = sum(self._moving(self.states | bits) * (rate / self.total_rate) for bits, rate in jumps)
        self.chances = (self.states == 0).astype(float)

    def _moving(self, targets: Array) -> sparse.csr_array:
        return sparse.csr_array((np.ones(targets.size), (targets, self.states)), shape=(targets.size,) * 2)

    def state(self) -> Array:
        return np.asarray(self.chances)

    def wait(self, length: float, totals: Array) -> Array:
        """By uniformisation, whose terms are all positive, so that a tiny PFD keeps its digits."""
        nodes, weights = rule(_LEVEL)
        means = self.total_rate * length * np.append(nodes, 1)
        jumps = np.arange(math.ceil(means[-1] + 12 * math.sqrt(means[-1]) + 30))
        if jumps.size > _MOST_JUMPS:
            raise AccuracyError("a part fails so often between its tests that the formulas give up. Simulate instead.")
        after = [self.chances]
        for _ in jumps[1:]:
            after.append(self.step @ after[-1])
        poisson = np.exp(special.xlogy(jumps, means[:, None]) - means[:, None] - special.gammaln(jumps + 1))
        *during, self.chances = poisson @ np.array(after)
        time_in = length * weights @ np.array(during)
        totals[self.books.failures + self.own] += self.failure_rates @ time_in
        totals[Total.DOWNTIME_COST] += self.part.costs.downtime * self.copies_failed @ time_in
        return np.asarray(np.array(during) @ (self.copies_failed > self.part.spare))

    def do(self, due: Sequence[tuple[int, Duty]], totals: Array) -> float:
        untouched = self.chances
        for copy in range(self.part.count):
            renewing = self._moving(self.states & ~self.bits[copy].sum())
            stays, seen = np.ones(self.states.size), set[int]()
            for place, duty in (each for each in due if copy in each[1].copies):
                modes = {mode for mode, _ in duty.sees}
                if duty.terms.task.do == INSPECT and modes <= seen:
                    continue
                seen |= modes
                replaced = self._replacing(copy, duty)
                self._pay(place, duty, copy, self.chances * stays, replaced, totals)
                stays = stays * (1 - replaced)
            self.chances = self.chances * stays + renewing @ (self.chances * (1 - stays))
            untouched = untouched * stays
        return float(untouched.sum())

    def _replacing(self, copy: int, duty: Duty) -> Array:
        """For each state, the chance that a task replaces the copy."""
        if duty.terms.task.do != INSPECT:
            return np.ones(self.states.size)
        missed = np.prod(
            [np.where(self.is_failed[copy, mode], 1 - reports[FAILED], 1) for mode, reports in duty.sees], axis=0
        )
        looks_good = ~self.is_failed[copy, [mode for mode, _ in duty.sees]].any(axis=0)
        return np.where(looks_good, duty.terms.reports[GOOD], 1 - missed)

    def _pay(self, place: int, duty: Duty, copy: int, reached: Array, replaced: Array, totals: Array) -> None:
        terms, books, is_inspection = duty.terms, self.books, duty.terms.task.do == INSPECT
        if is_inspection and terms.task.is_by_age:  # a visit by the plant's clock is counted for the whole machine
            totals[Total.INSPECTIONS] += reached.sum()
            totals[books.tasks + place] += reached.sum() * terms.cost
        failed = self.is_failed[copy].astype(float)
        prices, order = _prices(self.part.modes, duty)
        _pay_failures(dearest(1 - failed, failed, order) @ (reached * replaced), prices, self.own, books, totals)
        planned = float((reached * replaced) @ ~self.is_failed[copy].any(axis=0))
        price = self.part.costs.preventive if is_inspection else terms.cost
        _pay_planned(
            planned,
            price,
            Outcome.FALSE_ALARM if is_inspection else Outcome.AGE_LIMIT,
            place,
            self.number,
            books,
            totals,
        )


class _Renewed:
    """Copies that are all replaced together, so that each is a life from new in every interval."""

    def __init__(self, model: Model, books: Books, number: int) -> None:
        self.part, self.books, self.number, self.age = model.parts[number], books, number, 0.0
        self.own = books.first_mode[number] + np.arange(len(self.part.modes))
        self.sound = np.ones(len(self.part.modes))

    def state(self) -> Array:
        return self.sound

    def wait(self, length: float, totals: Array) -> Array:
        part, weights = self.part, length * rule(_LEVEL)[1]
        good, defective, failing = np.swapaxes([self._over(mode, length) for mode in part.modes], 0, 1)
        self.age, self.sound = self.age + length, (good + defective)[:, -1]
        works = (good + defective).prod(axis=0)[:-1]
        time_defective = part.count * (works - good.prod(axis=0)[:-1]) @ weights
        totals[self.books.failures + self.own] += part.count * failing[:, :-1] @ weights
        totals[Total.TIME_DEFECTIVE] += time_defective
        totals[Total.DEFECTIVE_COST] += part.costs.defective * time_defective
        totals[Total.DOWNTIME_COST] += part.costs.downtime * part.count * (1 - works) @ weights
        return np.asarray(special.bdtrc(part.spare, part.count, np.clip(1 - works, 0, 1)))

    def _over(self, mode: Mode, length: float) -> list[Array]:
        cuts = knots(mode)
        edges = np.unique([0, *cuts[cuts < self.age * 0.9], self.age, self.age + length])
        return [each[-1] for each in curves(mode, edges, np.ones(edges.size), _LEVEL)]

    def do(self, due: Sequence[tuple[int, Duty]], totals: Array) -> float:
        for place, duty in due:
            count, (prices, order) = self.part.count, _prices(self.part.modes, duty)
            _pay_failures(count * dearest(self.sound, 1 - self.sound, order), prices, self.own, self.books, totals)
            planned = count * float(self.sound.prod())
            _pay_planned(planned, duty.terms.cost, Outcome.AGE_LIMIT, place, self.number, self.books, totals)
            self.age, self.sound = 0.0, np.ones(self.sound.size)
        return float(not due)


def _prices(modes: Sequence[Mode], duty: Duty) -> tuple[Array, list[int]]:
    """What a task pays for a copy whose dearest failed mode is each of these; and the modes from the dearest."""
    prices = np.array([mode.failure_cost for mode in modes])
    own = duty.terms.task.cost_if_failed
    return prices if own is None else np.full(prices.size, own), np.argsort(-prices, kind="stable").tolist()


def _pay_failures(counts: Array, prices: Array, modes: Array, books: Books, totals: Array) -> None:
    totals[Total.FAILURE_COST] += counts @ prices
    totals[books.mode_costs + modes] += counts * prices
    totals[COUNT_OF[Outcome.FAILURE]] += counts.sum()


def _pay_planned(
    count: float, price: float, outcome: Outcome, task: int, part: int, books: Books, totals: Array
) -> None:
    totals[[COUNT_OF[outcome], books.planned + part]] += count
    totals[[books.tasks + task, books.planned_costs + part]] += count * price
