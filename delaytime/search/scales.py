"""The ages worth trying, taken from the distributions so that no unit or bound is assumed."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from delaytime import Distribution
from delaytime.distributions import Discrete
from delaytime.support.types import Array

JUST_BEFORE = 1 - 1e-9
_LEVELS = np.array([0.003, 0.03, 0.1, 0.22, 0.4, 0.6, 0.8, 0.93, 0.99])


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


def quantiles(distribution: Distribution, levels: Array) -> Array:
    """Of each of its heaviest parts, so that a small population is not overlooked."""
    parts = sorted(distribution.parts(), key=lambda pair: -pair[0])[:8]
    return np.concatenate([part.ppf(levels) for _, part in parts])


def far(distribution: Distribution, probability: float) -> float:
    """An age that is exceeded with at most this probability."""
    return min(max(float(part.isf(min(probability / weight, 0.5))) for weight, part in distribution.parts()), 1e90)


def _atoms(distribution: Distribution) -> Array:
    values = (part.atoms[0] for _, part in distribution.parts() if isinstance(part, Discrete))
    return np.unique(np.concatenate([[], *values]))


def _thinned(ages: Array, most: int) -> Array:
    """Drop whichever age is closest to its neighbours until few enough are left."""
    logs = np.log(np.unique(ages[ages > 0]))
    logs = logs[np.diff(logs, prepend=-np.inf) > 1e-6]
    while logs.size > most:
        logs = np.delete(logs, 1 + np.argmin(np.round(logs[2:] - logs[:-2], 9)))
    return np.asarray(np.exp(logs))


@lru_cache(maxsize=64)
def scales(defect: Distribution, delay: Distribution) -> Scales:
    arising, lag = quantiles(defect, _LEVELS), quantiles(delay, np.array([0.1, 0.5, 0.9]))
    longest = far(defect, 1e-8) + far(delay, 1e-8)
    medians = [sum(weight * float(part.ppf(0.5)) for weight, part in each.parts()) for each in (defect, delay)]
    typical = sum(medians) or longest
    ages = np.concatenate([arising, *(arising + each for each in lag), typical * 2.0 ** np.arange(-6, 2), [longest]])
    ages = np.append(ages[ages >= typical * 1e-5], [far(defect, 1e-3) + far(delay, 1e-3)])
    atoms, lags = _atoms(defect), _atoms(delay)
    few = lags[:: 1 + atoms.size * lags.size // 200_000]
    jumps = np.unique(np.concatenate([atoms, lags * JUST_BEFORE, (atoms[:, None] + few).ravel() * JUST_BEFORE]))
    return Scales(typical, _thinned(ages, 26), jumps[jumps > 0], max(typical * 1e-9, 1e-99), 4 * longest)
