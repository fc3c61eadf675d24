"""All the random inputs of each socket on a line. Engines that are given the same supplies run the same cycles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import tee

from delaytime_model import rules
from delaytime_model.distributions import Exponential, Fixed
from delaytime_model.opportunities import Calendar
from delaytime_model.rules import Rule
from delaytime_model.support.types import Array
from delaytime_model.system import System
from delaytime_model.tasks import PLANT, REPAIR
from simulator.sampling.components import UNIFORM, endless_lives, late_start
from simulator.sampling.hazards import NO_HAZARD, HazardTable, hazard_table
from simulator.sampling.plant import plant_gaps
from simulator.sampling.streams import Source, Streams, in_batches

_PERIODS_OF_PHASES = 16
"""A plant whose tasks have periods of their own starts at a random time within so many of the longest."""
_SPARES = 2**20
"""The number of the child streams that repairs draw from. No batch or neighbour has it."""


@dataclass
class Supplies:
    """A socket's settings, and its random numbers in batches."""

    system: System
    policy: Rule
    lives: Iterator[Array]
    """X and H, with a row for each new component."""
    severe: Iterator[Array]
    """The lengths of the severe stages."""
    spares: Iterator[Array]
    """For each repair, a unit exponential that stands for X, and H."""
    uniforms: Iterator[Array]
    gaps: Iterator[Array]
    """Between the plant's stops."""
    hazard: HazardTable
    start: float
    """The socket is empty until this time."""
    plant_time: float
    """What the plant's clock shows at time 0."""


def supplies(
    system: System, policy: Rule, lives: Iterator[Array], streams: Streams, dispersed: bool = False, rival: int = 0
) -> list[Supplies]:
    """For the main component, whose `lives` are given, and then for each neighbour.

    Rivals meet the same components, but plants of their own. Their cycles drift apart on the plant's clock, so a shared
    plant would tie one policy's cycle to a different cycle of the other, and pairs of cycles would not be independent.
    """
    line = [(system, policy, lives, streams)]
    for group, neighbour in enumerate(system.neighbours):
        member, each = neighbour.beside(system), (streams.child(group).child(i) for i in range(neighbour.count))
        line += ((member, neighbour.policy or policy, endless_lives(member, own), own) for own in each)
    plant_time = _plant_time(system, policy, streams) if dispersed else 0.0
    all_gaps = plant_gaps(system, streams.of(Source.PLANT, rival), dispersed and not plant_time)
    return [
        Supplies(
            system=member,
            policy=rule,
            lives=supply,
            severe=in_batches(member.severe or Fixed(value=0), own.of(Source.SEVERE)),
            spares=endless_lives(replace(member, defect=Exponential(mean=1)), own.child(_SPARES)),
            uniforms=in_batches(UNIFORM, own.of(Source.DETECTION, rival)),
            gaps=gaps,
            hazard=hazard_table(member.defect) if repairs(rule) else NO_HAZARD,
            start=late_start(member, rule.age_limit, own) if dispersed and own is not streams else 0.0,
            plant_time=plant_time,
        )
        for (member, rule, supply, own), gaps in zip(
            line, shared(all_gaps, [rules.takes_opportunities(system, rule) for _, rule, _, _ in line]), strict=True
        )
    ]


def repairs(policy: Rule) -> bool:
    return any(task.do == REPAIR for task in rules.tasks_of(policy))


def shared(gaps: Iterator[Array], heeding: list[bool]) -> list[Iterator[Array]]:
    """The same stops for each socket that heeds them, and none for the others."""
    copies = list(tee(gaps, sum(heeding)))
    return [copies.pop() if heeds else iter(()) for heeds in heeding]


def _plant_time(system: System, policy: Rule, streams: Streams) -> float:
    """A random phase for tasks on the plant's clock, which keeps them in step with the plant's stops."""
    tasks = (task for _, rule in rules.members(system, policy) for task in rules.tasks_of(rule))
    periods = [task.every or 0.0 for task in tasks if task.clock == PLANT]
    if periods and isinstance(system.opportunities, Calendar):
        periods.append(system.opportunities.period)
    return float(streams.of(Source.PLANT_TIME).uniform(0, _PERIODS_OF_PHASES * max(periods))) if periods else 0.0
