"""A part is what gets replaced. It has ways to fail, prices, and the tasks that apply to it."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from delaytime_model.degradation import Degradation
from delaytime_model.distributions import Distribution
from delaytime_model.outcomes import TIE
from delaytime_model.strategy import Strategy
from delaytime_model.system import Costs, Durations
from delaytime_model.tasks import OPPORTUNITY, PLANT, STOP, Task, final_replacement

GOOD, DEFECTIVE, SEVERE, FAILED = range(4)
"""The states of a component."""
STAGES = ("defect", "delay", "severe")
"""The keys of the times for which a component stays in each state before it fails."""
STAGE_NAMES = dict(zip(STAGES, ("the time to a defect", "the P-F interval", "the severe stage"), strict=True))
_MOST_MEDIANS = 5

Reports = tuple[float, float, float, float]


class Mode(NamedTuple):
    """One way to fail: the source of the times X and H, and whether the failure shows."""

    defect: Distribution
    delay: Distribution
    severe: Distribution | None = None
    rank_correlation: float = 0.0
    hidden_failure: bool = False
    name: str = ""
    failure_cost: float | None = None
    """In a machine, where each mode has its own."""
    wear: Degradation | None = None
    """If it is given, X and H are drawn from it together, and `defect` and `delay` only describe them."""

    @property
    def stages(self) -> dict[str, Distribution]:
        """The stages that it has, in order and by their keys."""
        return {key: stage for key in STAGES if (stage := getattr(self, key)) is not None}

    @property
    def mean_life(self) -> float:
        """The mean age at failure if nothing is done."""
        return sum(stage.mean for stage in self.stages.values())


@lru_cache(maxsize=8192)
def typical_time(stage: Distribution) -> float:
    """Its mean, unless a heavy tail makes that many times its median."""
    median = float(stage.isf(0.5))
    return min(stage.mean, _MOST_MEDIANS * median) if median else stage.mean


def typical_life(mode: Mode) -> float:
    return sum(map(typical_time, mode.stages.values()))


class Terms(NamedTuple):
    """A task as it applies to one part, with all that it leaves unsaid filled in."""

    task: Task
    key: str
    """Where the user wrote it. It serves only to name the task in messages."""
    chance: float
    cost: float
    cost_if_failed: float
    reports: Reports
    """The probability that an inspection which is performed reports a component in each state."""
    induces: float


class Duty(NamedTuple):
    """What a task of a machine does to some copies of one part."""

    part: int
    copies: tuple[int, ...]
    terms: Terms
    sees: tuple[tuple[int, Reports], ...]
    """For an inspection, the number of each mode that it can see, and how it reports that."""


class MachineTask(NamedTuple):
    task: Task
    duties: tuple[Duty, ...]
    chance: float
    cost: float
    """That of one visit. A task that runs for each copy has the terms of its duties instead."""

    @property
    def is_shared(self) -> bool:
        """Whether it falls due for all its copies at once."""
        return self.task.clock == PLANT or self.task.on in (OPPORTUNITY, STOP)


class Machine(NamedTuple):
    """What the parts of a machine have in common."""

    tasks: tuple[MachineTask, ...]
    setup: float
    downtime: float


class OwnRules(NamedTuple):
    """A policy in code, which is the one thing that cannot be put as a table."""

    strategy: Strategy
    inspection: Terms


@dataclass(frozen=True)
class Part:
    """So many like components. Each has a life of its own, and a replacement renews all its modes."""

    modes: tuple[Mode, ...]
    costs: Costs
    durations: Durations
    tasks: tuple[Terms, ...]
    own_rules: OwnRules | None = None
    count: int = 1
    name: str = ""
    key: str = ""
    """Where the user wrote it; empty for a component at the top level."""
    spare: int = 0
    """In a machine, how many of its copies it can do without."""
    common_cause: float = 0.0
    is_a_plant: bool = False
    """Whether it is Christer's plant. Its mode's `defect` is then the time from one defect to the next."""

    @property
    def mode(self) -> Mode:
        """Its only mode. Code that reads this covers no part with several."""
        (only,) = self.modes
        return only

    @property
    def final_task(self) -> int | None:
        """The number of the task that replaces a component for certain if nothing has before; None if none does."""
        return final_replacement([terms.task for terms in self.tasks])

    @property
    def age_limit(self) -> float:
        """The age that no component passes."""
        if self.own_rules:
            return self.own_rules.strategy.age_limit
        place = self.final_task
        return math.inf if place is None else next(self.tasks[place].task.ages())

    def is_overdue(self, age: float) -> bool:
        """Whether a component of this age should have been replaced already."""
        return age * (1 + TIE) >= self.age_limit

    def doing(self, action: str) -> list[Terms]:
        """The tasks that inspect, those that replace, or those that repair."""
        return [terms for terms in self.tasks if terms.task.do == action]
