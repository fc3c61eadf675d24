"""The distribution of a cycle's length V, and the limiting age and residual life that follow from it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic.cost_rate import OUTCOMES, Row, covered, evaluate_model, reward_matrix
from analytic.coverage import RENEWAL_THEORY
from analytic.renewal.age_moments import age_moments
from analytic.renewal.cumulative_curves import CumulativeCurves
from analytic.renewal.totals_by_age import RUNNING
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.results import Result, View, number
from delaytime_model.support.types import Array
from delaytime_model.system import System

_LIGHTEST_ATOM = 1e-9
"""A smaller jump in a curve may be an error of interpolation."""
_ATOM_DIGITS = 13
"""Lengths that agree to this many digits are one atom."""
_ATOMS_SHOWN = 12
_ROUNDING = 1e-12
"""A time this close to a replacement's duration, relatively, is that duration."""


@dataclass(frozen=True, kw_only=True, repr=False)
class CycleLength(Result):
    """The distribution of V, and the two that it gives to an observer who arrives after a long time."""

    mean: float
    variance: float
    atoms: tuple[tuple[float, float], ...]
    """Pairs of a length and its probability: at inspections and at T."""
    _course: CumulativeCurves = field(repr=False, compare=False)
    """The cumulative curves, under the name that pickles know them by."""

    def _ages_at_replacement(self, times: Array) -> Iterator[tuple[int, float, Array]]:
        """For each outcome: its row, how long its replacement takes, and the ages that give cycles of these lengths."""
        for row, duration in enumerate(_replacement_times(self._course), start=Row.FAILURE):
            well_past_end = 2 * (self._course.end + duration)  # stands for any later time, infinity too
            yield row, duration, np.minimum(times, well_past_end) - duration

    def cdf(self, time: ArrayLike) -> Array:
        """P(V ≤ time)."""
        times = _checked_times(time)
        total = np.zeros(times.shape)
        for row, duration, ages in self._ages_at_replacement(times):
            is_zero = np.abs(ages) < _ROUNDING * duration
            total += self._course(np.where(is_zero, 0, ages))[row]
        return np.clip(total[()], 0, 1)

    def pdf(self, time: ArrayLike) -> Array:
        """The density of the part that is not in `atoms`."""
        times = _checked_times(time)
        total = np.zeros(times.shape)
        for row, _, ages in self._ages_at_replacement(times):
            total += self._course.slope(ages)[row]
        return np.maximum(total[()], 0)

    def limiting_age_cdf(self, time: ArrayLike) -> Array:
        """The long-run share of time at which the cycle under way began at most `time` ago: ∫ P(V > s) ds / E[V]."""
        curves = self._course
        durations = _replacement_times(curves)
        times = _checked_times(np.minimum(time, curves.end + durations.max()))
        being_replaced = np.zeros(times.shape)
        for row, duration in enumerate(durations, start=Row.FAILURE):
            being_replaced += (curves.integral(times) - curves.integral(times - duration))[row]
        in_service = curves.integral(np.minimum(times, curves.end))[RUNNING]
        return np.asarray(np.clip((being_replaced + in_service) / self.mean, 0, 1))

    def limiting_residual_cdf(self, time: ArrayLike) -> Array:
        """The same for the time until that cycle ends. The two distributions are equal."""
        return self.limiting_age_cdf(time)

    @property
    def limiting_mean(self) -> float:
        """The mean of both: E[V²] / 2E[V]. The cycle under way is twice that long."""
        return (self.variance + self.mean**2) / (2 * self.mean)

    def view(self) -> View:
        rows = [("mean", number(self.mean)), ("standard deviation", number(math.sqrt(self.variance)))]
        rows += [("mean limiting age", number(self.limiting_mean))]
        rows += [(f"P(V = {number(time)})", number(mass)) for time, mass in self.atoms[:_ATOMS_SHOWN]]
        return View("Length of a cycle", ("quantity", "value"), rows)


def cycle_length(system: System, policy: Policy) -> CycleLength:
    """The distribution of V, with the limiting age and residual life.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
    """
    model = covered(system, policy, RENEWAL_THEORY)
    system, policy, _ = model.paper_form
    evaluation = evaluate_model(model)
    age = age_moments(system, policy, evaluation)
    durations = _replacement_times(age.curves)
    # V is the age plus the duration of the outcome's replacement.
    added_by_durations = 2 * durations @ age.mean_by_outcome + durations**2 @ age.probabilities
    mean_square = float(age.mean_square + added_by_durations)
    mean = evaluation.cycle_length
    variance = max(mean_square - mean**2, 0)
    return CycleLength(mean=mean, variance=variance, atoms=_length_atoms(age.curves), _course=age.curves)


def _length_atoms(curves: CumulativeCurves) -> tuple[tuple[float, float], ...]:
    durations, jumps = _replacement_times(curves), curves.atoms[OUTCOMES]
    atoms: dict[float, float] = {}
    for outcome, place in np.argwhere(jumps > _LIGHTEST_ATOM):
        length = curves.atom_times[place] + durations[outcome]
        rounded = float(f"{length:.{_ATOM_DIGITS}g}")
        atoms[rounded] = atoms.get(rounded, 0.0) + float(jumps[outcome, place])
    return tuple(sorted(atoms.items()))


def _replacement_times(curves: CumulativeCurves) -> Array:
    """How long the replacement takes after each outcome."""
    return reward_matrix(curves.system)[1, OUTCOMES]


def _checked_times(time: ArrayLike) -> Array:
    times = np.asarray(time, dtype=float)
    if np.isnan(times).any():
        raise checks.refuse("time", math.nan, "it must be a number, not NaN")
    return times
