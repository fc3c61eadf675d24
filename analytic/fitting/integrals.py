"""The pieces of a likelihood: that the defect arose between two ages, and that the record then ended as it did."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import special

from delaytime_model.distributions import Discrete, Distribution, Uniform
from delaytime_model.records import Ending
from delaytime_model.support.types import Array

LEVELS = 5
"""The number of levels of the quadrature rule, each with twice the nodes of the one before."""
_CHUNK_NODES = 30_000
"""Pieces are evaluated in chunks of about this many nodes, which keeps the arrays small."""
_UNDERFLOW = 1e-250
"""A sum below this may have lost terms to underflow, so it is done again in logarithms."""

T = TypeVar("T")


class _Scaled(NamedTuple):
    """A function at the nodes, with a row for each piece."""

    logs: Array
    largest_log: Array
    """The largest logarithm in each row."""
    relative: Array
    """The function over its largest value in the row."""


@cache
def _rule(level: int) -> tuple[Array, Array]:
    """Tanh-sinh nodes and weights on [0, 1]. They crowd at both ends, where either density may be infinite."""
    step = 0.25 / 2**level
    count = round((3 + min(level, 2) / 2) / step)
    grid = step * np.arange(-count, count + 1)
    nodes = special.expit(np.pi * np.sinh(grid))
    return nodes, step * np.pi * np.cosh(grid) * nodes * nodes[::-1]


class Pieces:
    """The pieces of a likelihood. Each has an ending, two ages between which the defect arose, and a final age."""

    def __init__(self, ending: Array, low: Array, high: Array, end: Array) -> None:
        self.rows, places = np.unique(np.column_stack([ending, low, high, end]), axis=0, return_inverse=True)
        self.places = places.ravel()

    def logs(self, pairs: Sequence[tuple[Distribution, Distribution | None]], level: int) -> Array:
        """The logarithm of each piece, with a row for each pair of X and H."""
        found = np.empty((len(pairs), len(self.rows)))
        nodes, _ = _rule(level)
        _, first_delay = pairs[0]
        step = _CHUNK_NODES // nodes.size if first_delay else _CHUNK_NODES
        bounds = self.rows[:, 0].searchsorted([*Ending, len(Ending)])
        for ending in Ending:
            for start in range(bounds[ending], bounds[ending + 1], step):
                chunk = slice(start, min(start + step, bounds[ending + 1]))
                alike = _AlikePieces(ending, *self.rows[chunk, 1:].T, level=level)
                for row, (defect, delay) in enumerate(pairs):
                    parts = [np.log(weight) + alike.log(part, delay) for weight, part in defect.parts()]
                    found[row, chunk] = np.logaddexp.reduce(parts)
        return found[:, self.places]


def log_between(distribution: Distribution, low: Array, high: Array) -> Array:
    """The logarithm of F(high) − F(low), with its digits in both tails."""
    above = distribution._log_sf(low)
    return np.asarray(above + np.log(-np.expm1(np.minimum(distribution._log_sf(high) - above, 0))))


class _AlikePieces:
    """Pieces that end in one way, under one sub-population of X at a time."""

    def __init__(self, ending: Ending, low: Array, high: Array, end: Array, *, level: int) -> None:
        self.ending, self.low, self.high, self.end, self.level = ending, low, high, end, level
        self.memory: dict[object, object] = {}

    def _once(self, key: object, compute: Callable[[], T]) -> T:
        if key not in self.memory:
            self.memory[key] = compute()
        return self.memory[key]  # type: ignore[return-value]

    def log(self, defect: Distribution, delay: Distribution | None) -> Array:
        if isinstance(defect, Discrete):  # those that never fail
            return np.full(self.end.size, -np.inf)
        if delay is None:
            return self._once((defect, delay), lambda: self._plain(defect))
        return self._once((defect, delay), lambda: self._integral(defect, delay))

    def _plain(self, life: Distribution) -> Array:
        return life._log_pdf(self.end) if self.ending is Ending.FAILED else log_between(life, self.low, self.high)

    def _integral(self, defect: Distribution, delay: Distribution) -> Array:
        low, high, limits = self.low, self.high, []
        if isinstance(defect, Uniform):  # the rule must not straddle a jump
            low, high, limits = np.maximum(low, defect.low), np.minimum(high, defect.high), [defect]
        if isinstance(delay, Uniform) and self.ending is not Ending.FOUND_FAILED:
            low, limits = np.maximum(low, self.end - delay.high), [*limits, delay]
            if self.ending is Ending.FAILED:
                high = np.minimum(high, self.end - delay.low)
        nodes, weights = _rule(self.level)
        width = np.maximum(high - low, 0)[:, None]

        def lasting() -> Array:
            since = (self.end - high)[:, None] + width * nodes[::-1]
            if self.ending is Ending.FOUND_FAILED:
                return np.log(delay._cdf(since))
            if self.ending is Ending.FAILED:
                return delay._log_pdf(since)
            return delay._log_sf(since)

        arising = self._once(("x", defect, *limits), lambda: _scaled(defect._log_pdf(low[:, None] + width * nodes)))
        lived = self._once(("h", delay, *limits), lambda: _scaled(lasting() + np.log(weights)))
        return np.where(width[:, 0] > 0, _log_of_product(arising, lived) + np.log(width[:, 0]), -np.inf)


def _scaled(logs: Array) -> _Scaled:
    largest = np.maximum(logs.max(axis=1), np.finfo(float).min)
    return _Scaled(logs, largest, np.exp(logs - largest[:, None]))


def _log_of_product(one: _Scaled, other: _Scaled) -> Array:
    """The logarithm of the product's sum over the nodes. The quick way fails only where the two peak far apart."""
    total = np.einsum("rn,rn->r", one.relative, other.relative)
    found: Array = np.log(total) + one.largest_log + other.largest_log
    apart = total < _UNDERFLOW
    if apart.any():
        found[apart] = np.logaddexp.reduce(one.logs[apart] + other.logs[apart], axis=1)
    return found
