"""The `sobol` engine: the vector engine's cycles, on evenly spread draws in place of random ones.

Each scrambling is an independent replication. `sobol_design` decides where the points go.
"""

from collections.abc import Iterator

import numpy as np

from delaytime_model.description import Mode, Model
from delaytime_model.distributions import Discrete
from delaytime_model.policy import Policy
from delaytime_model.support.types import Array
from simulator.engines import vector_engine
from simulator.engines.cycles import Cycles
from simulator.engines.sobol_points import Bins, SobolDraws, scrambling
from simulator.sampling import UNIFORM, Source, Streams, lives


def run(
    models: tuple[Model, ...], streams: Streams, size: int, coordinates: tuple[Bins, ...]
) -> Iterator[tuple[list[Cycles], SobolDraws]]:
    """One scrambling of `size` points, a power of two, in chunks: each policy's cycles, and their draws."""
    mode = models[0].main.mode
    for draws in scrambling(streams, size, coordinates):
        if Source.POSITION in draws.columns:
            draws.drawn[Source.DEFECT] = _placed_within_interval(
                mode, [model.paper_form.policy for model in models], draws
            )
        life = lives(mode, draws)
        yield [vector_engine.run(model, draws, life) for model in models], draws


def _placed_within_interval(mode: Mode, policies: list[Policy], draws: SobolDraws) -> Array:
    """X drawn again between the same two inspections, with its rank there taken from a coordinate of its own.

    That leaves its distribution as it is. But a defect is most dangerous just after an inspection, and those slivers
    of X, however many and thin, are now the lower tail of one coordinate, which can be stretched.
    """
    age = draws.of(mode.defect, Source.DEFECT).copy()
    rank = draws.of(UNIFORM, Source.POSITION)
    low, high = np.zeros(age.size), np.full(age.size, np.inf)
    for policy in policies:
        schedule = vector_engine.Schedule(policy)
        before = schedule.count_before(age)
        low = np.maximum(low, np.where(before > 0, schedule.age_of(np.maximum(before - 1, 0)), 0))
        high = np.minimum(high, np.minimum(schedule.age_of(before), policy.age_limit))
    # After the last inspection only ages up to twice its own move, so that the upper tail of X stays stretched.
    high = np.where(high < np.inf, high, 2 * low)
    # Before the first one, the lower tail of X's own coordinate is that sliver already.
    movable = (low > 0) & (age <= high)
    for index, (_, part) in enumerate(mode.defect.parts()):
        if not isinstance(part, Discrete):
            chosen = np.flatnonzero(movable & (draws.part[Source.DEFECT] == index))
            first, last = part.sf(low[chosen]), part.sf(high[chosen])
            placed = part.isf(first - rank[chosen] * (first - last))
            age[chosen] = np.clip(placed, low[chosen], high[chosen])
    return age
