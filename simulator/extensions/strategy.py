"""A policy of the user's own, which the cycle asks what to do."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, islice

from delaytime import Action, Costs, InputError, Outcome, Policy, Situation, Strategy, limits
from delaytime.support import checks
from simulator.extensions.inspection import Inspector
from simulator.extensions.log import LoggedCycle
from simulator.model import HAIR, INSPECTION, Process
from simulator.sampling import Plant

_REMEMBERED_AGES = 1000
"""This much of a schedule is checked once, and not again in every cycle."""
_MOST_QUESTIONS = 10 * limits.EVENTS_PER_CYCLE


class Guide:
    """A `Strategy` whose answers are checked."""

    def __init__(self, strategy: Strategy, costs: Costs) -> None:
        self.strategy, self.costs = strategy, costs
        self.policy = Policy(age_limit=strategy.age_limit)
        self.first_ages = list(islice(self._checked_ages(), _REMEMBERED_AGES))

    def schedule(self) -> Iterator[float]:
        if len(self.first_ages) < _REMEMBERED_AGES:
            return iter(self.first_ages)
        return chain(self.first_ages, islice(self._checked_ages(), _REMEMBERED_AGES, None))

    def _checked_ages(self) -> Iterator[float]:
        last, limit = 0.0, self.policy.age_limit
        for due in self.strategy.schedule():
            age = checks.positive("an age in the schedule", due, infinite=True)
            if age <= last:
                raise checks.refuse("an age in the schedule", age, f"it must be later than the one before ({last:g})")
            if age == math.inf or age > limit * (1 + HAIR):
                return
            last = age
            yield min(age, limit)

    def require(self, cost: str) -> None:
        if getattr(self.costs, cost) is None:
            raise InputError("{key} is missing; the policy incurs it, so it is needed.", f"costs.{cost}")


class GuidedCycle(LoggedCycle):
    """A cycle that asks a `Strategy` at every inspection that is due and at every stop of the plant."""

    def __init__(self, guide: Guide, plant: Plant, time_to_defect: float, delay: float, inspector: Inspector) -> None:
        super().__init__(guide.policy, plant, time_to_defect, delay, inspector)
        self.guide, self.strategy = guide, guide.strategy
        self.found = False
        self.last_inspection = 0.0
        self.questions = 0

    def follow_schedule(self) -> Process:
        for age in self.guide.schedule():
            yield self.until(age, INSPECTION)
            if self.renewed.triggered:  # by a replacement that had been postponed to this age
                return
            action = self.ask(self.strategy.at_inspection, age, during_opportunity=False)
            if action is Action.REPLACE:
                self.renew(self.finding if self.found else Outcome.AGE_LIMIT, age)
            elif action is Action.INSPECT and self.condemns(age, during_opportunity=False):
                self.renew(self.finding, age)

    def at_stop(self, age: float) -> None:
        action = self.ask(self.strategy.at_opportunity, age, during_opportunity=True)
        if action is Action.WAIT:
            self.note(age, "opportunity_passed")
        elif action is Action.REPLACE or self.condemns(age, during_opportunity=True):
            self.guide.require("opportunity")
            self.renew(Outcome.OPPORTUNITY, age)

    def condemns(self, age: float, during_opportunity: bool) -> bool:
        """Inspect, and say whether the component is to be replaced now."""
        self.guide.require("inspection")
        if not self.attend(age):
            return False
        self.last_inspection = age
        if not self.inspector.reports(self.defective):
            return False
        self.found = True
        answer = self.strategy.on_finding(self.situation(age, during_opportunity))
        wait = checks.non_negative("the result of on_finding", answer, infinite=True)
        if 0 < wait < math.inf:
            self.env.process(self.replace_later(age + wait))
        return wait == 0

    def replace_later(self, age: float) -> Process:
        yield self.until(age, INSPECTION)
        self.renew(self.finding, age)

    def situation(self, age: float, during_opportunity: bool) -> Situation:
        return Situation(age, self.inspections, self.last_inspection, self.found, during_opportunity)

    def ask(self, question: Callable[[Situation], Action], age: float, during_opportunity: bool) -> Action:
        self.questions += 1
        if self.questions > _MOST_QUESTIONS:
            raise InputError(f"one cycle of the policy has had {_MOST_QUESTIONS:,} events, which is the limit.")
        action = question(self.situation(age, during_opportunity))
        checks.instance(f"the result of {question.__name__}", action, Action)
        return action
