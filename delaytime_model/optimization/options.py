"""A space whose points stand for policies, and the times at which the cost of a policy jumps or dips."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from delaytime_model.description import Rule
from delaytime_model.opportunities import Calendar, Opportunities
from delaytime_model.optimization.time_scales import Scales, scales
from delaytime_model.search import Point, Problem, Space, Variable
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array
from delaytime_model.support.values import FrozenMap
from delaytime_model.system import System

Parameters = Mapping[str, float]

_MOST_SHUTDOWNS = 16
_MOST_VISITS, _MOST_PERIODS = 60, 24
"""An interval is lined up with a period as so many visits in one period, or as one visit in so many periods."""
_LOOSE_RATIOS = [periods / visits for periods in (2, 3) for visits in range(2, 8) if visits % periods]
"""With these, only every second or third period ends with a visit."""
_OTHER_RATIOS = [*range(2, _MOST_PERIODS + 1), *_LOOSE_RATIOS]
_INSPECTIONS_TO_ALIGN, _JUMPS_TO_ALIGN = 12, 2000
"""Each of the first few inspections is put on each of the earliest jumps."""


class Option(NamedTuple):
    """One thing that could be chosen. Its system differs from the question's only if keys of that are free."""

    system: System
    policy: Rule
    parameters: Parameters = FrozenMap({})


OptionScorer = Callable[[Sequence[Option]], Array]
"""From options to two rows: their costs, infinite if they have none, and the loads on the requirements."""


class PolicySpace(Space, ABC):
    def __init__(self, system: System, variables: Iterable[Variable]) -> None:
        super().__init__(variables)
        self.system = system

    @cached_property
    def scales(self) -> Scales:
        """For a machine, those of its first mode to fail."""
        modes = [mode for part in self.system.parts for mode in part.all_modes]
        life: Any = min(modes, key=lambda mode: mode.mean_life, default=self.system)
        return scales(*life.stages)

    @abstractmethod
    def option(self, point: Point) -> Option:
        """What a point stands for. It raises `InputError` if the values do not go together."""

    @abstractmethod
    def locate(self, option: Option) -> Point | None:
        """The point that stands for an option, or comes close; None if the option is of another sort."""

    @abstractmethod
    def notes(self, point: Point) -> Iterator[str]:
        """What the user should know of an optimum: the bounds that hold it back, and the like."""

    def option_if_any(self, point: Point) -> Option | None:
        try:
            return self.option(point)
        except InputError:
            return None

    def points(self, options: Iterable[Option]) -> list[Point]:
        return [point for point in map(self.locate, options) if point is not None]

    def problem(self, scorer: OptionScorer) -> Problem:
        def score(points: Sequence[Point]) -> Array:
            made = enumerate(map(self.option_if_any, points))
            options = {place: option for place, option in made if option is not None}
            scores = np.full((2, len(points)), math.inf)
            if options:
                scores[:, list(options)] = scorer(list(options.values()))
            return scores

        return Problem(self, score)

    def age_marks(self) -> Array:
        """It pays to act just as a defect arises, just before a failure, or a whole number of shutdowns after one."""
        return np.append(self.scales.jumps, self.shutdown_ages())

    def shutdown_ages(self) -> Array:
        return _between_shutdowns(self.system.opportunities)

    def interval_marks(self, count: float = math.inf) -> Array:
        """The intervals that put an inspection on an age at which the cost jumps."""
        multiples = np.arange(1, min(count, _INSPECTIONS_TO_ALIGN) + 1)
        return np.asarray((self.scales.jumps[:_JUMPS_TO_ALIGN, None] / multiples).ravel())


def lined_up(period: float) -> Array:
    """The intervals whose visits keep falling on the ends of a period."""
    return np.concatenate([period / np.arange(1, _MOST_VISITS + 1), period * np.array(_OTHER_RATIOS)])


@lru_cache(maxsize=16)
def _between_shutdowns(plant: Opportunities | None) -> Array:
    """The ages at which a component that was fitted at a calendar's shutdown meets the later ones."""
    if not isinstance(plant, Calendar):
        return np.empty(0)
    dates = np.array(plant.dates or [plant.period])[:_MOST_SHUTDOWNS]
    spans = np.unique((dates[:, None] - dates) % plant.period)
    return np.sort((spans + plant.period * np.arange(_MOST_SHUTDOWNS + 1)[:, None]).ravel())[1 : _MOST_SHUTDOWNS + 1]
