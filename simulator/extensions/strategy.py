"""A policy of the user's own, which is asked what to do."""

import math
from collections.abc import Callable, Iterator
from itertools import chain, islice

from delaytime_model.description import FAILED, OwnRules, Role
from delaytime_model.outcomes import Outcome
from delaytime_model.strategy import Action, Situation, Strategy
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from simulator.extensions.component import Component
from simulator.model import AGE_LIMIT, HAIR, INSPECTION, OPPORTUNITY, Process
from simulator.sampling import Plant

_REMEMBERED_AGES = 1000
"""This much of a schedule is checked once, and not again in every cycle."""


class CheckedSchedule:
    """The ages at which a strategy's inspections are due, up to its age limit."""

    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy
        self.first_ages = list(islice(self._checked_ages(), _REMEMBERED_AGES))

    def __iter__(self) -> Iterator[float]:
        if len(self.first_ages) < _REMEMBERED_AGES:
            return iter(self.first_ages)
        return chain(self.first_ages, islice(self._checked_ages(), _REMEMBERED_AGES, None))

    def _checked_ages(self) -> Iterator[float]:
        last, limit = 0.0, self.strategy.age_limit
        for due in self.strategy.schedule():
            age = checks.positive("an age in the schedule", due, infinite=True)
            if age <= last:
                raise checks.refuse("an age in the schedule", age, f"it must be later than the one before ({last:g})")
            if age == math.inf or age > limit * (1 + HAIR):
                return
            last = age
            yield min(age, limit)


class StrategyMaintainer:
    """Asks a `Strategy` at every inspection that is due and at every stop. Its accounts are the paper's three tasks."""

    def __init__(self, component: Component, plant: Plant, rules: OwnRules, schedule: CheckedSchedule) -> None:
        self.component = component
        self.plant = plant
        self.strategy, self.inspection = rules
        self.schedule = schedule
        self.found = False

        self.env = component.env
        self.env.process(component.degrade(gets_repaired=lambda age: False))
        self.env.process(self.follow_schedule())
        self.env.process(self.watch_plant())
        self.env.process(self.limit_age())

    def follow_schedule(self) -> Process:
        component = self.component
        for age in self.schedule:
            yield component.until(age, INSPECTION)
            if component.renewed.triggered:  # by a replacement that had been postponed to this age
                return
            action = self.ask(self.strategy.at_inspection, age, during_opportunity=False)
            if action is Action.REPLACE and not self.found:
                component.replace(Outcome.AGE_LIMIT, age, Role.AGE_LIMIT)
            elif self.leads_to_replacement(action, age, during_opportunity=False):
                component.replace(component.finding, age, Role.INSPECTION)

    def watch_plant(self) -> Process:
        for age in self.plant.stops():
            yield from self.meet_stop(age)

    def meet_stop(self, age: float) -> Process:
        yield self.component.until(age, OPPORTUNITY)
        if self.component.renewed.triggered:
            return
        action = self.ask(self.strategy.at_opportunity, age, during_opportunity=True)
        if action is Action.WAIT:
            self.component.log.note(age, "opportunity_passed")
        elif self.leads_to_replacement(action, age, during_opportunity=True):
            self.require_price("opportunity")
            self.component.replace(Outcome.OPPORTUNITY, age, Role.OPPORTUNITY)

    def limit_age(self) -> Process:
        age = float(self.strategy.age_limit)
        yield self.component.until(age, AGE_LIMIT)
        self.component.replace(Outcome.AGE_LIMIT, age, Role.AGE_LIMIT)

    def leads_to_replacement(self, action: Action, age: float, during_opportunity: bool) -> bool:
        if action is Action.INSPECT:
            return self.condemns(age, during_opportunity)
        return action is Action.REPLACE

    def condemns(self, age: float, during_opportunity: bool) -> bool:
        """Inspect, and say whether the component is to be replaced now. One that has failed does not wait."""
        component = self.component
        self.require_price("inspection")
        if not component.inspector.turns_up(self.inspection):
            component.log.note(age, "inspection_skipped")
            return False
        if not component.inspect(age, self.inspection, Role.INSPECTION):
            return False
        self.found = True
        if component.state == FAILED:
            return True
        answer = self.strategy.on_finding(self.situation(age, during_opportunity))
        wait = checks.non_negative("the result of on_finding", answer, infinite=True)
        if 0 < wait < math.inf:
            self.env.process(self.replace_later(age + wait))
        return wait == 0

    def replace_later(self, age: float) -> Process:
        yield self.component.until(age, INSPECTION)
        self.component.replace(self.component.finding, age, Role.INSPECTION)

    def situation(self, age: float, during_opportunity: bool) -> Situation:
        component = self.component
        return Situation(age, component.inspections, component.last_inspection, self.found, during_opportunity)

    def ask(self, question: Callable[[Situation], Action], age: float, during_opportunity: bool) -> Action:
        self.component.count_event()
        action = question(self.situation(age, during_opportunity))
        checks.instance(f"the result of {question.__name__}", action, Action)
        return action

    def require_price(self, key: str) -> None:
        if getattr(self.component.part.costs, key) is None:
            raise InputError("{key} is missing; the policy incurs it, so it is needed.", f"costs.{key}")
