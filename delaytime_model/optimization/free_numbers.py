"""Free numbers of the user's choosing: keys of the scenario, a policy's own numbers, or a function's parameters."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from delaytime_model.description import Rule, describe
from delaytime_model.opportunities import Calendar
from delaytime_model.optimization.options import Option, Parameters, PolicySpace, lined_up
from delaytime_model.optimization.time_scales import MOST_INSPECTIONS, count_trials, scales
from delaytime_model.policy import Policy
from delaytime_model.scenarios import (
    Document,
    Scenario,
    is_whole,
    key_path,
    kind_of,
    override,
    policy_from_table,
    value_at,
)
from delaytime_model.search import Point, Variable, put, spread
from delaytime_model.strategy import Strategy
from delaytime_model.support import checks, quantities
from delaytime_model.support.errors import DelayTimeError, InputError, UnknownKeyError
from delaytime_model.support.quantities import Kind
from delaytime_model.support.results import number
from delaytime_model.system import System

Bounds = Mapping[str, Any]
"""For each name, its least and greatest value; or a `range`, for a whole number."""

_MOST_VARIABLES = 12
_INTERVAL_OF = {"count": "every", "inspections": "interval"}
_AGES = ("from_age", "before_age", "gap", "opportunity_age", "age_limit")
_LISTS_OF_AGES = ("at", "inspection_ages")
_NUDGE = 1e-7
"""A number is moved by this distance to see which times of the policy move with it."""
_MANY_VISITS = 50
"""After so many visits the minima lie so close that pattern search crosses them, far sooner than a walk."""
_AT_BOUND = 1e-3
_LARGEST_DENOMINATOR = 200


@dataclass(frozen=True)
class FreeNumbers:
    """Named numbers, and a way to make a policy of them."""

    variables: tuple[Variable, ...]
    make: Callable[..., Rule | Scenario]
    """It takes the numbers by name, and gives a scenario if they change the system too."""
    own_values: Parameters = field(default_factory=dict)
    """The present values, of those that have one."""
    changes_system: bool = False
    has_own_bounds: bool = True
    """Whether the bounds are the user's, and not the search's."""
    are_keys: bool = False
    """Whether they are keys that the user has named."""
    held: tuple[str, ...] = ()
    """The numbers that are too many to be free as well."""
    space: "Callable[[System, FreeNumbers], FreeSpace] | None" = None
    """What makes their space, if it is more than a box."""

    @classmethod
    def of_function(cls, make: Callable[..., Rule], bounds: Bounds | None) -> "FreeNumbers":
        if not bounds:
            raise InputError("{key} is missing; a policy function needs the range of each of its parameters.", "bounds")
        return cls(_bounded("bounds", bounds, is_whole=lambda _: False), make)

    @classmethod
    def of_keys(cls, tables: Document, free: Bounds) -> "FreeNumbers":
        """Some dotted keys of a scenario's tables. Their bounds may be texts with units."""
        checks.instance("free", free, Mapping)
        scenario = Scenario.from_dict(tables)

        def read(key: str, given: Any) -> Any:
            ends = given.split(":") if isinstance(given, str) else given
            if not isinstance(ends, list | tuple):
                return given
            kind = kind_of(key_path(key))
            return [quantities.number(f"a bound of {key}", end, kind, scenario.time_unit) for end in ends]

        variables = _with_intervals(_bounded("free", {key: read(key, given) for key, given in free.items()}, is_whole))
        changes_system = any(key_path(key)[0] != "policy" for key in free)
        groups, own = {key: (key,) for key in free}, scenario.to_dict()
        make = partial(_scenario_with, tables, groups) if changes_system else partial(_policy_with, own, groups)
        own_values = {key: value for key in free if isinstance(value := value_at(own, key), int | float)}
        try:
            make(**{each.name: each.high for each in variables})
        except UnknownKeyError:
            raise
        except InputError:
            pass  # other values may do
        return cls(variables, make, own_values, changes_system, are_keys=True)

    @classmethod
    def of_policy(cls, system: System, policy: Policy) -> "FreeNumbers":
        """The times and counts that a policy has, over all that the system makes plausible. Equal times stay equal."""
        tables = {"policy": policy.to_dict()}
        keys_by_value: dict[tuple[float, str], list[str]] = {}
        for key, value in _numbers("policy", tables["policy"]):
            keys_by_value.setdefault((value, key if is_whole(key) else ""), []).append(key)
        groups = {keys[0]: keys for keys in keys_by_value.values()}
        own_values = {keys[0]: value for (value, _), keys in keys_by_value.items()}
        variables = _with_intervals([_unbounded(system, key, own_values[key]) for key in groups][:_MOST_VARIABLES])
        held = tuple(groups)[_MOST_VARIABLES:]
        return cls(variables, partial(_policy_with, tables, groups), own_values, has_own_bounds=False, held=held)


def is_time(name: str) -> bool:
    return kind_of(key_path(name)) is Kind.TIME


def _numbers(key: str, table: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for name, value in table.items():
        is_own_number = name in (*_INTERVAL_OF, *_INTERVAL_OF.values(), *_AGES)
        if name == "tasks":
            yield from (each for index, task in enumerate(value) for each in _numbers(f"{key}.tasks[{index}]", task))
        elif name in _LISTS_OF_AGES:
            yield from ((f"{key}.{name}[{index}]", age) for index, age in enumerate(value))
        elif is_own_number and isinstance(value, int | float) and 0 < value < math.inf:
            yield f"{key}.{name}", value


def _bounded(argument: str, bounds: Bounds, is_whole: Callable[[str], bool]) -> tuple[Variable, ...]:
    checks.instance(argument, bounds, Mapping)
    found = []
    for name in checks.listed(argument, list(bounds), most=_MOST_VARIABLES):
        given, key = bounds[name], f"the range of {checks.text(f'a key of {argument}', name)}"
        whole = is_whole(name) or isinstance(given, range)
        ends = (given.start, given.stop - 1) if isinstance(given, range) else given
        if not isinstance(ends, Sequence) or isinstance(ends, str) or len(ends) != 2:
            raise checks.refuse(key, given, "it must be a least and a greatest value, as LOW:HIGH on the command line")
        low, high = ((checks.whole if whole else checks.real)(f"a bound of {name}", end) for end in ends)
        if low >= high:
            raise checks.refuse(key, f"{low:g}:{high:g}", "the first bound must be less than the second")
        found.append(spread(name, low, high, whole))
    return tuple(found)


def _unbounded(system: System, key: str, own: float) -> Variable:
    """Its range comes from the system, so that the answer does not depend on its present value. But it holds that."""
    if is_whole(key):
        return Variable(key, 1, max(MOST_INSPECTIONS, own), is_whole=True)
    times = scales(*system.stages)
    trials = times.intervals(math.inf) if key_path(key)[-1] in _INTERVAL_OF.values() else times.ages.tolist()
    return Variable(key, min(times.shortest_endless_interval, own), max(times.longest, own), tuple(trials))


def _with_intervals(variables: Sequence[Variable]) -> tuple[Variable, ...]:
    """The variables with each count told which interval it repeats, if that is free too."""
    places = {tuple(key_path(each.name)): place for place, each in enumerate(variables)}
    intervals = (places.get((*path[:-1], _INTERVAL_OF.get(path[-1], ""))) for path in places)
    return tuple(replace(each, interval=interval) for each, interval in zip(variables, intervals, strict=True))


def _changes(groups: Mapping[str, Sequence[str]], parameters: Parameters) -> dict[str, float]:
    return {key: value for name, value in parameters.items() for key in groups[name]}


def _policy_with(tables: Document, groups: Mapping[str, Sequence[str]], /, **parameters: float) -> Policy:
    changed = override({"policy": tables["policy"]}, _changes(groups, parameters))
    return policy_from_table("policy", changed["policy"])


def _scenario_with(tables: Document, groups: Mapping[str, Sequence[str]], /, **parameters: float) -> Scenario:
    return Scenario.from_dict(override(tables, _changes(groups, parameters)))


class _Times(NamedTuple):
    """The times that a model's tasks and calendar keep."""

    periods: set[float]
    ages: set[float]


class _Meaning(NamedTuple):
    is_interval: bool
    is_age: bool
    other_periods: list[float]


class FreeSpace(PolicySpace):
    def __init__(self, system: System, numbers: FreeNumbers) -> None:
        super().__init__(system, numbers.variables)
        self.numbers = numbers
        self.names = [each.name for each in self.variables]
        self._known_times: dict[Point, _Times] = {}
        lists: dict[str, list[int]] = {}
        for place, name in enumerate(self.names):
            if name.endswith("]") and not numbers.has_own_bounds:
                lists.setdefault(name.rpartition("[")[0], []).append(place)
        self._lists = list(lists.values())
        """The places of the ages of each list, which must rise."""

    def option(self, point: Point) -> Option:
        parameters = dict(zip(self.names, point, strict=True))
        made = self.numbers.make(**parameters)
        if isinstance(made, Scenario):
            return Option(made.system, made.policy, parameters)
        if not isinstance(made, Policy | Strategy):
            raise DelayTimeError(f"the policy function must return a Policy or a Strategy, and not {made!r}.")
        return Option(self.system, made, parameters)

    def locate(self, option: Option) -> Point | None:
        values = option.parameters or self.numbers.own_values
        return tuple(values[name] for name in self.names) if values.keys() >= set(self.names) else None

    def tidy(self, point: Point) -> Point:
        values = list(map(Variable.within, self.variables, point))
        for places in self._lists:
            for place, age in zip(places, sorted(values[each] for each in places), strict=True):
                values[place] = age
        return tuple(values)

    def trials(self, point: Point, place: int) -> Sequence[float]:
        variable = self.variables[place]
        if self.numbers.has_own_bounds:
            return variable.trials
        if variable.is_whole:
            return count_trials(variable, point[place])
        counts = [point[each] for each in self.counts if self.variables[each].interval == place]
        return self.scales.intervals(counts[0]) if counts else variable.trials

    def marks(self, point: Point, place: int) -> Sequence[float]:
        """An interval lines up with the calendar and with the other tasks; an age falls on a shutdown."""
        variable, meaning, found = self.variables[place], self._meaning(point, place), np.empty(0)
        if meaning.is_interval:
            found = np.concatenate([self.interval_marks(), *map(lined_up, meaning.other_periods)])
        elif meaning.is_age:
            found = self.age_marks()
        return list(found[(variable.low <= found) & (found <= variable.high)])

    def adjacent(self, point: Point) -> Iterator[Point]:
        """The cost has a minimum in an age between each two visits: one more or fewer can come before it."""
        meanings = {place: self._meaning(point, place) for place in self.continuous}
        for place in (place for place, meaning in meanings.items() if meaning.is_age):
            age = point[place]
            for period, sign in product(meanings[place].other_periods, (1, -1)):
                if (moved := age + sign * period) <= 0 or age > _MANY_VISITS * period:
                    continue
                yield put(point, place, moved)
                intervals = (
                    other for other, meaning in meanings.items() if meaning.is_interval and point[other] == period
                )
                yield from (put(point, other, period * age / moved) for other in intervals)

    def _meaning(self, point: Point, place: int) -> _Meaning:
        """What a number is in the policy, as seen from the times that move with it."""
        value = point[place]
        here, nudged = self._times(point), self._times(put(point, place, self.variables[place].moved(value, _NUDGE)))
        return _Meaning(
            is_interval=value in here.periods and bool(nudged.periods - here.periods),
            is_age=value in here.ages and bool(nudged.ages - here.ages),
            other_periods=sorted(here.periods & nudged.periods),
        )

    def _times(self, point: Point) -> _Times:
        if point not in self._known_times:
            if (option := self.option_if_any(point)) is None:
                return _Times(set(), set())
            system, policy, _ = option
            tasks = [terms.task for part in describe(system, policy).parts for terms in part.tasks]
            periods = {task.every for task in tasks if task.every}
            if isinstance(system.opportunities, Calendar):
                periods.add(system.opportunities.period)
            ages = {age for task in tasks for age in (*(task.at or ()), task.from_age, task.before_age, task.gap)}
            self._known_times[point] = _Times(periods, ages)
        return self._known_times[point]

    def notes(self, point: Point) -> Iterator[str]:
        for place in range(len(point)):
            yield from self._notes_on(point, place)
        if self.numbers.held:
            yield f"At most {_MOST_VARIABLES} numbers can be free, so {', '.join(self.numbers.held)} kept their values."

    def _notes_on(self, point: Point, place: int) -> Iterator[str]:
        variable = self.variables[place]
        for side, bound in (("lower", variable.low), ("upper", variable.high)):
            if bound and abs(point[place] - bound) <= _AT_BOUND * abs(bound):
                yield self._at_bound(variable, side, bound)
        yield from self._alignment(point, place)

    def _at_bound(self, variable: Variable, side: str, bound: float) -> str:
        if self.numbers.has_own_bounds:
            return f"{variable.name} is at its {side} bound, {number(bound)}; a wider range might cost less."
        return (
            f"{variable.name} is at the search's {side} limit, {number(bound)}; try the table without that key or task."
        )

    def _alignment(self, point: Point, place: int) -> Iterator[str]:
        calendar, value = self.option(point).system.opportunities, point[place]
        if (
            isinstance(calendar, Calendar)
            and value in self._times(point).periods
            and value in lined_up(calendar.period)
        ):
            ratio = Fraction(value / calendar.period).limit_denominator(_LARGEST_DENOMINATOR)
            exactly = "their period" if ratio == 1 else f"exactly {ratio} × {number(calendar.period)}"
            yield (
                f"{self.names[place]} lines up with the shutdowns: it is {exactly}. Keep it so, since a value that "
                "drifts away from them can cost far more."
            )
