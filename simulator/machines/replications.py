"""Independent runs of a machine, each watched for a time after it has forgotten that it started new."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from delaytime_model import limits
from delaytime_model.description import Model
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.support.types import Array, Progress
from delaytime_model.support.workers import Mapper
from simulator.machines.inputs import Inputs, shutdown_times
from simulator.machines.pace import event_rate, natural_rate, rhythm
from simulator.machines.process import SimpyEngine
from simulator.machines.timetable import Timetable
from simulator.sampling import Source, Streams

if TYPE_CHECKING:
    from simulator.machines.kernel import CompiledEngine

REPLICATIONS = 32
"""The fewest on which to base an interval."""
_WARM_UP, _WINDOW = 3, 12
"""At least so many of the machine's slowest rhythms pass before it is watched, and while it is."""
_SHARE_FOR_WARMING_UP = 1 / 16
_MOST_EVENTS = 2**21
"""In one replication, unless its rhythm needs more. This keeps memory flat."""
_PILOT_LIVES = 200


def engine_for(name: str, timetable: Timetable, inputs: Inputs) -> "SimpyEngine | CompiledEngine":
    if name == "simpy":
        return SimpyEngine(timetable, inputs)
    from simulator.machines.kernel import CompiledEngine  # Numba is slow to import

    return CompiledEngine(timetable, inputs)


@dataclass(frozen=True)
class MachineJob:
    """Replications of one model, or of several policies on the same random numbers."""

    models: tuple[Model, ...]
    engine: str
    seed: int
    rhythm: float
    event_rate: float
    window: float = 0.0
    count: int = REPLICATIONS
    attempt: int = 0
    """A job that is made longer starts again on new random numbers."""

    @cached_property
    def timetables(self) -> list[Timetable]:
        return [Timetable(model) for model in self.models]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "timetables"}

    @property
    def time(self) -> float:
        return self.window * self.count

    def lasting(self, time: float) -> "MachineJob":
        """The job that watches for this long in all, or for as long as it must."""
        shortest = _WINDOW * self.rhythm
        count = max(REPLICATIONS, math.ceil(time / max(_MOST_EVENTS / self.event_rate, shortest)))
        return replace(self, window=max(time / count, shortest), count=count, attempt=self.attempt + 1)

    def renewal_rate(self) -> float:
        """From a short run of its own."""
        model, timetable, streams = self.models[0], self.timetables[0], Streams(0)
        horizon = max(_PILOT_LIVES / natural_rate(model), _WINDOW * self.rhythm)
        shutdowns = shutdown_times(model.opportunities, horizon, streams.of(Source.PLANT))
        totals = engine_for(self.engine, timetable, Inputs(model, streams)).run([horizon], shutdowns).totals
        return float(timetable.books.outcomes(totals).sum()) / horizon or natural_rate(model)

    def replicate(self, number: int) -> list[Array]:
        """For each model, its totals in the two halves of the window.

        The window opens at a random time, so that it favours no phase of anything that is periodic.
        """
        streams = Streams(self.seed).child(self.attempt).child(number)
        warm_up = max(_WARM_UP * self.rhythm, _SHARE_FOR_WARMING_UP * self.window)
        opens = warm_up * (1 + streams.of(Source.WARM_UP).random())
        ends = [opens, opens + self.window / 2, opens + self.window]
        shutdowns = shutdown_times(self.models[0].opportunities, ends[-1], streams.of(Source.PLANT))
        engines = (engine_for(self.engine, each, Inputs(each.model, streams)) for each in self.timetables)
        return [engine.run(ends, shutdowns).totals[1:] for engine in engines]

    def run(self, mapper: Mapper = map, progress: Progress | None = None) -> list[Array]:
        """For each model, its totals by replication and half."""
        results = []
        for result in mapper(self.replicate, range(self.count)):
            results.append(result)
            if progress:
                progress(len(results) / self.count)
        return [np.array(totals) for totals in zip(*results, strict=True)]


def machine_job(models: tuple[Model, ...], engine: str, seed: int) -> MachineJob:
    """Refuses what cannot be run."""
    job = MachineJob(models, engine, seed, max(map(rhythm, models)), max(map(event_rate, models)))
    if job.rhythm * job.event_rate > limits.EVENTS_PER_CYCLE:
        raise NotApplicableError(
            f"the machine's slowest part or task takes {job.rhythm:.3g} to come round, and about "
            f"{job.rhythm * job.event_rate:.2g} events fall in that time; the limit is {limits.EVENTS_PER_CYCLE:,}. "
            "Plan that part on its own, or lengthen the shortest interval."
        )
    return job
