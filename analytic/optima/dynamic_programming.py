"""Dynamic programming over all policies, on a grid of ages.

With perfect inspection, all that is known of a running component is its age t and its age a at the last
clean inspection. Let A(a, t) be the probability that it is good at a and still running at t, and D(a, t)
the part of that in which it is defective. Charge a rate g for time, and let W(a, t) be A times the least
expected cost still to come in the cycle, less g times the time still to come:

    W(a, t) = min { C_R A,                           replace
                    C_I A + C_R D + W(t, t),         inspect
                    wait one step, taking opportunities or not }

The lowest cost-rate is the g at which W(0, 0) = 0.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from analytic.cost_rate import UNDAMPED, delay, exposure
from analytic.optima.grids import age_grid
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.support.types import Array
from delaytime_model.system import System

_WAIT, _INSPECT, _REPLACE = range(3)

_PLANNING_AGES = 500
"""A grid of this size is enough for schedules that will be polished off the grid."""
_ATOM_WIDTH = 1e-7
"""A step this narrow, relative to the age, is there to hold an atom at its far end."""
_FEW_OPPORTUNITIES = 1e-5
"""With fewer expected in a step, a limit replaces a formula that would lose its digits."""
_HARDLY_REACHED = 1e-7
"""A schedule ends at the age that a component reaches with this probability."""

# The bracket around the lowest rate starts narrow, since the guess is usually good, and widens quickly.
_FIRST_BRACKET = 1.003
_BRACKET_GROWTH = 4
_AS_GOOD_AS_ZERO = 1e-30
"""A rate below this share of the guess counts as 0."""
_RATE_TOLERANCE = 1e-9


class PlannedLife(NamedTuple):
    inspection_ages: tuple[float, ...]
    age_limit: float


def plan_schedules(system: System, rate: float, age_limit: float, starts: Sequence[float]) -> list[PlannedLife]:
    """For each S in `starts`, the best schedule on a grid, given the cost-rate and T of a good policy.

    It assumes perfect inspection. With any other, the schedules are still good starts for the search.
    """
    if system.mean_life == math.inf or rate == math.inf:
        return []
    programme = DynamicProgramme(system, age_grid(system, _PLANNING_AGES, age_limit))
    return [programme.schedule(rate, start) for start in starts]


class DynamicProgramme:
    """The recursion for W on the ages t_j. An array that belongs to t_j has an entry for each a up to t_j."""

    def __init__(self, system: System, ages: Array) -> None:
        self.system, self.ages = system, ages
        self.good = system.defect.sf(ages * (1 + TIE))
        self.good[0] = 1  # an atom at 0 joins the first step
        arising, widths = -np.diff(self.good), np.diff(ages)
        # defective[j][a] = D(a, t_j), with defects spread evenly over the step in which they arise.
        self.defective = [np.zeros(1)]
        for j in range(1, ages.size):
            lived = self._lived(ages[j] - ages[: j + 1])
            running = -np.diff(lived) / widths[:j]
            atoms = np.flatnonzero(widths[:j] < _ATOM_WIDTH * ages[j])
            if atoms.size:
                running[atoms] = system.delay.sf(ages[j] * (1 + TIE) - ages[atoms + 1])
            self.defective.append(_tail_sums(arising[:j] * running))
        # The expected life beyond the grid, from defects that arise on it and from those that arise later.
        from_earlier = arising * np.maximum(system.delay.mean - lived[:-1], 0)
        from_later = delay.excess(system.defect, ages[-1:])[0] + self.good[-1] * system.delay.mean
        self.time_left = from_later + _tail_sums(from_earlier)

    def _lived(self, since: Array) -> Array:
        """E[min(H, since)]."""
        row = since[None]
        with np.errstate(all="ignore"):
            window = delay.window(self.system.delay, 0 * row, row, np.array([UNDAMPED]), np.array([True]), None)
        return np.asarray(window[0, 0])

    def value(self, rate: float, start: float | None = None, actions: list[Array] | None = None) -> float:
        """W(0, 0) at g = `rate`. With `start`, opportunities are taken from that age on, and only then.

        The best actions at each age, from the last to the first, are appended to `actions` if it is given.
        """
        system, costs, ages = self.system, self.system.costs, self.ages
        opportunity_rate = system.opportunity_rate if costs.opportunity is not None else 0.0
        # What each kind of replacement costs, less g times the time that it takes.
        kinds = (Outcome.FAILURE, Outcome.AGE_LIMIT, Outcome.OPPORTUNITY)
        failure, preventive, opportunity = (costs.of(kind) - rate * system.durations.of(kind) for kind in kinds)

        # At the end of the grid, either replace or run to failure.
        alive = self.good[-1] + self.defective[-1]
        value = np.minimum(preventive * alive, failure * alive - rate * self.time_left)
        for j in range(ages.size - 2, -1, -1):
            surviving, onward = alive[:-1], value[:-1]
            alive = self.good[j] + self.defective[j]
            failing = alive - surviving
            width = float(ages[j + 1] - ages[j])
            defect_cost = costs.defective and costs.defective * (self.defective[j] + self.defective[j + 1][:-1]) / 2

            wait = onward + failure * failing + width * (defect_cost - rate * (surviving + failing / 2))
            if opportunity_rate and (start is None or ages[j] + width / 2 >= start):
                no_opportunity, time_if_surviving, time_if_failing = _step_with_opportunities(width, opportunity_rate)
                running_time = surviving * time_if_surviving + failing * time_if_failing
                taking = (
                    onward * no_opportunity
                    + time_if_surviving * (failure / width * failing + defect_cost)
                    + (opportunity_rate * opportunity - rate) * running_time
                )
                wait = np.minimum(wait, taking) if start is None else taking

            replace = preventive * alive
            inspect = wait  # where inspection is impossible, it ties with waiting and is not chosen
            if costs.inspection is not None and j:
                after_clean = min(wait[-1], replace[-1])
                inspect = costs.inspection * alive + preventive * self.defective[j] + after_clean
            if actions is not None:
                actions.append(np.argmin([wait, inspect, replace], axis=0))
            value = np.minimum(np.minimum(wait, inspect), replace) if j else wait  # a new component must run
        return float(value[0])

    def lowest_rate(self, guess: float) -> float:
        """The g at which W(0, 0) = 0. W falls as g rises."""
        low, high = guess / _FIRST_BRACKET, guess * _FIRST_BRACKET
        while self.value(high) > 0:
            low, high = high, high * _BRACKET_GROWTH
        while self.value(low) < 0:
            if low < guess * _AS_GOOD_AS_ZERO:
                return 0.0
            low, high = low / _BRACKET_GROWTH, low
        return float(brentq(self.value, low, high, xtol=1e-300, rtol=_RATE_TOLERANCE))  # xtol may not be 0

    def schedule(self, rate: float, start: float | None = None) -> PlannedLife:
        """The inspections and the age limit met by a component to which nothing happens."""
        actions: list[Array] = []
        self.value(rate, start, actions)
        last_clean = 0
        inspected: list[float] = []
        for j, action in enumerate(reversed(actions)):
            age = float(self.ages[j])
            open_for = 0.0 if start is None else max(age - start, 0)
            alive = self.good[j] + self.defective[j][last_clean]
            if alive * math.exp(-self.system.opportunity_rate * open_for) < _HARDLY_REACHED:
                break
            if j and action[last_clean] == _REPLACE:
                return PlannedLife(tuple(inspected), age)
            if action[last_clean] == _INSPECT:
                last_clean = j
                inspected.append(age)
        return PlannedLife(tuple(inspected), math.inf)


class _Step(NamedTuple):
    """One step of waiting that the first opportunity cuts short."""

    no_opportunity: float
    """The probability that none comes."""
    time_if_surviving: float
    """The expected running time of a component that would survive the step."""
    time_if_failing: float
    """The same for one that would fail, at an age spread evenly over the step."""


def _step_with_opportunities(width: float, opportunity_rate: float) -> _Step:
    expected = opportunity_rate * width
    surviving = float(exposure(width, opportunity_rate))
    failing = (1 - surviving / width) / opportunity_rate if expected > _FEW_OPPORTUNITIES else width / 2
    return _Step(math.exp(-expected), surviving, failing)


def _tail_sums(terms: Array) -> Array:
    """The sum from each term to the last, and then 0."""
    return np.append(np.cumsum(terms[::-1])[::-1], 0)
