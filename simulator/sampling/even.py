"""Evenly spread draws, which take most of the noise out of comparing two policies."""

import numpy as np
from scipy.stats import qmc

from delaytime_model.distributions import Distribution, InverseGaussian, Scipy
from delaytime_model.support.types import Array
from simulator.sampling.streams import Draws, Source, Streams

_SPREAD = (Source.DEFECT, Source.DELAY, Source.OPPORTUNITY, Source.DETECTION, Source.ALARM)
_EDGE = 1e-16


class EvenDraws(Draws):
    """A scrambled Sobol' sequence in random order, so that successive cycles are as good as independent.

    `size` is a power of two. Each column is kept, because many policies will be run on it.
    """

    def __init__(self, streams: Streams, size: int) -> None:
        super().__init__(streams, size)
        rng = streams.of(Source.SCRAMBLE)
        self._points = qmc.Sobol(len(_SPREAD), seed=rng).random(size)[rng.permutation(size)]
        self._drawn: dict[tuple[Distribution, Source], Array] = {}

    def of(self, distribution: Distribution, source: Source) -> Array:
        if (distribution, source) not in self._drawn:
            is_slow = any(isinstance(part, InverseGaussian | Scipy) for _, part in distribution.parts())
            if source in _SPREAD and not is_slow:
                self._drawn[distribution, source] = _inverse(distribution, self._points[:, _SPREAD.index(source)])
            else:
                self._drawn[distribution, source] = super().of(distribution, source)
        return self._drawn[distribution, source]


def _inverse(distribution: Distribution, uniforms: Array) -> Array:
    """Each sub-population has a stretch of the unit interval, as long as its weight."""
    weights, parts = zip(*distribution.parts(), strict=True)
    starts = np.cumsum(weights) - weights
    owner, values = starts.searchsorted(uniforms, side="right") - 1, np.empty(uniforms.size)
    for index, part in enumerate(parts):
        chosen = owner == index
        values[chosen] = part.ppf(((uniforms[chosen] - starts[index]) / weights[index]).clip(_EDGE, 1 - _EDGE))
    return values
