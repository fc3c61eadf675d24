"""Numbers as people write them: "30 days", "2 per year", "15%" and "1/6"."""

import re
from contextlib import suppress
from enum import Enum

from delaytime_model.support import checks, units

_NUMBER = r"[-+]?(?:\d[\d_]{0,40}\.?\d{0,40}|\.\d{1,40})(?:[eE][-+]?\d{1,3})?"
_QUANTITY = re.compile(
    rf"(?P<top>{_NUMBER}) ?(?:/ ?(?P<bottom>{_NUMBER}))? ?(?P<percent>%)? ?"
    r"(?:(?P<per>per |a |an |each |/ ?)?(?P<unit>[^\W\d]{1,20}\.?))?"
)


class Kind(Enum):
    """What a number measures. The value says so in a message."""

    PLAIN = "it must be a plain number, with no unit"
    TIME = 'it must be a time, such as "30 days"'
    RATE = 'it must be a rate, such as "2 per year"'


def read(key: str, given: object, kind: Kind, time_unit: str) -> object:
    """The number that a text stands for, in the scenario's unit of time. Anything else is returned as it is."""
    if not isinstance(given, str):
        return given
    found = _QUANTITY.fullmatch(" ".join(given.split()))
    if found is None or not any(found[part] for part in ("bottom", "percent", "unit")):
        return given
    try:
        value = float(found["top"]) / float(found["bottom"] or 1)
    except (ValueError, ZeroDivisionError):
        raise checks.refuse(key, given, "it must be a number") from None
    if found["percent"]:
        if kind is Kind.TIME:
            raise checks.refuse(key, given, kind.value)
        value /= 100
    if not found["unit"]:
        return value
    written = Kind.RATE if found["per"] else Kind.TIME
    if written is not kind:
        raise checks.refuse(key, given, kind.value)
    factor = _factor(key, given, found["unit"], time_unit)
    return value / factor if found["per"] else value * factor


def number(key: str, given: object, kind: Kind, time_unit: str) -> float:
    """Read a value as `read` does, and refuse it unless it comes out as a number."""
    value = read(key, given, kind, time_unit)
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    return checks.real(key, value, infinite=True)


def _factor(key: str, given: object, word: str, time_unit: str) -> float:
    source, target = units.unit_named(word), units.unit_named(time_unit)
    if word.lower().removesuffix("s") == time_unit.lower().removesuffix("s"):
        return 1.0
    if source is None:
        raise checks.refuse(key, given, f'"{word}" is not a known unit; use one of {", ".join(units.DAYS)}')
    if target is None:
        has = f'"{time_unit}" is not a known one' if time_unit else "the scenario has none"
        raise checks.refuse(key, given, f'a unit needs a time_unit to convert to, such as "month", and {has}')
    factor = units.factor(source, target)
    if factor is None:
        raise checks.refuse(key, given, f'that cannot be converted to the time_unit, "{time_unit}"')
    return factor
