"""Dates in a table, whose order of day, month and year is decided once for the whole table."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from delaytime_model.records import date_spellings as spellings
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", "serial": "as spreadsheet serial numbers"}
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_ROUNDING_DAYS = 1e-6
"""This is added to a day, so that rounding cannot put it on the date before."""
_DAYS_OF_GRACE = 2
"""Records may come from a place where it is tomorrow already."""


def text_of(cell: Any) -> str:
    return "" if cell is None else " ".join(str(cell)[: 2 * spellings.LONGEST].split()).lstrip("'")


def _has_month_name(text: str) -> bool:
    return len(text) < spellings.LONGEST and bool(_MONTH.search(text)) and len(re.findall(r"\d+", text)) >= 2


def is_date(cell: Any) -> bool:
    """Whether a cell is written as a date. A bare number is not."""
    text = text_of(cell)
    triple = spellings.TRIPLE.fullmatch(text)
    return isinstance(cell, date) or bool(triple and len(triple[4]) != 3) or _has_month_name(text)


def could_be_date(cell: Any) -> bool:
    """Whether a cell is a date, or could be one under the right heading: a year, a month or a serial number."""
    text = text_of(cell)
    return is_date(cell) or spellings.period_of(text) is not None or not math.isnan(plain_day(text))


def plain_day(text: str) -> float:
    """The day that a text names if it needs no order of day and month; otherwise NaN."""
    return spellings.day_of(text_of(text), None, date.today().year)


def shown(day: float) -> str:
    return str(np.datetime64(spellings.EPOCH) + np.timedelta64(int(day), "D"))


def start_of_the_future() -> float:
    """Nothing on or after this day can have happened yet, by this computer's clock."""
    return spellings.serial_of(date.today()) + _DAYS_OF_GRACE


def read_dates(
    cells: Sequence[Any], order: str | None, *, serial_shift: float = 0, periods: bool = False
) -> tuple[Array, str | None]:
    """Each cell as a spreadsheet's serial number; and the order of day and month, if that came into it.

    A cell that is no date gives NaN, and a placeholder such as 31/12/9999 gives infinity.

    Args:
        cells: The cells.
        order: The order of day, month and year, if it is known.
        serial_shift: The days to add to a serial number, for a workbook that counts from 1904.
        periods: Whether a whole year or month is read, as its first day.
    """
    place_of: dict[str, int] = {}
    raw = [cell if type(cell) is str else text_of(cell) for cell in cells]
    by_cell = {cell: place_of.setdefault(text_of(cell), len(place_of)) for cell in dict.fromkeys(raw)}
    places = np.fromiter(map(by_cell.__getitem__, raw), int, len(raw))
    texts = list(place_of)
    unclear = [match for match in map(spellings.TRIPLE.fullmatch, texts) if match and len(match[1]) < 4]
    if unclear and order in (None, "serial"):
        order = _settled_order(unclear)
    days = _days(texts, order, serial_shift)
    for place in np.flatnonzero(np.isnan(days)).tolist():
        if spellings.is_impossible_placeholder(texts[place]):
            days[place] = spellings.PLACEHOLDER
        elif periods and (period := spellings.period_of(texts[place])):
            days[place] = period.start
    return days[places], (order if unclear else None)


def rule_broken_by(cell: Any) -> str:
    """Why a cell cannot be read as a date."""
    if spellings.lacks_year(text_of(cell)):
        return "it must be a date with its year, such as 2025-06-30. Which year is meant? Write it in"
    return "it must be a date, such as 2025-06-30"


def read_date(key: str, value: object, order: str | None) -> float:
    day = float(read_dates([value], order)[0][0])
    if not math.isfinite(day):
        rule = rule_broken_by(value)
        if order in ("dmy", "mdy", "ymd") and is_date(value):
            rule += f" (dates are read {ORDERS[order]} here)"
        raise checks.refuse(key, value, rule)
    return day


def iso_date(key: str, value: object, date_order: str | None = None) -> str:
    """A date that was given as the option `key`, in ISO's form."""
    return shown(read_date(key, value, date_order and checks.choice("date_order", date_order, ORDERS)))


def date_after(today: object, days: float) -> str:
    """The date that is this many days after today, in ISO's form."""
    return shown(read_date("today", today, None) + days + _ROUNDING_DAYS)


def _settled_order(dates: list[re.Match[str]]) -> str:
    examples = list({match.group(1, 2, 3, 4): match for match in dates}.values())  # the time of day settles nothing
    orders = ["dmy"] if all(match[2] == "." for match in examples) else ["dmy", "mdy"]
    if all(match[2] == "-" and len(match[4]) == 2 for match in examples):
        orders.append("ymd")
    texts = [match[0][: match.end(4)] for match in examples]
    readings = {order: _days(texts, order) for order in orders}
    unreadable = {order: np.isnan(days) for order, days in readings.items()}
    hopeless = np.all(list(unreadable.values()), axis=0)
    possible = [order for order in orders if not (unreadable[order] & ~hopeless).any()]
    if not possible:
        first, second = (texts[np.argmax(unreadable[order] & ~hopeless)] for order in orders[:2])
        raise InputError(f'"{second}" has the day first but "{first}" the month; use one order throughout.')
    disagree = np.any([readings[order] != readings[possible[0]] for order in possible], axis=0)
    differing = np.flatnonzero(disagree & ~hopeless)
    if differing.size:
        options = " or ".join(f"--date-order {order} ({ORDERS[order]})" for order in possible)
        raise InputError(f'nothing settles the order of dates such as "{texts[differing[0]]}"; give {options}.')
    return possible[0]


def _days(texts: list[str], order: str | None, serial_shift: float = 0) -> Array:
    this_year = date.today().year
    return np.array([spellings.day_of(text, order, this_year, serial_shift) for text in texts], dtype=float)
