"""The paper's Fig. 1 as a SimPy model: one renewal cycle, which is the life of one component.

Four processes race to end the cycle, and the first to call `renew` wins. Each cycle has an
`Environment` of its own, so `env.now` is the component's age.
"""

from collections.abc import Generator

import simpy

from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from simulator.sampling import Plant

Process = Generator[simpy.Event, None, None]

# Events at one age take turns: a defect or a failure, an inspection, an opportunity, the age limit.
# Each turn is later by a hair, too little to matter but more than rounding (3 × 0.1 against 0.3).
HAIR = 1e-12
FIRST, INSPECTION, OPPORTUNITY, AGE_LIMIT = 1, 1 + HAIR, 1 + 2 * HAIR, 1 + 3 * HAIR


class Cycle:
    """A new component, which will be good for `time_to_defect` (X) and then defective for `delay` (H)."""

    def __init__(self, policy: Policy, plant: Plant, time_to_defect: float, delay: float) -> None:
        self.policy = policy
        self.plant = plant
        self.time_to_defect = time_to_defect
        self.delay = delay
        self.defective = False
        self.inspections = 0

        self.env = simpy.Environment()
        self.renewed = self.env.event()
        self.env.process(self.degrade())
        self.env.process(self.follow_schedule())
        self.env.process(self.take_opportunity())
        self.env.process(self.limit_age())

    def run(self) -> None:
        """Simulate the cycle. Afterwards it has an `outcome`, and the `age` at which it ended."""
        self.env.run(until=self.renewed)

    def degrade(self) -> Process:
        """Good until the defect arises, defective until the delay runs out."""
        yield self.env.timeout(self.time_to_defect)
        self.defective = True
        yield self.env.timeout(self.delay)
        self.renew(Outcome.FAILURE, self.env.now)

    def follow_schedule(self) -> Process:
        """Inspect at the ages Δ, 2Δ, ..., KΔ."""
        for age in self.policy.schedule():
            yield self.until(age, INSPECTION)
            self.inspect(age)

    def take_opportunity(self) -> Process:
        """From age S on, replace the next time that the plant stops."""
        yield self.until(self.policy.opportunity_age, FIRST)
        age = self.plant.first_stop(from_age=self.policy.opportunity_age)
        yield self.until(age, OPPORTUNITY)
        self.renew(Outcome.OPPORTUNITY, age)

    def limit_age(self) -> Process:
        """Replace at age T at the latest. If there is no limit, T is infinite and never comes."""
        yield self.until(self.policy.age_limit, AGE_LIMIT)
        self.renew(Outcome.AGE_LIMIT, self.policy.age_limit)

    def inspect(self, age: float) -> None:
        """An inspection finds a defect if there is one, and the component is then replaced."""
        self.inspections += 1
        if self.defective:
            self.renew(Outcome.DEFECT_FOUND, age)

    def renew(self, outcome: Outcome, age: float) -> None:
        """Replace the component, unless another process has just done so."""
        if not self.renewed.triggered:
            self.outcome = outcome
            self.age = age
            self.renewed.succeed()

    def until(self, age: float, turn: float) -> simpy.Timeout:
        """The event of reaching an age, in one's turn."""
        return self.env.timeout(max(age * turn - self.env.now, 0))
