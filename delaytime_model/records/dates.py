"""Dates in a table, whose order of day, month and year is decided once for the whole table."""

import re
import warnings
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", "serial": "as spreadsheet serial numbers"}
SERIALS = (20_000, 80_000)
"""Spreadsheets count days from the end of 1899. These are in 1954 and 2119."""
_EPOCH = "1899-12-30"
_TRIPLE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})[-/.] ?(\d{1,4})\.?(?:[ T,]+(\d.{0,40}))?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)
_LONGEST = 60
"""No date takes this many characters."""
_LAST_SHORT_YEAR = 68
"""As in POSIX, 68 is 2068 and 69 is 1969."""
_ROUNDING_DAYS = 1e-6
"""This is added to a day, so that rounding cannot put it on the date before."""


def _text(cell: Any) -> str:
    return "" if cell is None else " ".join(str(cell)[: 2 * _LONGEST].split()).lstrip("'")


def _has_month_name(text: str) -> bool:
    return len(text) < _LONGEST and bool(_MONTH.search(text)) and len(re.findall(r"\d+", text)) >= 2


def is_date(cell: Any) -> bool:
    """Whether a cell is written as a date. A bare number is not."""
    text = _text(cell)
    triple = _TRIPLE.fullmatch(text)
    return isinstance(cell, date) or bool(triple and len(triple[4]) != 3) or _has_month_name(text)


def shown(day: float) -> str:
    return str(np.datetime64(_EPOCH) + np.timedelta64(int(day), "D"))


def read_dates(cells: Sequence[Any], order: str | None) -> tuple[Array, str | None]:
    """Each cell as a spreadsheet's serial number, or NaN; and the order of day and month, if that came into it."""
    texts, places = np.unique(np.array([_text(cell) for cell in cells], dtype=object), return_inverse=True)
    unclear = [match for match in map(_TRIPLE.fullmatch, texts) if match and len(match[1]) < 4]
    if unclear and order in (None, "serial"):
        order = _settled_order(unclear)
    days = _days(texts.tolist(), order)[places]
    return days, (order if unclear else None)


def read_date(key: str, value: object, order: str | None) -> float:
    day = float(read_dates([value], order)[0][0])
    if np.isnan(day):
        raise checks.refuse(key, value, "it must be a date, such as 2025-06-30")
    return day


def iso_date(key: str, value: object, date_order: str | None = None) -> str:
    """A date that was given as the option `key`, in ISO's form."""
    return shown(read_date(key, value, date_order and checks.choice("date_order", date_order, ORDERS)))


def date_after(today: object, days: float) -> str:
    """The date that is this many days after today, in ISO's form."""
    return shown(read_date("today", today, None) + days + _ROUNDING_DAYS)


def _settled_order(dates: list[re.Match[str]]) -> str:
    orders = ["dmy"] if all(match[2] == "." for match in dates) else ["dmy", "mdy"]
    if all(match[2] == "-" and len(match[4]) == 2 for match in dates):
        orders.append("ymd")
    texts = [match[0] for match in dates]
    readings = {order: _days(texts, order) for order in orders}
    unreadable = {order: np.isnan(days) for order, days in readings.items()}
    hopeless = np.all(list(unreadable.values()), axis=0)
    possible = [order for order in orders if not (unreadable[order] & ~hopeless).any()]
    if not possible:
        first, second = (texts[np.argmax(unreadable[order] & ~hopeless)] for order in orders[:2])
        raise InputError(f'"{second}" has the day first but "{first}" the month; use one order throughout.')
    differing = np.flatnonzero((readings[possible[0]] != readings[possible[-1]]) & ~hopeless)
    if differing.size:
        options = " or ".join(f"--date-order {order} ({ORDERS[order]})" for order in possible)
        raise InputError(f'nothing settles the order of dates such as "{texts[differing[0]]}"; give {options}.')
    return possible[0]


def _year_first(text: str, order: str | None) -> str:
    """Put a date made of numbers in ISO's order. One that names its month is kept; anything else becomes empty."""
    if match := _COMPACT.fullmatch(text):
        return "-".join(match.groups())
    match = _TRIPLE.fullmatch(text)
    if not match:
        return text if _has_month_name(text) else ""
    if len(match[1]) == 4 or not order:
        order = "ymd"
    parts = dict(zip(order, match.group(1, 3, 4), strict=False))
    year, month, day = (int(parts[letter]) for letter in "ymd")
    if len(parts["y"]) == 2:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    if not 1 <= month <= 12 or year <= 1000:
        return ""
    return f"{year:04}-{month:02}-{day:02} {match[5] or ''}".strip()


def _days(texts: list[str], order: str | None) -> Array:
    import pandas as pd

    def parsed(series: Any, layout: str) -> Any:
        moments = pd.to_datetime(series, format=layout, errors="coerce", utc=True, dayfirst=False)
        return ((moments - pd.Timestamp(_EPOCH, tz="UTC")) / pd.Timedelta(days=1)).to_numpy(float, copy=True)

    written = pd.Series([_year_first(text, order) for text in texts], dtype=object)
    with warnings.catch_warnings(action="ignore"):
        days: Array = parsed(written, "ISO8601")
        slow = np.isnan(days) & (written != "").to_numpy()
        days[slow] = parsed(written[slow], "mixed")
    for index, text in enumerate(texts):
        if _SERIAL.fullmatch(text):
            serial = float(text.replace(",", "."))
            if SERIALS[0] <= serial <= SERIALS[1]:
                days[index] = serial
    return days
