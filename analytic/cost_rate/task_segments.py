"""A task table as arrays: the life is cut into segments wherever a task is due or a window opens or closes.

Every task that has formulas only thins the survival curve. At the end of a segment it does so by a probability, and
within one, through Poisson opportunities, at a rate. Both depend on whether the component is good, defective or failed.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from analytic.cost_rate.quadrature import UNDAMPED
from analytic.cost_rate.totals import ROWS, Row
from delaytime_model.description import DEFECTIVE, FAILED, GOOD, Model, Part, Terms
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT, OPPORTUNITY

STATES = (GOOD, DEFECTIVE, FAILED)
"""The first axis of the arrays below."""

# The totals have the rows of `Row`, and then these. Last comes the cost of each task.
DOWNTIME, UNFINISHED, FAILURE_COST, FIRST_TASK = range(ROWS, ROWS + 4)
_NO_TASK = -1


class Effect(NamedTuple):
    """Of the tasks that are due together, on a component in one state."""

    totals: Array
    ends: float
    """The probability that they end the cycle."""
    passes: float


class TaskSegments(NamedTuple):
    low: Array
    high: Array
    decay: Array
    """By state: the rate at which opportunities end the cycle, plus the discount rate."""
    per_time: Array
    """By state: what a unit of time in the segment adds to the totals."""
    passes: Array
    """By state: the probability that the tasks at `high` leave the cycle running."""
    at_end: Array
    """By state: what being there at `high` adds to the totals."""


def effect(part: Part, due: Iterable[int], state: int, at_stop: bool) -> Effect:
    """The tasks act in their listed order, and at most one inspection is performed."""
    totals = np.zeros(FIRST_TASK + len(part.tasks))
    uninspected, inspected = 1.0, 0.0

    def end(share: float, index: int, outcome: Row, price: float, price_if_failed: float) -> None:
        if state == FAILED:
            totals[Row.FAILURE] += share
            totals[FAILURE_COST] += share * price_if_failed
        else:
            totals[outcome] += share
            totals[FIRST_TASK + index] += share * price

    costs, finding = part.costs, Row.DEFECT_FOUND if state == DEFECTIVE else Row.FALSE_ALARM
    for index in due:
        task, _, chance, cost, cost_if_failed, reports, _ = part.tasks[index]
        if task.do == INSPECT:
            performed = uninspected * chance
            totals[Row.INSPECTIONS] += performed
            totals[FIRST_TASK + index] += performed * cost
            outcome, price = finding, costs.preventive
            if at_stop and task.shutdown_price:
                outcome, price = Row.OPPORTUNITY, costs.opportunity or 0.0
            end(performed * reports[state], index, outcome, price, costs.failure)
            uninspected, inspected = uninspected - performed, inspected + performed * (1 - reports[state])
        else:
            outcome = Row.OPPORTUNITY if at_stop else Row.AGE_LIMIT
            end((uninspected + inspected) * chance, index, outcome, cost, cost_if_failed)
            uninspected, inspected = uninspected * (1 - chance), inspected * (1 - chance)
    return Effect(totals, float(totals[Row.FAILURE : ROWS].sum()), uninspected + inspected)


def _moments(terms: Sequence[Terms]) -> Iterator[tuple[float, tuple[int, ...]]]:
    """The ages at which segments end, each with the tasks that are due then. The last is infinite."""
    by_age = (zip(each.task.ages(), repeat(index)) for index, each in enumerate(terms) if each.task.is_by_age)
    windows = (age for each in terms if each.task.on for age in (each.task.from_age, each.task.before_age))
    edges = sorted((age, _NO_TASK) for age in {*windows, math.inf} if age)
    current, due = 0.0, list[int]()
    for age, index in heapq.merge(*by_age, edges):
        if age > current * (1 + TIE):
            if current:
                yield current, tuple(sorted(due))
            current, due = age, []
        if index != _NO_TASK:
            due.append(index)
    yield current, ()


def lay_out(model: Model, most: int, discount_rate: float) -> TaskSegments:
    """At most so many segments. If the life goes on after them, what reaches their end counts as `UNFINISHED`."""
    terms = model.main.tasks
    # A long schedule has few distinct effects, so each segment holds only their places in this list.
    effects: list[list[Effect]] = []

    @cache
    def place_of(due: tuple[int, ...], at_stop: bool) -> int:
        effects.append([effect(model.main, due, state, at_stop) for state in STATES])
        return len(effects) - 1

    @cache
    def ends_every_life(place: int) -> bool:
        return not any(each.passes for each in effects[place])

    on_stops = [(index, each.task) for index, each in enumerate(terms) if each.task.on == OPPORTUNITY]
    ends, at_stops, at_ends = [0.0], [], []
    for age, due in _moments(terms):
        at_stops.append(place_of(tuple([index for index, task in on_stops if task.applies(ends[-1])]), True))
        at_ends.append(place_of(due, False))
        ends.append(age)
        if len(at_ends) == most or ends_every_life(at_ends[-1]):
            break

    def column(places: list[int], field: str) -> Array:
        distinct = np.array([[getattr(each, field) for each in by_state] for by_state in effects])
        return distinct.swapaxes(0, 1).take(places, axis=1)

    rate = model.opportunity_rate
    per_time, at_end, passes = rate * column(at_stops, "totals"), column(at_ends, "totals"), column(at_ends, "passes")
    per_time[:, :, Row.LENGTH] = 1
    per_time[1, :, Row.DEFECTIVE] = per_time[2, :, DOWNTIME] = 1
    at_end[:, -1, UNFINISHED] = passes[:, -1] * (ends[-1] < math.inf)
    passes[:, -1] = 0
    decay = np.maximum(rate * column(at_stops, "ends") + discount_rate, UNDAMPED)
    return TaskSegments(np.array(ends[:-1]), np.array(ends[1:]), decay, per_time, passes, at_end)
