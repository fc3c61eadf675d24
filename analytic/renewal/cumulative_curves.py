"""The course of one cycle: what has happened in it, on average, by each age.

The figures up to age t are those of the same policy with its age limit at t. They are tabulated as
polynomials on panels, with a jump wherever there is an atom: at inspections, at T, and at sums of atoms.
"""

import math
from dataclasses import replace
from itertools import islice, pairwise, takewhile

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy.interpolate import PPoly

from analytic.cost_rate import Row, expectations, measure, quarters
from delaytime import AccuracyError, Policy, System
from delaytime.outcomes import TIE
from delaytime.rules import takes_opportunities
from delaytime.search import far
from delaytime.support import checks
from delaytime.support.types import Array

RUNNING = Row.LENGTH
"""In a course, this row holds R(t), the probability that the cycle is still running."""

_DEGREE = 8
_POINTS = (1 + chebyshev.chebpts2(_DEGREE + 1)) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _POINTS - 1, _DEGREE))
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_POINTS, _DEGREE))[::-1]
_TOLERANCE = 1e-8
_MOST_EDGES, _MOST_CELLS = 20_000, 3_000_000
_BEFORE = 1 - 8 * TIE


class CumulativeCurves:
    """Of a component that is `age` old and still in service, for the next `span` of time at least.

    Times are from now, in multiples of `unit`. Events at exactly `age` are past.
    """

    def __init__(self, system: System, policy: Policy, span: float, age: float = 0.0, rest: float = 1e-13) -> None:
        # It has not been replaced, and the wait for an opportunity has no memory.
        self.system, self.policy = system, replace(policy, opportunity_age=max(policy.opportunity_age, age))
        self.now, self.alive = np.zeros(len(Row)), 1.0
        if age:
            self.now = self._until(np.array([age]))[:, 0]
            self.alive, self.now[RUNNING] = float(self.now[RUNNING]), 0
            if self.alive < 1e-7:
                raise checks.refuse("age", age, "under this policy almost no component is in service at that age")
        edges = self._edges(age, min(age + span, self._last_age(rest * self.alive)))
        low, high, values = self._refined(edges[:-1], edges[1:])
        self.unit, self.end = float(np.median(high) - age), float(edges[-1] - age)
        values = np.concatenate([values, np.tile(self._from_now(edges[-1:])[..., None], _DEGREE + 1)], axis=1)
        starts = np.append(low, edges[-1]) - age
        jumps = values[..., 0] - np.pad(values[:, :-1, -1], ((0, 0), (1, 0)))
        jumps[:, 0] *= age == 0
        jumps[RUNNING] = 0
        self.atom_times, self.atoms = starts, jumps
        """Where the figures jump, and by how much in each `Row`."""
        # Past its end the course stays level, for ever.
        breaks = np.append(starts, 2 * starts[-1]) / self.unit
        powers = np.diff(breaks) ** np.arange(_DEGREE, -1, -1)[:, None]
        terms = np.moveaxis((values - values[..., :1]) @ _TO_POWERS.T, (0, 2), (2, 0)) / powers[..., None]
        terms[-1] = values[..., 0].T
        self.curve = PPoly(terms, breaks)
        self.area = self.curve.antiderivative()

    def __call__(self, time: Array) -> Array:
        """The rows up to and including each time."""
        return np.asarray(np.moveaxis(self.curve(np.maximum(time, 0) * (1 + 2 * TIE) / self.unit), -1, 0) * (time >= 0))

    def integral(self, time: Array) -> Array:
        return np.asarray(np.moveaxis(self.area(np.maximum(time, 0) / self.unit), -1, 0) * self.unit)

    def _last_age(self, rest: float) -> float:
        """By when the cycle is over, but for a probability of `rest`."""
        system, policy, quality = self.system, self.policy, self.system.inspection
        arisen = far(system.defect, rest)
        ends = [policy.age_limit, arisen + far(system.delay, rest)]
        if takes_opportunities(system, policy):
            ends.append(policy.opportunity_age - math.log(rest) / system.opportunity_rate)
        for start, chance in ((arisen, quality.detection), (0, min(quality.alarm, quality.detection))):
            if policy.interval and policy.inspections == math.inf and chance:
                ends.append(start + policy.interval * (2 + (math.log(rest) / math.log1p(-chance) if chance < 1 else 0)))
        return min(ends)

    def _edges(self, first: float, last: float) -> Array:
        defect, delay = measure(self.system.defect), measure(self.system.delay)
        inspections = np.array(
            list(islice(takewhile(lambda age: age <= last, self.policy.schedule()), _MOST_EDGES + 1))
        )
        if inspections.size + max(defect.atoms.size, 1) * max(delay.atoms.size, 1) > _MOST_EDGES:
            raise AccuracyError(
                f"a cycle's course would have more than {_MOST_EDGES:,} jumps (inspections, or atoms of defect and "
                "delay), which is the limit. A simulation may still work."
            )
        jumps = np.concatenate([inspections, (defect.atoms[:, None] + delay.atoms).ravel()])
        bends = np.concatenate([defect.knots, defect.atoms, delay.knots, delay.atoms, [self.policy.opportunity_age]])
        edges = np.array([first, last])
        for more in (jumps, bends):  # of ages that are the same but for rounding, the one listed first stays
            more = np.unique(more[(more > max(first, last * 1e-30, 1e3 * checks.SMALLEST)) & (more < last)])
            more = more[np.diff(more, prepend=0) > 32 * TIE * more]
            place = edges.searchsorted(more)
            edges = np.union1d(edges, more[np.minimum(more - edges[place - 1], edges[place] - more) > 32 * TIE * more])
        return edges

    def _refined(self, low: Array, high: Array) -> tuple[Array, Array, Array]:
        done: list[tuple[Array, Array, Array]] = []
        smallest = max(min(high[0], float(np.median(high))) * 1e-25, 1e3 * checks.SMALLEST)
        while low.size:
            ages = np.maximum(low[:, None] + (high * _BEFORE - low)[:, None] * _POINTS, smallest / 1e3)
            values = self._from_now(ages.ravel()).reshape(len(Row), *ages.shape)
            error = np.abs(values @ _TO_SERIES[-2:].T).max(axis=2)
            allowed = _TOLERANCE * np.maximum(values.max(axis=2), 1e-3 * values.max(axis=(1, 2))[:, None])
            # R is held to its own size, so that the moments of a long tail come out right.
            allowed[RUNNING] = _TOLERANCE * np.maximum(values[RUNNING].max(axis=1), 1e-12)
            allowed[RUNNING + 1 :] = np.maximum(allowed[RUNNING + 1 :], 1e-12 / self.alive)
            allowed[Row.DEFECTIVE] += (_TOLERANCE * (high - low)) if self.system.costs.defective else math.inf
            rough = (error > allowed).any(axis=0) & (high - low > 1e-9 * high + smallest)
            if sum(part[0].size for part in done) + 4 * rough.sum() > 3 * _MOST_EDGES:
                raise AccuracyError("a cycle's course is too jagged to tabulate. A simulation may still work.")
            done.append((low[~rough], high[~rough], values[:, ~rough]))
            _, low, high = quarters(low[rough], high[rough])
        lows, highs, tables = zip(*done, strict=True)
        order = np.argsort(np.concatenate(lows))
        return np.concatenate(lows)[order], np.concatenate(highs)[order], np.concatenate(tables, axis=1)[:, order]

    def _from_now(self, ages: Array) -> Array:
        return np.asarray((self._until(ages) - self.now[:, None]) / self.alive)

    def _until(self, ages: Array) -> Array:
        """The rows up to each age, of a component that was new at 0."""
        system, policy = self.system, self.policy
        if system.inspection.detection < 1 or policy.inspections_due < 20:
            shortened = [replace(policy, age_limit=age) for age in ages.tolist()]
            if sum(each.inspections_due * min(each.inspections_due, 30) for each in shortened) > _MOST_CELLS:
                raise AccuracyError(
                    "a cycle's course would take too long, with so many inspections that can miss a defect "
                    "(inspection.false_negative, inspection.skipped). A simulation may still work."
                )
            rows = expectations(system, shortened)[0]
        else:
            rows = self._since_last_inspection(ages)
        rows[RUNNING], ended = rows[Row.AGE_LIMIT], ages * (1 + TIE) >= policy.age_limit
        rows[RUNNING] *= ~ended
        rows[Row.AGE_LIMIT] *= ended
        return np.asarray(rows)

    def _since_last_inspection(self, ages: Array) -> Array:
        """The same, without going through all earlier inspections for every age.

        If no defect is missed, what follows an inspection does not depend on those before it.
        """
        system, start = self.system, self.policy.opportunity_age
        due = np.array([0, *takewhile(lambda age: age < ages.max() / (1 + TIE), self.policy.schedule())])
        after = dict(zip(due.tolist(), islice(self.policy.schedule(), due.size), strict=False))

        def stretch(previous: float, age: float) -> Policy:
            inspected = [previous] * (previous > 0) + [age] * (
                previous < age and age * (1 + TIE) >= after.get(previous, math.inf)
            )
            return Policy(inspection_ages=inspected, opportunity_age=start, age_limit=age)

        place = due.searchsorted(ages / (1 + TIE)) - 1
        wanted = [
            *zip(due[1:], due[1:], strict=True),
            *pairwise(due),
            *zip(due[place], ages, strict=True),
        ]
        rows = expectations(system, [stretch(float(previous), float(age)) for previous, age in wanted])[0]
        opening, whole, part = np.split(rows, [due.size - 1, 2 * due.size - 2], axis=1)
        opening = np.pad(opening, ((0, 0), (1, 0)))
        opening[Row.AGE_LIMIT] = whole[Row.AGE_LIMIT] = 0
        trusted = (1 - system.inspection.alarm) ** np.maximum(np.arange(due.size) - 1, 0)
        earlier = np.pad(((whole - opening[:, :-1]) * trusted[:-1]).cumsum(axis=1), ((0, 0), (1, 0)))
        return np.asarray(earlier[:, place] + (part - opening[:, place]) * trusted[place])
