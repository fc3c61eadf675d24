"""What both engines know of a machine before it runs: its copies, its rounds, and whose turn comes when.

Time is cut into ticks so short that only rounding tells two times within one apart. A tick is one moment. Within it,
things happen in turn: a shutdown; common causes and a plant's new defects; copies coming back into service; each
mode's deterioration; the replacements that cannot wait any longer; and the tasks in their listed order.
"""

import math
from typing import NamedTuple

from delaytime_model.description import Duty, Model
from delaytime_model.machine_figures import Books
from delaytime_model.support.types import Array
from delaytime_model.tasks import REPAIR, Task

SHUTDOWN_TURN = 0
_BITS_OF_A_RUN = 36


def tick_for(horizon: float) -> float:
    """The length of a moment in a run that lasts this long."""
    return 2.0 ** (math.ceil(math.log2(horizon)) - _BITS_OF_A_RUN)


class Place(NamedTuple):
    """Where one copy of a part sits."""

    part: int
    copy: int
    first_slot: int
    """Each mode of each copy has a slot. This is the number of that of its first mode."""


class Round(NamedTuple):
    """A task as it falls due: for all its copies at once, or for one copy by that copy's own clock."""

    index: int  # type: ignore[assignment]  # a tuple's own `index` is not needed
    """The task's place in the table."""
    task: Task
    is_shared: bool
    chance: float
    cost: float
    """That of the visit, if it is an inspection."""
    stops: tuple[tuple[int, Duty], ...]
    """The number of each place that it goes to, and what it does there."""


class Start(NamedTuple):
    """How a machine that is in service stands. A copy of age 0 is new, whatever else is said of it."""

    ages: Array
    last_inspections: Array
    """For each copy, the age at which it was last inspected."""
    lives: Array
    """For each slot, the time that it will still spend good, defective and severe."""


class Run(NamedTuple):
    """What an engine gives for one run."""

    totals: Array
    """A row for each period, laid out by `Books`."""
    replacements: Array
    """If they were asked for: the time, the place and the outcome's number of each."""


class Timetable:
    def __init__(self, model: Model) -> None:
        assert model.machine is not None
        self.model, self.machine, self.books = model, model.machine, Books(model)
        self.places: list[Place] = []
        first_place, slots = [], 0
        for number, part in enumerate(model.parts):
            first_place.append(len(self.places))
            self.places += (Place(number, copy, slots + copy * len(part.modes)) for copy in range(part.count))
            slots += part.count * len(part.modes)

        self.rounds: list[Round] = []
        self.repairs: list[list[tuple[int, Duty]]] = [[] for _ in self.places]
        """For each place, its repair tasks, each with its place in the table."""
        for index, each in enumerate(self.machine.tasks):
            stops = [(first_place[duty.part] + copy, duty) for duty in each.duties for copy in duty.copies]
            if each.is_shared:
                self.rounds.append(Round(index, each.task, True, each.chance, each.cost, tuple(stops)))
                continue
            for place, duty in stops:
                if each.task.do == REPAIR:
                    self.repairs[place].append((index, duty))
                else:
                    terms = duty.terms
                    self.rounds.append(Round(index, each.task, False, terms.chance, terms.cost, ((place, duty),)))

        # The first turn of each kind. There is one for each mode, place, slot, place and round.
        self.arrivals = SHUTDOWN_TURN + 1
        self.returns = self.arrivals + len(model.modes)
        self.slots = self.returns + len(self.places)
        self.replacements = self.slots + slots
        self.tasks = self.replacements + len(self.places)
        self.turns = self.tasks + len(self.rounds)
