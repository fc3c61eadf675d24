"""Components followed through their renewals up to a horizon, with every event booked to its period."""

import math
from dataclasses import replace

import numpy as np

from delaytime import Inspection, Outcome, Policy, System
from delaytime.forecasts import Outlook
from delaytime.outcomes import TIE
from delaytime.rules import Rule
from delaytime.support import checks
from delaytime.support.types import Array
from simulator.engines import CODE, OUTCOMES, Cycles, joined, simpy_engine, vector_engine
from simulator.sampling import Draws, Source, Streams, lives


class Ledger:
    """The accounts of some replications. Component number c belongs to replication c // fleet."""

    def __init__(self, system: System, outlook: Outlook, replications: int) -> None:
        self.system, self.outlook, self.replications = system, outlook, replications
        self.cost = np.zeros((replications, outlook.ends.size))
        """Discounted, in each period."""
        self.undiscounted, self.inspections = np.zeros((2, replications))
        self.outcomes = np.zeros((replications, len(OUTCOMES)))
        self.outcomes_by_period = np.zeros((len(OUTCOMES), outlook.ends.size))
        self.age, self.residual = np.zeros((2, replications * outlook.fleet))
        """Of the cycle under way at the horizon."""

    def _book(self, component: Array, time: Array, price: Array | float) -> tuple[Array, Array, Array]:
        """Which of these events fall within the horizon, and their replications and periods."""
        period = (self.outlook.ends * (1 + 2 * TIE)).searchsorted(time)
        within = period < self.outlook.ends.size
        replication, period = component[within] // self.outlook.fleet, period[within]
        amount = np.broadcast_to(price, time.shape)[within]
        np.add.at(self.undiscounted, replication, amount)
        np.add.at(
            self.cost.ravel(),
            replication * self.cost.shape[1] + period,
            amount * np.exp(-self.outlook.discount_rate * time[within]),
        )
        return within, replication, period

    def inspect(self, component: Array, time: Array) -> None:
        np.add.at(self.inspections, self._book(component, time, self.system.costs.inspection or 0.0)[1], 1.0)

    def close(self, component: Array, installed: Array, cycles: Cycles) -> Array:
        """Book the replacements and the time spent defective; return when each cycle ends."""
        system, ended = self.system, installed + cycles.length(self.system)
        prices = np.array([system.costs.of(outcome) for outcome in OUTCOMES])[cycles.outcome]
        within, replication, period = self._book(component, installed + cycles.age, prices)
        np.add.at(self.outcomes, (replication, cycles.outcome[within]), 1.0)
        np.add.at(self.outcomes_by_period, (cycles.outcome[within], period), 1.0)
        if system.costs.defective:
            self._wear(component // self.outlook.fleet, installed + cycles.defect_age, installed + cycles.age)
        horizon = self.outlook.horizon * (1 + 2 * TIE)
        spanning = (installed <= horizon) & (ended > horizon)
        self.age[component[spanning]] = np.maximum(self.outlook.horizon - installed[spanning], 0)
        self.residual[component[spanning]] = ended[spanning] - self.outlook.horizon
        return ended

    def _wear(self, replication: Array, first: Array, last: Array) -> None:
        ends, rate = self.outlook.ends, self.outlook.discount_rate
        first = np.maximum(first, 0)
        period = ends.searchsorted(first, side="right")
        while (going := (first < last) & (period < ends.size)).any():
            replication, first, last, period = replication[going], first[going], last[going], period[going]
            time = np.minimum(last, ends[period]) - first
            worth = np.exp(-rate * first) * -np.expm1(-rate * time) / rate if rate else time
            np.add.at(self.undiscounted, replication, self.system.costs.defective * time)
            np.add.at(self.cost, (replication, period), self.system.costs.defective * worth)
            first, period = ends[period], period + 1


def _all_performed(system: System) -> System:
    """The same cycles, with skipped inspections counted as performed and blind."""
    quality = system.inspection
    return replace(system, inspection=Inspection(false_positive=quality.alarm, false_negative=1 - quality.detection))


def _book_inspections(
    ledger: Ledger, policy: Policy, component: Array, installed: Array, cycles: Cycles, streams: Streams
) -> None:
    """From cycles of `_all_performed`: those that reported nothing may turn out to have been skipped."""
    schedule, quality, outlook = vector_engine.Schedule(policy), ledger.system.inspection, ledger.outlook
    done = schedule.count_before(np.maximum(-installed, 0) * (1 + 2 * TIE))
    due = np.minimum(
        cycles.inspections,
        schedule.count_before(np.maximum(outlook.horizon - installed, 0) + 4 * TIE * outlook.horizon),
    )
    count = np.maximum(due - done, 0).astype(int)
    cycle = np.repeat(np.arange(count.size), count)
    index = np.arange(cycle.size) + (done - count.cumsum() + count)[cycle]
    if quality.skipped:
        reported = np.isin(cycles.outcome, [CODE[Outcome.DEFECT_FOUND], CODE[Outcome.FALSE_ALARM]])
        silence = 1 - np.where(
            index < schedule.count_before(cycles.defect_age)[cycle], quality.alarm, quality.detection
        )
        kept = streams.of(Source.SKIP).random(cycle.size) * silence >= quality.skipped
        kept |= reported[cycle] & (index == cycles.inspections[cycle] - 1)
        cycle, index = cycle[kept], index[kept]
    ledger.inspect(component[cycle], installed[cycle] + schedule.age_of(index))


def _survivors(system: System, policy: Policy, age: float, count: int, streams: Streams) -> Cycles:
    """Cycles of components that are still in service at `age`, by rejection."""
    policy, tried = replace(policy, opportunity_age=max(policy.opportunity_age, age)), 0
    found: list[Cycles] = []
    while (have := sum(each.age.size for each in found)) < count:
        if tried > 1e6 and have < tried * 1e-4:
            raise checks.refuse("age", age, "under this policy fewer than 1 component in 10,000 gets that old")
        cycles = vector_engine.run(system, policy, Draws(streams.child(len(found)), max(count, 2**14)))
        found.append(joined([cycles], cycles.age > age * (1 + TIE)))
        tried += cycles.age.size
    return joined(found, slice(count))


def side_by_side(ledger: Ledger, policy: Policy, streams: Streams, expected_cycles: float) -> None:
    """Independent cycles: all components advance together, some cycles at a time."""
    system, outlook = _all_performed(ledger.system), ledger.outlook
    component = np.arange(ledger.age.size)
    clock, turn = np.zeros(component.size), 0
    if outlook.age:
        first = _survivors(system, policy, outlook.age, component.size, streams.child(0))
        _book_inspections(ledger, policy, component, clock - outlook.age, first, streams.child(0))
        clock = ledger.close(component, clock - outlook.age, first)
    while (going := clock <= outlook.horizon * (1 + 2 * TIE)).any():
        component, clock, turn = component[going], clock[going], turn + 1
        depth = max(min(2**16 // component.size, math.ceil(expected_cycles / 4)), 1)
        cycles = vector_engine.run(system, policy, Draws(streams.child(turn), component.size * depth))
        starts = np.column_stack([clock, cycles.length(system).reshape(-1, depth)]).cumsum(axis=1)
        owner, installed, clock = np.repeat(component, depth), starts[:, :-1].ravel(), starts[:, -1]
        _book_inspections(ledger, policy, owner, installed, cycles, streams.child(turn))
        ledger.close(owner, installed, cycles)


def one_at_a_time(ledger: Ledger, policy: Rule, streams: Streams, expected_cycles: float, by_events: bool) -> None:
    """On the plant's clock, or in SimPy: each component is a run of its own, from plant time 0."""
    system = ledger.system if by_events else _all_performed(ledger.system)
    for component in range(ledger.age.size):
        own = streams.child(component)
        defect, delay = np.empty((2, 0))
        # The draws are extended and not replaced, or long cycles would be favoured.
        for attempt in range(60):
            more = lives(system, Draws(own.child(attempt).child(0), math.ceil(1.2 * expected_cycles + 3) * 2**attempt))
            defect, delay = np.append(defect, more[0]), np.append(delay, more[1])
            if by_events or not isinstance(policy, Policy):
                cycles = simpy_engine.play(system, policy, defect, delay, streams=own, log=True)
            else:
                cycles = vector_engine.run(system, policy, Draws(own, defect.size), (defect, delay))
            lengths = cycles.length(system)
            if lengths.sum() > ledger.outlook.horizon * (1 + 4 * TIE):
                break
        owner, installed = np.full(lengths.size, component), np.append(0, lengths.cumsum()[:-1])
        ledger.close(owner, installed, cycles)
        if by_events or not isinstance(policy, Policy):
            times = np.array([event.time for event in cycles.events if event.event == "inspection"])
            ledger.inspect(np.full(times.size, component), times)
        else:
            _book_inspections(ledger, policy, owner, installed, cycles, own)
