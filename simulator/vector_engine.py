"""The `vector` engine: the same cycles as the process model, a block at a time in NumPy."""

import math

import numpy as np

from delaytime import Exponential, Policy, System
from delaytime.outcomes import TIE
from delaytime.rules import takes_opportunities
from delaytime.types import Array
from simulator.cycles import Cycles
from simulator.streams import Source, Streams, lives


def run(system: System, policy: Policy, streams: Streams, size: int) -> Cycles:
    opportunity: Array | float = math.inf
    if takes_opportunities(system, policy):
        # A Poisson stream has no memory, so the wait from S is all that matters of it.
        wait = Exponential(rate=system.opportunity_rate).sample(streams.of(Source.OPPORTUNITY), size)
        opportunity = policy.opportunity_age + wait
    return resolve(policy, *lives(system, streams, size), opportunity)


def resolve(policy: Policy, defect_age: Array, delay: Array, opportunity: Array | float) -> Cycles:
    """How each cycle ends, given X, H and the age at its first opportunity from S on."""
    schedule = Schedule(policy)
    failure = defect_age + delay
    clean = schedule.count_before(defect_age)
    finding = schedule.age_of(clean)
    age = np.minimum(np.minimum(failure, finding), np.minimum(opportunity, policy.age_limit))
    last = age * (1 + TIE)
    # Outcomes are numbered in their order at equal ages, so the code counts those that did not come in time.
    not_failed = failure > last
    not_found = not_failed & (finding > last)
    outcome = not_failed.view(np.int8) + not_found + (not_found & (opportunity > last))
    # An inspection at the age of replacement is done, unless the component failed just then.
    inspections = schedule.count_before(age * (1 + 2 * TIE * not_failed))
    return Cycles(outcome, age, inspections, defect_age, delay)


class Schedule:
    """A policy's inspections, looked up for many components at once."""

    def __init__(self, policy: Policy) -> None:
        self.due, self.interval = policy.inspections_due, policy.interval
        self.ages = np.array([] if self.interval else [*policy.schedule(), math.inf])

    def count_before(self, age: Array) -> Array:
        """How many fall before each age by more than rounding."""
        if self.interval is None:
            return self.ages[:-1].searchsorted(age / (1 + TIE)).astype(float)
        return np.minimum(np.floor(age * (1 / (self.interval * (1 + TIE)))), self.due)

    def age_of(self, index: Array) -> Array:
        """The age at the inspection that follows `index` others; infinite if there is none."""
        if self.interval is None:
            return np.asarray(self.ages[np.minimum(index, self.due).astype(int)])
        with np.errstate(divide="ignore"):
            return np.asarray((index + 1) * self.interval / (index < self.due))
