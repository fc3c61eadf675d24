"""Expected values over one cycle of a task table, or of any policy with hidden failures.

It is the survival curve of `expectations`, on the same panels and windows. Here the thinning depends on the
component's state, and a failure that does not show carries on as a third state.
"""

from functools import lru_cache

import numpy as np

from analytic.cost_rate import delay, hidden_failure
from analytic.cost_rate.cells import Cells
from analytic.cost_rate.panels import Panels, first_panels, integrate_adaptively, require_room
from analytic.cost_rate.quadrature import NODES, UNDAMPED, exposure, integrate, measure, ranges
from analytic.cost_rate.task_segments import DOWNTIME, FAILURE_COST, UNFINISHED, TaskSegments, lay_out
from analytic.cost_rate.totals import ERROR, VALUE, Row
from delaytime_model.description import Model, Part, common_period, unbounded_by
from delaytime_model.distributions import Distribution, Exponential
from delaytime_model.outcomes import TIE
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array

_GOOD, _DEFECTIVE, _FAILED = range(3)
_FIRST_SEGMENTS, _MOST_SEGMENTS, _MOST_CELLS = 64, 65_536, 500_000
_FIRST_MEMORYLESS_SEGMENTS = 2
_NEGLIGIBLE_SHARE = 1e-10
"""Of the tolerance: a probability that is too small to follow."""
_PANELS_AT_ONCE = 500


def task_totals(model: Model, tolerance: float, discount_rate: float = 0.0) -> Array:
    """Totals and their errors, of shape (2, rows), with the rows of `task_segments`."""
    part, negligible = model.main, tolerance * _NEGLIGIBLE_SHARE
    most = _FIRST_MEMORYLESS_SEGMENTS if _memoryless_period(part) else _FIRST_SEGMENTS
    with np.errstate(all="ignore"):
        while most <= _MOST_SEGMENTS:
            cycle = _TaskTerms(part, lay_out(model, most, discount_rate), negligible)
            if cycle.while_good()[UNFINISHED] <= negligible:
                totals = cycle.totals(tolerance, _units(part, cycle.rows))
                if totals[VALUE, UNFINISHED] <= negligible:
                    doubt = max((part.mode.stages[key].mean_error for key in unbounded_by(model)), default=0)
                    totals[ERROR, Row.LENGTH] += doubt * totals[VALUE, Row.LENGTH]
                    return totals
            most *= 2
    raise AccuracyError(
        f"the formulas would have to follow more than {_MOST_SEGMENTS:,} tasks in one cycle, which is the limit. Add a "
        "task that replaces the component, or simulate."
    )


def _memoryless_period(part: Part) -> float | None:
    """The time after which the tasks repeat, if X is exponential, so that a good component has no age."""
    tasks = [terms.task for terms in part.tasks]
    intervals = [task.every for task in tasks if task.every]
    do_repeat = all(task.is_endless and not (task.from_age or task.offset) for task in tasks)
    return common_period(intervals) if isinstance(part.mode.defect, Exponential) and intervals and do_repeat else None


@lru_cache(maxsize=256)
def _median(distribution: Distribution) -> float:
    """A mixture's is found by bisection, which a search should not repeat for each policy."""
    return float(distribution.ppf(0.5))


def _units(part: Part, rows: int) -> Array:
    """A natural size for each row, so that the floors of the tolerance do not depend on the units."""
    units = np.ones(rows)
    units[DOWNTIME] = _median(part.mode.defect) + _median(part.mode.delay) or min(part.mode.mean_life, 1e100)
    units[FAILURE_COST:] = max(part.costs.failure, part.costs.preventive, *(each.cost for each in part.tasks)) or 1
    return units


class _TaskTerms:
    def __init__(self, part: Part, segments: TaskSegments, negligible: float) -> None:
        self.mode, self.costs = part.mode, part.costs
        self.segments, self.negligible = segments, negligible
        self.defect = measure(self.mode.defect)
        self.rows = segments.at_end.shape[-1]
        self.width = segments.high - segments.low
        self.through = np.exp(-segments.decay * self.width) * segments.passes
        """By state: the probability of getting from a segment's start into the next."""
        self.good_reach = np.append(1, np.cumprod(self.through[_GOOD])[:-1])
        self.endless = (segments.high == np.inf) & (segments.decay[_GOOD] == UNDAMPED)
        """There all the good time comes from the mean of X."""
        if period := _memoryless_period(part):
            self._fold_periods(period)

    def _fold_periods(self, period: float) -> None:
        """A component that is good after one period is as new, so all later periods are a geometric series."""
        segments = self.segments
        count = int(segments.high.searchsorted(period * (1 + TIE), "right"))
        if count < segments.high.size:
            log_unscathed = np.log(segments.passes[_GOOD, :count]) - (segments.decay[_GOOD] * self.width)[:count]
            self.good_reach[:count] /= -np.expm1(log_unscathed.sum() - period / self.mode.defect.mean)
            self.good_reach[count:] = 0

    def while_good(self) -> Array:
        """What comes of being free of defects throughout a segment."""
        segments = self.segments
        stays_good = self.defect.sf(segments.high) + self.defect.atoms_after(segments.high * (1 + TIE))
        time = stays_good * exposure(self.width, segments.decay[_GOOD])
        if self.endless.any() and self.good_reach[-1]:
            time[self.endless] = delay.excess(self.mode.defect, segments.low[self.endless])
        at_end = stays_good * np.exp(-segments.decay[_GOOD] * self.width)
        return np.asarray(
            (self.good_reach * time) @ segments.per_time[_GOOD] + (self.good_reach * at_end) @ segments.at_end[_GOOD]
        )

    def totals(self, tolerance: float, units: Array) -> Array:
        segments = self.segments
        self.cells, self.rewards = self._pair_up(), self._rewards() / units
        exact = np.array([self.while_good() / units, np.zeros(self.rows)])[..., None]
        if self.defect.atoms.size:
            exact += self._at_atoms()
        steepest = segments._replace(decay=segments.decay.max(axis=0))
        panels = first_panels(steepest, self.cells, self.defect.knots, delay.knots(self.mode.delay))
        owner = np.zeros(self.cells.source.size, dtype=int)
        totals = integrate_adaptively(panels, self._over_panels, owner, exact, tolerance)[..., 0] * units
        doubt = delay.interpolation_error(self.mode.delay, set(segments.decay[_DEFECTIVE].tolist()))
        if self.mode.hidden_failure:
            doubt += hidden_failure.RULE_ERROR
        totals[ERROR] += totals[VALUE] * doubt
        return totals

    def _pair_up(self) -> Cells:
        """Each segment with itself, and each later one that its defect can reach. `reach` leaves out the source."""
        segments, lasts = self.segments, self.mode.delay
        source = target = np.flatnonzero(self.good_reach > self.negligible**2)
        arises = np.where(segments.low > 0, self.mode.defect.sf(segments.low * (1 - TIE)), 1)
        reach, found = self.good_reach[source], []
        while source.size:
            found.append((source, target, reach))
            if sum(each[0].size for each in found) > _MOST_CELLS:
                raise AccuracyError(
                    "the formulas would have to follow defects through too many tasks. Simulate instead."
                )
            reach = reach * np.where(
                source == target, segments.passes[_DEFECTIVE, target], self.through[_DEFECTIVE, target]
            )
            shortest_delay = (segments.high[target] - segments.high[source]) * (1 - TIE)
            goes_on = reach * arises[source] * lasts.sf(shortest_delay) > self.negligible
            source, target, reach = source[goes_on], target[goes_on] + 1, reach[goes_on]
        return Cells(*map(np.concatenate, zip(*found, strict=True)))

    def _rewards(self) -> Array:
        """For each segment, what each of the integrands of `_given_defect` adds to the totals."""
        segments = self.segments
        failing = np.zeros(segments.at_end.shape[1:])
        waiting = segments.at_end[_FAILED].copy()
        if self.mode.hidden_failure:
            time = exposure(self.width, segments.decay[_FAILED])
            fade = np.exp(-segments.decay[_FAILED] * self.width)
            # All that is still to come for a component that waits at the end of segment j − 1.
            for j in np.flatnonzero(segments.passes[_FAILED, :-1])[::-1] + 1:
                onward = time[j] * segments.per_time[_FAILED, j] + fade[j] * waiting[j]
                waiting[j - 1] += segments.passes[_FAILED, j - 1] * onward
        else:
            failing[:, Row.FAILURE], failing[:, FAILURE_COST] = 1, self.costs.failure
        good = segments.per_time[_GOOD] * ~self.endless[:, None]
        rewards = [good, segments.per_time[_DEFECTIVE], failing, segments.at_end[_DEFECTIVE]]
        if self.mode.hidden_failure:
            rewards += [segments.per_time[_FAILED], waiting]
        return np.array(rewards)

    def _at_atoms(self) -> Array:
        atoms, segments, source = self.defect.atoms, self.segments, self.cells.source
        before = np.where(segments.low > 0, atoms.searchsorted(segments.low * (1 + TIE), "right"), 0)
        count = (atoms.searchsorted(segments.high * (1 + TIE), "right") - before)[source]
        require_room(int(count.sum()))
        cell, atom = ranges(before[source], count)
        values = self._given_defect(cell, atoms[atom], None)[..., 0] * self.defect.masses[atom]
        return np.asarray(self._as_terms(cell, np.array([values, 0 * values])).sum(axis=2, keepdims=True))

    def _over_panels(self, panels: Panels) -> Array:
        terms = np.empty((2, self.rows, panels.cell.size))
        for start in range(0, panels.cell.size, _PANELS_AT_ONCE):
            cell, low, high = (column[start : start + _PANELS_AT_ONCE] for column in panels)
            integrals = integrate(self._given_defect(cell, high, high - low), *self.defect.weigh(low, high))
            terms[..., start : start + _PANELS_AT_ONCE] = self._as_terms(cell, integrals)
        return terms

    def _given_defect(self, cell: Array, age: Array, panel_width: Array | None) -> Array:
        """In each cell's target: good time, defective time, failure and survival; downtime, and waiting at the end.

        The defect arises at the nodes of panels that end at `age`, or without a width at the atom `age` itself.
        """
        segments, source, target = self.segments, self.cells.source[cell], self.cells.target[cell]
        fresh, age = source == target, age[:, None]
        to_end = 0.0 if panel_width is None else panel_width[:, None] * NODES[::-1]
        good_for = np.maximum(age - segments.low[source, None] - to_end, 0)
        in_source = np.maximum(segments.high[source, None] - age + to_end, 0)
        start = np.where(fresh[:, None], 0, np.maximum(segments.low[target, None] - age + to_end, 0))
        width = np.where(fresh[:, None], in_source, self.width[target, None])
        good_decay, defective_decay = segments.decay[:2, source, None]
        weight = np.exp(-good_decay * good_for - np.where(fresh[:, None], 0, defective_decay * in_source))

        rate, found_at = segments.decay[1:, target]
        found = delay.window(self.mode.delay, start, width, rate, fresh, age if panel_width is None else None)
        values = [exposure(good_for, good_decay) * fresh[:, None], *(found * weight)]
        if self.mode.hidden_failure:
            finite = width < np.inf
            down = hidden_failure.downtime(self.mode.delay, start, np.where(finite, width, 0), rate, found_at, fresh)
            down = np.where(finite, down, found[1] / found_at[:, None])
            values += [down * weight, np.maximum(found[1] - found_at[:, None] * down, 0) * weight * finite]
        return np.array(values)

    def _as_terms(self, cell: Array, integrals: Array) -> Array:
        return np.asarray(
            np.einsum("eic,icr->erc", integrals * self.cells.reach[cell], self.rewards[:, self.cells.target[cell]])
        )
