"""The protocol for a policy of your own, which the SimPy engine can run."""

import math
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple


class Action(Enum):
    WAIT = "wait"
    INSPECT = "inspect"
    REPLACE = "replace"


class Situation(NamedTuple):
    """All that the maintainer knows of the component in service."""

    age: float
    inspections: int
    """How many have been performed on it."""
    last_inspection: float
    """Its age at the last of those, or 0."""
    found: bool
    """Whether an inspection has reported a defect."""
    during_opportunity: bool


class Strategy:
    """Subclass this and override what differs. As it stands, it runs to failure.

    Decide from the `Situation` alone and keep no state: cycles must be independent, and they may run in
    several processes. A replacement during an opportunity has the outcome and cost of `opportunity`.
    """

    age_limit: float = math.inf

    def schedule(self) -> Iterable[float]:
        """The ages at which an inspection is due, in rising order. It may be endless."""
        return ()

    def at_inspection(self, situation: Situation) -> Action:
        """What to do when an inspection is due."""
        return Action.INSPECT

    def on_finding(self, situation: Situation) -> float:
        """How long to wait, once a defect is reported, before replacing: 0 for now, `inf` for no deadline."""
        return 0.0

    def at_opportunity(self, situation: Situation) -> Action:
        """What to do when the plant stops."""
        return Action.WAIT

    def to_dict(self) -> dict[str, str]:
        """What a result's `to_dict()` says of it. Code cannot be stored, so that is only its name."""
        return {"strategy": type(self).__name__}
