"""The cumulative curves of one cycle: what has happened in it, on average, by each age.

They are tabulated as polynomials on panels, with a jump wherever there is an atom: at inspections,
at T, and at sums of atoms.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from scipy.interpolate import PPoly

from analytic.cost_rate import Row, quarters
from analytic.renewal.breakpoints import MOST_BREAKPOINTS, YOUNGEST, breakpoints, last_age
from analytic.renewal.totals_by_age import RUNNING, totals_by_age
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

_DEGREE = 8
_POINTS = (1 + chebyshev.chebpts2(_DEGREE + 1)) / 2  # on [0, 1]
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _POINTS - 1, _DEGREE))
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_POINTS, _DEGREE))[::-1]
_JUST_BEFORE = 1 - 8 * TIE
"""A panel is sampled up to this share of its end, so that a jump there falls to the next panel."""

_TOLERANCE = 1e-8
_SMALL_SHARE = 1e-3
"""Where a curve is below this share of its largest value, it is held to the error allowed at that share."""
_NOISE = 1e-12
"""Probabilities are computed no more finely than this, so it is no use fitting them more finely."""
_NARROWEST = 1e-9
"""A panel is not cut once it is this narrow, relative to its end."""
_NARROWEST_AT_ZERO = 1e-25
"""The same for a panel that starts at 0, relative to the first breakpoint."""
_MOST_PANELS = 3 * MOST_BREAKPOINTS
_LEAST_IN_SERVICE = 1e-7
"""Conditioning on a rarer survival would magnify the errors too much."""


class CumulativeCurves:
    """Of a component that is `age` old and still in service, for the next `span` of time at least.

    Times are from now. Events at exactly `age` are past. The curves end early if the cycle is over
    but for a probability of `rest`. `CycleLength` pickles this class, so its attributes keep their names.
    """

    now: Array
    """The rows up to `age`, of a new component."""
    alive: float
    """The probability that a new component is in service at `age`."""
    unit: float
    """A typical time. `curve` and `area` take multiples of it, so that their powers cannot overflow."""
    end: float
    """After this time the curves stay level."""
    atom_times: Array
    atoms: Array
    """By how much each `Row` jumps at each of `atom_times`."""

    def __init__(self, system: System, policy: Policy, span: float, age: float = 0.0, rest: float = 1e-13) -> None:
        self.system = system
        # It has not been replaced, and the wait for an opportunity has no memory.
        self.policy = replace(policy, opportunity_age=max(policy.opportunity_age, age))
        self.now, self.alive = self._past(age)

        last = min(age + span, last_age(system, self.policy, rest * self.alive))
        edges = breakpoints(system, self.policy, age, last)
        low, high, values = self._accurate_panels(edges[:-1], edges[1:])
        self.unit = float(np.median(high) - age)
        self.end = float(edges[-1] - age)

        level_panel = np.tile(self._from_now(edges[-1:])[..., None], _POINTS.size)
        values = np.concatenate([values, level_panel], axis=1)
        starts = np.append(low, edges[-1]) - age
        self.atom_times = starts
        self.atoms = _jumps(values, is_new=age == 0)
        self.curve = _piecewise_polynomial(np.append(starts, 2 * starts[-1]) / self.unit, values)
        self.area = self.curve.antiderivative()

    def __call__(self, time: Array) -> Array:
        """The rows up to and including each time."""
        just_after = np.maximum(time, 0) * (1 + 2 * TIE)
        rows = np.moveaxis(self.curve(just_after / self.unit), -1, 0)
        return np.asarray(rows * (time >= 0))

    def slope(self, time: Array) -> Array:
        """The derivatives of the rows, without their jumps."""
        rows = np.moveaxis(self.curve(np.maximum(time, 0) / self.unit, 1), -1, 0)
        return np.asarray(rows * (time >= 0) / self.unit)

    def integral(self, time: Array) -> Array:
        """The integrals of the rows from 0 to each time."""
        rows = np.moveaxis(self.area(np.maximum(time, 0) / self.unit), -1, 0)
        return np.asarray(rows * self.unit)

    def _past(self, age: float) -> tuple[Array, float]:
        """The values of `now` and `alive`."""
        if not age:
            return np.zeros(len(Row)), 1.0
        rows = totals_by_age(self.system, self.policy, np.array([age]))[:, 0]
        in_service = float(rows[RUNNING])
        if in_service < _LEAST_IN_SERVICE:
            raise checks.refuse("age", age, "under this policy almost no component is in service at that age")
        rows[RUNNING] = 0
        return rows, in_service

    def _from_now(self, ages: Array) -> Array:
        from_new = totals_by_age(self.system, self.policy, ages)
        return np.asarray((from_new - self.now[:, None]) / self.alive)

    def _accurate_panels(self, low: Array, high: Array) -> tuple[Array, Array, Array]:
        """The panels, quartered until polynomials fit, and the values of shape (rows, panels, points)."""
        lows: list[Array] = []
        highs, tables = [], []
        narrowest = max(high[0] * _NARROWEST_AT_ZERO, YOUNGEST)
        youngest_sample = narrowest / 1e3  # stands for 0, which is not a valid age limit
        while low.size:
            ages = low[:, None] + (high * _JUST_BEFORE - low)[:, None] * _POINTS
            ages = np.maximum(ages, youngest_sample)
            values = self._from_now(ages.ravel()).reshape(len(Row), *ages.shape)
            error = np.abs(values @ _TO_SERIES[-2:].T).max(axis=2)  # the last two terms of the series
            inaccurate = (error > self._allowed_error(values, high - low)).any(axis=0)
            split = inaccurate & (high - low > _NARROWEST * high + narrowest)
            if sum(each.size for each in lows) + 4 * split.sum() > _MOST_PANELS:
                raise AccuracyError("a cycle's course is too jagged to tabulate. A simulation may still work.")
            lows.append(low[~split])
            highs.append(high[~split])
            tables.append(values[:, ~split])
            _, low, high = quarters(low[split], high[split])
        low, high = np.concatenate(lows), np.concatenate(highs)
        order = np.argsort(low)
        return low[order], high[order], np.concatenate(tables, axis=1)[:, order]

    def _allowed_error(self, values: Array, width: Array) -> Array:
        """For each row and panel."""
        in_panel = values.max(axis=2)
        overall = in_panel.max(axis=1, keepdims=True)
        allowed: Array = _TOLERANCE * np.maximum(in_panel, _SMALL_SHARE * overall)
        allowed = np.maximum(allowed, _NOISE / self.alive)
        # R is held to its own size, so that the moments of a long tail come out right.
        allowed[RUNNING] = _TOLERANCE * np.maximum(in_panel[RUNNING], _NOISE)
        # Time spent defective matters only if it has a price.
        allowed[Row.DEFECTIVE] += _TOLERANCE * width if self.system.costs.defective else math.inf
        return allowed


def _jumps(values: Array, is_new: bool) -> Array:
    """By how much each row is higher at the start of each panel than at the end of the one before."""
    just_before = np.pad(values[:, :-1, -1], ((0, 0), (1, 0)))
    jumps: Array = values[..., 0] - just_before
    jumps[:, 0] *= is_new  # otherwise what happens at time 0 is past
    jumps[RUNNING] = 0
    return jumps


def _piecewise_polynomial(breaks: Array, values: Array) -> PPoly:
    """Through the values at each panel's `_POINTS`."""
    at_start = values[..., :1]
    on_unit_panels = (values - at_start) @ _TO_POWERS.T  # a level curve stays exactly level
    width_powers = np.diff(breaks) ** np.arange(_DEGREE, -1, -1)[:, None]
    coefficients = on_unit_panels.T / width_powers[..., None]  # of shape (powers, panels, rows)
    coefficients[-1] = at_start[..., 0].T
    return PPoly(coefficients, breaks)
