"""The hidden condition of components that are in service at a given age.

Their past is simulated by the same rules as their future. Each has had the inspections and repairs that the tasks call
for, has not been replaced, and has not been reported. The plant's clock shows 0 now, so a task on that clock has just
been done, and a calendar's shutdowns go back from today as they go forward.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from delaytime_model.description import DEFECTIVE, FAILED, GOOD, Model, Terms
from delaytime_model.opportunities import Calendar
from delaytime_model.outcomes import TIE
from delaytime_model.support import checks
from delaytime_model.support.types import Array
from delaytime_model.tasks import AGE, INSPECT, PLANT, REPAIR
from simulator.estimation import replaced_at
from simulator.sampling import Draws, Source, Streams, severe_stage

_JUST_AFTER = 1e-9
"""The past is followed this much beyond today, relatively, so that all that falls due today has been done."""
_SMALLEST_BATCH, _LARGEST_BATCH = 64, 2**18
_TRIAL = 1_000_000
_RAREST = 10_000
"""After a trial of so many components, an age is refused if fewer than one in this many has reached it."""


class Conditions(NamedTuple):
    """The columns of the array that `conditions_in_service` returns."""

    state: Array
    changes_at: Array
    """The age at which it will enter its next state."""
    delay: Array
    last_inspection: Array


def conditions_in_service(model: Model, ages: Array, streams: Streams) -> Array:
    """A row for a component of each age. That of a new one is left empty."""
    rows = np.zeros((ages.size, len(Conditions._fields)))
    order = np.argsort(ages, kind="stable")
    distinct, firsts = np.unique(ages[order], return_index=True)
    for place, (age, chosen) in enumerate(zip(distinct.tolist(), np.split(order, firsts[1:]), strict=True)):
        if model.main.is_overdue(age) and not model.main.mode.hidden_failure:
            rows[chosen] = GOOD, math.inf, 0, 0  # it is replaced at once, so its state is of no account
        elif age:
            rows[chosen] = _survivors(model, age, chosen.size, streams.child(place))
    return rows


def failure_ages(model: Model, conditions: Conditions, streams: Streams) -> Array:
    """The age at which each component fails if nothing is done; 0 for one that has failed already."""
    state, changes_at, delay, _ = conditions
    severe = Draws(streams, state.size).of(severe_stage(model.main.mode), Source.SEVERE)
    later_stages = np.select([state == GOOD, state == DEFECTIVE], [delay + severe, severe])
    return np.where(state == FAILED, 0, changes_at + later_stages)


def too_rare(age: float, tried: int, accepted: int) -> None:
    """Give up a search by rejection for components of an age that hardly any reaches."""
    if tried > _TRIAL and accepted * _RAREST < tried:
        raise checks.refuse("age", age, f"under this policy fewer than 1 component in {_RAREST:,} gets that old")


def _survivors(model: Model, age: float, count: int, streams: Streams) -> Array:
    """Run components from new, and keep those that reach the age."""
    from simulator.engines import compiled

    past = replaced_at(_past(model, age), age * (1 + _JUST_AFTER))
    found: list[Array] = []
    tried = accepted = 0
    while accepted < count:
        too_rare(age, tried, accepted)
        needed = 2 * (count - accepted) * (tried + 1) // (accepted + 1)
        draws = Draws(streams.child(len(found)), min(max(needed, _SMALLEST_BATCH), _LARGEST_BATCH))
        final_ages, conditions = compiled.final_conditions(past, draws)
        found.append(conditions[final_ages > age * (1 + _JUST_AFTER / 2)])
        tried, accepted = tried + draws.size, accepted + len(found[-1])
    return np.concatenate(found)[:count]


def _past(model: Model, age: float) -> Model:
    """The model that a component of this age has lived under, with all that came at known times listed by age."""
    calendar = model.opportunities if isinstance(model.opportunities, Calendar) else None
    tasks: list[Terms] = []
    for terms in model.main.tasks:
        if terms.task.do == INSPECT:
            tasks += _by_age(_given_no_report(terms), age, calendar)
        elif terms.task.do == REPAIR:
            tasks.append(terms)
    past = replace(model, opportunities=None if calendar else model.opportunities)
    main = replace(model.main, tasks=tuple(tasks))
    return replace(past, parts=(main, *model.neighbours) if past.heeds_stops(main) else (main,))


def _by_age(terms: Terms, age: float, calendar: Calendar | None) -> Iterator[Terms]:
    task = terms.task
    dates: Sequence[float] = ()
    if task.clock == PLANT and task.every:
        period, dates = task.every, [task.every]
    elif task.on and calendar:
        period, dates = calendar.period, calendar.dates or [calendar.period]
    if task.clock != PLANT:
        yield terms  # one that is due on stops also meets those that come at random
    ages = sorted(each for date in dates for each in np.arange(age + date - period, age * TIE, -period).tolist())
    if due := [each for each in ages if task.applies(each)]:
        yield terms._replace(task=replace(task, every=None, on=None, clock=AGE, at=due))


def _given_no_report(terms: Terms) -> Terms:
    """An inspection that passes each state with the same relative odds, but as often as can be.

    False alarms would otherwise end most pasts, although they say nothing of the condition of those that are left.
    """
    most = max(1 - report for report in terms.reports)
    if most:
        good, defective, severe, failed = (1 - (1 - report) / most for report in terms.reports)
        chance = terms.chance * most / (1 - terms.chance + terms.chance * most)
        terms = terms._replace(chance=chance, reports=(good, defective, severe, failed))
    return terms._replace(task=replace(terms.task, wait=0.0, shutdown_price=False))
