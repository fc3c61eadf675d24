"""What each segment and each cell adds to the totals of a cycle."""

import numpy as np

from analytic.cost_rate import delay
from analytic.cost_rate.cells import Cells
from analytic.cost_rate.laplace_weights import LaplaceWeights
from analytic.cost_rate.panels import Panels, require_room
from analytic.cost_rate.quadrature import NODES, UNDAMPED, exposure, integrate, measure, ranges
from analytic.cost_rate.segments import Segments
from analytic.cost_rate.totals import ROWS, VALUE, Row, sum_by_policy
from delaytime_model.distributions import Exponential
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array
from delaytime_model.system import System

_NODES_AT_ONCE = 12_000
"""So that the arrays stay in cache."""
_ATOMS_PER_PANEL = 5
"""This many atoms count as one panel towards the limit on work."""
_CELLS_WORTH_SHARING, _SHARING = 25, 5
"""A policy with more cells looks for panels that are alike, and takes this many times as many at once."""
_SAME_SHAPE = 1e-12
"""In widths of the panel."""
_INTEGRANDS = 4
"""Good time, defective time, failure and survival."""


class CycleTerms:
    """The terms of some policies on one system.

    A component is good throughout a segment (`while_good`), or has a defect by its end. The defect
    arose at an atom of X (`at_atoms`) or under its density (`over_panels`).
    """

    def __init__(self, system: System, segments: Segments, cells: Cells, weights: LaplaceWeights) -> None:
        self.system = system
        self.segments = segments
        self.cells = cells
        self.weights = weights
        self.defect = measure(system.defect)
        self.has_closed_form = isinstance(system.delay, Exponential)
        self.policies = int(segments.owner[-1]) + 1
        self.cell_owner = segments.owner[cells.target]
        # Where nothing ends a segment, all its good time comes from the mean of X, in `while_good`.
        self.endless = (segments.high == np.inf) & (segments.decay == UNDAMPED)

    def while_good(self) -> Array:
        """The totals that come of being free of defects throughout a segment. They need no quadrature."""
        segments, inspection = self.segments, self.segments.inspection
        width = segments.high - segments.low
        stays_good = self.defect.sf(segments.high) + self.defect.atoms_after(segments.high * (1 + TIE))
        good_time = stays_good * exposure(width, segments.decay)
        if self.endless.any():
            good_time[self.endless] = delay.excess(self.system.defect, segments.low[self.endless])
        reach = segments.no_opportunity * segments.no_false_alarm
        length = good_time * reach
        good_at_end = stays_good * reach * np.exp(-segments.decay * width)

        terms = np.zeros((2, ROWS, width.size))
        values = terms[VALUE]
        values[Row.LENGTH] = length
        values[Row.OPPORTUNITY] = length * segments.opportunity_rate
        values[Row.INSPECTIONS] = good_at_end * inspection.performed
        values[Row.AGE_LIMIT] = good_at_end * segments.at_age_limit * inspection.passes_good
        values[Row.FALSE_ALARM] = good_at_end * inspection.false_alarm
        return sum_by_policy(terms, segments.owner, self.policies)

    def at_atoms(self) -> Array:
        """The totals of defects that arise at atoms of X. One at the age of an inspection is there to be found."""
        atoms, segments, source = self.defect.atoms, self.segments, self.cells.source
        totals = np.zeros((2, ROWS, self.policies))
        before_start = np.where(segments.low > 0, atoms.searchsorted(segments.low * (1 + TIE), "right"), 0)
        up_to_end = atoms.searchsorted(segments.high * (1 + TIE), "right")
        count = (up_to_end - before_start)[source]
        require_room(int(count.sum()) // _ATOMS_PER_PANEL)
        all_cells, all_atoms = ranges(before_start[source], count)
        for start in range(0, all_cells.size, _NODES_AT_ONCE):
            chunk = slice(start, start + _NODES_AT_ONCE)
            cell, atom = all_cells[chunk], all_atoms[chunk]
            values = self._given_defect(cell, atoms[atom], None)[..., 0] * self.defect.masses[atom]
            errors = 0 * values
            terms = self._as_terms(cell, np.array([values, errors]))
            totals += sum_by_policy(terms, self.cell_owner[cell], self.policies)
        return totals

    def over_panels(self, panels: Panels) -> Array:
        """The terms, one for each panel, of defects that arise under the density of X."""
        integrals = np.empty((2, _INTEGRANDS, panels.cell.size))
        repeats = self.cells.source.size > _CELLS_WORTH_SHARING * self.policies and not self.has_closed_form
        panels_at_once = _NODES_AT_ONCE // NODES.size * (_SHARING if repeats else 1)
        for start in range(0, panels.cell.size, panels_at_once):
            chunk = slice(start, start + panels_at_once)
            cell, low, high = (column[chunk] for column in panels)
            if repeats:
                distinct, like = self._distinct(cell, low, high)
                values = self._given_defect(cell[distinct], high[distinct], (high - low)[distinct]).take(like, axis=1)
            else:
                values = self._given_defect(cell, high, high - low)
            integrals[..., chunk] = integrate(values, *self.defect.weigh(low, high))
        return self._as_terms(panels.cell, integrals)

    def _distinct(self, cell: Array, low: Array, high: Array) -> tuple[Array, Array]:
        """One panel of each shape, and for every panel the one that is like it.

        What becomes of a defect depends only on where it lies relative to its target. Under periodic inspection that
        is the same in every interval.
        """
        target, width = self.cells.target[cell], high - low
        lags = (np.array([self.segments.low[target], self.segments.high[target]]) - high) / width
        shapes = np.vstack([np.round(np.vstack([lags, np.log(width)]) / _SAME_SHAPE), self.segments.decay[target]])
        order = np.lexsort(shapes)
        ordered = shapes[:, order]
        is_new = np.append(True, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0))
        like = np.empty_like(order)
        like[order] = is_new.cumsum() - 1
        return order[is_new], like

    def _given_defect(self, cell: Array, age: Array, panel_width: Array | None) -> Array:
        """Good time, defective time, failure and survival in each cell's target, given the defect's age.

        The ages are the nodes of panels that end at `age`, or without a width the atom `age` itself.
        Distances are built from the panel's end so that they keep their digits when the delay is very short.
        """
        target = self.cells.target[cell]
        opens = self.segments.low[target][:, None]
        closes = self.segments.high[target][:, None]
        decay = self.segments.decay[target][:, None]
        age = age[:, None]
        atom = age if panel_width is None else None
        node_to_end = 0.0 if panel_width is None else panel_width[:, None] * NODES[::-1]

        defect_to_opening = opens - age + node_to_end  # negative if the defect arises within the target
        defect_to_closing = closes - age + node_to_end
        already_defective_for = np.maximum(defect_to_opening, 0)
        width = np.maximum(np.minimum(defect_to_closing, closes - opens), 0)
        fresh = self.cells.source[cell] == target
        decay_if_defective = decay[:, 0] + self.weights.defective
        in_window = delay.window(self.system.delay, already_defective_for, width, decay_if_defective, fresh, atom)

        values = np.empty((_INTEGRANDS, *width.shape))
        log_weight = decay * np.minimum(defect_to_opening, 0)  # of getting from the opening to the defect
        np.divide(np.expm1(log_weight), -decay, out=values[0])
        if self.weights.defective:
            log_weight -= self.weights.defective * already_defective_for
        np.multiply(in_window, np.exp(log_weight), out=values[1:])
        return values

    def _as_terms(self, cell: Array, integrals: Array) -> Array:
        """Integrals of `_given_defect`, and their errors, as terms of the totals."""
        segments, inspection = self.segments, self.segments.inspection
        target = self.cells.target[cell]
        good_time, defective_time, failure, survival = (integrals * self.cells.reach[cell]).swapaxes(0, 1)
        length = good_time * ~self.endless[target] + defective_time
        replaced_at_limit = segments.at_age_limit * inspection.passes_defective

        terms = np.zeros((2, ROWS, cell.size))
        terms[:, Row.LENGTH] = length
        terms[:, Row.DEFECTIVE] = defective_time
        terms[:, Row.INSPECTIONS] = survival * inspection.performed[target]
        terms[:, Row.FAILURE] = failure
        terms[:, Row.DEFECT_FOUND] = survival * inspection.finds_defect[target]
        terms[:, Row.OPPORTUNITY] = length * segments.opportunity_rate[target]
        terms[:, Row.AGE_LIMIT] = survival * replaced_at_limit[target]
        return terms
