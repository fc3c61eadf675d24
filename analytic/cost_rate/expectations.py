"""Expected values over one renewal cycle, for many policies at once.

With a the last inspection before age t, a cycle is still running at t with probability

    R(t) = [ F̄_X(t) + ∫ₐᵗ F̄_H(t − x) dF_X(x) ] · exp(−μ · max(t − S, 0)).

E[V] = ∫ R, P(opportunity) = μ ∫ R from S on, and the inspections number Σ R just before each. Taking
the integral over t first (`delay.window`) leaves one over the defect's age x for each cell. Those are
cut into panels wherever something bends, and panels are cut again until every total is accurate.
Each probability is a sum of positive terms of its own, so that their sum is a check.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum

import numpy as np

from analytic.cost_rate import delay, segments
from analytic.cost_rate.quadrature import (
    NEGLIGIBLE,
    NODES,
    UNDAMPED,
    cut,
    exposure,
    integrate,
    measure,
    quarters,
    ranges,
)
from analytic.cost_rate.segments import UNWEIGHTED, LaplaceWeights
from delaytime import AccuracyError, Policy, System, Uniform
from delaytime.outcomes import TIE
from delaytime.support.types import Array

TOLERANCE = 1e-9
SMALLEST = 1e-12
"""Totals below this are held to the absolute error that this one is allowed."""

_BATCH_SEGMENTS = 1500
_CHUNK_NODES = 12_000  # so that the arrays stay in cache
_MOST_PANELS = 4_000_000


class Row(IntEnum):
    """The totals, as rows of an array. The outcomes come last, in the order of `Outcome`."""

    LENGTH = 0
    """In service: without the time that the replacement takes."""
    DEFECTIVE = 1
    INSPECTIONS = 2
    FAILURE = 3
    DEFECT_FOUND = 4
    OPPORTUNITY = 5
    AGE_LIMIT = 6
    FALSE_ALARM = 7


def expectations(
    system: System, policies: Sequence[Policy], tolerance: float = TOLERANCE, tilt: LaplaceWeights = UNWEIGHTED
) -> Array:
    """Totals and their errors, of shape (2, rows, policies). Every policy must have a finite mean cycle."""
    with np.errstate(all="ignore"):
        extents = [segments.followed(system, policy, _negligible(tolerance), tilt) for policy in policies]
        parts = _batches(system, extents)
        batches = (_Batch(system, policies[part], extents[part], tolerance, tilt).totals() for part in parts)
        totals = np.concatenate([np.empty((2, len(Row), 0)), *batches], axis=2)
        for index, (_, tail_from) in enumerate(extents):
            if tail_from is not None:
                totals[0, :, index] += _level_tail(system, policies[index], tail_from)
                totals[1, :, index] += segments.LEVEL * totals[0, :, index]
    return totals


def sizes(values: Array, smallest: float = SMALLEST) -> Array:
    """What each total's error is relative to."""
    found: Array = np.maximum(values, smallest)
    found[Row.LENGTH] = values[Row.LENGTH]
    found[Row.DEFECTIVE] = np.maximum(values[Row.DEFECTIVE], smallest * values[Row.LENGTH])
    return found


def _negligible(tolerance: float) -> float:
    """A search, which asks for less, can do without the digits of tiny probabilities."""
    return NEGLIGIBLE if tolerance <= TOLERANCE else tolerance * 1e-5


def _batches(system: System, extents: Sequence[segments.Extent]) -> Iterator[slice]:
    first = size = 0
    for index, (count, _) in enumerate(extents, start=1):
        size += (count + 2) * (1 if system.inspection.detection == 1 else 1 + count // 2)
        if size >= _BATCH_SEGMENTS or index == len(extents):
            yield slice(first, index)
            first, size = index, 0


def _level_tail(system: System, policy: Policy, count: int) -> Array:
    """What defects after inspection number `count` add: each arises uniformly within its own interval."""
    interval = policy.interval or 0.0
    age = np.array([count * interval])
    left = system.defect.sf(age)[0]
    totals: Array = left * expectations(replace(system, defect=Uniform(low=0, high=interval)), [policy])[0, :, 0]
    waiting = delay.excess(system.defect, age)[0] - left * interval / 2
    totals[Row.LENGTH] += waiting
    totals[Row.INSPECTIONS] += waiting / interval * (1 - system.inspection.skipped)
    return totals


class _Batch:
    """The integrals of some policies on one system."""

    def __init__(
        self,
        system: System,
        policies: Sequence[Policy],
        extents: Sequence[segments.Extent],
        tolerance: float,
        tilt: LaplaceWeights,
    ) -> None:
        self.system, self.size, self.defect = system, len(policies), measure(system.defect)
        self.tolerance, self.tilt = tolerance, tilt
        self.segments = spans = segments.lay_out(system, policies, extents, tilt)
        self.cells = cells = segments.pair_up(system, spans, _negligible(tolerance), tilt)
        self.endless = (spans.high == np.inf) & (spans.decay == UNDAMPED)
        self.owner = spans.owner[cells.target]
        self.fresh = cells.source == cells.target
        self.windows = np.array([spans.low, spans.high, spans.decay])[:, cells.target]
        self.performed = spans.inspected * (1 - system.inspection.skipped)
        report, silence = tilt.at_inspection(system, system.inspection.detection)
        found, unseen = spans.inspected * report, np.where(spans.inspected, silence, 1.0)
        shares = [~self.endless, self.performed, found, spans.limited * unseen, spans.opportunity_rate]
        self.shares = np.array(shares)[:, cells.target]

    def totals(self) -> Array:
        settled = self._while_good() + self._at_atoms()
        cell, low, high = self._panels()
        found = self._over_panels(cell, low, high)
        excess: list[float] = []
        crowded = 5 * cell.size + 2000
        for _ in range(100):
            owner = self.owner[cell]
            totals = settled + self._by_policy(owner, found)
            allowed = self.tolerance * sizes(totals[0])
            unmet = totals[1] > allowed
            if not unmet.any() or cell.size > _MOST_PANELS:
                break
            # Next to the edge of a support, the rounding of the ages themselves sets a floor to the error.
            excess.append(np.log((totals[1] / allowed)[unmet]).sum())
            if cell.size > crowded and len(excess) > 2 and excess[-1] > excess[-3] - 0.7 * unmet.sum():
                break
            each = np.where(unmet, allowed / np.bincount(owner, minlength=self.size), np.inf)
            rough = (found[1] > each[:, owner]).any(axis=0) & (high - low > 1e-15 * high + 1e-300)
            if not rough.any():
                break
            parent, left, right = quarters(low[rough], high[rough])
            child = cell[rough][parent]
            found = np.concatenate([found[..., ~rough], self._over_panels(child, left, right)], axis=2)
            cell, low, high = (np.append(old[~rough], new) for old, new in ((cell, child), (low, left), (high, right)))
        totals[1] += totals[0] * delay.interpolation_error(self.system.delay, set(self.segments.decay.tolist()))
        return totals

    def _by_policy(self, owner: Array, terms: Array) -> Array:
        rows = terms.size // max(owner.size, 1) or 2 * len(Row)
        places = np.arange(0, rows * self.size, self.size)[:, None] + owner
        return np.bincount(places.ravel(), terms.ravel(), rows * self.size).reshape(-1, len(Row), self.size)

    def _while_good(self) -> Array:
        """What comes of being free of defects throughout a segment; none of it needs quadrature."""
        spans, defect = self.segments, self.defect
        width = spans.high - spans.low
        good = defect.sf(spans.high) + defect.beyond[defect.atoms.searchsorted(spans.high * (1 + TIE), "right")]
        time = good * exposure(width, spans.decay)
        if self.endless.any():
            time[self.endless] = delay.excess(self.system.defect, spans.low[self.endless])
        terms = np.zeros((2, len(Row), width.size))
        reach = spans.open * spans.trusted
        alarm, quiet = self.tilt.at_inspection(self.system, self.system.inspection.alarm)
        at_end = good * reach * np.exp(-spans.decay * width)
        terms[0, Row.LENGTH] = time * reach
        terms[0, Row.OPPORTUNITY] = terms[0, Row.LENGTH] * spans.opportunity_rate
        terms[0, Row.INSPECTIONS] = at_end * self.performed
        terms[0, Row.AGE_LIMIT] = at_end * spans.limited * np.where(spans.inspected, quiet, 1.0)
        terms[0, Row.FALSE_ALARM] = at_end * spans.inspected * alarm
        return self._by_policy(spans.owner, terms)

    def _at_atoms(self) -> Array | float:
        """The defects that arise at atoms of X. One at the age of an inspection is there to be found."""
        atoms, spans, source = self.defect.atoms, self.segments, self.cells.source
        total: Array | float = 0.0
        if not atoms.size:
            return total
        first = np.where(spans.low > 0, atoms.searchsorted(spans.low * (1 + TIE), "right"), 0)[source]
        count = atoms.searchsorted(spans.high * (1 + TIE), "right")[source] - first
        _require_room(int(count.sum()) // 5)
        cells, places = ranges(first, count)
        for start in range(0, cells.size, _CHUNK_NODES):
            cell, place = cells[start : start + _CHUNK_NODES], places[start : start + _CHUNK_NODES]
            values = self._given_defect(cell, atoms[place], None)[..., 0] * self.defect.masses[place]
            total = total + self._by_policy(self.owner[cell], self._as_rows(cell, np.array([values, 0 * values])))
        return total

    def _panels(self) -> tuple[Array, Array, Array]:
        """Each cell's source, cut at the knots of X, where the target's ends meet those of H, and as R fades."""
        own, lags = self.defect.knots, delay.knots(self.system.delay)
        cell = np.flatnonzero(self.cells.reach > NEGLIGIBLE**2) if own.size else np.arange(0)
        found = [(cell[:0], own[:0], own[:0])]
        step = max(1, 1_000_000 // (own.size + 3 * lags.size))
        for start in range(0, cell.size, step):
            chosen = cell[start : start + step]
            source = self.cells.source[chosen]
            low, high = (
                np.maximum(self.segments.low[source], own[0]),
                np.minimum(self.segments.high[source], own[-1]),
            )
            opens, closes, decay = self.windows[:, chosen, None]
            points = [own + np.zeros((chosen.size, 1)), closes - lags, opens - lags]
            if (decay[:, 0] * (high - low)).max() > 8:
                points += [opens + np.array([8, 24, 55]) / decay, opens - lags + 30 / decay]
            row, left, right = cut(low, np.maximum(low, high), np.concatenate(points, axis=1))
            found.append((chosen[row], left, right))
            _require_room(sum(rows.size for rows, _, _ in found))
        cell, low, high = map(np.concatenate, zip(*found, strict=True))
        return cell, low, high

    def _over_panels(self, cell: Array, low: Array, high: Array) -> Array:
        found, step = np.empty((2, 4, cell.size)), _CHUNK_NODES // NODES.size
        for start in range(0, cell.size, step):
            part = slice(start, start + step)
            values = self._given_defect(cell[part], high[part], high[part] - low[part])
            found[..., part] = integrate(values, *self.defect.weigh(low[part], high[part]))
        return self._as_rows(cell, found)

    def _given_defect(self, cell: Array, age: Array, back: Array | None) -> Array:
        """Good time, defective time, failure and survival in each cell's target, given the defect's age.

        The ages are the nodes of panels that reach `back` from `age`, or `age` itself. Distances are
        built from the panel's end so that they keep their digits when the delay is very short.
        """
        opens, closes, decay = self.windows[:, cell, None]
        before = 0.0 if back is None else back[:, None] * NODES[::-1]
        ahead = opens - age[:, None] + before
        width = np.maximum(np.minimum(closes - age[:, None] + before, closes - opens), 0)
        atom = age[:, None] if back is None else None
        since, wear = np.maximum(ahead, 0), self.tilt.defective
        lived = delay.window(self.system.delay, since, width, decay[:, 0] + wear, self.fresh[cell], atom)
        values, faded = np.empty((4, *ahead.shape)), decay * np.minimum(ahead, 0)
        np.divide(np.expm1(faded), -decay, out=values[0])
        np.multiply(lived, np.exp(faded - wear * since if wear else faded), out=values[1:])
        return values

    def _as_rows(self, cell: Array, found: Array) -> Array:
        """Integrals of `_given_defect`, and their errors, as terms of the totals."""
        good, defective, failure, survival = (found * self.cells.reach[cell]).swapaxes(0, 1)
        bounded, performed, reported, limited, opportunity_rate = self.shares[:, cell]
        terms = np.zeros((2, len(Row), cell.size))
        terms[:, Row.LENGTH] = length = good * bounded + defective
        terms[:, Row.DEFECTIVE] = defective
        terms[:, Row.INSPECTIONS] = survival * performed
        terms[:, Row.FAILURE] = failure
        terms[:, Row.DEFECT_FOUND] = survival * reported
        terms[:, Row.OPPORTUNITY] = length * opportunity_rate
        terms[:, Row.AGE_LIMIT] = survival * limited
        return terms


def _require_room(panels: int) -> None:
    if panels > _MOST_PANELS:
        raise AccuracyError(
            f"the formulas would need more than {_MOST_PANELS:,} panels, which is the limit: there are too many "
            "inspections for so many atoms or components. Use fewer, or simulate."
        )
