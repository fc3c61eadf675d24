"""One date as people and programs write it, as a number of days since the end of 1899.

No library guesses here, because the guesses of pandas differ between its versions.
"""

import math
import re
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

EPOCH = date(1899, 12, 30)
SERIALS = (20_000, 80_000)
"""Spreadsheets count days from the end of 1899. These are in 1954 and 2119."""
LAST_SERIAL = 2_958_465
"""This is 31 December 9999, the last day that a spreadsheet has."""
PLACEHOLDER = math.inf
"""The value of a date such as 31/12/9999, which a maintenance system writes where there is no date."""
LONGEST = 80
"""No date takes this many characters."""

_YEARS = range(1800, 2200)
"""Any other year is a slip of the hand, unless the date is a placeholder."""
_YEARS_AHEAD = 10
"""A year of two digits is at most this far ahead, so that next year is not taken for one 99 years ago."""
_FIRST_PLACEHOLDER_YEAR = 2099
"""From this year on, the first and the last day of a year are placeholders."""
_LIMITS_OF_PROGRAMS = frozenset(
    [(1, 1, 1), (1601, 1, 1), (1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (2079, 6, 6), (2262, 4, 11)]
)
"""The first or last dates of common databases and spreadsheets, which serve as placeholders too."""
_IMPOSSIBLE_PLACEHOLDER = re.compile(
    r"(9999\D?\d\d\D?\d\d|\d\d\D\d\d\D9999|[0:./-]{8,10}|0?0\D0?1\D1900|0?1\D0?0\D1900)( [0:]+)?"
)
_REMEMBERED = 2**17
"""A long log has few distinct days, and a day has fewer seconds than this."""
_MINUTES_IN_A_DAY = 24 * 60

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number for number, name in enumerate(_MONTH_NAMES.split(), start=1) for spelling in (name, name[:3])
} | {"sept": 9}
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})(?![a-z])"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4}|\d\d(?!:))"
_GAP = r"[-/.,' ]"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_THEN_CLOCK = r"\.?(?:(?: at | - |[ t,:]+)(?P<clock>\d.*))?"

_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_COMPACT = re.compile(r"((?:19|2\d)\d\d)(\d\d)(\d\d)(?:\.0)?")
_SERIAL = re.compile(r"\d{5,7}([.,]\d+)?")
TRIPLE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})[-/.] ?(\d{1,4})\.?(?:[ T,]+(\d.{0,60}))?")
"""A date made of three numbers. The groups are the first, the separator, the other two, and the time of day."""
_WITH_MONTH_NAME = [
    re.compile(_WEEKDAY + layout, re.IGNORECASE)
    for layout in (
        rf"{_DAY}{_GAP}*(?:of )?{_MONTH}{_GAP}*{_YEAR}{_THEN_CLOCK}",
        rf"{_MONTH}{_GAP}*{_DAY}{_GAP}+{_YEAR}{_THEN_CLOCK}",
        rf"(?P<year>\d{{4}}){_GAP}*{_MONTH}{_GAP}*{_DAY}{_THEN_CLOCK}",
        rf"{_MONTH} {_DAY} (?P<clock>\d\d?:.*) (?P<year>\d{{4}})",
        rf"(?P<clock>\d\d?:\d\d[^,]*?),? {_DAY}{_GAP}*{_MONTH}{_GAP}*{_YEAR}",
    )
]
_WITHOUT_YEAR = re.compile(
    rf"{_WEEKDAY}(\d\d?[a-z]{{0,2}}{_GAP}*[a-z]{{3,9}}|[a-z]{{3,9}}{_GAP}*\d\d?[a-z]{{0,2}}|\d\d?[-/.]\d\d?)\.?"
    r"(,? \d\d?:.*)?",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\b\.?)?"
    r" ?(?:\(?(?:[a-z]{1,4}t|utc|z|mes?z|msk|uhr|h|hrs|[a-z]+/[a-z_/]+)\)?)?"
    r" ?(?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?"
    r"(?: \(?[a-z ]*(?:t|time|utc)\)?)?",
    re.IGNORECASE,
)
_WHOLE_YEAR = re.compile(r"(\d{4})(?:[.,]0+)?")
_WHOLE_MONTH = [
    re.compile(layout, re.IGNORECASE)
    for layout in (
        r"(?P<year>\d{4})[-/](?P<month>0?[1-9]|1[0-2])",
        r"(?P<month>0?[1-9]|1[0-2])[-/.](?P<year>\d{4})",
        rf"{_MONTH}{_GAP}*(?P<year>\d{{4}})",
    )
]


class Period(NamedTuple):
    """A whole year or a whole month."""

    start: float
    days: float


def serial_of(day: date) -> int:
    return day.toordinal() - EPOCH.toordinal()


def day_of(text: str, order: str | None, this_year: int, serial_shift: float = 0) -> float:
    """The day that a text names, with its time as a fraction. It is NaN if the text is no date."""
    if _ISO.match(text):
        day = _iso_day(text)
        if not math.isnan(day):
            return day
    if match := TRIPLE.fullmatch(text):
        return _numbered_day(match[1], match[3], match[4], order, this_year) + _time_of_day(match[5])
    if match := _COMPACT.fullmatch(text):
        return _calendar_day(*map(int, match.groups()))
    if _SERIAL.fullmatch(text):
        return _serial_day(float(text.replace(",", ".")), serial_shift)
    if match := _with_month_name(text):
        year, day_of_month = match["year"], match["day"]
        if order == "ymd" and len(year) == 2 and match.start("day") == 0:
            year, day_of_month = day_of_month, year
        month = _MONTHS[match["month"].casefold()]
        return _calendar_day(_full_year(year, this_year), month, int(day_of_month)) + _time_of_day(match["clock"])
    return math.nan


def period_of(text: str) -> Period | None:
    """The year or the month that a text such as "2024" or "June 2024" names."""
    if (match := _WHOLE_YEAR.fullmatch(text)) and int(match[1]) in _YEARS:
        return _period(date(int(match[1]), 1, 1), months=12)
    for layout in _WHOLE_MONTH:
        if (match := layout.fullmatch(text)) and int(match["year"]) in _YEARS:
            month = _MONTHS.get(match["month"].casefold()) or int(match["month"])
            return _period(date(int(match["year"]), month, 1), months=1)
    return None


def is_impossible_placeholder(text: str) -> bool:
    """Whether it is a placeholder that is in no calendar, such as 00.00.0000 or 99/99/9999."""
    return bool(_IMPOSSIBLE_PLACEHOLDER.fullmatch(text))


def lacks_year(text: str) -> bool:
    """Whether it is like "5 Oct 10:30" or "05/10"."""
    if not _WITHOUT_YEAR.fullmatch(text):
        return False
    words = re.findall(r"[a-z]{3,}", text.lower())
    return text[0].isdigit() if not words else any(word in _MONTHS for word in words)


def has_short_year(text: str) -> bool:
    if match := TRIPLE.fullmatch(text):
        return max(len(match[1]), len(match[4])) == 2
    match = _with_month_name(text)
    return match is not None and len(match["year"]) == 2


def _with_month_name(text: str) -> re.Match[str] | None:
    if len(text) > LONGEST or not text.isascii():
        return None
    for layout in _WITH_MONTH_NAME:
        if match := layout.fullmatch(text):
            return match
    return None


def _period(first: date, months: int) -> Period:
    years, month = divmod(first.month - 1 + months, 12)
    following = date(first.year + years, month + 1, 1)
    return Period(serial_of(first), (following - first).days)


def _iso_day(text: str) -> float:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return math.nan
    minutes = 60 * moment.hour + moment.minute + (moment.second + moment.microsecond / 1e6) / 60
    if offset := moment.utcoffset():
        minutes -= offset.total_seconds() / 60
    return _calendar_day(moment.year, moment.month, moment.day) + minutes / _MINUTES_IN_A_DAY


@lru_cache(_REMEMBERED)
def _numbered_day(first: str, second: str, third: str, order: str | None, this_year: int) -> float:
    if len(first) == 4 or order in (None, "serial"):
        order = "ymd"
    parts = dict(zip(str(order), (first, second, third), strict=True))
    if len(parts["y"]) not in (2, 4):
        return math.nan
    return _calendar_day(_full_year(parts["y"], this_year), int(parts["m"]), int(parts["d"]))


def _full_year(digits: str, this_year: int) -> int:
    if len(digits) > 2:
        return int(digits)
    latest = this_year + _YEARS_AHEAD
    return latest - (latest - int(digits)) % 100


@lru_cache(_REMEMBERED)
def _calendar_day(year: int, month: int, day: int) -> float:
    try:
        found = date(year, month, day)
    except ValueError:
        return math.nan
    is_far_new_year = year >= _FIRST_PLACEHOLDER_YEAR and (month, day) in ((1, 1), (12, 31))
    if is_far_new_year or year == date.max.year or (year, month, day) in _LIMITS_OF_PROGRAMS:
        return PLACEHOLDER
    if year not in _YEARS:
        return math.nan
    return serial_of(found)


def _serial_day(serial: float, shift: float) -> float:
    day = serial + shift
    if int(serial) == LAST_SERIAL:
        return PLACEHOLDER
    if day <= LAST_SERIAL:
        found = date.fromordinal(EPOCH.toordinal() + int(day))
        if day > SERIALS[0] and _calendar_day(found.year, found.month, found.day) == PLACEHOLDER:
            return PLACEHOLDER
    return day if SERIALS[0] <= day <= SERIALS[1] else math.nan


@lru_cache(_REMEMBERED)
def _time_of_day(text: str | None) -> float:
    """A time as a fraction of a day. An offset such as +01:00 is taken off it.

    The name of a zone is passed over: the time is then the local time, like one that names no zone.
    """
    if text is None:
        return 0.0
    match = _CLOCK.fullmatch(text)
    if not match:
        return math.nan
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour %= 12
        if match["half"].lower() == "p":
            hour += 12
    seconds = float((match["second"] or "0").replace(",", "."))
    minutes = 60 * hour + int(match["minute"] or 0) + seconds / 60
    if minutes > _MINUTES_IN_A_DAY:
        return math.nan
    if match["sign"]:
        offset = 60 * int(match["zone_hours"]) + int(match["zone_minutes"] or 0)
        minutes -= offset if match["sign"] == "+" else -offset
    return minutes / _MINUTES_IN_A_DAY
