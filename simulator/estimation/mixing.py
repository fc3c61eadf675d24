"""Has a plant with memory forgotten how it started?

This is Gelman and Rubin's method of multiple sequences. Most replications start at dispersed phases of the plant, and
a few with everything new. Each is cut into batches. If they have all reached one steady state, then

- replications differ from each other no more than the spread of their own batches explains (an analysis of variance);
- those that started new do not differ from the rest (Student's two-sample test).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from delaytime_model.support.types import Array

BATCHES = 8
SHORTEST_REPLICATION = 2 * BATCHES
"""A shorter one cannot be tested."""
_ONE_IN = 8
"""So few replications start new that a bias which the test misses hardly moves the estimate."""
_SUSPECT, _CERTAIN = 1e-3, 1e-6
"""The levels of the tests at which a run is lengthened, and at which its interval is withheld."""
_HARMLESS_RATIO = 1.3
"""With thousands of replications the test would find even a memory of a few cycles. Up to here it does no harm."""
_STUCK_RATIO = 100.0
"""Past this ratio of variances, each replication has all but kept the phase that it started in."""
_ROUNDING = 1e-9


def starts_new(replication: int) -> bool:
    return replication % _ONE_IN == 0


@dataclass(frozen=True)
class _Group:
    """The means of some replications, with an entry for each quantity that is watched."""

    count: int
    mean: Array
    squares: Array

    def __add__(self, other: "_Group") -> "_Group":
        if not (self.count and other.count):
            return self if self.count else other
        count, shift = self.count + other.count, other.mean - self.mean
        between = shift**2 * (self.count * other.count / count)
        return _Group(count, self.mean + shift * (other.count / count), self.squares + other.squares + between)


@dataclass(frozen=True)
class Mixing:
    """What the tests need of some replications. Adding two pools them."""

    new: _Group
    dispersed: _Group
    explained: Array
    """The sum, over replications, of the variance that the batches imply for the replication's mean."""

    @classmethod
    def of(cls, batch_means: Array, started_new: bool) -> "Mixing":
        """From one replication, with a row for each quantity and a column for each batch."""
        mean = batch_means.mean(axis=1)
        own, empty = _Group(1, mean, 0 * mean), _Group(0, 0 * mean, 0 * mean)
        explained = batch_means.var(axis=1, ddof=1) / BATCHES
        return cls(own, empty, explained) if started_new else cls(empty, own, explained)

    def __add__(self, other: "Mixing") -> "Mixing":
        return Mixing(self.new + other.new, self.dispersed + other.dispersed, self.explained + other.explained)

    @property
    def is_suspect(self) -> bool:
        """Whether longer replications are called for."""
        return self._rejects(_SUSPECT)

    @property
    def has_failed(self) -> bool:
        """Whether the replications have clearly not met."""
        return self._rejects(_CERTAIN)

    @property
    def is_stuck(self) -> bool:
        return bool(self._variance_ratio().max() > _STUCK_RATIO)

    def _rounding(self) -> Array:
        """A variance that differences of rounding alone could have."""
        return np.asarray((_ROUNDING * (self.new + self.dispersed).mean) ** 2 + np.finfo(float).tiny)

    def _variance_ratio(self) -> Array:
        """The variance between replications, over what their batches explain."""
        everything = self.new + self.dispersed
        between = everything.squares / (everything.count - 1)
        return np.asarray(between / (self.explained / everything.count + self._rounding()))

    def _rejects(self, level: float) -> bool:
        new, dispersed = self.new, self.dispersed
        count = new.count + dispersed.count
        critical_ratio = special.fdtri(count - 1, count * (BATCHES - 1), 1 - level)
        if self._variance_ratio().max() > max(critical_ratio, _HARMLESS_RATIO):
            return True
        # Batches that are negatively correlated, as in a periodic orbit, leave an edge effect that is no memory.
        variance = np.maximum((new.squares + dispersed.squares) / (count - 2), self.explained / count)
        error = np.sqrt((variance + self._rounding()) * (1 / new.count + 1 / dispersed.count))
        critical = -special.stdtrit(count - 2, level / 2)
        return bool((np.abs(new.mean - dispersed.mean) > critical * error).any())
