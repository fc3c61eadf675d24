"""A policy of the user's own, which the cycle asks what to do."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, islice

from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.strategy import Action, Situation, Strategy
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.system import System
from delaytime_model.task_rules import FAILED, inspection_terms
from simulator.extensions.component import Component, Setting
from simulator.model import AGE_LIMIT, HAIR, INSPECTION, Process

_REMEMBERED_AGES = 1000
"""This much of a schedule is checked once, and not again in every cycle."""
_INSPECTING, _AT_STOPS, _AT_AGE = range(3)
"""The accounts, which are those of the three tasks of a `Policy`."""


class Guide:
    """A `Strategy` whose answers are checked."""

    def __init__(self, strategy: Strategy, system: System) -> None:
        self.strategy, self.costs = strategy, system.costs
        self.terms = inspection_terms(system)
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


class GuidedCycle(Component):
    """A cycle that asks a `Strategy` at every inspection that is due and at every stop of the plant."""

    def __init__(self, guide: Guide, setting: Setting, time_to_defect: float, delay: float) -> None:
        super().__init__(guide.policy, setting, time_to_defect, delay)
        self.guide, self.strategy = guide, guide.strategy
        self.found = False

    def follow_schedule(self) -> Process:
        for age in self.guide.schedule():
            yield self.until(age, INSPECTION)
            if self.renewed.triggered:  # by a replacement that had been postponed to this age
                return
            action = self.ask(self.strategy.at_inspection, age, during_opportunity=False)
            if action is Action.REPLACE and not self.found:
                self.replace(Outcome.AGE_LIMIT, age, _AT_AGE)
            elif action is Action.REPLACE or (
                action is Action.INSPECT and self.condemns(age, during_opportunity=False)
            ):
                self.replace(self.finding, age, _INSPECTING)

    def at_stop(self, age: float) -> None:
        action = self.ask(self.strategy.at_opportunity, age, during_opportunity=True)
        if action is Action.WAIT:
            self.note(age, "opportunity_passed")
        elif action is Action.REPLACE or self.condemns(age, during_opportunity=True):
            self.guide.require("opportunity")
            self.replace(Outcome.OPPORTUNITY, age, _AT_STOPS)

    def limit_age(self) -> Process:
        yield self.until(self.policy.age_limit, AGE_LIMIT)
        self.replace(Outcome.AGE_LIMIT, self.policy.age_limit, _AT_AGE)

    def condemns(self, age: float, during_opportunity: bool) -> bool:
        """Inspect, and say whether the component is to be replaced now. One that has failed does not wait."""
        self.guide.require("inspection")
        if not self.inspector.turns_up():
            self.note(age, "inspection_skipped")
            return False
        if not self.examine(age, self.guide.terms, _INSPECTING):
            return False
        self.found = True
        if self.state == FAILED:
            return True
        answer = self.strategy.on_finding(self.situation(age, during_opportunity))
        wait = checks.non_negative("the result of on_finding", answer, infinite=True)
        if 0 < wait < math.inf:
            self.env.process(self.replace_later(age + wait))
        return wait == 0

    def replace_later(self, age: float) -> Process:
        yield self.until(age, INSPECTION)
        self.replace(self.finding, age, _INSPECTING)

    def situation(self, age: float, during_opportunity: bool) -> Situation:
        return Situation(age, self.inspections, self.last_inspection, self.found, during_opportunity)

    def ask(self, question: Callable[[Situation], Action], age: float, during_opportunity: bool) -> Action:
        self.count_event()
        action = question(self.situation(age, during_opportunity))
        checks.instance(f"the result of {question.__name__}", action, Action)
        return action
