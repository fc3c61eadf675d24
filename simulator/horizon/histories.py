"""Components followed through their renewals up to a horizon."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from delaytime_model.description import describe
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.policy import Policy
from delaytime_model.support.types import Array
from delaytime_model.system import Inspection, System
from simulator.engines import CODE, Cycles, joined, simpy_engine, vector_engine
from simulator.horizon.in_service import is_too_rare, too_old
from simulator.horizon.ledger import ROUNDING, Ledger
from simulator.horizon.schedules import OutOfTurn
from simulator.sampling import Draws, Source, Streams

_ROUND_CYCLES = 2**16
"""The most cycles in one round of components side by side, so that the arrays stay small."""
_FEWEST_ROUNDS = 4
"""The last round runs past the horizon. With this many, little of the work is wasted."""

_REJECTION_BATCH = 2**14
"""Components that are not new are found by rejection, so many at a time."""


def _all_performed(system: System) -> System:
    """The same cycles, with skipped inspections counted as performed and blind."""
    quality = system.inspection
    return replace(system, inspection=Inspection(false_positive=quality.alarm, false_negative=1 - quality.detection))


def _book_inspections(
    ledger: Ledger, policy: Policy, component: Array, installed: Array, cycles: Cycles, streams: Streams
) -> None:
    """From cycles of `_all_performed`: those that reported nothing may turn out to have been skipped."""
    schedule, quality = vector_engine.Schedule(policy), ledger.model.paper_form.system.inspection
    end = ledger.horizon.length
    age_now = np.maximum(-installed, 0)
    age_at_horizon = np.maximum(end - installed, 0)
    past = schedule.count_before(age_now * ROUNDING)
    due = np.minimum(cycles.inspections, schedule.count_before(age_at_horizon + 4 * TIE * end))
    count = np.maximum(due - past, 0).astype(int)

    # For each inspection: the cycle that it belongs to, and its place in the schedule.
    cycle = np.repeat(np.arange(count.size), count)
    index = np.arange(cycle.size) + (past - count.cumsum() + count)[cycle]
    if quality.skipped:
        before_defect = index < schedule.count_before(cycles.defect_age)[cycle]
        chance_of_no_report = 1 - np.where(before_defect, quality.alarm, quality.detection)
        performed = streams.of(Source.SKIP).random(cycle.size) * chance_of_no_report >= quality.skipped
        ended_by_report = np.isin(cycles.outcome, [CODE[Outcome.DEFECT_FOUND], CODE[Outcome.FALSE_ALARM]])
        is_last = index == cycles.inspections[cycle] - 1
        performed |= ended_by_report[cycle] & is_last
        cycle, index = cycle[performed], index[performed]
    ledger.book_inspections(component[cycle], installed[cycle] + schedule.age_of(index))


def _survivors(system: System, policy: Policy, age: float, count: int, streams: Streams) -> Cycles:
    """Cycles of components that are still in service at `age`, by rejection."""
    # Opportunities have no memory, so those before `age` can be left out instead of rejected.
    model = describe(system, replace(policy, opportunity_age=max(policy.opportunity_age, age)))
    batches: list[Cycles] = []
    tried = accepted = 0
    while accepted < count:
        if is_too_rare(tried, accepted):
            raise too_old(age)
        draws = Draws(streams.child(len(batches)), max(count, _REJECTION_BATCH))
        cycles = vector_engine.run(model, draws)
        batches.append(joined([cycles], cycles.age > age * (1 + TIE)))
        tried += cycles.age.size
        accepted += batches[-1].age.size
    return joined(batches, slice(count))


def side_by_side(ledger: Ledger, streams: Streams, expected_cycles: float) -> None:
    """Independent cycles: all components advance together, in rounds of some cycles each."""
    form, horizon = ledger.model.paper_form, ledger.horizon
    system, policy = _all_performed(form.system), form.policy
    model = describe(system, policy)
    component = np.arange(ledger.components)
    clock = np.zeros(ledger.components)  # when each component's next cycle starts
    if horizon.age:
        installed = clock - horizon.age
        cycles = _survivors(system, policy, horizon.age, component.size, streams.child(0))
        _book_inspections(ledger, policy, component, installed, cycles, streams.child(0))
        clock = ledger.book_cycles(component, installed, cycles)

    round_number = 0
    while (going := clock <= horizon.length * ROUNDING).any():
        round_number += 1
        component, clock = component[going], clock[going]
        cycles_each = max(min(_ROUND_CYCLES // component.size, math.ceil(expected_cycles / _FEWEST_ROUNDS)), 1)
        draws = Draws(streams.child(round_number), component.size * cycles_each)
        cycles = vector_engine.run(model, draws)
        lengths = cycles.length(system.durations).reshape(-1, cycles_each)
        starts = np.column_stack([clock, lengths]).cumsum(axis=1)
        owner = np.repeat(component, cycles_each)
        installed = starts[:, :-1].ravel()
        _book_inspections(ledger, policy, owner, installed, cycles, streams.child(round_number))
        ledger.book_cycles(owner, installed, cycles)
        clock = starts[:, -1]


def one_at_a_time(
    ledger: Ledger, ages: Array, conditions: Array, moves: Sequence[OutOfTurn | None], streams: Streams, engine: str
) -> None:
    """Each component is a run of its own, from the plant's time 0, in which every charge is itemised."""
    end = ledger.horizon.length * ROUNDING
    if engine == "simpy":
        ledger.book_histories(simpy_engine.histories(ledger.model, ledger.components, end, streams))
        return
    from simulator.engines import compiled

    ledger.book_histories(compiled.histories(ledger.model, ages, conditions, moves, end, streams))
