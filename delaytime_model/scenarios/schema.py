"""From a scenario file's tables to values.

A table's keys are the arguments of the constructor that it stands for, so the file format and the
Python interface cannot drift apart. Pydantic checks the keys and reads numbers given as text; the
constructors apply the rules.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, TypeAdapter, ValidationError, create_model

from delaytime_model import limits
from delaytime_model.degradation import Degradation
from delaytime_model.distributions import FAMILIES, Distribution
from delaytime_model.machines import Mode, Part
from delaytime_model.opportunities import Calendar, Opportunities, Poisson, Renewal
from delaytime_model.policy import Policy
from delaytime_model.scenarios import synonyms
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, UnknownKeyError, together
from delaytime_model.system import Costs, Durations, Inspection, Neighbour, System
from delaytime_model.tasks import Task

T = TypeVar("T")

Readers = Mapping[str, Callable[[str, Any], Any]]

_HARMLESS = 1
"""This stands in for a bad value while the others are checked, since nearly every rule allows it."""
_TEXT_KEYS = {"name", "parts", "unit"}
_FLOAT = TypeAdapter(float)


def _numbers(value: Any) -> Any:
    """Read "inf" and other numbers in quotes. What is no number stays, for the constructor to name."""
    if isinstance(value, list):
        return [_numbers(item) for item in value]
    if not isinstance(value, str):
        return value
    try:
        return _FLOAT.validate_python(value)
    except ValidationError:
        return value


def _with_numbers(table: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value if name == "parts" else _numbers(value) for name, value in table.items()}


@cache
def _model(constructor: Callable[..., Any], also: tuple[str, ...]) -> type[BaseModel]:
    keys: dict[str, Any] = {}
    for name, argument in inspect.signature(constructor).parameters.items():
        annotation = Any if name in _TEXT_KEYS else Annotated[Any, BeforeValidator(_numbers)]
        is_required = argument.default is argument.empty
        keys[name] = (annotation, ... if is_required else None)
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
        keys = {str(problem["loc"][0]) or '""': problem["type"] == "missing" for problem in error.errors()}
        advice = {key: checks.suggestion(key, model.model_fields) for key, missing in keys.items() if not missing}
        unknown = [UnknownKeyError(f"{{key}} is not a known key. {text}", key) for key, text in advice.items()]
        # A misspelt key is both unknown and missing; the first is the more useful thing to hear.
        meant = " ".join(text for text in advice.values() if text.startswith("Did"))
        absent = [key for key, missing in keys.items() if missing and f'"{key}"' not in meant]
        raise together([*unknown, *(InputError("{key} is missing.", key) for key in absent)]) from None
    return {name: getattr(checked, name) for name in named}


def build(key: str, constructor: Callable[..., T], table: Any, **readers: Callable[[str, Any], Any]) -> T:
    """Call the constructor on a table, reading some of its keys with their own readers first."""
    table = as_table(key, table)
    with within(key):
        return construct(constructor, table, readers)


def construct(constructor: Callable[..., T], table: Mapping[str, Any], readers: Readers) -> T:
    """Call the constructor on a table. If anything is wrong, the error holds all that can be found."""
    errors: list[InputError] = []
    with collecting(errors):
        table = arguments(constructor, table)
    known = {key: value for key, value in table.items() if key in _model(constructor, ()).model_fields}
    if errors:  # `arguments` gave up before it read the numbers
        known = _with_numbers(known)
    read = {}
    for key, value in known.items():
        with collecting(errors):
            read[key] = readers[key](key, value) if key in readers else value
    if not errors:
        with collecting(errors):
            return constructor(**read)
    raise together([*errors, *_more_bad_values(constructor, read, errors)]) from None


def _more_bad_values(
    constructor: Callable[..., Any], given: dict[str, Any], known: list[InputError]
) -> list[InputError]:
    """Find the other bad values. A constructor stops at the first, so each in turn is replaced by a harmless one."""
    given, found = dict(given), []
    replaced = {error.key for error in known}
    given |= dict.fromkeys(replaced & _model(constructor, ()).model_fields.keys(), _HARMLESS)
    while True:
        try:
            constructor(**given)
        except InputError as error:
            is_own = error.key in given.keys() - replaced and not any(key in error.message for key in replaced)
            if is_own:
                found.append(error)
                replaced.add(error.key)
                given[error.key] = _HARMLESS
                continue
        except TypeError:  # a key that it needs could not be read
            pass
        return found


@contextmanager
def collecting(errors: list[InputError]) -> Iterator[None]:
    """Add an error that is raised inside to the list, and go on."""
    try:
        yield
    except InputError as error:
        errors += (error, *error.others)
        error.others = ()


def each_of(key: str, tables: Any, reader: Callable[[str, Any], T], most: int, least: int = 1) -> list[T]:
    errors: list[InputError] = []
    found = []
    for index, table in enumerate(checks.listed(key, tables, least=least, most=most)):
        with collecting(errors):
            found.append(reader(f"{key}[{index}]", table))
    if errors:
        raise together(errors)
    return found


def distribution(key: str, table: Any) -> Distribution:
    table = as_table(key, table)
    with within(key):
        if "distribution" not in table:
            for name in table:
                if checks.suggestion(name, ["distribution"]).startswith("Did"):
                    raise InputError('{key} is not a known key. Did you mean "distribution"?', name)
            raise InputError(f"{{key}} is missing. Choose from: {', '.join(FAMILIES)}.", "distribution")
        if checks.plain(str(table["distribution"])) in ("normal", "gaussian"):
            rule = 'a normal can be negative, so use "truncated_normal", with mu and sigma'
            raise checks.refuse("distribution", table["distribution"], rule)
        family = checks.choice("distribution", table.pop("distribution"), FAMILIES)
        if family != "scipy":
            table = synonyms.for_distribution(family, _with_numbers(table))
    return build(
        key,
        FAMILIES[family],
        table,
        components=_causes if family == "earliest" else _components,
        parameters=_parameters,
    )


def _parameters(key: str, table: Any) -> dict[str, Any]:
    return _with_numbers(as_table(key, table))


def _component(key: str, item: Any) -> tuple[Any, Distribution]:
    table = as_table(key, item)
    if "weight" not in table:
        raise InputError("{key} is missing; each component needs one.", f"{key}.weight")
    return _numbers(table.pop("weight")), distribution(key, table)


def _inspecting(constructor: Callable[..., T], key: str, table: Any) -> T:
    table = as_table(key, table)
    with within(key):
        table = synonyms.for_inspection(_with_numbers(table))
    return build(key, constructor, table, finds=_parameters)


def _components(key: str, tables: Any) -> list[tuple[Any, Distribution]]:
    """One weight may be "rest": what the others leave."""
    parts = each_of(key, tables, _component, most=limits.MIXTURE_COMPONENTS)
    rest = 1 - sum(weight for weight, _ in parts if isinstance(weight, int | float))
    return [(rest if weight == "rest" else weight, part) for weight, part in parts]


_causes = partial(each_of, reader=distribution, most=limits.MIXTURE_COMPONENTS)
_tasks = partial(each_of, reader=partial(_inspecting, Task), most=limits.MACHINE_TASKS, least=0)


def policy(key: str, table: Any) -> Policy:
    return build(key, Policy, table, tasks=_tasks)


def _opportunities(key: str, table: Any) -> Opportunities | None:
    kinds: dict[str, Callable[..., Opportunities]] = {"rate": Poisson, "gaps": Renewal, "period": Calendar}
    table = as_table(key, table)
    with within(key):
        arguments(lambda: None, table, also=(*kinds, "sources", "dates"))
    if not table:
        return None
    named = [name for name in kinds if name in table]
    if len(named) != 1:
        raise InputError(f"{{key}} needs exactly one of {', '.join(kinds)}; it has {', '.join(table)}.", key)
    return build(key, kinds[named[0]], table, gaps=distribution)


def _plain(constructor: Callable[..., Any]) -> Callable[[str, Any], Any]:
    """The reader of a table whose keys need no readers of their own."""
    return lambda key, table: build(key, constructor, table)


_COMPONENT: Readers = {
    "defect": distribution,
    "delay": distribution,
    "severe": distribution,
    "costs": _plain(Costs),
    "inspection": partial(_inspecting, Inspection),
    "durations": _plain(Durations),
}


def _component_costs(key: str, table: Any) -> Costs:
    """A machine's parts may leave these two prices to each other, but one component needs both."""
    errors: list[InputError] = []
    with collecting(errors):
        costs = build(key, Costs, table)
    meant = " ".join(error.message for error in errors if "Did you mean" in error.message)
    given = set(map(checks.plain, as_table(key, table)))
    missing = [name for name in ("preventive", "failure") if name not in given and f'"{name}"' not in meant]
    if errors or missing:
        raise together([*errors, *(InputError("{key} is missing.", f"{key}.{name}") for name in missing)])
    return costs


def _part(key: str, table: Any) -> Part:
    readers = {**_COMPONENT, "degradation": _plain(Degradation)}
    modes = partial(each_of, reader=lambda key, table: build(key, Mode, table, **readers), most=limits.MODES)
    return build(key, Part, table, modes=modes, **readers)


def _neighbour(key: str, table: Any) -> Neighbour:
    return build(key, Neighbour, table, policy=policy, **_COMPONENT)


def system(tables: Mapping[str, Any]) -> System:
    neighbours = partial(each_of, reader=_neighbour, most=limits.NEIGHBOURS, least=0)
    parts = partial(each_of, reader=_part, most=limits.MODES)
    readers: Readers = {
        "degradation": _plain(Degradation),
        "opportunities": _opportunities,
        "neighbours": neighbours,
        "parts": parts,
        **_COMPONENT,
    }
    if "parts" in tables:
        return construct(System, tables, readers)
    needed = ("costs",) if "degradation" in tables else ("defect", "delay", "costs")
    missing = [InputError("{key} is missing.", key) for key in needed if key not in tables]
    try:
        return construct(System, tables, {**readers, "costs": _component_costs})
    except InputError as error:
        others = [each for each in missing if each.key not in {one.key for one in (error, *error.others)}]
        raise together([error, *others]) from None
