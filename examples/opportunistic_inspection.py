"""A policy of your own: use the plant's stops first to inspect, and later to replace."""

from dataclasses import dataclass

import delaytime as dt


@dataclass
class OpportunisticInspection(dt.Strategy):
    inspect_from: float
    replace_from: float
    age_limit: float

    def at_opportunity(self, situation: dt.Situation) -> dt.Action:
        if situation.age >= self.replace_from:
            return dt.Action.REPLACE
        return dt.Action.INSPECT if situation.age >= self.inspect_from else dt.Action.WAIT


SYSTEM = dt.System(
    defect=dt.Weibull(shape=2.5, scale=3),
    delay=dt.Exponential(mean=1),
    opportunities=dt.Poisson(rate=1),
    costs=dt.Costs(inspection=0.05, opportunity=0.5, preventive=1, failure=5),
)
POLICY = OpportunisticInspection(inspect_from=2, replace_from=3, age_limit=4)

if __name__ == "__main__":
    print(dt.simulate(SYSTEM, POLICY, seed=1))
