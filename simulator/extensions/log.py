"""The event log."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from delaytime_model.outcomes import TIE, Outcome


class Event(NamedTuple):
    """A line of the event log. `time` is on the plant's clock; `age` is that of the component."""

    time: float
    cycle: int
    age: float
    event: str


@dataclass(frozen=True)
class Log:
    """Where one component's events are written. Without a list of `events`, none is kept."""

    events: list[Event] | None
    cycle: int
    installed: float

    def note(self, age: float, event: str) -> None:
        if self.events is not None:
            self.events.append(Event(self.installed + age, self.cycle, age, event))


def as_passed(events: Sequence[Event]) -> Iterator[Event]:
    """The log in the paper's words, in which a stop is noted only if the component lives through it."""
    last_ages = {each.cycle: each.age for each in events if each.event in tuple(Outcome)}
    for each in events:
        if each.event != "opportunity_came":
            yield each
        elif each.age * (1 + TIE) < last_ages[each.cycle]:
            yield each._replace(event="opportunity_passed")
