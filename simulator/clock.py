"""The plant's clock, on which ages stay exact however long the run.

It counts in whole ticks. Python's integers do not round, so the difference of two times keeps every
digit, which a float `env.now` would lose.

Events at one age must happen in the order of `Outcome`, also when their ages differ by rounding. So
each kind is put on the clock a hair later than the kind before it: at its age times its turn.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, chain, islice

import simpy

from delaytime.outcomes import TIE
from delaytime.rules import Rule
from delaytime.support import checks

TICKS = 2.0**400
"""In a unit of time: fine enough for the smallest legal age, whatever the unit is."""
_NEVER = 1e180

# The turns. A defect or a failure is on time.
INSPECTION, AGE_LIMIT = 1 + TIE, 1 + 3 * TIE
# For times that are in ticks already, as shifts to the right: 2⁻⁴⁰ is about TIE, and 2⁻³⁹ twice that.
ROUNDING, OPPORTUNITY = 40, 39


def ticks(time: float) -> int:
    return (time * TICKS if time < _NEVER else _NEVER * TICKS).__trunc__()


def dates(gaps: Iterable[float]) -> Iterator[int]:
    """The times of events that are these gaps apart."""
    return accumulate(map(float.__trunc__, map(TICKS.__mul__, gaps)))


def timetable(policy: Rule) -> Callable[[], Iterable[tuple[float, int]]]:
    """A source of the inspections' ages and times, worked out once if there are few enough."""

    def entries() -> Iterator[tuple[float, int]]:
        last = 0.0
        for due in policy.schedule():
            age = checks.positive("an age in the schedule", due, infinite=True)
            if age <= last:
                raise checks.refuse("an age in the schedule", age, f"it must be later than the one before ({last:g})")
            if age == math.inf or age > policy.age_limit * (1 + TIE):
                return
            last = age
            yield min(age, policy.age_limit), ticks(age * INSPECTION)

    first = list(islice(entries(), 1001))
    return first.__iter__ if len(first) <= 1000 else lambda: chain(first, islice(entries(), 1001, None))


def call_off(processes: Iterable[simpy.Process]) -> None:
    """Never resume these processes. Interrupting each would cost two more events and an exception."""
    for process in processes:
        if (awaited := process.target) and awaited.callbacks:
            awaited.callbacks.clear()
