"""A design: named numbers within bounds, and a way to make a policy of them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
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
from delaytime_model.strategy import Strategy
from delaytime_model.support import checks, quantities
from delaytime_model.support.errors import InputError, UnknownKeyError
from delaytime_model.support.quantities import Kind
from delaytime_model.system import System

Parameters = Mapping[str, float]
Bounds = Mapping[str, Any]
"""For each name, its least and greatest value; or a `range`, for a whole number."""

_MOST_VARIABLES = 12
_REACH = 4
"""Where no bounds are given, a number of the policy may move by this factor either way."""
_BY_RATIO = 5
"""Bounds that differ by more than this factor are searched in the logarithm."""
_OWN_KEYS = (
    "every",
    "interval",
    "count",
    "inspections",
    "from_age",
    "before_age",
    "gap",
    "opportunity_age",
    "age_limit",
)


class Variable(NamedTuple):
    name: str
    low: float
    high: float
    is_whole: bool = False

    @property
    def _by_ratio(self) -> bool:
        return 0 < self.low * _BY_RATIO < self.high

    def at(self, share: float) -> float:
        """The value at this share of the way from the lower bound to the upper."""
        share, pad = min(max(share, 0), 1), 0.5 * self.is_whole
        low, high = self.low - pad, self.high + pad
        value = low * (high / low) ** share if self._by_ratio else low + share * (high - low)
        return self.within(value)

    def share(self, value: float) -> float:
        pad = 0.5 * self.is_whole
        low, high, value = self.low - pad, self.high + pad, self.within(value)
        return math.log(value / low) / math.log(high / low) if self._by_ratio else (value - low) / (high - low)

    def within(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        return round(value) if self.is_whole else float(value)


@dataclass(frozen=True)
class Design:
    variables: tuple[Variable, ...]
    make: Callable[..., Rule | Scenario]
    """From the parameters, by name. It gives a scenario if they change the system too."""
    start: Parameters = field(default_factory=dict)
    """The present values, of those that have one."""
    formula: Callable[..., Any] | None = None
    changes_system: bool = False

    def build(self, system: System, parameters: Parameters) -> tuple[System, Rule]:
        made = self.make(**parameters)
        if isinstance(made, Scenario):
            return made.system, made.policy
        checks.instance("the result of the policy function", made, Policy, Strategy)
        return system, made

    def first_guess(self) -> dict[str, float]:
        return {each.name: each.within(self.start.get(each.name, each.at(0.5))) for each in self.variables}

    @classmethod
    def of_function(
        cls, make: Callable[..., Rule], bounds: Bounds | None, formula: Callable[..., Any] | None
    ) -> "Design":
        if not bounds:
            raise InputError("{key} is missing; a policy function needs the range of each of its parameters.", "bounds")
        return cls(_variables("bounds", bounds, lambda _: False), make, formula=formula)

    @classmethod
    def of_keys(cls, tables: Document, free: Bounds) -> "Design":
        """Some dotted keys of a scenario's tables. Their bounds may be texts with units."""
        checks.instance("free", free, Mapping)
        scenario = Scenario.from_dict(tables)

        def read(key: str, given: Any) -> Any:
            ends = given.split(":") if isinstance(given, str) else given
            if not isinstance(ends, list | tuple):
                return given
            kind = kind_of(key_path(key))
            return [quantities.number(f"a bound of {key}", end, kind, scenario.time_unit) for end in ends]

        variables = _variables("free", {key: read(key, given) for key, given in free.items()}, is_whole)
        changes_system = any(key_path(key)[0] != "policy" for key in free)
        groups, own = {key: (key,) for key in free}, scenario.to_dict()
        make = partial(_scenario_with, tables, groups) if changes_system else partial(_policy_with, own, groups)
        start = {key: value for key in free if isinstance(value := value_at(own, key), int | float)}
        design = cls(variables, make, start, changes_system=changes_system)
        try:
            design.build(scenario.system, design.first_guess())
        except UnknownKeyError:
            raise
        except InputError:
            pass  # other values may do
        return design

    @classmethod
    def of_own_numbers(cls, policy: Policy) -> "Design":
        """The times and counts that a policy has. Times that are equal stay equal."""
        tables = {"policy": policy.to_dict()}
        groups: dict[tuple[float, str], list[str]] = {}
        for key, value in _numbers("policy", tables["policy"]):
            groups.setdefault((value, key if is_whole(key) else ""), []).append(key)
        variables, start = [], {}
        for (value, whole), (name, *_) in list(groups.items())[:_MOST_VARIABLES]:
            low = max(value // _REACH, 1) if whole else value / _REACH
            variables.append(Variable(name, low, value * _REACH, bool(whole)))
            start[name] = value
        return cls(tuple(variables), partial(_policy_with, tables, {keys[0]: keys for keys in groups.values()}), start)


def is_time(name: str) -> bool:
    return kind_of(key_path(name)) is Kind.TIME


def _numbers(key: str, table: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for name, value in table.items():
        if name == "tasks":
            yield from (each for index, task in enumerate(value) for each in _numbers(f"{key}.tasks[{index}]", task))
        elif name in ("at", "inspection_ages"):
            yield from ((f"{key}.{name}[{index}]", age) for index, age in enumerate(value))
        elif name in _OWN_KEYS and isinstance(value, int | float) and 0 < value < math.inf:
            yield f"{key}.{name}", value


def _variables(argument: str, bounds: Bounds, is_whole: Callable[[str], bool]) -> tuple[Variable, ...]:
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
        found.append(Variable(name, low, high, whole))
    return tuple(found)


def _changes(groups: Mapping[str, Sequence[str]], parameters: Parameters) -> dict[str, float]:
    return {key: value for name, value in parameters.items() for key in groups[name]}


def _policy_with(tables: Document, groups: Mapping[str, Sequence[str]], /, **parameters: float) -> Policy:
    changed = override({"policy": tables["policy"]}, _changes(groups, parameters))
    return policy_from_table("policy", changed["policy"])


def _scenario_with(tables: Document, groups: Mapping[str, Sequence[str]], /, **parameters: float) -> Scenario:
    return Scenario.from_dict(override(tables, _changes(groups, parameters)))
