"""The pieces of a likelihood: that the defect arose between two ages, and that the record then ended as it did."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from analytic.cost_rate import tanh_sinh
from delaytime_model.distributions import Discrete, Distribution, Fixed, Shifted, Uniform
from delaytime_model.records import Ending
from delaytime_model.support.types import Array

LEVELS = 5
"""The number of levels of the quadrature rule, each with twice the nodes of the one before."""
_CHUNK_NODES = 30_000
"""Pieces are evaluated in chunks of about this many nodes, which keeps the arrays small."""
_UNDERFLOW = 1e-250
"""A sum below this may have lost terms to underflow, so it is done again in logarithms."""

T = TypeVar("T")


class FitModel(NamedTuple):
    defect: Distribution
    delay: Distribution | None
    """This is None for plain lifetimes, and for records of findings alone."""
    detection: float = 1.0
    slopes: tuple[float, ...] = ()
    """In a regression, how much the logarithm of the scale of X grows with each of the records' conditions."""


class _Scaled(NamedTuple):
    """A function at the nodes, with a row for each piece."""

    logs: Array
    largest_log: Array
    """The largest logarithm in each row."""
    relative: Array
    """The function over its largest value in the row."""


def _rule(level: int) -> tuple[Array, Array]:
    return tanh_sinh(0.25 / 2**level, reach=3 + min(level, 2) / 2)


class Stretched:
    """The age at a defect in a regression: each row has the distribution, times a factor of its own."""

    def __init__(self, base: Distribution, factors: Array) -> None:
        self.base, self.factors = base, factors

    def _log_pdf(self, time: Array) -> Array:
        return np.asarray((self.base._log_pdf(time.T / self.factors) - np.log(self.factors)).T)

    def _log_sf(self, time: Array) -> Array:
        return self.base._log_sf(time / self.factors)


def under(defect: Distribution, slopes: tuple[float, ...], conditions: Array) -> Distribution | Stretched:
    """X under each row of conditions. The logarithm of its scale is linear in them."""
    return Stretched(defect, np.exp(conditions @ slopes)) if slopes else defect


class Pieces:
    """The pieces of a likelihood. Each has an ending, two ages between which the defect arose, and a final age."""

    def __init__(self, ending: Array, low: Array, high: Array, end: Array, conditions: Array) -> None:
        columns = np.column_stack([ending, low, high, end, conditions])
        self.rows, places = np.unique(columns, axis=0, return_inverse=True)
        self.places = places.ravel()

    def chosen(self, mask: Array) -> "Pieces":
        rows = self.rows[self.places[mask]]
        ending, low, high, end = rows[:, :4].T
        return Pieces(ending, low, high, end, rows[:, 4:])

    def logs(self, models: Sequence[FitModel], level: int) -> Array:
        """The logarithm of each piece, with a row for each model."""
        found = np.empty((len(models), len(self.rows)))
        nodes, _ = _rule(level)
        step = _CHUNK_NODES // nodes.size if models[0].delay else _CHUNK_NODES
        bounds = self.rows[:, 0].searchsorted([*Ending, len(Ending)])
        for ending in Ending:
            for start in range(bounds[ending], bounds[ending + 1], step):
                chunk = slice(start, min(start + step, bounds[ending + 1]))
                alike = _AlikePieces(ending, self.rows[chunk, 1:], level)
                for row, model in enumerate(models):
                    found[row, chunk] = alike.log(model)
        return found[:, self.places]


def log_between(distribution: Distribution | Stretched, low: Array, high: Array) -> Array:
    """The logarithm of F(high) − F(low), with its digits in both tails."""
    above = distribution._log_sf(low)
    return np.asarray(above + np.log(-np.expm1(np.minimum(distribution._log_sf(high) - above, 0))))


class _AlikePieces:
    """Pieces that end in one way. Models that share a distribution share its evaluation."""

    def __init__(self, ending: Ending, rows: Array, level: int) -> None:
        self.ending, self.level, self.conditions = ending, level, rows[:, 3:]
        self.low, self.high, self.end = rows[:, :3].T
        self.memory: dict[object, object] = {}

    def _once(self, key: object, compute: Callable[[], T]) -> T:
        if key not in self.memory:
            self.memory[key] = compute()
        return self.memory[key]  # type: ignore[return-value]

    def log(self, model: FitModel) -> Array:
        delays = model.delay.parts() if model.delay else ((1.0, None),)
        parts = [
            np.log(weight * share)
            + self._once((defect, delay, model.slopes), partial(self._part, defect, delay, model.slopes))
            for weight, defect in model.defect.parts()
            for share, delay in delays
        ]
        return np.asarray(np.logaddexp.reduce(parts))

    def _part(self, defect: Distribution, delay: Distribution | None, slopes: tuple[float, ...]) -> Array:
        """The pieces under one sub-population of each of X and H."""
        if isinstance(defect, Discrete):  # those that never fail
            return np.full(self.end.size, -np.inf)
        life = under(defect, slopes, self.conditions)
        if delay is None:
            return life._log_pdf(self.end) if self.ending is Ending.FAILED else log_between(life, self.low, self.high)
        if isinstance(delay, Fixed):
            return self._after_a_fixed_delay(life, delay.value)
        return self._integral(defect, delay, slopes)

    def _after_a_fixed_delay(self, life: Distribution | Stretched, delay: float) -> Array:
        last_start = self.end - delay  # a defect that arose before this age has failed
        within = np.clip(last_start, self.low, self.high)
        if self.ending is Ending.FAILED:
            return np.where((self.low < last_start) & (last_start <= self.high), life._log_pdf(within), -np.inf)
        if self.ending is Ending.FOUND_FAILED:
            return log_between(life, self.low, within)
        return log_between(life, within, self.high)

    def _integral(self, defect: Distribution, delay: Distribution, slopes: tuple[float, ...]) -> Array:
        low, high, limits = self.low, self.high, list[Distribution]()
        if isinstance(defect, Uniform | Shifted):  # the rule must not straddle a jump
            low, high, limits = np.maximum(low, defect.ppf(0)), np.minimum(high, defect.isf(0)), [defect]
        if isinstance(delay, Uniform | Shifted) and self.ending is not Ending.FOUND_FAILED:
            low, limits = np.maximum(low, self.end - delay.isf(0)), [*limits, delay]
            if self.ending is Ending.FAILED:
                high = np.minimum(high, self.end - delay.ppf(0))
        nodes, weights = _rule(self.level)
        width = np.maximum(high - low, 0)[:, None]

        def lasting() -> Array:
            since = (self.end - high)[:, None] + width * nodes[::-1]
            if self.ending is Ending.FOUND_FAILED:
                return np.log(delay._cdf(since))
            if self.ending is Ending.FAILED:
                return delay._log_pdf(since)
            return delay._log_sf(since)

        life = under(defect, slopes, self.conditions)
        arising = self._once(
            ("x", defect, slopes, *limits), lambda: _scaled(life._log_pdf(low[:, None] + width * nodes))
        )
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
