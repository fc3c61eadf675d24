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

from analytic.cost_rate import OUTCOMES, Row, reward_matrix
from analytic.renewal.cumulative_curves import CumulativeCurves
from analytic.renewal.cycle_measures import CycleMeasures, atomic_starts
from delaytime_model import limits
from delaytime_model.outcomes import TIE
from delaytime_model.policy import Policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System

_LEAST_STEPS, _MOST_STEPS = 2**14, 2**20
_STEPS_PER_CYCLE = 128
_STEPS_PER_E_FOLD = 200
"""The grid must also resolve the discounting."""
_SPARE_NODES = 3
"""One for time 0, and two past the last time, for the mass that is smeared across it."""
_SPAN_PER_HORIZON = 1.01
"""The curves reach past the horizon, so that they cover the spare nodes."""
_PADDING, _DAMPING = 3, 1e-12
"""The FFT is this many grids long and damped by this over its length: by only 1e-4 over the grid itself."""

_RARE_SHARE = 1e-3
"""The error of a count is relative to at least this share of all renewals."""
_SMALLEST_COUNT = 1e-6
"""It is also relative to at least this count, and that of the cost to this many of the dearest event."""
_SMALLEST_COST = 1e-300
"""Avoids 0/0 where nothing has a price."""
_CURVE_ERROR = 1e-7
"""What the interpolation of the cumulative curves may add."""


class Solution(NamedTuple):
    counts: Array
    """A row for each `Row`, a column for each time."""
    present_value: Array
    error: float


class _Approximation(NamedTuple):
    """A solution on one grid."""

    counts: Array
    present_value: Array


class _EvenGrid:
    """Convolution of masses at multiples of a step, by an FFT that is damped so that it does not wrap round."""

    def __init__(self, step: float, size: int) -> None:
        self.step = step
        self.size = size
        self.nodes = np.arange(size)
        self.fft_length = fft.next_fast_len(_PADDING * size, real=True)
        self.damping = _DAMPING ** (self.nodes / self.fft_length)

    def transform(self, masses: Array) -> Array:
        return np.asarray(fft.rfft(masses * self.damping[: masses.size], self.fft_length))

    def invert(self, spectrum: Array) -> Array:
        return np.asarray(fft.irfft(spectrum, self.fft_length)[: self.size] / self.damping)

    def cumulative(self, masses: Array, times: Array) -> Array:
        """The mass up to each time. Half of a node's mass came from before it, except at time 0."""
        at_nodes = masses.cumsum() - masses / 2
        at_nodes[0] = 0
        return np.asarray(np.interp(times / self.step, self.nodes, at_nodes))


class Renewals:
    """Expected counts up to any time within a horizon."""

    def __init__(self, system: System, policy: Policy, horizon: float, age: float, mean_cycle: float) -> None:
        if horizon > limits.HORIZON_CYCLES * mean_cycle:
            raise AccuracyError(
                f"the horizon is {horizon / mean_cycle:.3g} mean cycles; the limit is {limits.HORIZON_CYCLES:,}. "
                "So far out, the cost-rate times the horizon is the answer."
            )
        self.prices = reward_matrix(system)[0]
        self.mean_cycle = mean_cycle
        span = _SPAN_PER_HORIZON * horizon
        self.cycle = CycleMeasures(CumulativeCurves(system, policy, span), span)
        self.first = CycleMeasures(CumulativeCurves(system, policy, span, age), span) if age else self.cycle
        self.starts = atomic_starts(self.first, self.cycle, span)

    def solve(self, times: Array, rate: float = 0.0) -> Solution:
        """The counts by each time, and the present value of their cost at a discount rate."""
        last = float(times.max())
        wanted = max(_LEAST_STEPS, _STEPS_PER_CYCLE * last / self.mean_cycle, _STEPS_PER_E_FOLD * rate * last)
        coarse_steps = round(min(wanted, _MOST_STEPS) / 2)
        exact = self._exact_counts(times)
        fine, coarse = (
            self._on_grid(_EvenGrid(last / steps, steps + _SPARE_NODES), times, rate, exact)
            for steps in (2 * coarse_steps, coarse_steps)
        )
        smeared_atoms = self.starts.heaviest_left_out / max(self.starts.generations, 1)
        error = self._grid_error(fine, coarse) + smeared_atoms + _CURVE_ERROR
        return Solution(np.maximum(fine.counts, 0), np.maximum(fine.present_value, 0), error)

    def _grid_error(self, fine: _Approximation, coarse: _Approximation) -> float:
        """The largest relative change from halving the step."""
        renewals = fine.counts[OUTCOMES].sum(axis=0).max()
        largest_counts = np.abs(fine.counts).max(axis=1, keepdims=True)
        count_scales = np.maximum(largest_counts, _RARE_SHARE * renewals + _SMALLEST_COUNT)
        count_scales[[Row.LENGTH, Row.DEFECTIVE]] = math.inf  # these are not counts
        cost_scale = max(fine.present_value.max(), _SMALLEST_COUNT * self.prices.max(), _SMALLEST_COST)
        count_errors = np.abs(fine.counts - coarse.counts) / count_scales
        cost_errors = np.abs(fine.present_value - coarse.present_value) / cost_scale
        return float(np.maximum(count_errors.max(), cost_errors.max()))

    def _exact_counts(self, times: Array) -> Array:
        """The first cycle, and the atoms of later cycles that start at atoms."""
        counts = self.first.curves(times)
        starts = self.starts.atoms
        cumulative_starts = np.append(0, starts.masses.cumsum())
        for index, just_after in enumerate(times * (1 + 2 * TIE)):
            early_enough = starts.times.searchsorted(just_after - self.cycle.count_times, "right")
            counts[:, index] += self.cycle.count_atoms @ cumulative_starts[early_enough]
        return counts

    def _on_grid(self, grid: _EvenGrid, times: Array, rate: float, exact_counts: Array) -> _Approximation:
        """The exact counts, with all the rest added from the grid."""
        cycle = self.cycle.on_grid(grid.step, grid.size)
        first = cycle if self.first is self.cycle else self.first.on_grid(grid.step, grid.size)

        # The transform of G₁ ∗ U is a geometric series. For atoms alone it ends where the exact sum ended.
        all_starts = grid.transform(first.whole[Row.LENGTH]) / (1 - grid.transform(cycle.whole[Row.LENGTH]))
        exact_starts = None
        if self.starts.generations:
            ratio = grid.transform(cycle.heavy_atoms[Row.LENGTH])
            first_term = grid.transform(first.heavy_atoms[Row.LENGTH])
            exact_starts = first_term * (1 - ratio**self.starts.generations) / (1 - ratio)

        counts = exact_counts.copy()
        cost = np.zeros(grid.size)
        for row in Row:
            if row == Row.LENGTH or not cycle.whole[row].any():
                continue
            in_later_cycles = grid.invert(all_starts * grid.transform(cycle.whole[row]))
            cost += self.prices[row] * in_later_cycles
            if exact_starts is not None and cycle.heavy_atoms[row].any():  # these are counted already
                in_later_cycles -= grid.invert(exact_starts * grid.transform(cycle.heavy_atoms[row]))
            counts[row] += grid.cumulative(in_later_cycles, times)
        cost[: first.whole.shape[1]] += self.prices @ first.whole

        discounted = grid.cumulative(cost * np.exp(-rate * grid.step * grid.nodes), times)
        # The grid's cost is wrong only by what it smears across the end, which is discounted as of then.
        smeared = self.prices @ counts - grid.cumulative(cost, times)
        return _Approximation(counts, discounted + smeared * np.exp(-rate * times))
