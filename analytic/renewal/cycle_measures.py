"""One cycle's counts and length as measures in time: their heavy atoms exactly, and all of them on an even grid."""

import math
from typing import NamedTuple

import numpy as np

from analytic.cost_rate import OUTCOMES, Row, reward_matrix
from analytic.renewal.cumulative_curves import CumulativeCurves
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array

_LIGHT = 1e-11
"""An atom lighter than this may be smeared."""
_NEGLIGIBLE = _LIGHT**1.5
"""Sums of atoms are kept down to this, since many light ones may add up."""
_MOST_ATOM_STEPS = 2_000_000
_STEPS_PER_GENERATION = 20
"""The overhead of one convolution, counted in pairs of atoms."""


class Atoms(NamedTuple):
    times: Array
    masses: Array


class GridMasses(NamedTuple):
    """Masses at multiples of a step, for each `Row`. `Row.LENGTH` holds the distribution of the cycle's length."""

    whole: Array
    heavy_atoms: Array


class AtomicStarts(NamedTuple):
    """The times at which a cycle starts after cycles that all ended at atoms."""

    atoms: Atoms
    generations: int
    """Through how many cycles they were followed."""
    heaviest_left_out: float


class CycleMeasures:
    """The measures of one cycle up to the time `last`."""

    def __init__(self, curves: CumulativeCurves, last: float) -> None:
        self.curves = curves
        self.replacement_times = reward_matrix(curves.system)[1, OUTCOMES]
        heavy = curves.atoms > _LIGHT
        heavy[Row.DEFECTIVE] = False  # time accrues without jumps
        any_heavy = heavy.any(axis=0)
        self.count_times = curves.atom_times[any_heavy]
        self.count_atoms = (curves.atoms * heavy)[:, any_heavy]
        ends = self.count_times + self.replacement_times[:, None]
        self.length_atoms = _merged(ends.ravel(), self.count_atoms[OUTCOMES].ravel(), last)

    def on_grid(self, step: float, most_nodes: int) -> GridMasses:
        longest = self.curves.end + self.replacement_times.max()
        size = min(most_nodes, math.ceil(longest / step) + 2)
        nodes = step * np.arange(-1, size + 1)
        lags = self.replacement_times.tolist()
        # Second differences of a cumulative curve's integral share each mass between its two nearest nodes.
        lagged = {lag: np.diff(self.curves.integral(nodes - lag), n=2, axis=1) / step for lag in {0.0, *lags}}
        whole = lagged[0.0].copy()
        whole[Row.LENGTH] = sum(lagged[lag][row] for row, lag in enumerate(lags, start=Row.FAILURE))
        atoms = np.array([_atoms_on_grid(Atoms(self.count_times, masses), step, size) for masses in self.count_atoms])
        atoms[Row.LENGTH] = _atoms_on_grid(self.length_atoms, step, size)
        return GridMasses(whole, atoms)


def atomic_starts(first: CycleMeasures, later: CycleMeasures, last: float) -> AtomicStarts:
    """Convolve the atoms of the cycles' lengths, one cycle after another, up to the time `last`."""
    latest, length = first.length_atoms, later.length_atoms
    times, masses = [np.empty(0)], [np.empty(0)]
    generations = steps = 0
    while latest.times.size:
        times.append(latest.times)
        masses.append(latest.masses)
        generations += 1
        steps += _STEPS_PER_GENERATION + latest.times.size * length.times.size
        if steps > _MOST_ATOM_STEPS or latest.masses.sum() < _LIGHT:
            break
        next_times = np.add.outer(latest.times, length.times)
        next_masses = np.outer(latest.masses, length.masses)
        latest = _merged(next_times.ravel(), next_masses.ravel(), last)
    atoms = _merged(np.concatenate(times), np.concatenate(masses), last)
    return AtomicStarts(atoms, generations, float(latest.masses.max(initial=0)))


def _merged(times: Array, masses: Array, last: float) -> Atoms:
    """Up to `last`, in order, with ages that differ only by rounding as one."""
    order = np.flatnonzero(times <= last * (1 + 2 * TIE))
    order = order[np.argsort(times[order], kind="stable")]
    times, masses = times[order], masses[order]
    if not times.size:
        return Atoms(times, masses)
    # The gap is well inside a tie, so that a run of merged ages seldom spans more than one.
    distinct = np.flatnonzero(np.diff(times, prepend=-1) > TIE * times / 8)
    merged_masses = np.add.reduceat(masses, distinct)
    kept = merged_masses > _NEGLIGIBLE
    return Atoms(times[distinct][kept], merged_masses[kept])


def _atoms_on_grid(atoms: Atoms, step: float, size: int) -> Array:
    """Each atom split between the two nearest nodes. Those beyond the grid are dropped."""
    whole_steps, fraction = np.divmod(np.minimum(atoms.times / step, size), 1)
    node = whole_steps.astype(int)
    to_node_below = np.bincount(node, atoms.masses * (1 - fraction), size + 2)
    to_node_above = np.bincount(node + 1, atoms.masses * fraction, size + 2)
    return (to_node_below + to_node_above)[:size]
