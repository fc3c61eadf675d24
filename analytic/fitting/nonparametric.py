"""Estimates of a survival curve that assume no distribution."""

from typing import NamedTuple

import numpy as np

from delaytime_model.records import Ending, Records
from delaytime_model.support.types import Array

_ROUNDS, _SETTLED = 2000, 1e-7
"""Turnbull's iteration ends after this many rounds, or when no probability changes by as much as this."""


class Estimate(NamedTuple):
    name: str
    ages: Array
    share: Array
    """The share that has neither failed nor been found defective by each age."""


def is_interval_data(records: Records) -> bool:
    """Whether the one event that the records tell of is known only to lie between inspections."""
    found, failed = records.total(Ending.FOUND), records.total(Ending.FAILED) + records.total(Ending.FOUND_FAILED)
    if found:
        return not failed
    return bool(records.total(Ending.FOUND_FAILED))


def estimate(records: Records) -> Estimate:
    if is_interval_data(records):
        curve = turnbull(records)
        return Estimate("Turnbull", curve.ages, curve.share)
    return Estimate("Kaplan–Meier", *kaplan_meier(records))


def kaplan_meier(records: Records) -> tuple[Array, Array]:
    """Ages, and the share that has neither failed nor been found defective by each, allowing for late entry."""
    ended = (records.ending != Ending.RUNNING) & (records.age > records.entry) & (records.count > 0)
    ages, place = np.unique(records.age[ended], return_inverse=True)

    def before(times: Array) -> Array:
        order = np.argsort(times)
        return np.asarray(np.append(0, records.count[order].cumsum())[times[order].searchsorted(ages)])

    at_risk = before(records.entry) - before(records.age)
    return ages, np.cumprod(1 - np.bincount(place, records.count[ended]) / at_risk)


class Turnbull(NamedTuple):
    ages: Array
    share: Array
    log_likelihood: float


def turnbull(records: Records) -> Turnbull:
    """The most likely curve for failures that lie in intervals, by Turnbull's self-consistency algorithm."""
    running = records.ending == Ending.RUNNING
    lower = np.where(records.ending == Ending.FAILED, np.nextafter(records.age, 0), records.inspection)
    lower = np.where(running, records.age, np.maximum(lower, records.entry))
    rows, place = np.unique(
        np.column_stack([lower, np.where(running, np.inf, records.age), records.entry]), axis=0, return_inverse=True
    )
    count = np.bincount(place.ravel(), records.count)
    # Probability can lie only just before an upper end, and only if a lower end has come since the last such one.
    ends = np.unique(np.append(rows[:, 1], np.inf))
    ends = ends[np.unique(ends.searchsorted(np.append(rows[:, 0], rows[:, 2]), side="right"))]
    first, last, entered = (ends.searchsorted(column, side="right") for column in rows.T)

    mass = np.full(ends.size, 1 / ends.size)
    for _ in range(_ROUNDS):
        below = np.append(0, mass.cumsum())
        chance, seen = below[last] - below[first], below[-1] - below[entered]
        # Each record is shared out over its interval, and each late entrant stands for some who failed unseen.
        steps = np.bincount(first, count / chance, ends.size + 1) - np.bincount(last, count / chance, ends.size + 1)
        steps[0] += (count / seen).sum()
        steps -= np.bincount(entered, count / seen, ends.size + 1)
        updated = mass * np.maximum(steps.cumsum()[:-1], np.finfo(float).eps)
        updated /= updated.sum()
        settled, mass = np.abs(updated - mass).max() < _SETTLED, updated
        if settled:
            break
    finite = ends < np.inf
    return Turnbull(ends[finite], np.maximum(1 - mass.cumsum(), 0)[finite], float(count @ np.log(chance / seen)))
