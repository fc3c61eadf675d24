"""The records in which the kernel keeps its state, and how they are filled in from the parts of a model."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from delaytime_model.description import Terms
from delaytime_model.outcomes import Outcome
from delaytime_model.support.types import Array
from delaytime_model.tasks import INSPECT, OPPORTUNITY, Task
from simulator.engines.compiled.constants import CAPACITY, TRIGGERS
from simulator.sampling import SocketInputs

Record = Any
"""An element of one of the arrays below. In the kernel its fields are attributes."""


def _record(**names_by_type: str) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in names_by_type.items() for name in names.split()]


QUEUE = np.dtype([*_record(i8="next end"), ("values", "f8", CAPACITY)], align=True)
"""Numbers on their way in or out. Those from `next` up to `end` are waiting."""

TASK = np.dtype(
    [
        # What it is. If it has listed ages, multiple m is due at numbers[listed + m].
        *_record(i8="trigger inspects shutdown_price listed first_multiple"),
        *_record(f8="every offset last_multiple count from_age before_age gap chance cost cost_if_failed induces wait"),
        ("reports", "f8", 4),
        # Where it stands. `due` is an age. `shift` is 0 unless it has been moved out of its turn.
        *_record(i8="multiple times_due", f8="due shift spent"),
    ],
    align=True,
)

INPUTS = ("lives", "severe", "after_repairs", "uniforms", "gaps")
OUTPUTS = ("results", "charges", "conditions")
SOCKET = np.dtype(
    [
        # Its settings. Its tasks, and its table of the cumulative hazard, are ranges within shared arrays.
        *_record(i8="first_task end_task hazard_start hazard_size has_severe is_hidden itemises notes_conditions"),
        *_record(f8="heeds_stops_from"),
        *((name, "f8", len(Outcome)) for name in ("prices", "durations")),
        ("rates", "f8", 4),
        # The component in it. All of these floats but the delay are ages.
        *_record(i8="state waiting_task events", f8="defect_age delay entered changes_at last_inspection deadline"),
        *_record(f8="inspections cost repairs"),
        ("time_in", "f8", 4),
        # The plant, in ages of that component. Stops up to `stops_over` are past; a neighbour's is `offered`.
        *_record(f8="next_stop stops_over offered next_age"),
        # Its history. `installed` and `next_time` are on the line's clock, and `elapsed` on the plant's.
        *_record(i8="cycles history", f8="installed next_time elapsed last_length"),
        ("spent", "f8", 3),
        *((name, QUEUE) for name in (*INPUTS, *OUTPUTS)),
    ],
    align=True,
)


def build(line: Sequence[SocketInputs]) -> tuple[Array, Array, Array]:
    """The sockets, all their tasks, and the shared array of listed ages and hazard tables."""
    sockets = np.zeros(len(line), SOCKET)
    tasks: list[Array] = []
    numbers = _Numbers()
    for socket, inputs in zip(sockets, line, strict=True):
        part, terms = inputs.part, inputs.part.tasks
        on_stops = [each.task.from_age for each in terms if each.task.on == OPPORTUNITY]
        settings: dict[str, Any] = {
            "first_task": len(tasks),
            "end_task": len(tasks) + len(terms),
            "hazard_start": numbers.place(inputs.hazard),
            "hazard_size": inputs.hazard.ages.size,
            "has_severe": part.mode.severe is not None,
            "is_hidden": part.mode.hidden_failure,
            "heeds_stops_from": min(on_stops, default=math.inf),
            "prices": [part.costs.of(outcome) for outcome in Outcome],
            "durations": [part.durations.of(outcome) for outcome in Outcome],
            "rates": part.costs.by_state,
        }
        for name, value in settings.items():
            socket[name] = value
        tasks += (_task(each, numbers) for each in terms)
    return sockets, np.array(tasks, TASK), np.concatenate(numbers.parts)


class _Numbers:
    """Arrays laid end to end, each only once however many sockets use it."""

    def __init__(self) -> None:
        self.parts = [np.zeros(1)]
        self.size = 1
        self.places: dict[int, int] = {}

    def place(self, values: Any) -> int:
        if id(values) not in self.places:
            self.places[id(values)] = self.size
            self.parts.append(np.ravel(values))
            self.size += self.parts[-1].size
        return self.places[id(values)]


def _multiples(task: Task) -> tuple[int, float]:
    """The first and the last time that a task falls due, as places in its list or as multiples of its interval."""
    if task.at:
        return 1, len(task.at)
    return task.multiples() if task.is_by_age else (1, math.inf)


def _task(terms: Terms, numbers: _Numbers) -> Array:
    task, record = terms.task, np.zeros((), TASK)
    first, last = _multiples(task)
    values = {
        **{
            name: getattr(task, name)
            for name in ("count", "from_age", "before_age", "gap", "wait", "shutdown_price", "offset")
        },
        **{name: getattr(terms, name) for name in ("chance", "cost", "cost_if_failed", "reports", "induces")},
        "trigger": TRIGGERS.index(task.on or task.clock),
        "inspects": task.do == INSPECT,
        "listed": numbers.place(task.at) - 1 if task.at else -1,
        "every": task.every or math.inf,
        "first_multiple": first,
        "last_multiple": last,
    }
    for name, value in values.items():
        record[name] = value
    return record
