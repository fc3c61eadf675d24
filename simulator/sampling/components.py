"""The random lives of components: X and H."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from delaytime_model.description import Mode, Part
from delaytime_model.distributions import Discrete, Distribution, Fixed, Uniform
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array
from simulator.sampling.streams import Draws, Source, Streams, batch_sizes

_TRIED_LIVES = 15
UNIFORM = Uniform(low=0, high=1)


def lives(mode: Mode, draws: Draws) -> tuple[Array, Array]:
    if mode.wear:
        return mode.wear.lives(draws.streams.of(Source.DEFECT), draws.size)
    has_atoms = any(isinstance(part, Discrete) for _, part in mode.defect.parts())
    defect = draws.of(mode.defect, Source.DEFECT)
    if mode.rank_correlation:
        rank = mode.defect.cdf(defect)
        if has_atoms:  # equal values take the ranks of their atom at random
            rank = rank - draws.of(UNIFORM, Source.RANK) * (rank - mode.defect.cdf(np.nextafter(defect, -1)))
        linear = 2 * math.sin(math.pi * mode.rank_correlation / 6)  # the copula's own parameter
        own, other = (special.ndtri(np.clip(u, 1e-300, 1 - 1e-16)) for u in (rank, draws.of(UNIFORM, Source.DELAY)))
        normal = linear * own + math.sqrt(max(1 - linear**2, 0)) * other
        delay = mode.delay.isf(np.clip(special.ndtr(-normal), 1e-300, 1 - 1e-16))
    else:
        delay = draws.of(mode.delay, Source.DELAY)
    if has_atoms:
        # A defect that arises exactly at an inspection is found unless its delay is exactly 0, so no
        # delay may be so short that it is lost in rounding.
        delay = np.where(delay > 0, np.maximum(delay, 5 * TIE * defect), 0.0)
    return defect, delay


def endless_lives(mode: Mode, streams: Streams) -> Iterator[Array]:
    """In batches, with a row for each component."""
    for batch, size in enumerate(batch_sizes()):
        yield np.column_stack(lives(mode, Draws(streams.child(batch), size)))


def severe_stage(mode: Mode) -> Distribution:
    """The length of the second defective stage, which is 0 if there is none."""
    return mode.severe or Fixed(value=0)


def late_start(part: Part, streams: Streams) -> float:
    """A random time within about one life. Neighbours that are first installed at such times are out of step."""
    mode, rng = part.mode, streams.of(Source.PHASE)
    life = mode.defect.sample(rng, _TRIED_LIVES) + mode.delay.sample(rng, _TRIED_LIVES)
    return float(rng.random() * min(np.median(life), part.age_limit))
