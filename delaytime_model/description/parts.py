"""A part is what gets replaced. It has ways to fail, prices, and the tasks that apply to it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from delaytime_model.distributions import Distribution
from delaytime_model.outcomes import TIE
from delaytime_model.strategy import Strategy
from delaytime_model.system import Costs, Durations
from delaytime_model.tasks import Task, final_replacement

GOOD, DEFECTIVE, SEVERE, FAILED = range(4)
"""The states of a component."""
STAGES = ("defect", "delay", "severe")
"""The keys of the times for which a component stays in each state before it fails."""
STAGE_NAMES = dict(zip(STAGES, ("the time to a defect", "the P-F interval", "the severe stage"), strict=True))


class Mode(NamedTuple):
    """One way to fail: the source of the times X and H, and whether the failure shows."""

    defect: Distribution
    delay: Distribution
    severe: Distribution | None = None
    rank_correlation: float = 0.0
    hidden_failure: bool = False

    @property
    def stages(self) -> dict[str, Distribution]:
        """The stages that it has, in order and by their keys."""
        return {key: stage for key in STAGES if (stage := getattr(self, key)) is not None}

    @property
    def mean_life(self) -> float:
        """The mean age at failure if nothing is done."""
        return sum(stage.mean for stage in self.stages.values())


class Terms(NamedTuple):
    """A task as it applies to one part, with all that it leaves unsaid filled in."""

    task: Task
    key: str
    """Where the user wrote it. It serves only to name the task in messages."""
    chance: float
    cost: float
    cost_if_failed: float
    reports: tuple[float, float, float, float]
    """The probability that an inspection which is performed reports a component in each state."""
    induces: float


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
