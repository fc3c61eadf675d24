"""The points of a sweep: every combination of some values of some scenario keys."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, product
from typing import Any

import numpy as np

from delaytime_model import limits
from delaytime_model.scenarios import Document, Scenario, key_path, kind_of, override, parse_value, value_at
from delaytime_model.support import checks, quantities
from delaytime_model.support.errors import InputError, UnknownKeyError
from delaytime_model.support.values import to_plain


def parse_values(key: str, text: str, time_unit: str = "") -> list[Any]:
    """Read `1,2,5`, or `FIRST:LAST:COUNT` for even steps, with `:log` for even ratios. Values may have units."""
    return [_in_unit(key, value, time_unit) for value in _values(key, text, time_unit)]


def _in_unit(key: str, value: Any, time_unit: str) -> Any:
    steps = key_path(key)
    if steps == ["name"]:
        return value
    return quantities.read(key, value, kind_of(steps), time_unit)


def _values(key: str, text: str, time_unit: str) -> list[Any]:
    text = text.strip()
    if ":" in text and not re.search(r"""["'{\[]""", text):
        return _spaced(key, text, time_unit)
    if (";" in text and re.search(r"\d,\d", text)) or re.search(r"(^|,)\s*+-?\d++,0\d", text):
        raise checks.refuse(key, text, checks.comma_rule(text))
    listed = parse_value(key, text if re.fullmatch(r"\[[^][]*\]", text) else f"[{text}]")
    if isinstance(listed, list):
        return listed
    if ";" in text:
        raise checks.refuse(key, text, "separate its values with commas")
    return [parse_value(key, item) for item in text.split(",")]


def _spaced(key: str, text: str, time_unit: str) -> list[Any]:
    numbers = [_in_unit(key, parse_value(key, part), time_unit) for part in text.split(":")]
    by_ratio = str(numbers[-1]).lower() == "log"
    if by_ratio:
        numbers.pop()
    if len(numbers) != 3:
        raise checks.refuse(key, text, "a range is FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log")
    check = checks.positive if by_ratio else checks.real
    first, final = (check(f"an end of {key}", end) for end in numbers[:2])
    count = checks.whole(f"the count in FIRST:LAST:COUNT of {key}", numbers[2], least=2, most=limits.SWEEP_POINTS)
    spaced = np.geomspace if by_ratio else np.linspace
    return [float(f"{value:.12g}") for value in spaced(first, final, count)]


class Grid:
    """The points of a sweep, in order.

    The last key changes fastest. With `one_at_a_time`, the base case comes first, and then each key's values in turn.
    """

    def __init__(self, tables: Document, vary: Mapping[str, Iterable[Any]], one_at_a_time: bool = False) -> None:
        checks.instance("vary", vary, Mapping)
        checks.listed("vary", list(vary), most=limits.NESTING)
        self.tables, self.one_at_a_time = tables, one_at_a_time
        self.values = {
            checks.text("a key of vary", key): [
                _plain(each) for each in checks.listed(key, given, most=limits.SWEEP_POINTS)
            ]
            for key, given in vary.items()
        }
        self.paths = [key_path(key) for key in self.values]
        if len(set(map(tuple, self.paths))) < len(self.paths):
            raise InputError("a key is varied twice; give all its values in one list.")
        counts = [len(values) for values in self.values.values()]
        self.size = 1 + sum(counts) if one_at_a_time else math.prod(counts)
        if self.size > limits.SWEEP_POINTS:
            raise InputError(f"the grid has {self.size:,} points; the limit is {limits.SWEEP_POINTS:,}.")
        self._refuse_unknown_keys()

    def __iter__(self) -> Iterator[dict[str, Any]]:
        if self.one_at_a_time:
            return chain([{}], ({key: value} for key, values in self.values.items() for value in values))
        return (dict(zip(self.values, point, strict=True)) for point in product(*self.values.values()))

    def cells(self, point: Mapping[str, Any]) -> list[Any]:
        """The value of each key at a point. One that the point leaves alone has the base case's."""
        return [point[key] if key in point else value_at(self.tables, key) for key in self.values]

    def _refuse_unknown_keys(self) -> None:
        """A misspelt key would spoil every point, so it is an error and not a row of errors."""
        errors = []
        for end in (0, -1):
            try:
                scenario_at(self.tables, {key: values[end] for key, values in self.values.items()})
            except UnknownKeyError as error:
                steps = key_path(error.key)
                if any(steps == path[: len(steps)] for path in self.paths):
                    errors.append(error)
            except InputError:
                pass
        if len(errors) == 2:
            raise errors[0]


def _plain(value: Any) -> Any:
    return value if type(value) is float else to_plain(value)


def scenario_at(tables: Document, point: Mapping[str, Any]) -> Scenario:
    """The scenario at one point of the grid. If a mixture's weight is varied, its other weights make room."""
    changed = override(tables, point)
    paths = [key_path(key) for key in point]
    weights = [path for path in paths if path[-1] == "weight" and path[-3:-2] == ["components"]]
    for mixture in {tuple(path[:-2]) for path in weights}:
        parts: Any = changed
        for step in mixture:
            parts = parts[int(step) if isinstance(parts, list) else step]
        if isinstance(parts, list) and all(isinstance(part.get("weight"), int | float) for part in parts):
            _share_what_is_left(parts, varied={path[-2] for path in weights if tuple(path[:-2]) == mixture})
    return Scenario.from_dict(changed)


def _share_what_is_left(parts: list[Document], varied: set[str]) -> None:
    """Set the weights that are not varied, in their old proportions, so that all add up to 1."""
    rest = [part for index, part in enumerate(parts) if str(index) not in varied]
    had = sum(part["weight"] for part in rest)
    left = 1 - sum(part["weight"] for index, part in enumerate(parts) if str(index) in varied)
    for part in rest:
        share = part["weight"] / had if had else 1 / len(rest)
        part["weight"] = max(left, 0) * share
