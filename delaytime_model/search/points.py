"""A policy in the form that the search works on."""

import math
from typing import NamedTuple

from delaytime_model.policy import Policy

NEVER = math.inf

Variable = str | int
"""The name of a field of a point, or the number of a freely placed inspection."""


class Point(NamedTuple):
    """A policy as the search moves it: unchecked, and cheap to copy and hash."""

    inspections: float = 0
    interval: float = NEVER
    opportunity_age: float = NEVER
    age_limit: float = NEVER
    ages: tuple[float, ...] = ()
    """Of freely placed inspections; then there is no interval."""

    @classmethod
    def of(cls, policy: Policy) -> "Point":
        ages = tuple(policy.inspection_ages or ())
        return cls(policy.inspections, policy.interval or NEVER, policy.opportunity_age, policy.age_limit, ages)

    def policy(self) -> Policy:
        start, limit = self.opportunity_age, self.age_limit
        if self.ages:
            return Policy(inspection_ages=self.ages, opportunity_age=start, age_limit=limit)
        return Policy(inspections=self.inspections, interval=self.interval, opportunity_age=start, age_limit=limit)

    @property
    def last(self) -> float:
        """The age at the last inspection."""
        if self.ages or not self.inspections:
            return self.ages[-1] if self.ages else 0.0
        return self.inspections * self.interval if self.inspections < NEVER else self.age_limit

    @property
    def complexity(self) -> tuple[int, float]:
        """How much there is to remember: the numbers in the rule, then the count of inspections."""
        counted = 0 < self.inspections < NEVER
        numbers = sum(age < NEVER for age in (self.interval, self.opportunity_age, self.age_limit))
        return numbers + counted + len(self.ages), self.inspections if counted else 0

    def get(self, name: Variable) -> float:
        """A variable by name, or a freely placed inspection by number."""
        return self.ages[name] if isinstance(name, int) else float(getattr(self, name))

    def put(self, name: Variable, value: float) -> "Point":
        if isinstance(name, int):
            return self._replace(ages=(*self.ages[:name], value, *self.ages[name + 1 :]))
        return self._replace(**{name: value})  # type: ignore[arg-type]
