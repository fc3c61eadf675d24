"""The likelihood of readings of wear, with or without an error of measurement."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from delaytime_model.distributions import WearProcess
from delaytime_model.support.types import Array

_REACH, _PER_ERROR = 5, 4
"""The true wear is followed on a grid around each reading: to so many errors each way, with so many points in each."""
_SCORES = np.arange(-_REACH * _PER_ERROR, _REACH * _PER_ERROR + 1) / _PER_ERROR
_MOVES = np.arange(-_SCORES.size, _SCORES.size + 1) / _PER_ERROR
_MOVE_OF = np.subtract.outer(np.arange(_SCORES.size), np.arange(_SCORES.size)) + _SCORES.size - 1
_SEEN = np.exp(-(_SCORES**2) / 2) / math.sqrt(2 * math.pi)
_LEAST = 1e-13
"""Below this, a chance from second differences is lost in rounding."""


class Steps(NamedTuple):
    """The steps from one reading to the next, path after path."""

    path: Array
    place: Array
    """Which of its path's steps each is."""
    start: Array
    """The time from the path's beginning."""
    span: Array
    gain: Array
    is_anchored: Array
    """For each path, whether it starts from a level that is known exactly."""

    @classmethod
    def of(cls, paths: Sequence[tuple[Array, Array, bool]]) -> "Steps":
        """Each path is its times, its wear, and whether the first of that is exact."""
        columns = [
            (
                np.full(times.size - 1, index),
                np.arange(times.size - 1),
                times[:-1] - times[0],
                np.diff(times),
                np.diff(worn),
            )
            for index, (times, worn, _) in enumerate(paths)
        ]
        path, place, start, span, gain = map(np.concatenate, zip(*columns, strict=True))
        return cls(path, place, start, span, gain, np.array([each[2] for each in paths]))


def exact_log_likelihood(law: WearProcess, steps: Steps) -> float:
    return float(law.log_density(steps.span, steps.gain).sum())


def noisy_log_likelihood(law: WearProcess, error: float, steps: Steps) -> float:
    """By filtering: the true wear is hidden, and each reading adds a normal error to it.

    A move is shared between the two nearest points of the grid so that its mean is kept. Those shares are the second
    differences of E[max(y − Y, 0)].
    """
    levels = steps.gain[:, None] + error * _MOVES
    shortfalls = law.shortfall(np.maximum(steps.span, _LEAST * steps.span.max())[:, None], levels)
    moves = np.diff(shortfalls, 2) * _PER_ERROR / error
    # Far in the tails the density itself serves, and keeps the search from a flat floor.
    far = (
        np.exp(law.log_density(steps.span[:, None], np.abs(levels[:, 1:-1])))
        * (levels[:, 1:-1] > 0)
        * error
        / _PER_ERROR
    )
    moves = np.where(moves > _LEAST * (1 + np.abs(levels[:, 1:-1]) / error), moves, np.fmin(far, _LEAST))
    beliefs = np.where(steps.is_anchored[:, None], _SCORES == 0, _SEEN / _SEEN.sum())
    total = 0.0
    for place in range(int(steps.place.max()) + 1):
        rows = np.flatnonzero(steps.place == place)
        paths = steps.path[rows]
        joint = np.einsum("pji,pi->pj", moves[rows][:, _MOVE_OF], beliefs[paths]) * _SEEN / error + np.finfo(float).tiny
        total += float(np.log(joint.sum(axis=1)).sum())
        beliefs[paths] = joint / joint.sum(axis=1, keepdims=True)
    return total
