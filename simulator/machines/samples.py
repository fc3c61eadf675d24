"""One long run of a machine, on random numbers that every policy in a search meets."""

import math
from functools import lru_cache

import numpy as np

from delaytime_model.description import Mode, Model
from delaytime_model.opportunities import Opportunities
from delaytime_model.support.types import Array
from simulator.machines.inputs import Inputs, shutdown_times
from simulator.machines.pace import event_rate, natural_rate, natural_rhythm
from simulator.machines.replications import engine_for
from simulator.machines.timetable import Run, Timetable
from simulator.sampling import Source, Streams

_WARM_UP, _WINDOW = 3, 30
"""In the machine's slowest rhythms."""
_SMALL = 2**14

Lives = tuple[tuple[int, Mode], ...]


def sampled_rates(model: Model, engine: str, seed: int, size: int) -> Array:
    """The totals per unit of time, over as long as `size` lives would take with no tasks."""
    lives = tuple((part.count, mode) for part, mode in model.modes)
    rhythm = natural_rhythm(model)
    opens, window = _WARM_UP * rhythm, max(size / natural_rate(model), _WINDOW * rhythm)
    drawn = (_small if size <= _SMALL else _large)(lives, model.opportunities, seed, size)
    if not drawn:
        streams = Streams(seed).child(0).child(size)  # no run of `simulate` uses these
        shutdowns = shutdown_times(model.opportunities, opens + window, streams.of(Source.PLANT))
        drawn.append((Inputs(model, streams), shutdowns))
    inputs, shutdowns = drawn[0]
    run = engine_for(engine, Timetable(model), inputs).run([opens, opens + window], shutdowns)
    return np.asarray(run.totals[1] / window)


def run_for(model: Model, engine: str, streams: Streams, size: int) -> Run:
    """A run from new for as long as `size` lives would take with no tasks, with its replacements."""
    horizon = size / natural_rate(model)
    shutdowns = shutdown_times(model.opportunities, horizon, streams.of(Source.PLANT))
    kept = math.ceil(horizon * event_rate(model))
    return engine_for(engine, Timetable(model), Inputs(model, streams)).run([horizon], shutdowns, kept=kept)


def _drawn(_lives: Lives, _stream: Opportunities | None, _seed: int, _size: int) -> list[tuple[Inputs, Array]]:
    """A place to keep a sample's inputs and shutdowns."""
    return []


_small, _large = lru_cache(maxsize=100)(_drawn), lru_cache(maxsize=1)(_drawn)
