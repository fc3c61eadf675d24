"""A policy of your own: use the plant's stops first to inspect, and later to replace."""

from dataclasses import dataclass

import simulator
from delaytime import Action, Costs, Exponential, Poisson, Situation, Strategy, System, Weibull


@dataclass
class OpportunisticInspection(Strategy):
    inspect_from: float
    replace_from: float
    age_limit: float

    def at_opportunity(self, situation: Situation) -> Action:
        if situation.age >= self.replace_from:
            return Action.REPLACE
        return Action.INSPECT if situation.age >= self.inspect_from else Action.WAIT


SYSTEM = System(
    defect=Weibull(shape=2.5, scale=3),
    delay=Exponential(mean=1),
    opportunities=Poisson(rate=1),
    costs=Costs(inspection=0.05, opportunity=0.5, preventive=1, failure=5),
)
POLICY = OpportunisticInspection(inspect_from=2, replace_from=3, age_limit=4)

if __name__ == "__main__":
    print(simulator.simulate(SYSTEM, POLICY, seed=1))
