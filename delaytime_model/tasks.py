"""A task: what sets a job off, what it does, what it costs and how it errs. A policy can be a table of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from delaytime_model import limits
from delaytime_model.outcomes import TIE
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.values import FrozenMap, Value

INSPECT, REPLACE, REPAIR = "inspect", "replace", "repair"
OPPORTUNITY, FAILURE, STOP = "opportunity", "failure", "stop"
AGE, PLANT, LAST_INSPECTION = "age", "plant", "last_inspection"

ERRORS = ("false_positive", "false_negative", "false_negative_severe", "false_negative_failed", "induces")
"""The keys that an inspection takes from `[inspection]` unless it has its own."""
_ONLY_FOR = {**dict.fromkeys((*ERRORS, "wait", "shutdown_price", "finds"), INSPECT), "cost_if_failed": REPLACE}


@dataclass(frozen=True, kw_only=True, repr=False)
class Task(Value):
    """One row of a task table. Exactly one of `every`, `at` and `on` says when it is due.

    Attributes:
        do: "inspect", "replace", or "repair" (a minimal one).
        every: It is due at multiples of this time.
        count: How many times; by default without end.
        at: It is due at these ages.
        on: It is due on each "opportunity"; on each "stop", which is also any replacement of another part; a repair,
            on each "failure".
        clock: What `every` counts from: "age", "plant" or "last_inspection".
        from_age: It applies from this age.
        before_age: It applies before this age.
        gap: It applies only this long or more after the last inspection, or the installation.
        chance: The probability that it goes ahead when due.
        cost: Of the inspection, the repair, or the replacement of a component that has not failed.
        cost_if_failed: Of a replacement that meets a hidden failure.
        false_positive: The probability that an inspection reports a good component.
        false_negative: The probability that it misses a defective one.
        false_negative_severe: The same for a severe defect.
        false_negative_failed: The same for a hidden failure.
        induces: The probability that an inspection which reports nothing leaves a good component defective.
        wait: After a report, replace at the first opportunity, or this much later at the latest.
        shutdown_price: Whether what it reports is replaced at `costs.opportunity` if the plant is stopped just then.
        first: When a task with `every` first falls due; by default after one interval.
        parts: In a machine, the parts that it applies to, or copies such as "valve[1]"; by default all.
        finds: In a machine, the modes that an inspection can see, each with the probability of reporting its defect.
    """

    do: str
    every: float | None = None
    count: float = math.inf
    at: Sequence[float] | None = None
    on: str | None = None
    clock: str = AGE
    from_age: float = 0.0
    before_age: float = math.inf
    gap: float = 0.0
    chance: float | None = None
    cost: float | None = None
    cost_if_failed: float | None = None
    false_positive: float | None = None
    false_negative: float | None = None
    false_negative_severe: float | None = None
    false_negative_failed: float | None = None
    induces: float | None = None
    wait: float = 0.0
    shutdown_price: bool = True
    first: float | None = None
    parts: Sequence[str] | None = None
    finds: Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        checks.assign(self, do=checks.choice("do", self.do, (INSPECT, REPLACE, REPAIR)))
        self._check_values()
        self._check_trigger()
        for key in self._given().keys() & _ONLY_FOR.keys():
            if self.do != _ONLY_FOR[key]:
                raise InputError(f'{{key}} is only for a task with do = "{_ONLY_FOR[key]}".', key)
        if self.do == REPAIR and self.cost is None:
            raise InputError("{key} is missing; a repair needs a cost of its own.", "cost")
        if self.before_age <= self.from_age * (1 + TIE):
            raise checks.refuse("before_age", self.before_age, f"it must be later than from_age ({self.from_age:g})")
        if self.is_by_age and next(self.ages(), None) is None:
            key = "every" if self.every else "at"
            raise checks.refuse(key, getattr(self, key), "the task is then never due between from_age and before_age")

    def _check_values(self) -> None:
        checked: dict[str, Any] = {
            "clock": checks.choice("clock", self.clock, (AGE, PLANT, LAST_INSPECTION)),
            "from_age": checks.non_negative("from_age", self.from_age),
            "before_age": checks.positive("before_age", self.before_age, infinite=True),
            "gap": checks.non_negative("gap", self.gap),
            "wait": checks.non_negative("wait", self.wait, infinite=True),
        }
        if not isinstance(self.shutdown_price, bool):
            raise checks.refuse("shutdown_price", self.shutdown_price, "it must be true or false")
        if checks.positive("count", self.count, infinite=True) < math.inf:
            checked["count"] = checks.whole("count", self.count, least=1, most=limits.INSPECTIONS)
        if self.parts is not None:
            names = checks.listed(
                "parts", [self.parts] if isinstance(self.parts, str) else self.parts, most=limits.MODES_OF_ALL_COPIES
            )
            checked["parts"] = tuple(checks.text(f"parts[{index}]", name) for index, name in enumerate(names))
        if self.finds is not None:
            checked["finds"] = self._checked_finds()
        rules = {
            "every": checks.positive,
            "first": checks.positive,
            "cost": checks.non_negative,
            "cost_if_failed": checks.non_negative,
        }
        for key, check in {**rules, **dict.fromkeys(("chance", *ERRORS), checks.probability)}.items():
            if getattr(self, key) is not None:
                checked[key] = check(key, getattr(self, key))
        if self.at is not None:
            checked["at"] = rising_ages("at", [self.at] if isinstance(self.at, Real) else self.at, least=1)
        if self.on is not None:
            checked["on"] = checks.choice("on", self.on, (OPPORTUNITY, FAILURE, STOP))
        checks.assign(self, **checked)

    def _checked_finds(self) -> FrozenMap[float]:
        if not isinstance(self.finds, Mapping) or not self.finds:
            raise checks.refuse("finds", self.finds, 'it must give a chance for each mode, as in { wear = "85%" }')
        if self.false_negative is not None:
            raise InputError(
                "{key} cannot be combined with detection or false_negative; it gives that itself.", "finds"
            )
        return FrozenMap({name: checks.probability(f"finds.{name}", chance) for name, chance in self.finds.items()})

    def _check_trigger(self) -> None:
        triggers = [key for key in ("every", "at", "on") if getattr(self, key) is not None]
        if len(triggers) > 1:
            raise InputError(f"{{key}} cannot be combined with {triggers[0]}; a task has one trigger.", triggers[1])
        if self.do == REPAIR and self.on != FAILURE:
            raise InputError('{key} must be "failure" for a repair, which applies to nothing else.', "on")
        if not triggers:
            raise InputError("{key} is missing; a task needs one of every, at and on.", "every")
        if self.on == FAILURE and self.do != REPAIR:
            raise checks.refuse(
                "on", self.on, "that is only for a repair, since a failure that shows is replaced anyway"
            )
        if self.first is not None and self.clock == LAST_INSPECTION:
            raise InputError("{key} is not for a task that counts from the last inspection.", "first")
        for key in ("count", "clock", "first"):
            if self.every is None and key in self._given():
                raise InputError("{key} is only for a task that has every.", key)
        if self.clock == PLANT and self.count < math.inf:
            raise InputError("{key} cannot be combined with the plant's clock, which never starts again.", "count")

    @property
    def is_by_age(self) -> bool:
        """Whether the ages at which it is due are known beforehand."""
        return self.on is None and self.clock == AGE

    @property
    def offset(self) -> float:
        """How much later than the multiples of `every` it falls due."""
        return self.first - self.every if self.first and self.every else 0.0

    @property
    def is_endless(self) -> bool:
        """Whether it goes on falling due however old the component is."""
        return self.at is None and self.count == self.before_age == math.inf

    @property
    def last_age(self) -> float:
        """For a task on the age clock, the last age at which it is due and applies."""
        return max(self.ages()) if self.every is None else self.offset + self.multiples()[1] * self.every

    @property
    def price_key(self) -> str:
        """The key of `[costs]` that it pays unless it has a cost of its own."""
        if self.do == INSPECT:
            return "inspection"
        return "opportunity" if self.on in (OPPORTUNITY, STOP) else "preventive"

    def applies(self, age: float) -> bool:
        return self.from_age <= age * (1 + TIE) < self.before_age

    def multiples(self, before_age: float = math.inf) -> tuple[int, float]:
        """The first and the last multiple of `every` at which it applies; optionally, only before an age."""
        step, end = (self.every or math.inf) * (1 + TIE), min(self.before_age, before_age)
        offset = self.offset * (1 + TIE)
        last = math.ceil((end - offset) / step) - 1 if end < math.inf else math.inf
        return max(math.ceil((self.from_age - offset) / step), 1), min(last, self.count)

    def ages(self) -> Iterator[float]:
        """For a task on the age clock, the ages at which it is due and applies."""
        if self.every is None:
            yield from filter(self.applies, self.at or ())
            return
        multiple, last = self.multiples()
        while multiple <= last:
            yield self.offset + multiple * self.every
            multiple += 1

    def scaled(self, factor: float) -> "Task":
        """The same task with every time multiplied by `factor`."""
        times = {key: getattr(self, key) * factor for key in ("from_age", "before_age", "gap", "wait")}
        at = self.at and [age * factor for age in self.at]
        return replace(
            self, every=self.every and self.every * factor, first=self.first and self.first * factor, at=at, **times
        )


def final_replacement(tasks: Sequence[Task]) -> int | None:
    """The number of the first task that is certain to replace the component at a known age; None if there is none."""
    certain = {
        place: next(task.ages())
        for place, task in enumerate(tasks)
        if task.do == REPLACE and task.is_by_age and task.chance in (None, 1) and not task.gap
    }
    return min(certain, key=certain.__getitem__, default=None)


def rising_ages(key: str, given: object, least: int) -> tuple[float, ...]:
    listed = checks.listed(key, given, most=limits.INSPECTIONS, least=least)
    ages = tuple(checks.positive(f"{key}[{index}]", age) for index, age in enumerate(listed))
    for index in range(1, len(ages)):
        if ages[index] <= ages[index - 1] * (1 + 4 * TIE):
            what = "inspection" if key == "inspection_ages" else "age"
            raise checks.refuse(
                f"{key}[{index}]", ages[index], f"it must be later than the {what} before it ({ages[index - 1]:g})"
            )
    return ages
