"""Rules for single values. Each returns the clean value or names the key, the value and the rule."""

import difflib
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from delaytime_model.support.errors import InputError, shortened

# Squares and ratios of values within these bounds stay finite in floating point.
SMALLEST, LARGEST = 1e-100, 1e100
_LONGEST_VALUE = 60
"""A value is cut to this many characters in a message, so that the rule after it is still seen."""

DECIMAL_COMMA = "it has a decimal comma; write a decimal point, as in 0.5, and no thousands separator"


def comma_rule(text: str) -> str:
    """What to tell one who wrote a number with a comma. In 40,000 it most likely separates thousands."""
    grouped = re.match(r"[-+]?[1-9]\d{0,2}(,\d{3})+(?![\d,])(\.\d+)?", text.strip(' "'))
    if grouped:
        return f"a number takes no comma; if that is a thousands separator, write {grouped[0].replace(',', '')}"
    return DECIMAL_COMMA


def refuse(key: str, value: object, rule: str) -> InputError:
    """The error for one bad value."""
    return InputError(f"{{key}} is {shortened(_shown(value), _LONGEST_VALUE)}; {rule}.", key)


def _shown(value: object) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, int) and abs(value) > 10**300:
        return "too large"
    return str(value)


def real(key: str, value: object, *, infinite: bool = False, smallest: float = SMALLEST) -> float:
    """Accept any number, but infinity only where it has a meaning."""
    if isinstance(value, str) and re.fullmatch(r"[-+]?[\d., ]*,\d+(\.\d*)?( ?%| [a-zA-Z ]+)?", value.strip()[:99]):
        raise refuse(key, value, comma_rule(value))
    if isinstance(value, str) and re.match(r"[\d.]+[^\d]{0,12} to \d", value):
        raise refuse(key, value, "it must be one number here. A range goes in a scenario, or in Scenario.with_ranges")
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise refuse(key, value, "it must be a number")
    size: Any = abs(value)
    if size != size:
        raise refuse(key, value, "it must be a number, not NaN")
    if size == math.inf:
        if not infinite:
            raise refuse(key, value, "it must be finite")
    elif size and not smallest <= size <= LARGEST:
        raise refuse(key, value, f"its size must lie between {smallest:g} and {LARGEST:g}")
    return float(value)


def non_negative(key: str, value: object, *, infinite: bool = False) -> float:
    number = real(key, value, infinite=infinite)
    if number < 0:
        raise refuse(key, value, "it must not be negative")
    return abs(number)


def positive(key: str, value: object, *, infinite: bool = False) -> float:
    number = real(key, value, infinite=infinite)
    if number <= 0:
        raise refuse(key, value, "it must be greater than 0")
    return number


def probability(key: str, value: object) -> float:
    number = real(key, value, smallest=0)
    if not 0 <= number <= 1:
        raise refuse(key, value, "it must lie between 0 and 1")
    return number


def fraction(key: str, value: object) -> float:
    number = real(key, value)
    if not 0 < number < 1:
        raise refuse(key, value, "it must lie strictly between 0 and 1")
    return number


def whole(key: str, value: object, *, least: int = 0, most: float = math.inf) -> int:
    number: Any = value if isinstance(value, Integral) and not isinstance(value, bool) else real(key, value)
    if number != int(number):
        raise refuse(key, value, "it must be a whole number")
    if number < least:
        raise refuse(key, value, f"it must be at least {least}")
    if number > most:
        raise refuse(key, value, f"the limit is {most:,.0f}")
    return int(number)


def listed(key: str, value: object, *, most: int, least: int = 1) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise refuse(key, value, "it must be a list")
    items = list(value)
    if len(items) < least:
        raise InputError(f"{{key}} has {len(items)} entries; it needs at least {least}.", key)
    if len(items) > most:
        raise InputError(f"{{key}} has {len(items):,} entries; the limit is {most:,}.", key)
    return items


def plain(name: str) -> str:
    """A name without the differences that carry no meaning: case, spaces, hyphens, underscores."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name)).casefold()


def suggestion(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name[:100].lower(), known, n=1)
    return f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(known)}."


def choice(key: str, value: object, known: Collection[str]) -> str:
    given = plain(value) if isinstance(value, str) else None
    for name in known:
        if given == plain(name):
            return name
    error = refuse(key, value, "that is not a known name")
    raise InputError(f"{error.message} {suggestion(str(value), known)}", key)


def assign(instance: object, **values: object) -> None:
    """Store checked values in a frozen dataclass while it is being built."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def instance(key: str, value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        raise refuse(key, value, f"it must be of type {' or '.join(kind.__name__ for kind in kinds)}")


def text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise refuse(key, value, "it must be text, in quotation marks")
    return value
