"""The renewal equation, for all that is counted in a cycle at once.

With q(t) a cycle's expected count by age t, G the distribution of its length, and q₁, G₁ those of the first
cycle, the expected count by time t is

    A = q₁ + G₁ ∗ U ∗ q,    U = 1 + G + G∗G + ...

Every measure is moved to an even grid in a way that keeps its mass and its mean, and the convolutions are
done by FFT. That smears atoms, and an event exactly at the horizon must count in full. So the terms that
are made of atoms alone are taken out of the grid's answer and summed exactly, as is q₁.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from analytic.cost_rate import Row, tariff
from analytic.renewal.cumulative_curves import RUNNING, CumulativeCurves
from delaytime import AccuracyError, Policy, System, limits
from delaytime.outcomes import TIE
from delaytime.support.types import Array

_POINTS, _PER_CYCLE, _MOST_POINTS = 2**14, 128, 2**20
_LIGHT = 1e-11
"""An atom lighter than this may be smeared."""
_MOST_ATOM_STEPS = 2_000_000


class Atoms(NamedTuple):
    times: Array
    masses: Array


class Solution(NamedTuple):
    counts: Array
    """A row for each `Row`, a column for each time."""
    present_value: Array
    error: float


def _merged(times: Array, masses: Array, last: float) -> Atoms:
    """Up to `last`, in order, with ages that differ only by rounding as one."""
    order = np.flatnonzero(times <= last * (1 + 2 * TIE))
    order = order[np.argsort(times[order], kind="stable")]
    times, masses = times[order], masses[order]
    if not times.size:
        return Atoms(times, masses)
    first = np.flatnonzero(np.diff(times, prepend=-1) > TIE * times / 8)
    total = np.add.reduceat(masses, first)
    return Atoms(times[first][total > _LIGHT**1.5], total[total > _LIGHT**1.5])


class _Cycle:
    """One cycle's measures: of its counts and its length, whole and as heavy atoms."""

    def __init__(self, course: CumulativeCurves, last: float) -> None:
        self.course, self.pauses = course, tariff(course.system)[1, Row.FAILURE :]
        heavy = course.atoms > _LIGHT
        heavy[Row.DEFECTIVE] = False
        self.count_times, self.counts = (
            course.atom_times[heavy.any(axis=0)],
            (course.atoms * heavy)[:, heavy.any(axis=0)],
        )
        ends = self.count_times + self.pauses[:, None]
        self.length = _merged(ends.ravel(), self.counts[Row.FAILURE :].ravel(), last)

    def on_grid(self, step: float, size: int) -> tuple[Array, Array]:
        """Masses at multiples of the step, for each `Row` and (in row 0) the length: all, and the heavy atoms."""
        reach = min(size, math.ceil((self.course.end + self.pauses.max()) / step) + 2)
        nodes = step * np.arange(-1, reach + 1)

        def spread(pause: float) -> Array:
            return np.diff(self.course.integral(nodes - pause), n=2, axis=1) / step

        delayed = {pause: spread(pause) for pause in {0.0, *self.pauses.tolist()}}
        whole = delayed[0.0].copy()
        whole[RUNNING] = sum(delayed[pause][Row.FAILURE + index] for index, pause in enumerate(self.pauses.tolist()))
        atoms = np.array([_shared(self.count_times, row, step, reach) for row in self.counts])
        atoms[RUNNING] = _shared(*self.length, step, reach)
        return whole, atoms


def _shared(times: Array, masses: Array, step: float, size: int) -> Array:
    """Each atom split between the two nearest nodes."""
    node, part = np.divmod(np.minimum(times / step, size), 1)
    return (
        np.bincount(node.astype(int), masses * (1 - part), size + 2)
        + np.bincount(node.astype(int) + 1, masses * part, size + 2)
    )[:size]


def _starts(first: _Cycle, cycle: _Cycle, last: float) -> tuple[Atoms, int, float]:
    """The times at which a cycle starts after atoms alone, through how many cycles, and the heaviest atom left out."""
    latest, found, work = first.length, [], 0
    while latest.times.size:
        found.append(latest)
        work += 20 + latest.times.size * cycle.length.times.size
        if work > _MOST_ATOM_STEPS or latest.masses.sum() < _LIGHT:
            break
        latest = _merged(
            np.add.outer(latest.times, cycle.length.times).ravel(),
            np.outer(latest.masses, cycle.length.masses).ravel(),
            last,
        )
    times, masses = (np.concatenate([[], *(each[index] for each in found)]) for index in (0, 1))
    return _merged(times, masses, last), len(found), float(latest.masses.max(initial=0))


class Renewals:
    """Expected counts up to any time within a horizon."""

    def __init__(self, system: System, policy: Policy, horizon: float, age: float, mean_cycle: float) -> None:
        if horizon > limits.HORIZON_CYCLES * mean_cycle:
            raise AccuracyError(
                f"the horizon is {horizon / mean_cycle:.3g} mean cycles; the limit is {limits.HORIZON_CYCLES:,}. "
                "So far out, the cost-rate times the horizon is the answer."
            )
        self.system, self.mean_cycle, span = system, mean_cycle, 1.01 * horizon
        self.cycle = _Cycle(CumulativeCurves(system, policy, span), span)
        self.first = _Cycle(CumulativeCurves(system, policy, span, age), span) if age else self.cycle
        self.starts, self.generations, self.left_out = _starts(self.first, self.cycle, span)

    def solve(self, times: Array, rate: float = 0.0) -> Solution:
        last = float(times.max())
        wanted = max(_POINTS, _PER_CYCLE * last / self.mean_cycle, 200 * rate * last)
        size = round(min(wanted, _MOST_POINTS) / 2) * 2
        exact = self._exact(times)
        fine, coarse = (self._with_grid(times, rate, exact, last / points, points + 3) for points in (size, size // 2))
        scale = np.maximum(
            np.abs(fine).max(axis=1, keepdims=True), 1e-3 * fine[Row.FAILURE : -1].sum(axis=0).max() + 1e-6
        )
        scale[[Row.DEFECTIVE, RUNNING]], scale[-1] = (
            math.inf,
            max(fine[-1].max(), 1e-6 * tariff(self.system)[0].max(), 1e-300),
        )
        error = float((np.abs(fine - coarse) / scale).max()) + self.left_out / max(self.generations, 1) + 1e-7
        return Solution(np.maximum(fine[:-1], 0), np.maximum(fine[-1], 0), error)

    def _exact(self, times: Array) -> Array:
        """The first cycle, and the atoms of later cycles that start at atoms."""
        found, started = self.first.course(times), np.append(0, self.starts.masses.cumsum())
        for index, time in enumerate(times * (1 + 2 * TIE)):
            found[:, index] += (
                self.cycle.counts @ started[self.starts.times.searchsorted(time - self.cycle.count_times, "right")]
            )
        return found

    def _with_grid(self, times: Array, rate: float, exact: Array, step: float, size: int) -> Array:
        """The rows at each time, and after them the present value of the cost."""
        whole, atoms = self.cycle.on_grid(step, size)
        first, first_atoms = (whole, atoms) if self.first is self.cycle else self.first.on_grid(step, size)
        # Damping stops the FFT from wrapping round: by 1e-12 over its length, and only by 1e-4 over ours.
        length = fft.next_fast_len(3 * size, real=True)
        damping = 1e-12 ** (np.arange(size) / length)

        def forward(masses: Array) -> Array:
            return np.asarray(fft.rfft(masses * damping[: masses.size], length))

        def back(spectrum: Array) -> Array:
            return np.asarray(fft.irfft(spectrum, length)[:size] / damping)

        def up_to(masses: Array) -> Array:
            return np.asarray(
                np.interp(times / step, np.arange(size), np.append(0, (masses.cumsum() - masses / 2)[1:]))
            )

        starts, lumps = forward(first[RUNNING]) / (1 - forward(whole[RUNNING])), forward(atoms[RUNNING])
        lumpy_starts = (
            forward(first_atoms[RUNNING]) * (1 - lumps**self.generations) / (1 - lumps) if self.generations else 0
        )
        prices, found, cost = tariff(self.system)[0], exact.copy(), np.zeros(size)
        for row in (row for row in Row if row != RUNNING and whole[row].any()):
            later = back(starts * forward(whole[row]))
            found[row] += up_to(
                later - back(lumpy_starts * forward(atoms[row])) if atoms[row].any() and self.generations else later
            )
            cost += prices[row] * later
        cost[: first.shape[1]] += prices @ first
        # The grid differs from the truth only by what it smears across the end, which is discounted as of then.
        smeared = (prices @ found - up_to(cost)) * np.exp(-rate * times)
        return np.vstack([found, up_to(cost * np.exp(-rate * step * np.arange(size))) + smeared])
