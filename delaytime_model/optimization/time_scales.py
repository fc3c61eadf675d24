"""The ages worth trying, taken from the distributions so that no unit or bound is assumed."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from delaytime_model.distributions import Discrete, Distribution
from delaytime_model.search import Variable
from delaytime_model.support.types import Array

JUST_BEFORE = 1 - 1e-9
"""An age times this is the same for every purpose, except that it comes first."""

MOST_INSPECTIONS = 500
"""The search's own limit on a finite K, and on the inspections in a typical life when K is infinite."""
_COUNTS = (0, 1, 2, 3, 4, 6, 8, 11, 15, 20, 28, 40, 60, 90, 140, 220, 340, MOST_INSPECTIONS, math.inf)
_COUNT_FACTOR, _COUNT_EXTRA = 2, 11
"""Scoring takes time in proportion to a count, so one is tried only up to this multiple of the last, plus a number."""
_SHORT_INTERVALS = 2.0 ** np.arange(-6, -1.9, 0.5)
"""Shares of the typical life, to try as the interval of inspections without end. Longer ones are the trial ages."""

_DEFECT_LEVELS = np.array([0.003, 0.03, 0.1, 0.22, 0.4, 0.6, 0.8, 0.93, 0.99])
"""The quantiles of X to try. They lean early, because good policies act before most defects arise."""
_DELAY_LEVELS = np.array([0.1, 0.5, 0.9])
_MULTIPLES_OF_TYPICAL = 2.0 ** np.arange(-6, 2)
"""These fill the gaps that the quantiles of a narrow distribution leave."""
_MOST_TRIAL_AGES = 26
"""Every scan takes time in proportion to this."""
_MOST_SUBPOPULATIONS = 8
_MOST_SUMS_OF_ATOMS = 200_000
"""Beyond about this many pairs of an atom of X and one of H, those of H are thinned to save memory."""

# Probabilities of outliving an age.
_RARE = 1e-3
_NEGLIGIBLE = 1e-8

# Shares of the typical life.
_EARLIEST_TRIAL = 1e-5
_SHORTEST = 1e-9

_HEADROOM = 4
"""A local search may go this many times beyond the age that hardly any component reaches."""
_SAME_AGE = 1e-6
"""Trial ages that differ by less than this, relatively, count as one."""

# These only keep products of ages within the range of floats.
_SMALLEST_AGE = 1e-99
_LARGEST_AGE = 1e90


@dataclass(frozen=True)
class Scales:
    typical: float
    """About the median life."""
    ages: Array
    """A few dozen, dense where defects and failures are likely."""
    jumps: Array
    """Ages at which atoms make the cost jump, each on its cheaper side."""
    shortest: float
    longest: float
    """With `shortest`, the bounds on any age in a local search."""

    @property
    def shortest_endless_interval(self) -> float:
        return self.typical / MOST_INSPECTIONS

    def intervals(self, count: float) -> list[float]:
        """The intervals to try for so many inspections: those that put the last one at a trial age."""
        if not count:
            return [math.inf]
        if count < math.inf:
            return list((self.ages / count).tolist())
        short = self.typical * _SHORT_INTERVALS
        return [*short.tolist(), *self.ages[self.ages > short[-1]].tolist()]


def count_trials(variable: Variable, present: float) -> list[float]:
    """The values to try for a count that has this one."""
    most = min(_COUNT_FACTOR * present + _COUNT_EXTRA, variable.high)
    return sorted({variable.within(count) for count in _COUNTS if count <= most or count in variable.ends})


def quantiles(distribution: Distribution, levels: Array) -> Array:
    """Of each of its heaviest sub-populations, so that a small one is not overlooked."""
    parts = sorted(distribution.parts(), key=lambda pair: -pair[0])[:_MOST_SUBPOPULATIONS]
    return np.concatenate([part.ppf(levels) for _, part in parts])


def far(distribution: Distribution, probability: float) -> float:
    """An age that is exceeded with at most this probability."""
    ages = (float(part.isf(min(probability / weight, 0.5))) for weight, part in distribution.parts())
    return min(max(ages), _LARGEST_AGE)


def _atoms(distribution: Distribution) -> Array:
    values = (part.atoms[0] for _, part in distribution.parts() if isinstance(part, Discrete))
    return np.unique(np.concatenate([[], *values]))


def _thinned(ages: Array, most: int) -> Array:
    """Drop whichever age is closest to its neighbours until few enough are left."""
    logs = np.log(np.unique(ages[ages > 0]))
    logs = logs[np.diff(logs, prepend=-np.inf) > _SAME_AGE]
    while logs.size > most:
        room = np.round(logs[2:] - logs[:-2], 9)  # rounded, so that ties fall alike in every unit of time
        logs = np.delete(logs, 1 + np.argmin(room))
    return np.asarray(np.exp(logs))


def _rough_median(distribution: Distribution) -> float:
    """The weighted mean of the medians of the sub-populations."""
    return sum(weight * float(part.ppf(0.5)) for weight, part in distribution.parts())


def _trial_ages(defect: Distribution, delay: Distribution, typical: float, oldest: float) -> Array:
    arising = quantiles(defect, _DEFECT_LEVELS)
    failing = [arising + lag for lag in quantiles(delay, _DELAY_LEVELS)]
    ages = np.concatenate([arising, *failing, typical * _MULTIPLES_OF_TYPICAL, [oldest]])
    ages = ages[ages >= typical * _EARLIEST_TRIAL]
    rarely_reached = far(defect, _RARE) + far(delay, _RARE)
    return _thinned(np.append(ages, [rarely_reached]), _MOST_TRIAL_AGES)


def _jumps(defect: Distribution, delay: Distribution) -> Array:
    """It pays to act just as a defect arises, or just before a failure."""
    arising, lags = _atoms(defect), _atoms(delay)
    stride = 1 + arising.size * lags.size // _MOST_SUMS_OF_ATOMS
    failing = (arising[:, None] + lags[::stride]).ravel()
    jumps = np.unique(np.concatenate([arising, lags * JUST_BEFORE, failing * JUST_BEFORE]))
    return jumps[jumps > 0]


@lru_cache(maxsize=64)
def scales(defect: Distribution, delay: Distribution) -> Scales:
    oldest = far(defect, _NEGLIGIBLE) + far(delay, _NEGLIGIBLE)
    typical = _rough_median(defect) + _rough_median(delay) or oldest
    return Scales(
        typical=typical,
        ages=_trial_ages(defect, delay, typical, oldest),
        jumps=_jumps(defect, delay),
        shortest=max(typical * _SHORTEST, _SMALLEST_AGE),
        longest=_HEADROOM * oldest,
    )
