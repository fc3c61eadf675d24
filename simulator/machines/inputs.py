"""The random numbers of a machine. Both engines read the same ones, in the same order.

Each copy has numbers of its own, so two policies on one seed meet the same components in each place.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from delaytime_model.description import Mode, Model
from delaytime_model.distributions import Exponential
from delaytime_model.opportunities import Calendar, Opportunities
from delaytime_model.support.types import Array
from simulator.sampling import UNIFORM, Draws, Source, Streams, lives, plant_gaps, severe_stage

LIFE = 3
"""The numbers in a life: X, H and the severe stage."""
_FIRST_BATCH, _LARGEST_BATCH = 64, 2**15
_LIVES, _REPAIRS, _STRIKES, _LUCK, _VISITS = range(5)
_UNIT = Exponential(mean=1)


class Supply:
    """Endless numbers of one kind, in a row for each of some users. They are drawn when they are first wanted."""

    def __init__(self, draw: Callable[[Draws], Array], users: int, streams: Streams) -> None:
        self.draw, self.users, self.streams = draw, users, streams
        self.batches: list[Array] = []
        self.length = 0

    def extend_to(self, length: float) -> None:
        while self.length < length:
            size = min(_FIRST_BATCH << len(self.batches), _LARGEST_BATCH)
            draws = Draws(self.streams.child(len(self.batches)), size * self.users)
            self.batches.append(self.draw(draws).reshape(self.users, -1))
            self.length += self.batches[-1].shape[1]

    def row(self, user: int = 0) -> Iterator[float]:
        for batch in count():
            self.extend_to(self.length + (batch == len(self.batches)))
            yield from self.batches[batch][user].tolist()


class Inputs:
    """They depend on the parts' lives, and on nothing else in the model."""

    def __init__(self, model: Model, streams: Streams) -> None:
        modes = list(enumerate(model.modes))

        def supply(kind: int, number: int, draw: Callable[[Draws], Array], users: int = 1) -> Supply:
            return Supply(draw, users, streams.child(kind).child(number))

        self.lives = [supply(_LIVES, place, partial(_lives, mode), part.count) for place, (part, mode) in modes]
        self.after_repairs = [
            supply(_REPAIRS, place, partial(_lives, mode._replace(defect=_UNIT, wear=None)), part.count)
            for place, (part, mode) in modes
        ]
        self.strikes = [supply(_STRIKES, place, _unit_gaps) for place, _ in modes]
        self.luck = [supply(_LUCK, number, _uniforms, part.count) for number, part in enumerate(model.parts)]
        self.visits = supply(_VISITS, 0, _uniforms)

    @property
    def supplies(self) -> list[Supply]:
        return [*self.lives, *self.after_repairs, *self.strikes, *self.luck, self.visits]


def _lives(mode: Mode, draws: Draws) -> Array:
    severe = draws.of(severe_stage(mode), Source.SEVERE) if mode.severe else np.zeros(draws.size)
    return np.column_stack([*lives(mode, draws), severe])


def _unit_gaps(draws: Draws) -> Array:
    return draws.of(_UNIT, Source.DEFECT)


def _uniforms(draws: Draws) -> Array:
    return draws.of(UNIFORM, Source.DETECTION)


def shutdown_times(stream: Opportunities | None, horizon: float, rng: np.random.Generator) -> Array:
    """All the shutdowns of a run from new, and perhaps a few after it."""
    if isinstance(stream, Calendar):  # sums of gaps would stray from the dates by their rounding
        starts = stream.period * np.arange(horizon // stream.period + 1)
        return np.add.outer(starts, stream.dates or [stream.period]).ravel()
    times = [np.zeros(1)]
    for gaps in plant_gaps(stream, rng):
        times.append(times[-1][-1] + np.cumsum(gaps))
        if times[-1][-1] > horizon:
            break
    return np.concatenate(times)[1:]
