"""The event log."""

from typing import NamedTuple

from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from simulator.extensions.inspection import FallibleCycle, Inspector
from simulator.model import HAIR, OPPORTUNITY, Process
from simulator.sampling import Plant


class Event(NamedTuple):
    """A line of the event log. `time` is on the plant's clock; `age` is that of the component."""

    time: float
    cycle: int
    age: float
    event: str


class LoggedCycle(FallibleCycle):
    """A cycle that notes all that happens in it. So it meets every stop of the plant, and not only the one it takes."""

    def __init__(self, policy: Policy, plant: Plant, time_to_defect: float, delay: float, inspector: Inspector) -> None:
        super().__init__(policy, plant, time_to_defect, delay, inspector)
        self.notes: list[tuple[float, str]] = []
        self.breakdown: float | None = None
        """The age at a failure that has just stopped the line."""
        self.env.process(self.watch_for_defect())

    def note(self, age: float, event: str) -> None:
        self.notes.append((age, event))

    def watch_for_defect(self) -> Process:
        yield self.env.timeout(self.time_to_defect)
        self.note(self.time_to_defect, "defect")

    def take_opportunity(self) -> Process:
        for age in self.plant.stops():
            yield from self.meet_stop(age)

    def meet_stop(self, age: float) -> Process:
        """The plant stops when the component is this old."""
        yield self.until(age, OPPORTUNITY)
        if not self.renewed.triggered:
            self.at_stop(age)

    def at_stop(self, age: float) -> None:
        if age * (1 + HAIR) >= self.policy.opportunity_age:
            self.renew(Outcome.OPPORTUNITY, age)
        else:
            self.note(age, "opportunity_passed")

    def attend(self, age: float) -> bool:
        performed = super().attend(age)
        self.note(age, "inspection" if performed else "inspection_skipped")
        return performed

    def renew(self, outcome: Outcome, age: float) -> None:
        if not self.renewed.triggered:
            self.note(age, outcome.value)
            self.breakdown = age if outcome is Outcome.FAILURE else None
        super().renew(outcome, age)
