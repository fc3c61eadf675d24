"""Expected values over one renewal cycle, for many policies at once.

With a the last inspection before age t, a cycle is still running at t with probability

    R(t) = [ F̄_X(t) + ∫ₐᵗ F̄_H(t − x) dF_X(x) ] · exp(−μ · max(t − S, 0)).

E[V] = ∫ R, P(opportunity) = μ ∫ R from S on, and the inspections number Σ R just before each. Taking
the integral over t first (`delay.window`) leaves one over the defect's age x for each cell. Those are
cut into panels wherever something bends, and panels are cut again until every total is accurate.
Each probability is a sum of positive terms of its own, so that their sum is a check.

The steps have a module each: `truncation`, `segments`, `cells`, `panels` and `cycle_terms`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analytic.cost_rate import delay
from analytic.cost_rate.cells import pair_up
from analytic.cost_rate.cycle_terms import CycleTerms
from analytic.cost_rate.laplace_weights import UNWEIGHTED, LaplaceWeights
from analytic.cost_rate.panels import first_panels, integrate_adaptively
from analytic.cost_rate.quadrature import NEGLIGIBLE
from analytic.cost_rate.segments import lay_out
from analytic.cost_rate.totals import ERROR, ROWS, VALUE, Row
from analytic.cost_rate.truncation import LEVEL_TAIL, Extent, extent_of
from delaytime_model.description import describe, unbounded_by
from delaytime_model.distributions import Uniform
from delaytime_model.policy import Policy
from delaytime_model.support.types import Array
from delaytime_model.system import System

TOLERANCE = 1e-9
"""The relative error that is tried for: a tenth of what `evaluate` promises."""
_NEGLIGIBLE_SHARE = 1e-3
"""Of a looser tolerance, the share that is too small a probability to follow."""
_USUAL_LAGS = 8
"""About how many inspections a defect that is missed has to be followed through."""
_CELLS_PER_BATCH = 1500
"""Enough to spread the overhead of NumPy's calls, and few enough to keep the arrays small."""


def expectations(
    system: System, policies: Sequence[Policy], tolerance: float = TOLERANCE, weights: LaplaceWeights = UNWEIGHTED
) -> Array:
    """Totals and their errors, of shape (2, rows, policies). Every policy must have a finite mean cycle."""
    totals = np.empty((2, ROWS, len(policies)))
    negligible = _negligible(tolerance)
    with np.errstate(all="ignore"):
        extents = [extent_of(system, policy, negligible, weights) for policy in policies]
        for batch in _batches(system, extents):
            totals[..., batch] = _batch_totals(system, policies[batch], extents[batch], tolerance, weights)
        for index, extent in enumerate(extents):
            if extent.tail_from is not None:
                totals[VALUE, :, index] += _level_tail(system, policies[index], extent.tail_from)
                totals[ERROR, :, index] += LEVEL_TAIL * totals[VALUE, :, index]
        if doubt := max(system.defect.mean_error, system.delay.mean_error):
            rests_on_a_mean = [bool(unbounded_by(describe(system, policy))) for policy in policies]
            totals[ERROR, Row.LENGTH, rests_on_a_mean] += doubt * totals[VALUE, Row.LENGTH, rests_on_a_mean]
    return totals


def _negligible(tolerance: float) -> float:
    """A search, which asks for less, can do without the digits of tiny probabilities."""
    return NEGLIGIBLE if tolerance <= TOLERANCE else tolerance * _NEGLIGIBLE_SHARE


def _batches(system: System, extents: Sequence[Extent]) -> Iterator[slice]:
    """Runs of policies that have about `_CELLS_PER_BATCH` cells between them."""
    misses_defects = system.inspection.detection != 1
    first = cells = 0
    for end, extent in enumerate(extents, start=1):
        segments = extent.inspections + 2  # S and T end one each
        targets_per_source = 1 + min(extent.inspections // 2, _USUAL_LAGS) if misses_defects else 1
        cells += segments * targets_per_source
        if cells >= _CELLS_PER_BATCH or end == len(extents):
            yield slice(first, end)
            first, cells = end, 0


def _batch_totals(
    system: System, policies: Sequence[Policy], extents: Sequence[Extent], tolerance: float, weights: LaplaceWeights
) -> Array:
    segments = lay_out(system, policies, extents, weights)
    cells = pair_up(segments, system.delay, _negligible(tolerance))
    terms = CycleTerms(system, segments, cells, weights)
    exact = terms.while_good()
    if terms.defect.atoms.size:
        exact = exact + terms.at_atoms()
    rough = tolerance > TOLERANCE
    delay_knots = (delay.main_knots if rough else delay.knots)(system.delay)
    panels = first_panels(segments, cells, terms.defect.knots, delay_knots, rough)
    totals = integrate_adaptively(panels, terms.over_panels, terms.cell_owner, exact, tolerance)
    totals[ERROR] += totals[VALUE] * delay.interpolation_error(system.delay, set(segments.decay.tolist()))
    return totals


def _level_tail(system: System, policy: Policy, inspections: int) -> Array:
    """What defects after so many inspections add: each arises uniformly within its own interval."""
    interval = policy.interval or 0.0
    age = np.array([inspections * interval])
    still_good = system.defect.sf(age)[0]
    within_one_interval = replace(system, defect=Uniform(low=0, high=interval))
    totals: Array = still_good * expectations(within_one_interval, [policy])[VALUE, :, 0]
    time_before_that_interval = delay.excess(system.defect, age)[0] - still_good * interval / 2
    totals[Row.LENGTH] += time_before_that_interval
    totals[Row.INSPECTIONS] += time_before_that_interval / interval * (1 - system.inspection.skipped)
    return totals
