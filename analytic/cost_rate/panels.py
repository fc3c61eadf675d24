"""Adaptive quadrature over the defect's age: where each cell is first cut into panels, and how they are refined."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analytic.cost_rate.cells import Cells
from analytic.cost_rate.quadrature import NEGLIGIBLE, ROUNDING, TINY, cut, quarters
from analytic.cost_rate.segments import Segments
from analytic.cost_rate.task_segments import TaskSegments
from analytic.cost_rate.totals import ERROR, VALUE, error_scales, sum_by_policy
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array

_MOST_PANELS = 4_000_000
_CUTS_AT_ONCE = 1_000_000
"""Bounds the memory that candidate cuts take."""
_STEEP_DECAY = 8
"""One panel integrates an exponential that falls by up to this many e-folds across it."""
_DECAY_CUTS = np.array([_STEEP_DECAY, 24, 55])
"""E-folds after the target opens at which a steeper one is cut. After the last, a negligible part is left."""
_DECAY_CUT_AFTER_KNOT = 30
"""The same, counted from where the target's start meets a knot of H."""

_MOST_ROUNDS = 100
_FREE_GROWTH, _FREE_PANELS = 5, 2000
"""Until the panels have grown by this factor, and this many more, refining goes on even without progress."""
_LEAST_PROGRESS = 0.7
"""After that, two rounds must lower the logarithm of each excessive error by this much: they must halve it."""


class Panels(NamedTuple):
    """Ranges of the defect's age, each within the source of a cell."""

    cell: Array
    low: Array
    high: Array


def first_panels(
    segments: Segments | TaskSegments, cells: Cells, defect_knots: Array, delay_knots: Array, rough: bool = False
) -> Panels:
    """Each cell's source, cut at the knots of X, where the target's ends meet those of H, and as R decays.

    If `rough`, a source that is narrow beside the knots of X is not cut at them. Refinement sees to the rest.
    """
    # An X of atoms alone has no knots, and no density to integrate.
    relevant = np.flatnonzero(cells.reach > NEGLIGIBLE**2) if defect_knots.size else np.arange(0)
    if not relevant.size:
        return Panels(relevant, np.empty(0), np.empty(0))
    cuts_per_cell = defect_knots.size + 3 * delay_knots.size
    cells_at_once = max(1, _CUTS_AT_ONCE // cuts_per_cell)
    room_before_knots = np.diff(defect_knots, prepend=np.inf).clip(min=0)
    chunks = []
    for start in range(0, relevant.size, cells_at_once):
        chosen = relevant[start : start + cells_at_once]
        source, target = cells.source[chosen], cells.target[chosen, None]
        low = np.maximum(segments.low[source], defect_knots[0])
        high = np.minimum(segments.high[source], defect_knots[-1])
        opens, closes, decay = segments.low[target], segments.high[target], segments.decay[target]

        is_needed = (high - low)[:, None] > rough * room_before_knots
        cuts = [defect_knots * is_needed, closes - delay_knots, opens - delay_knots]
        if (decay[:, 0] * (high - low)).max() > _STEEP_DECAY:
            cuts.append(opens + _DECAY_CUTS / decay)
            cuts.append(opens - delay_knots + _DECAY_CUT_AFTER_KNOT / decay)
        row, left, right = cut(low, np.maximum(low, high), np.concatenate(cuts, axis=1))
        chunks.append(Panels(chosen[row], left, right))
        require_room(sum(chunk.cell.size for chunk in chunks))
    return _joined(chunks)


def integrate_adaptively(
    panels: Panels, terms_over: Callable[[Panels], Array], cell_owner: Array, exact: Array, tolerance: float
) -> Array:
    """The totals `exact` plus the terms of all panels, which are quartered until every total is accurate.

    Where that cannot be reached, the totals come back with the errors that they have.
    """
    policies = exact.shape[-1]
    terms = terms_over(panels)
    crowded = _FREE_GROWTH * panels.cell.size + _FREE_PANELS
    log_excess: list[float] = []
    for _ in range(_MOST_ROUNDS):
        owner = cell_owner[panels.cell]
        totals: Array = exact + sum_by_policy(terms, owner, policies)
        allowed = tolerance * error_scales(totals[VALUE])
        unmet = totals[ERROR] > allowed
        if not unmet.any() or owner.size > _MOST_PANELS:
            break

        # Next to the edge of a support, the rounding of the ages themselves sets a floor to the error.
        log_excess.append(np.log((totals[ERROR] / allowed)[unmet]).sum())
        stalled = len(log_excess) > 2 and log_excess[-1] > log_excess[-3] - _LEAST_PROGRESS * unmet.sum()
        if stalled and owner.size > crowded:
            break

        allowed_per_panel = np.where(unmet, allowed / np.bincount(owner, minlength=policies), np.inf)
        inaccurate = (terms[ERROR] > allowed_per_panel[:, owner]).any(axis=0)
        divisible = panels.high - panels.low > ROUNDING * panels.high + TINY
        split = inaccurate & divisible
        if not split.any():
            break

        parent, low, high = quarters(panels.low[split], panels.high[split])
        finer = Panels(panels.cell[split][parent], low, high)
        kept = ~split
        terms = np.concatenate([terms[..., kept], terms_over(finer)], axis=2)
        panels = _joined([Panels(*(column[kept] for column in panels)), finer])
    return totals


def _joined(chunks: list[Panels]) -> Panels:
    if len(chunks) == 1:
        return chunks[0]
    return Panels(*map(np.concatenate, zip(*chunks, strict=True)))


def require_room(panels: int) -> None:
    if panels > _MOST_PANELS:
        raise AccuracyError(
            f"the formulas would need more than {_MOST_PANELS:,} panels, which is the limit: there are too many "
            "inspections for so many atoms or components. Use fewer, or simulate."
        )
