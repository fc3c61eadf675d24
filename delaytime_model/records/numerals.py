"""Numbers in a table, with a decimal point or a decimal comma, decided once for the whole table."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import Any

from delaytime_model.support import checks
from delaytime_model.support.errors import InputError

MARKS = {"point": ".", "comma": ","}
_ABSENT = {"", "*", "-", "–", "—", "na", "n/a", "#n/a", "nan", "none", "null", "never", "<na>"}


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


_SIMPLE = re.compile(r"\d{1,30}(\.\d{1,30})?", re.ASCII)
"""Most cells are like this, and need none of the care that the others do."""
_FIGURE, _LONGEST_FIGURE = re.compile(r"[-+]?\.?\d[\d .,:/'eETZ+-]*"), 40


def _tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'").strip().lstrip("'")


def is_absent(cell: Any) -> bool:
    return cell is None or str(cell).strip().lower() in _ABSENT


def is_figure(cell: Any) -> bool:
    """Whether a cell is a number, a date or a time, and so hardly a heading."""
    return bool(_FIGURE.fullmatch(str(cell).strip()[:_LONGEST_FIGURE]))


def signed_number(text: str, mark: str) -> float:
    """A text as a number of either sign; NaN if it is none."""
    text = _tidy(text)
    if not _PATTERNS[mark].fullmatch(text):
        return math.nan
    number = _value_of(text, mark)
    return number if math.isfinite(number) else math.nan


def _value_of(text: str, mark: str) -> float:
    return float(re.sub(rf"[^-+\deE{MARKS[mark]}]", "", text).replace(",", "."))


def decimal_mark(cells: Iterable[tuple[str, Any]], delimiter: str) -> str | None:
    """The decimal mark, "point" or "comma", of some cells that come with their places; None if no cell has either."""
    proof: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for place, cell in cells:
        if not isinstance(cell, str) or ("point" in proof and _SIMPLE.fullmatch(cell)):
            continue
        text = _tidy(cell)
        if "," not in text and "." not in text:
            continue
        fits = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
        if len(fits) == 1:
            proof.setdefault(fits[0], f'"{text}" ({place})')
        elif fits:
            doubtful.setdefault("," if "," in text else ".", f'"{text}" ({place})')
    if len(proof) == 2:
        raise InputError(
            f"{proof['point']} needs a decimal point but {proof['comma']} a decimal comma; use one throughout."
        )
    if proof or not doubtful:
        return next(iter(proof), None)
    if delimiter == "," and "," not in doubtful:
        return "point"
    raise InputError(
        f"{next(iter(doubtful.values()))} could have decimals or a thousands separator; say which with "
        "--decimal point or --decimal comma."
    )


def read_number(name: str, cell: Any, mark: str) -> float:
    """Read a cell as a number that is finite and not negative."""
    if mark == "point" and isinstance(cell, str) and _SIMPLE.fullmatch(cell):
        return float(cell)
    if isinstance(cell, date | time | timedelta):
        raise checks.refuse(name, cell, "it must be an age, as a plain number, and not a date or a time")
    if is_absent(cell):
        raise InputError("{key} is missing.", name)
    if isinstance(cell, str):
        text = _tidy(cell)
        if text.startswith("="):
            raise checks.refuse(name, cell, "that formula was never calculated; open the workbook and save it again")
        if not _PATTERNS[mark].fullmatch(text):
            raise checks.refuse(name, cell, f"it must be a plain number, with a decimal {mark}")
        cell = _value_of(text, mark)
    return checks.non_negative(name, cell)
