"""The likelihood of maintenance records under the delay-time model, with perfect inspection.

A record ends at age t, after a last clean inspection at age a (0 if none). The age x of the defect is never
seen, and is integrated out:

    failed     ∫ₐᵗ f_X(x) f_H(t − x) dx
    found      ∫ₐᵗ f_X(x) F̄_H(t − x) dx
    running    F̄_X(t) + ∫ₐᵗ f_X(x) F̄_H(t − x) dx

If observation began at age e, that is divided by the probability of running at e. With no delay these
are the usual f(t) and F̄(t), over F̄(e).
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from scipy import special

from delaytime import Distribution, Uniform
from delaytime.records import Ending, Records
from delaytime.support.types import Array

Model = tuple[Distribution, Distribution | None]
"""X, and H if there is a delay."""

LEVELS = 5
_CHUNK_NODES = 30_000
_FLOOR = 1e-300


@cache
def _rule(level: int) -> tuple[Array, Array]:
    """Tanh-sinh nodes and weights on [0, 1]. They crowd at both ends, where either density may be infinite."""
    step = 0.25 / 2**level
    grid = step * np.arange(-round((3 + min(level, 2) / 2) / step), round((3 + min(level, 2) / 2) / step) + 1)
    nodes = special.expit(np.pi * np.sinh(grid))
    return nodes, step * np.pi * np.cosh(grid) * nodes * nodes[::-1]


class Likelihood:
    """A weighted sum of logarithms of terms; the terms for late entry have negative weights."""

    def __init__(self, records: Records, count: Array | None = None) -> None:
        count = records.count if count is None else count
        late = records.entry > 0
        # A clean inspection from before entry is part of what was known at entry.
        known = np.where(records.inspection <= records.entry, records.inspection, 0)[late]
        own = np.column_stack([records.ending, records.inspection, records.age])
        entering = np.column_stack([np.full(known.size, Ending.RUNNING), known, records.entry[late]])
        terms, place = np.unique(np.concatenate([own, entering]), axis=0, return_inverse=True)
        weights = np.bincount(place.ravel(), np.append(count, -count[late]))
        self.terms, self.weights, self.size = terms[weights != 0], weights[weights != 0], float(count.sum())

    def log_terms(self, models: Sequence[Model], level: int) -> Array:
        """A row for each model. Models that share a part share its evaluation."""
        found, step = np.empty((len(models), self.weights.size)), _CHUNK_NODES // _rule(level)[0].size
        bounds = self.terms[:, 0].searchsorted([*Ending, len(Ending)])
        with np.errstate(all="ignore"):
            for ending in Ending:
                for start in range(bounds[ending], bounds[ending + 1], step):
                    part = slice(start, min(start + step, bounds[ending + 1]))
                    term = _Terms(ending, self.terms[part, 1], self.terms[part, 2], level)
                    found[:, part] = [
                        sum(weight * term.of(each, delay) for weight, each in x.parts()) for x, delay in models
                    ]
        # An impossible model must be bad, and must not become good by making late entry impossible too.
        logs = np.log(np.maximum(np.nan_to_num(found, posinf=0), _FLOOR))
        return np.where((self.weights < 0) & (found <= _FLOOR), 0, logs)

    def __call__(self, model: Model, level: int) -> float:
        return float(self.log_terms([model], level)[0] @ self.weights)


class _Terms:
    """Records that ended in one way, under one part of X at a time."""

    def __init__(self, ending: Ending, clean: Array, end: Array, level: int) -> None:
        self.ending, self.clean, self.end, self.level = ending, clean, end, level
        self.memory: dict[object, Array] = {}

    def _once(self, key: object, compute: Callable[[], Array]) -> Array:
        if key not in self.memory:
            self.memory[key] = compute()
        return self.memory[key]

    def of(self, defect: Distribution, delay: Distribution | None) -> Array:
        return self._once((defect, delay), lambda: self._compute(defect, delay))

    def _compute(self, defect: Distribution, delay: Distribution | None) -> Array:
        if delay is None:
            return defect.pdf(self.end) if self.ending is Ending.FAILED else defect.sf(self.end)
        low, high, limits = self.clean, self.end, []
        if isinstance(defect, Uniform):  # the rule must not straddle a jump
            low, high, limits = np.maximum(low, defect.low), np.minimum(high, defect.high), [defect]
        if isinstance(delay, Uniform):
            low, limits = np.maximum(low, self.end - delay.high), [*limits, delay]
            high = np.minimum(high, self.end - delay.low) if self.ending is Ending.FAILED else high
        (nodes, weights), width = _rule(self.level), np.maximum(high - low, 0)[:, None]
        lasting = delay._pdf if self.ending is Ending.FAILED else delay._sf
        arising = self._once(("x", defect, *limits), lambda: defect._pdf(low[:, None] + width * nodes))
        lived = self._once(
            ("h", delay, *limits), lambda: lasting((self.end - high)[:, None] + width * nodes[::-1]) * weights
        )
        integral = np.where(width[:, 0] > 0, np.einsum("rn,rn->r", arising, lived) * width[:, 0], 0)
        return integral + defect._sf(self.end) if self.ending is Ending.RUNNING else integral
