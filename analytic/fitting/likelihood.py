"""The likelihood of maintenance records under the delay-time model, in logarithms throughout.

A record ends at age t, after a last clean inspection at age a (0 if none). The age x of the defect is never
seen, and is integrated out:

    failed         ∫ₐᵗ f_X(x) f_H(t − x) dx
    found          ∫ₐᵗ f_X(x) F̄_H(t − x) dx
    found failed   ∫ₐᵗ f_X(x) F_H(t − x) dx
    running        F̄_X(t) + ∫ₐᵗ f_X(x) F̄_H(t − x) dx

If an inspection finds a defect only with probability p, the defect may also have arisen between two earlier
inspections. Each such piece is weighted by (1 − p) for every inspection since, and a finding by p.

If observation began at age e, the likelihood is divided by the probability of running at e. With no delay the lines
become f(t), F(t) − F(a) twice, and F̄(t).
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from analytic.fitting.integrals import FitModel as FitModel
from analytic.fitting.integrals import Pieces, under
from delaytime_model.records import Ending, Records
from delaytime_model.support.types import Array

_MOST_MISSES = 25
"""Inspections further back than this from a record's end are left out; a defect is hardly missed so often."""
_NEGLIGIBLE_PIECE = 1e-4
"""A share of a term that a sample of the posterior cannot resolve."""
_EXTREME = 1000.0
"""However few the records, a term's logarithm must be below minus this before it counts as absurdly low."""
_LOWEST = -1e300
"""This stands for the logarithm of 0, so that sums and differences stay finite."""


class Likelihood:
    """A weighted sum of logarithms of terms; the terms for late entry have negative weights.

    Each term is a sum of pieces, which are held in order of their terms.
    """

    def __init__(self, records: Records, count: Array | None = None, *, misses: bool = False) -> None:
        count = records.count if count is None else count
        self.size = float(count.sum())
        self.events = max(float(count[records.ending != Ending.RUNNING].sum()), 1)
        self.has_findings = bool((records.ending == Ending.FOUND).any())
        conditions = np.empty((count.size, 0)) if records.conditions is None else records.conditions
        if misses:
            self._from_histories(records, count, conditions)
        else:
            self._from_last_inspections(records, count, conditions)
        self.extreme = -max(_EXTREME, 10 * self.size)
        """No term is this low at a maximum, where the cumulative hazards add up to the number of events."""

    def _from_last_inspections(self, records: Records, count: Array, conditions: Array) -> None:
        late = records.entry > 0
        # A clean inspection from before entry is part of what was known at entry.
        known = np.where(records.inspection <= records.entry, records.inspection, 0)[late]

        own = np.column_stack([records.ending, records.inspection, records.age, conditions])
        entering = np.column_stack([np.full(known.size, Ending.RUNNING), known, records.entry[late], conditions[late]])
        terms, place = np.unique(np.concatenate([own, entering]), axis=0, return_inverse=True)
        weights = np.bincount(place.ravel(), np.append(count, -count[late]))
        terms, self.weights = terms[weights != 0], weights[weights != 0]
        self.ending, low, self.end = terms[:, :3].T
        self.conditions = terms[:, 3:]
        self.pieces = Pieces(self.ending, low, self.end, self.end, self.conditions)
        self.first_piece = self.owner = np.arange(self.end.size)
        self.misses = np.zeros(self.end.size)

    def _from_histories(self, records: Records, count: Array, conditions: Array) -> None:
        assert records.histories is not None
        # A late entry is a term of its own: a life that was running at that age, with its inspections until then.
        late, (inspected, ages) = records.entry > 0, records.histories
        is_before_entry = ages <= records.entry[inspected]
        inspected = np.append(inspected, count.size + (np.cumsum(late) - 1)[inspected[is_before_entry]])
        ages = np.append(ages, ages[is_before_entry])
        ending = np.append(records.ending, np.full(late.sum(), Ending.RUNNING))
        end, weights = np.append(records.age, records.entry[late]), np.append(count, -count[late])
        conditions = np.concatenate([conditions, conditions[late]])
        used, terms = weights != 0, np.arange(weights.size)
        # Each piece begins at the start of a life or at a clean inspection.
        term, low = np.append(terms, inspected), np.append(np.zeros(terms.size), ages)
        order = np.lexsort((low, term))
        term, low = term[order], low[order]
        misses = term.searchsorted(term, side="right") - 1 - np.arange(term.size)
        high = np.where(misses > 0, np.roll(low, -1), end[term])
        kept = used[term] & (misses <= _MOST_MISSES)
        term = term[kept]
        self.ending, self.end, self.weights, self.conditions = ending[used], end[used], weights[used], conditions[used]
        self.pieces = Pieces(ending[term], low[kept], high[kept], end[term], conditions[term])
        self.first_piece = term.searchsorted(terms[used])
        self.owner = (np.cumsum(used) - 1)[term]
        self.misses = misses[kept]

    def drop_negligible(self, models: Sequence[FitModel], level: int) -> None:
        """Leave out the pieces that count under none of these models: defects that would have been missed too often."""
        if not models or self.owner.size == self.weights.size:
            return
        with np.errstate(all="ignore"):
            misses = special.xlog1py(self.misses, -np.array([[model.detection] for model in models]))
            pieces = self.pieces.logs(models, level) + misses
            largest = np.maximum.reduceat(pieces, self.first_piece, axis=1)
        kept = ~(pieces < largest[:, self.owner] + np.log(_NEGLIGIBLE_PIECE)).all(axis=0)
        self.pieces = self.pieces.chosen(kept)
        self.owner, self.misses = self.owner[kept], self.misses[kept]
        self.first_piece = self.owner.searchsorted(np.arange(self.weights.size))

    def log_terms(self, models: Sequence[FitModel], level: int) -> Array:
        """The logarithm of each term, with a row for each model. Models that share a part share its evaluation."""
        models = [FitModel(*model) for model in models]
        with np.errstate(all="ignore"):
            pieces = self.pieces.logs(models, level)
            return np.array([self._summed(model, row) for model, row in zip(models, pieces, strict=True)])

    def _summed(self, model: FitModel, pieces: Array) -> Array:
        running = self.ending == Ending.RUNNING
        if model.delay is None and not self.has_findings:  # a plain life has no defective state to be running in
            pieces = np.where(running[self.owner], -np.inf, pieces)
        terms = pieces
        if self.misses.any():
            terms = np.logaddexp.reduceat(pieces + special.xlog1py(self.misses, -model.detection), self.first_piece)
        terms = terms + np.log(model.detection) * (self.ending == Ending.FOUND)
        defect = under(model.defect, model.slopes, self.conditions[running])
        terms[running] = np.logaddexp(terms[running], defect._log_sf(self.end[running]))
        return np.asarray(np.nan_to_num(terms, nan=_LOWEST, posinf=_LOWEST, neginf=_LOWEST))

    def softened(self, terms: Array) -> Array:
        """Put absurdly low terms on a logarithmic scale, so that they still point a search the way back.

        An impossible model must not become good by making late entry impossible too, so that earns no more.
        """
        excess = np.maximum(terms / self.extreme, 1)
        return np.asarray(np.maximum(terms, self.extreme) + self.extreme * np.log(excess) * (self.weights > 0))

    def __call__(self, model: FitModel, level: int) -> float:
        return float(self.softened(self.log_terms([model], level))[0] @ self.weights)

    def impossible_ages(self, model: FitModel, level: int) -> Array:
        """The ends of the records to which the model gives next to no chance."""
        return np.asarray(self.end[self.log_terms([model], level)[0] <= self.extreme])
