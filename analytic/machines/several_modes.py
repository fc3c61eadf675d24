"""One cycle of a copy that has several modes, under tasks by age.

Given that no task has replaced it, its modes are independent. So each chance below is a product over the modes, in
which a mode has the weight with which it is sound (good, or defective and unreported) or has failed unseen.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import groupby, repeat

import numpy as np

from analytic.machines.lives import LEVELS, Curves, curves, knots, rule
from delaytime_model.description import DEFECTIVE, FAILED, Duty, Model, duties_of
from delaytime_model.machine_figures import COUNT_OF, Books, Total
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT

_CLOSE = 0.2
_MOST_SEGMENTS = 5000
_NEGLIGIBLE = 1e-13
_SMALLEST_SHARE = 1e-6
"""A total below this share of the largest of its kind is held only to that one's error."""

Due = list[tuple[int, Duty]]


def cycle_totals(model: Model, books: Books, number: int, copy: int, tolerance: float) -> tuple[Array, float, float]:
    """The totals over one cycle, in which TIME_DOWN is the copy's own; the cycle's length; and their relative error."""
    duties = [(place, duty) for place, _, duty in duties_of(model, number, copy)]
    edges, due = _segments(model, number, duties)
    earlier = None
    with np.errstate(all="ignore"):
        for level in range(LEVELS):
            cycle = _Cycle(model, books, number, edges, due, level)
            found = np.append(cycle.totals, cycle.length)
            if earlier is not None:
                sizes = np.maximum(np.abs(found), _SMALLEST_SHARE * np.abs(found).clip(max=1))
                change = float(np.max(np.abs(found - earlier) / np.maximum(sizes, _NEGLIGIBLE / tolerance)))
                # Each level of this rule about doubles the digits, so the finer one is far better than their gap.
                error = max(change**1.5, abs(cycle.ended - 1), cycle.unfinished)
                if error <= tolerance:
                    return cycle.totals, cycle.length, error
            earlier = found
    raise AccuracyError(f'the formulas cannot reach their accuracy for "{model.parts[number].name}". Simulate instead.')


def _moments(duties: Due) -> Iterator[tuple[float, Due]]:
    ages = heapq.merge(*(zip(duty.terms.task.ages(), repeat(index)) for index, (_, duty) in enumerate(duties)))
    first = 0.0

    def moment(pair: tuple[float, int]) -> float:
        nonlocal first
        first = pair[0] if pair[0] > first * (1 + TIE) else first
        return first

    for age, pairs in groupby(ages, key=moment):
        yield age, [duties[index] for index in sorted(index for _, index in pairs)]


def _segments(model: Model, number: int, duties: Due) -> tuple[Array, list[Due]]:
    """The ages at which segments end, and the tasks that are due at each."""
    modes, end = model.parts[number].modes, _oldest(model, number, duties)
    due: dict[float, Due] = {}
    for age, own in _moments(duties):
        if age > end:
            break
        due[age] = own
        if any(duty.terms.task.do != INSPECT and duty.terms.chance == 1 for _, duty in own):
            end = age
        if len(due) > _MOST_SEGMENTS:
            raise AccuracyError("the formulas would have to follow too many tasks in one life. Simulate instead.")
    tasks = np.array([0.0, *due])
    cuts = np.concatenate([*map(knots, modes), end / 4 ** np.arange(4)])
    cuts = np.sort(cuts[(cuts > 0) & (cuts <= end)])
    # A cut is needed only where the tasks leave a long segment.
    is_needed = np.abs(np.log(cuts[:, None] / tasks[1:])).min(axis=1, initial=math.inf) > _CLOSE
    edges = np.unique([*tasks, *cuts[is_needed], end])
    return edges, [due.get(age, []) for age in edges[1:].tolist()]


def _oldest(model: Model, number: int, duties: Due) -> float:
    """An age that next to no copy reaches."""
    ages = [model.parts[number].age_limit if len(duties) == len(model.parts[number].tasks) else math.inf]
    for place, mode in enumerate(model.parts[number].modes):
        life = sum(max(float(part.isf(_NEGLIGIBLE)) for _, part in stage.parts()) for stage in mode.stages.values())
        if not mode.hidden_failure:
            ages.append(life)
        for _, duty in duties:
            task, found = duty.terms.task, dict(duty.sees).get(place, (0, 0, 0, 0))[FAILED]
            found = found if task.do == INSPECT else duty.terms.chance
            if task.every and task.is_endless and found:
                tries = 1 + (math.log(_NEGLIGIBLE) / math.log1p(-found) if found < 1 else 0)
                ages.append(max(life, next(task.ages())) + tries * task.every)
            elif task.do != INSPECT and found == 1:
                ages.append(next(task.ages()))
    return min(ages)


def _performed(due: Due) -> Iterator[tuple[int, Duty]]:
    """Rule 4: an inspection is displaced if earlier ones have seen all the modes that it would."""
    seen: set[int] = set()
    for place, duty in due:
        modes = {mode for mode, _ in duty.sees}
        if duty.terms.task.do != INSPECT or not modes <= seen:
            yield place, duty
        seen |= modes


def _others(weights: Array) -> Array:
    """For each mode, the product of the weights of all the others."""
    ones = np.ones_like(weights[:1])
    before = np.cumprod(np.concatenate([ones, weights[:-1]]), axis=0)
    return np.asarray(before * np.cumprod(np.concatenate([ones, weights[:0:-1]]), axis=0)[::-1])


def dearest(sound: Array, failed: Array, order: Sequence[int]) -> Array:
    """For each mode, the weight with which it is the dearest of those that have failed. `order` is from the dearest."""
    found, none_dearer = np.zeros_like(failed), np.ones_like(failed[0])
    for place, mode in enumerate(order):
        cheaper = list(order[place + 1 :])
        found[mode] = none_dearer * failed[mode] * (sound[cheaper] + failed[cheaper]).prod(axis=0)
        none_dearer = none_dearer * sound[mode]
    return found


class _Cycle:
    def __init__(self, model: Model, books: Books, number: int, edges: Array, due: list[Due], level: int) -> None:
        self.part, self.books, self.number = model.parts[number], books, number
        modes = self.part.modes
        self.own = books.first_mode[number] + np.arange(len(modes))
        self.prices = np.array([mode.failure_cost for mode in modes])
        self.order = np.argsort(-self.prices, kind="stable").tolist()
        self.is_hidden = np.array([mode.hidden_failure for mode in modes])
        self.totals, self.length, self.ended = np.zeros(books.size), 0.0, 0.0
        performed = [list(_performed(each)) for each in due]
        misses = np.ones((len(modes), len(due)))
        for segment, tasks in enumerate(performed):
            for mode, reports in (pair for _, duty in tasks for pair in duty.sees):
                misses[mode, segment] *= 1 - reports[DEFECTIVE]
        every = Curves(
            *np.swapaxes([curves(mode, edges, misses[place], level) for place, mode in enumerate(modes)], 0, 1)
        )
        self.reach = 1.0
        """The chance that no replacement by age has gone ahead so far."""
        sound, failed = np.ones(len(modes)), np.zeros(len(modes))
        for segment, width in enumerate(np.diff(edges).tolist()):
            good, defective, failing = (each[:, segment] for each in every)
            failed_by = np.where(
                self.is_hidden[:, None], np.maximum((failed + sound)[:, None] - good - defective, 0), 0
            )
            self._through(good[:, :-1], defective[:, :-1], failed_by[:, :-1], failing[:, :-1], width * rule(level)[1])
            left, failed = defective[:, -1], failed_by[:, -1]
            for place, duty in performed[segment]:
                left, failed = self._do(place, duty, good[:, -1], left, failed)
            sound = good[:, -1] + left
        self.unfinished = float(self.reach * (sound + failed).prod())

    def _through(self, good: Array, defective: Array, failed: Array, failing: Array, weights: Array) -> None:
        """What happens between two tasks."""
        totals, costs, weights = self.totals, self.part.costs, self.reach * weights
        sound = good + defective
        running, working = (sound + failed).prod(axis=0) @ weights, sound.prod(axis=0) @ weights
        time_defective = working - good.prod(axis=0) @ weights
        self.length += running
        totals[Total.TIME_DOWN] += running - working
        totals[Total.DOWNTIME_COST] += costs.downtime * (running - working)
        totals[Total.TIME_DEFECTIVE] += time_defective
        totals[Total.DEFECTIVE_COST] += costs.defective * time_defective
        totals[self.books.failures + self.own] += (failing * _others(sound + failed)) @ weights
        for mode in np.flatnonzero(~self.is_hidden).tolist():
            own_sound, own_failed = sound.copy(), failed.copy()
            own_sound[mode], own_failed[mode] = 0, failing[mode]
            self._failures(dearest(own_sound, own_failed, self.order) @ weights, self.prices)

    def _failures(self, chances: Array, prices: Array) -> None:
        self.totals[Total.FAILURE_COST] += chances @ prices
        self.totals[self.books.mode_costs + self.own] += chances * prices
        self._end(Outcome.FAILURE, float(chances.sum()))

    def _end(self, outcome: Outcome, chance: float) -> None:
        duration = chance * self.part.durations.of(outcome)
        self.totals[COUNT_OF[outcome]] += chance
        self.totals[Total.TIME_DOWN] += duration
        self.length, self.ended = self.length + duration, self.ended + chance

    def _do(self, place: int, duty: Duty, good: Array, defective: Array, failed: Array) -> tuple[Array, Array]:
        """Carry out one task, and return the weights of the defects and the failures that it leaves."""
        terms, totals, books, sound = duty.terms, self.totals, self.books, good + defective
        if terms.task.do != INSPECT:
            reach, self.reach = self.reach * terms.chance, self.reach * (1 - terms.chance)
            prices = (
                self.prices if terms.task.cost_if_failed is None else np.full(self.prices.size, terms.cost_if_failed)
            )
            self._failures(reach * dearest(sound, failed, self.order), prices)
            planned = reach * float(sound.prod())
            self._end(Outcome.AGE_LIMIT, planned)
            totals[[books.tasks + place, books.planned_costs + self.number]] += planned * terms.cost
            totals[books.planned + self.number] += planned
            return defective, failed
        running = self.reach * (sound + failed).prod()
        totals[Total.INSPECTIONS] += running
        totals[books.tasks + place] += running * terms.cost
        left, left_failed, unreported = defective.copy(), failed.copy(), sound.copy()
        for mode, reports in duty.sees:
            found = self.reach * defective[mode] * reports[DEFECTIVE] * _others(unreported)[mode]
            left[mode], left_failed[mode] = left[mode] * (1 - reports[DEFECTIVE]), failed[mode] * (1 - reports[FAILED])
            unreported[mode] = good[mode] + left[mode]
            self._end(Outcome.DEFECT_FOUND, found)
            totals[books.findings + self.own[mode]] += found
            totals[[books.tasks + place, books.mode_costs + self.own[mode]]] += found * self.part.costs.preventive
        met = dearest(sound, failed, self.order) - dearest(unreported, left_failed, self.order)
        self._failures(self.reach * met, self.prices)
        return left, left_failed
