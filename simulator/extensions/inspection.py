"""Imperfect inspection."""

from collections.abc import Iterator
from dataclasses import dataclass

from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.system import Inspection
from simulator.model import Cycle
from simulator.sampling import Plant


@dataclass(frozen=True)
class Inspector:
    """One who sometimes does not turn up, misses a defect, or sees one that is not there."""

    quality: Inspection
    uniforms: Iterator[float]

    def happens(self, chance: float) -> bool:
        """What is certain, or impossible, uses up no random number."""
        return next(self.uniforms) < chance if 0 < chance < 1 else chance > 0

    def turns_up(self) -> bool:
        return self.happens(1 - self.quality.skipped)

    def reports(self, defective: bool) -> bool:
        return self.happens(1 - self.quality.false_negative if defective else self.quality.false_positive)


class FallibleCycle(Cycle):
    """A cycle whose inspections can go wrong."""

    def __init__(self, policy: Policy, plant: Plant, time_to_defect: float, delay: float, inspector: Inspector) -> None:
        super().__init__(policy, plant, time_to_defect, delay)
        self.inspector = inspector

    def inspect(self, age: float) -> None:
        if self.attend(age) and self.inspector.reports(self.defective):
            self.renew(self.finding, age)

    def attend(self, age: float) -> bool:
        """Perform the inspection that is due, unless it is skipped, and say which it was."""
        performed = self.inspector.turns_up()
        self.inspections += performed
        return performed

    @property
    def finding(self) -> Outcome:
        """The outcome of a replacement that follows a report."""
        return Outcome.DEFECT_FOUND if self.defective else Outcome.FALSE_ALARM
