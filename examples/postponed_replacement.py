"""A policy of your own, with a formula of your own: on finding a defect, wait a while for an opportunity."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from math import exp

import delaytime as dt


@dataclass
class PostponedReplacement(dt.Strategy):
    interval: float
    patience: float

    def schedule(self) -> Iterable[float]:
        return (number * self.interval for number in count(1))

    def at_inspection(self, situation: dt.Situation) -> dt.Action:
        return dt.Action.WAIT if situation.found else dt.Action.INSPECT

    def on_finding(self, situation: dt.Situation) -> float:
        return self.patience

    def at_opportunity(self, situation: dt.Situation) -> dt.Action:
        return dt.Action.REPLACE if situation.found else dt.Action.WAIT


def cost_rate(system: dt.System, policy: PostponedReplacement) -> float:
    """For exponential X and H, when every clean inspection starts the process afresh."""
    arise, fail, stop, costs = 1 / system.defect.mean, 1 / system.delay.mean, system.opportunity_rate, system.costs
    good = exp(-arise * policy.interval)
    found = arise * (good - exp(-fail * policy.interval)) / (fail - arise)
    failed = 1 - good - found
    overdue = exp(-(fail + stop) * policy.patience)
    waited = (1 - overdue) / (fail + stop)
    after_finding = waited * (fail * costs.failure + stop * (costs.opportunity or 0)) + overdue * costs.preventive
    cost = (costs.inspection or 0) * (good + found) + failed * costs.failure + found * after_finding
    return cost / ((1 - good) / arise + failed / fail + found * waited)


SYSTEM = dt.System(
    defect=dt.Exponential(mean=3),
    delay=dt.Exponential(mean=2),
    opportunities=dt.Poisson(rate=4),
    costs=dt.Costs(inspection=0.03, opportunity=0.3, preventive=1, failure=4),
)
POLICY = PostponedReplacement(interval=0.5, patience=0.4)

if __name__ == "__main__":
    print(dt.validate(SYSTEM, POLICY, formula=cost_rate, seed=1))
