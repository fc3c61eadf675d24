"""From a scenario file's tables to values.

A table's keys are the arguments of the constructor that it stands for, so the file format and the
Python interface cannot drift apart. Pydantic checks the keys and reads numbers given as text; the
constructors apply the rules.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, TypeAdapter, ValidationError, create_model

from delaytime import limits
from delaytime.distributions import FAMILIES, Distribution
from delaytime.opportunities import Calendar, Opportunities, Poisson, Renewal
from delaytime.policy import Policy
from delaytime.support import checks
from delaytime.support.errors import InputError, UnknownKeyError
from delaytime.system import Costs, Durations, Inspection, Neighbour, System
from delaytime.tasks import Task

T = TypeVar("T")

_TEXT_KEYS = {"name"}
_FLOAT = TypeAdapter(float)


def _numbers(value: Any) -> Any:
    """Read "inf" and other numbers in quotes. What is no number stays, for the constructor to name."""
    if isinstance(value, list):
        return [_numbers(item) for item in value]
    try:
        return _FLOAT.validate_python(value) if isinstance(value, str) else value
    except ValidationError:
        return value


@cache
def _model(constructor: Callable[..., Any], also: tuple[str, ...]) -> type[BaseModel]:
    keys: dict[str, Any] = {
        name: (
            Any if name in _TEXT_KEYS else Annotated[Any, BeforeValidator(_numbers)],
            ... if argument.default is argument.empty else None,
        )
        for name, argument in inspect.signature(constructor).parameters.items()
    }
    keys |= dict.fromkeys(also, (Any, None))
    return create_model("Table", __config__=ConfigDict(extra="forbid"), **keys)


@contextmanager
def within(key: str) -> Iterator[None]:
    """Put `key` in front of the key of any error raised inside."""
    try:
        yield
    except InputError as error:
        raise error.under(key) from None


def as_table(key: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise checks.refuse(key, value, "it must be a table of keys and values")
    return {name: item for name, item in value.items() if item is not None}


def arguments(constructor: Callable[..., Any], table: Mapping[str, Any], also: tuple[str, ...] = ()) -> dict[str, Any]:
    """The table as keyword arguments, or an error about the first key that is unknown or missing."""
    model = _model(constructor, also)
    known = {checks.plain(name): name for name in model.model_fields}
    named = {known.get(checks.plain(key), key): value for key, value in table.items()}
    if len(named) < len(table):
        twice = next(key for key in table if key not in named and known[checks.plain(key)] in named)
        raise InputError("{key} is given twice; keep one.", known[checks.plain(twice)])
    try:
        checked = model.model_validate(named)
    except ValidationError as error:
        # A misspelt key is both unknown and missing; the first is the more useful thing to hear.
        first = min(error.errors(), key=lambda problem: problem["type"] == "missing")
        key = str(first["loc"][0]) or '""'
        if first["type"] == "missing":
            raise InputError("{key} is missing.", key) from None
        raise UnknownKeyError(
            f"{{key}} is not a known key. {checks.suggestion(key, model.model_fields)}", key
        ) from None
    return {name: getattr(checked, name) for name in named}


def build(key: str, constructor: Callable[..., T], table: Any, **readers: Callable[[str, Any], Any]) -> T:
    """Call the constructor on a table, reading some of its keys with their own readers first."""
    table = as_table(key, table)
    with within(key):
        return constructor(**_read(arguments(constructor, table), readers))


def distribution(key: str, table: Any) -> Distribution:
    table = as_table(key, table)
    with within(key):
        if "distribution" not in table:
            for name in table:
                if checks.suggestion(name, ["distribution"]).startswith("Did"):
                    raise InputError('{key} is not a known key. Did you mean "distribution"?', name)
            raise InputError(f"{{key}} is missing. Choose from: {', '.join(FAMILIES)}.", "distribution")
        family = checks.choice("distribution", table.pop("distribution"), FAMILIES)
    return build(
        key,
        FAMILIES[family],
        table,
        components=_causes if family == "earliest" else _components,
        parameters=_parameters,
    )


def _parameters(key: str, table: Any) -> dict[str, Any]:
    return {name: _numbers(value) for name, value in as_table(key, table).items()}


def _components(key: str, tables: Any) -> list[tuple[Any, Distribution]]:
    pairs = []
    for index, item in enumerate(checks.listed(key, tables, most=limits.MIXTURE_COMPONENTS)):
        table = as_table(f"{key}[{index}]", item)
        if "weight" not in table:
            raise InputError("{key} is missing; each component needs one.", f"{key}[{index}].weight")
        pairs.append((_numbers(table.pop("weight")), distribution(f"{key}[{index}]", table)))
    return pairs


def _causes(key: str, tables: Any) -> list[Distribution]:
    listed = enumerate(checks.listed(key, tables, most=limits.MIXTURE_COMPONENTS))
    return [distribution(f"{key}[{index}]", table) for index, table in listed]


def _tasks(key: str, tables: Any) -> list[Task]:
    listed = enumerate(checks.listed(key, tables, least=0, most=limits.TASKS))
    return [build(f"{key}[{index}]", Task, table) for index, table in listed]


def policy(key: str, table: Any) -> Policy:
    return build(key, Policy, table, tasks=_tasks)


def _opportunities(key: str, table: Any) -> Opportunities | None:
    kinds: dict[str, Callable[..., Opportunities]] = {"rate": Poisson, "gaps": Renewal, "period": Calendar}
    table = as_table(key, table)
    with within(key):
        arguments(lambda: None, table, also=(*kinds, "sources", "dates"))
    named = [name for name in kinds if name in table]
    if table and len(named) != 1:
        raise InputError(f"{{key}} needs exactly one of {', '.join(kinds)}; it has {', '.join(table)}.", key)
    return build(key, kinds[named[0]], table, gaps=distribution) if table else None


def _plain(constructor: Callable[..., Any]) -> Callable[[str, Any], Any]:
    return lambda key, table: build(key, constructor, table)


_COMPONENT = {
    "defect": distribution,
    "delay": distribution,
    "severe": distribution,
    "costs": _plain(Costs),
    "inspection": _plain(Inspection),
    "durations": _plain(Durations),
}


def _neighbours(key: str, tables: Any) -> list[Neighbour]:
    listed = enumerate(checks.listed(key, tables, least=0, most=limits.NEIGHBOURS))
    return [build(f"{key}[{index}]", Neighbour, table, policy=policy, **_COMPONENT) for index, table in listed]


def system(tables: Mapping[str, Any]) -> System:
    readers = {"opportunities": _opportunities, "neighbours": _neighbours, **_COMPONENT}
    return System(**_read(arguments(System, tables), readers))


def _read(given: Mapping[str, Any], readers: Mapping[str, Callable[[str, Any], Any]]) -> dict[str, Any]:
    return {key: readers[key](key, value) if key in readers else value for key, value in given.items()}
