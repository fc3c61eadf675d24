"""The random lives of components: X and H."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from delaytime_model.distributions import Discrete, Uniform
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array
from delaytime_model.system import System
from simulator.sampling.streams import Draws, Source, Streams, batch_sizes

_TRIED_LIVES = 15
UNIFORM = Uniform(low=0, high=1)


def lives(system: System, draws: Draws) -> tuple[Array, Array]:
    has_atoms = any(isinstance(part, Discrete) for _, part in system.defect.parts())
    defect = draws.of(system.defect, Source.DEFECT)
    if system.rank_correlation:
        rank = system.defect.cdf(defect)
        if has_atoms:  # equal values take the ranks of their atom at random
            rank = rank - draws.of(UNIFORM, Source.RANK) * (rank - system.defect.cdf(np.nextafter(defect, -1)))
        linear = 2 * math.sin(math.pi * system.rank_correlation / 6)  # the copula's own parameter
        own, other = (special.ndtri(np.clip(u, 1e-300, 1 - 1e-16)) for u in (rank, draws.of(UNIFORM, Source.DELAY)))
        normal = linear * own + math.sqrt(max(1 - linear**2, 0)) * other
        delay = system.delay.isf(np.clip(special.ndtr(-normal), 1e-300, 1 - 1e-16))
    else:
        delay = draws.of(system.delay, Source.DELAY)
    if has_atoms:
        # A defect that arises exactly at an inspection is found unless its delay is exactly 0, so no
        # delay may be so short that it is lost in rounding.
        delay = np.where(delay > 0, np.maximum(delay, 5 * TIE * defect), 0.0)
    return defect, delay


def endless_lives(system: System, streams: Streams) -> Iterator[Array]:
    """In batches, with a row for each component."""
    for batch, size in enumerate(batch_sizes()):
        yield np.column_stack(lives(system, Draws(streams.child(batch), size)))


def late_start(system: System, age_limit: float, streams: Streams) -> float:
    """A random time within about one life. Neighbours that are first installed at such times are out of step."""
    rng = streams.of(Source.PHASE)
    life = system.defect.sample(rng, _TRIED_LIVES) + system.delay.sample(rng, _TRIED_LIVES)
    return float(rng.random() * min(np.median(life), age_limit))
