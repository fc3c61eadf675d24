"""When to inspect and when to replace.

The paper's symbols: inspect every Δ (`interval`), K times (`inspections`); from age S
(`opportunity_age`) replace at the first opportunity; replace at age T (`age_limit`) at the latest.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple, Self

from delaytime_model import limits
from delaytime_model.outcomes import TIE
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, NotApplicableError
from delaytime_model.support.results import number
from delaytime_model.support.values import Value, to_plain, unchecked
from delaytime_model.tasks import INSPECT, OPPORTUNITY, REPLACE, Task, final_replacement, rising_ages
from delaytime_model.wording import ages_in_words, sentence, task_in_words, time_in_words

NEVER = math.inf


class Alarm(NamedTuple):
    """The level from which a reading of wear is a defect."""

    mode: str
    """Empty for a component."""
    level: float
    unit: str = ""

    def in_words(self, digits: int) -> str:
        return " ".join(
            filter(
                None, ["set the alarm", self.mode and f"for {self.mode}", "at", number(self.level, digits), self.unit]
            )
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Policy(Value):
    """One rule for a component's whole life. An absent age means never.

    Inspections are periodic (`inspections`, which may be infinite, and `interval`) or at the
    listed `inspection_ages`. S may lie anywhere, also among the inspections.

    Or the policy is a table of `tasks`, which excludes the other arguments.
    """

    inspections: float = None  # type: ignore[assignment]  # None, for "not given", never outlives __post_init__
    interval: float | None = None
    inspection_ages: Sequence[float] | None = None
    opportunity_age: float = NEVER
    age_limit: float = NEVER
    tasks: Sequence[Task] | None = None
    alarms: Sequence[Alarm] = ()
    """Under measured wear, the levels that a search has chosen. They hold in place of the system's."""

    def __post_init__(self) -> None:
        start, limit = (NEVER if age is None else age for age in (self.opportunity_age, self.age_limit))
        checks.assign(
            self,
            opportunity_age=checks.non_negative("opportunity_age", start, infinite=True),
            age_limit=checks.positive("age_limit", limit, infinite=True),
            alarms=tuple(self.alarms) if isinstance(self.alarms, list | tuple) else (self.alarms,),
        )
        if not all(isinstance(each, Alarm) for each in self.alarms):
            raise InputError("{key} is what a search gives. State an alarm as degradation.alarm.", "alarms")
        if self.inspection_ages is None:
            self._check_periodic()
        else:
            self._check_listed()
        if self.tasks is not None:
            self._check_tasks()

    def _check_tasks(self) -> None:
        tasks = checks.listed("tasks", self.tasks, least=0, most=limits.MACHINE_TASKS)
        for index, task in enumerate(tasks):
            checks.instance(f"tasks[{index}]", task, Task)
        if others := [key for key in self._given() if key not in ("tasks", "alarms")]:
            raise InputError(f"{{key}} cannot be combined with {others[0]}; write that as a task too.", "tasks")
        checks.assign(self, tasks=tuple(tasks) or None)

    def _check_periodic(self) -> None:
        total, interval = self.inspections, self.interval
        if interval is not None:
            interval = checks.positive("interval", interval, infinite=True)
            if total is None:
                raise InputError('{key} is missing; an interval needs a count, or "inf".', "inspections")
        if checks.non_negative("inspections", 0 if total is None else total, infinite=True) < math.inf:
            total = checks.whole("inspections", total or 0, most=limits.INSPECTIONS)
        if total and interval is None:
            raise InputError("{key} is missing; a count of inspections needs an interval.", "interval")
        if not total or interval == NEVER:
            total, interval = 0, None
        checks.assign(self, inspections=total, interval=interval)

    def _check_listed(self) -> None:
        given = checks.listed("inspection_ages", self.inspection_ages, most=limits.INSPECTIONS, least=0)
        if self.interval is not None or self.inspections not in (None, len(given)):
            raise InputError("{key} cannot be combined with inspections or interval.", "inspection_ages")
        ages = rising_ages("inspection_ages", given, least=0)
        checks.assign(self, inspections=len(ages), inspection_ages=ages or None)

    def _given(self) -> dict[str, object]:
        given = super()._given()
        if self.interval is None:
            del given["inspections"]
        return given

    def to_dict(self) -> dict[str, Any]:
        """Its table in a scenario file, with "never" written out. A file has its alarms elsewhere."""
        if self.alarms:
            return replace(self, alarms=()).to_dict()
        if self.tasks:
            return super().to_dict()
        ages = {"opportunity_age": self.opportunity_age, "age_limit": self.age_limit}
        table: dict[str, Any] = to_plain(
            {**({} if self.inspection_ages else {"inspections": 0}), **self._given(), **ages}
        )
        return table

    @property
    def inspections_due(self) -> float:
        """How many inspections fall at or before T. The others never happen."""
        if self.tasks:
            raise NotApplicableError("a task table has no single schedule of inspections; see each task's ages().")
        last = self.age_limit * (1 + TIE)
        if self.interval is None:
            return sum(age <= last for age in self.inspection_ages or ())
        return self.inspections if last == NEVER else min(self.inspections, math.floor(last / self.interval))

    def schedule(self) -> Iterator[float]:
        """The ages of the inspections that are due, in order. One that is T but for rounding is T."""
        due, limit, interval = self.inspections_due, self.age_limit, self.interval
        ages = (self.inspection_ages or ()) if interval is None else (index * interval for index in count(1))
        for index, age in enumerate(ages):
            if index >= due:
                return
            yield limit if age * (1 + TIE) >= limit else age

    @property
    def latest_age(self) -> float:
        """The age at which the component is replaced for certain, if nothing has ended its cycle before."""
        tasks = list(self._tasks_by_key().values())
        place = final_replacement(tasks)
        return NEVER if place is None else next(tasks[place].ages())

    def final_task(self) -> int | None:
        """The number, in its task table, of the task that does that; None if there is none."""
        return final_replacement(list(self._tasks_by_key().values()))

    def task_table(self) -> "Policy":
        """The same policy, written as tasks."""
        return Policy(tasks=list(self._tasks_by_key().values()), alarms=self.alarms)

    def _tasks_by_key(self) -> dict[str, Task]:
        """Its tasks, each under the key that gave rise to it."""
        if self.tasks:
            return {f"tasks[{index}]": task for index, task in enumerate(self.tasks)}
        task, tasks = partial(unchecked, Task), {}
        # The paper pays C_R for a defect that is found, even during a shutdown.
        if self.interval:
            tasks["interval"] = task(do=INSPECT, every=self.interval, count=self.inspections, shutdown_price=False)
        elif self.inspection_ages:
            tasks["inspection_ages"] = task(do=INSPECT, at=self.inspection_ages, shutdown_price=False)
        if self.opportunity_age < NEVER:
            tasks["opportunity_age"] = task(do=REPLACE, on=OPPORTUNITY, from_age=self.opportunity_age)
        if self.age_limit < NEVER:
            tasks["age_limit"] = task(do=REPLACE, at=(self.age_limit,))
        return tasks

    def scaled(self, factor: float) -> "Policy":
        """The same policy with every age multiplied by `factor`."""
        if self.tasks:
            return Policy(tasks=[task.scaled(factor) for task in self.tasks], alarms=self.alarms)
        return Policy(
            alarms=self.alarms,
            inspections=self.inspections,
            interval=self.interval and self.interval * factor,
            inspection_ages=self.inspection_ages and [age * factor for age in self.inspection_ages],
            opportunity_age=self.opportunity_age * factor,
            age_limit=self.age_limit * factor,
        )

    def symbols(self) -> str:
        """The policy in the paper's symbols; a task table has none, and is put in words."""
        if self.alarms:
            return "; ".join([replace(self, alarms=()).symbols(), *(each.in_words(3) for each in self.alarms)])
        if self.tasks:
            return "; ".join(task_in_words(task, partial(number, digits=3)) for task in self.tasks)
        said = []
        if self.inspection_ages:
            listed = [number(age, 3) for age in self.inspection_ages]
            said.append(f"K={len(listed)} at {' '.join(listed if len(listed) < 7 else [*listed[:4], '…', listed[-1]])}")
        elif self.inspections:
            said.append(f"K={self.inspections} Δ={number(self.interval, 3)}")
        ages = {"S": self.opportunity_age, "T": self.age_limit}
        said += [f"{symbol}={number(age, 3)}" for symbol, age in ages.items() if age < NEVER]
        return " ".join(said) or "run to failure"

    def in_words(self, time_unit: str = "", digits: int = 12) -> str:
        """The policy as an instruction, with its times in this unit and to so many significant digits."""
        age = partial(time_in_words, unit=time_unit, digits=digits)
        alarms = [each.in_words(digits) for each in self.alarms]
        if self.tasks:
            return sentence([*(task_in_words(task, age) for task in self.tasks), *alarms])
        said, due = [], self.inspections_due
        if self.interval and due > 4:
            until = f" up to age {age(float(f'{due * self.interval:.12g}'))} ({due} inspections)" if due < NEVER else ""
            said.append(f"inspect every {age(self.interval)}{until}")
        elif due:
            said.append(f"inspect {ages_in_words([*map(age, self.schedule())])}")
        said = [f"{each}, and replace if a defect is found" for each in said]
        if self.opportunity_age < self.age_limit:
            said.append(f"from age {age(self.opportunity_age)}, replace at the first shutdown")
        if self.age_limit < NEVER:
            said.append(f"replace at age {age(self.age_limit)}{' at the latest' if said else ''}")
        return sentence([*said, *alarms])

    @classmethod
    def policy1(cls, *, inspections: int, interval: float | None, opportunity_age: float, age_limit: float) -> Self:
        """The paper's policy 1: inspections, then opportunities, then the age limit (KΔ ≤ S ≤ T)."""
        policy = cls(inspections=inspections, interval=interval, opportunity_age=opportunity_age, age_limit=age_limit)
        last = policy.inspections * (policy.interval or 0)
        start = policy.age_limit if policy.opportunity_age == NEVER else policy.opportunity_age
        if not last / (1 + TIE) <= start <= policy.age_limit * (1 + TIE):
            rule = f"policy 1 needs it between the last inspection ({last:g}) and the age limit ({policy.age_limit:g})"
            raise checks.refuse("opportunity_age", opportunity_age, rule)
        return policy

    @classmethod
    def policy2(cls, *, inspections: int, interval: float, opportunity_after: int) -> Self:
        """The paper's policy 2: T = KΔ, and S = MΔ with M = `opportunity_after`."""
        total = checks.whole("inspections", inspections, least=1, most=limits.INSPECTIONS)
        after = checks.whole("opportunity_after", opportunity_after, least=1, most=total)
        step = checks.positive("interval", interval)
        return cls(inspections=total, interval=step, opportunity_age=after * step, age_limit=total * step)

    @classmethod
    def hybrid(cls, *, inspections: int, interval: float, age_limit: float) -> Self:
        """Inspections, then the age limit; opportunities are not used."""
        return cls(inspections=inspections, interval=interval, age_limit=age_limit)

    @classmethod
    def opportunistic_age(cls, *, opportunity_age: float, age_limit: float) -> Self:
        """No inspection; the first opportunity from S, and T at the latest."""
        return cls(opportunity_age=opportunity_age, age_limit=age_limit)

    @classmethod
    def opportunistic(cls, *, opportunity_age: float) -> Self:
        """No inspection and no age limit; the first opportunity from S."""
        return cls(opportunity_age=opportunity_age)

    @classmethod
    def pure_inspection(cls, *, interval: float) -> Self:
        """Inspect every Δ for as long as the component lasts."""
        return cls(inspections=math.inf, interval=interval)

    @classmethod
    def age(cls, *, age_limit: float) -> Self:
        """Classical age replacement at T."""
        return cls(age_limit=age_limit)

    @classmethod
    def corrective(cls) -> Self:
        """Run to failure."""
        return cls()
