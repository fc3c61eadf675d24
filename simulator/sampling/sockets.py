"""All the random inputs of each socket on a line. Engines that are given the same inputs run the same cycles."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import tee

from delaytime_model.description import Model, Part
from delaytime_model.distributions import Exponential
from delaytime_model.opportunities import Calendar
from delaytime_model.support.types import Array
from delaytime_model.tasks import REPAIR
from simulator.sampling.components import UNIFORM, endless_lives, late_start, severe_stage
from simulator.sampling.hazards import NO_HAZARD, HazardTable, hazard_table
from simulator.sampling.plant import plant_gaps
from simulator.sampling.streams import Source, Streams, in_batches

_PERIODS_OF_PHASES = 16
"""A plant whose tasks have periods of their own starts at a random time within so many of the longest."""
_REPAIRS = 2**20
"""The number of the child streams that repairs draw from. No batch or neighbour has it."""


@dataclass
class SocketInputs:
    """The part that a socket holds, and its random numbers in batches."""

    part: Part
    lives: Iterator[Array]
    """X and H, with a row for each new component."""
    severe: Iterator[Array]
    """The lengths of the severe stages."""
    after_repairs: Iterator[Array]
    """For each repair, a unit exponential that stands for X, and H."""
    uniforms: Iterator[Array]
    gaps: Iterator[Array]
    """The times between the plant's stops."""
    hazard: HazardTable
    start: float
    """The socket is empty until this time."""
    plant_time: float
    """What the plant's clock shows at time 0."""


def socket_inputs(
    model: Model, lives: Iterator[Array], streams: Streams, dispersed: bool = False, rival: int = 0
) -> list[SocketInputs]:
    """The inputs of the main component, whose `lives` are given, and then those of each neighbour.

    Rivals meet the same components, but plants of their own. Their cycles drift apart on the plant's clock, so a shared
    plant would tie one policy's cycle to a different cycle of the other, and pairs of cycles would not be independent.
    """
    line = [(model.main, streams)]
    for group, part in enumerate(model.neighbours):
        line += ((part, streams.child(group).child(copy)) for copy in range(part.count))
    plant_time = _plant_time(model, streams) if dispersed else 0.0
    all_gaps = plant_gaps(model.opportunities, streams.of(Source.PLANT, rival), dispersed and not plant_time)
    own_gaps = shared(all_gaps, [model.heeds_stops(part) for part, _ in line])
    return [
        SocketInputs(
            part=part,
            lives=lives if own is streams else endless_lives(part.mode, own),
            severe=in_batches(severe_stage(part.mode), own.of(Source.SEVERE)),
            after_repairs=endless_lives(part.mode._replace(defect=Exponential(mean=1), wear=None), own.child(_REPAIRS)),
            uniforms=in_batches(UNIFORM, own.of(Source.DETECTION, rival)),
            gaps=gaps,
            hazard=hazard_table(part.mode.defect) if part.doing(REPAIR) else NO_HAZARD,
            start=late_start(part, own) if dispersed and own is not streams else 0.0,
            plant_time=plant_time,
        )
        for (part, own), gaps in zip(line, own_gaps, strict=True)
    ]


def shared(gaps: Iterator[Array], heeding: list[bool]) -> list[Iterator[Array]]:
    """The same stops for each socket that heeds them, and none for the others."""
    copies = list(tee(gaps, sum(heeding)))
    return [copies.pop() if heeds else iter(()) for heeds in heeding]


def _plant_time(model: Model, streams: Streams) -> float:
    """A random phase for tasks on the plant's clock, which keeps them in step with the plant's stops."""
    periods = model.plant_periods
    if not periods:
        return 0.0
    if isinstance(model.opportunities, Calendar):
        periods.append(model.opportunities.period)
    return float(streams.of(Source.PLANT_TIME).uniform(0, _PERIODS_OF_PHASES * max(periods)))
