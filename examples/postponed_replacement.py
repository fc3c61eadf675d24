"""A policy of your own, with a formula of your own: on finding a defect, wait a while for an opportunity."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from math import exp

import validation
from delaytime import Action, Costs, Exponential, Poisson, Situation, Strategy, System


@dataclass
class PostponedReplacement(Strategy):
    interval: float
    patience: float

    def schedule(self) -> Iterable[float]:
        return (number * self.interval for number in count(1))

    def at_inspection(self, situation: Situation) -> Action:
        return Action.WAIT if situation.found else Action.INSPECT

    def on_finding(self, situation: Situation) -> float:
        return self.patience

    def at_opportunity(self, situation: Situation) -> Action:
        return Action.REPLACE if situation.found else Action.WAIT


def cost_rate(system: System, policy: PostponedReplacement) -> float:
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


SYSTEM = System(
    defect=Exponential(mean=3),
    delay=Exponential(mean=2),
    opportunities=Poisson(rate=4),
    costs=Costs(inspection=0.03, opportunity=0.3, preventive=1, failure=4),
)
POLICY = PostponedReplacement(interval=0.5, patience=0.4)

if __name__ == "__main__":
    print(validation.validate(SYSTEM, POLICY, formula=cost_rate, seed=1))
