"""Each asset's age now and at its last inspection, from the numbers or the dates of its row."""

import re
from typing import NamedTuple

import numpy as np

from delaytime_model.outcomes import TIE
from delaytime_model.records import dates
from delaytime_model.records.asset_columns import dates_of
from delaytime_model.records.asset_units import Conversion
from delaytime_model.records.headings import Topic, heading_of
from delaytime_model.records.table import RecordTable
from delaytime_model.support import units
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_NEVER = re.compile(r"(never|not yet)( [a-z]+ed)?|not (inspect|test|check|replac|chang)ed|original", re.IGNORECASE)
_AGREEMENT = 0.1
"""An age agrees with a date of replacement if they differ by less than this share, besides the age's rounding."""


class _Dates(NamedTuple):
    """A column of dates as days. A whole year or month has a first and a last day, and is taken at its middle."""

    first: Array
    middle: Array
    last: Array


class AgeReader:
    """Reads the ages of a table whose columns have their roles. It adds what it assumes to the table's remarks."""

    def __init__(self, table: RecordTable, conversion: Conversion, today: object) -> None:
        self.table, self.conversion, self.remarks = table, conversion, table.remarks
        self.never_inspected = self._cleared_of_never("inspection")
        if "installation" in table.places:
            self._cleared_of_never("entry")
        self.dated_roles: list[str] = [role for role in ("entry", "installation", "removal") if role in table.places]
        if self._inspections_are_dates():
            self.dated_roles.append("inspection")
        if self.dated_roles and today is None:
            raise self._needs_today()
        self.days: dict[str, Array] = {}
        if self.dated_roles:
            self.days = dict(zip(self.dated_roles, table.days(*self.dated_roles, periods=True), strict=True))
        self.today = np.nan if today is None else dates.read_date("today", today, table.date_order)

    def ages(self) -> Array:
        if "age" in self.table.places:
            return self._stated_ages()
        return self._ages_from_dates()

    def last_inspections(self, ages: Array) -> Array:
        """Each asset's age at its last inspection: NaN if the list does not say, and 0 if there has been none."""
        table = self.table
        if "inspection" not in table.places:
            return np.full(table.size, np.nan)
        name = table.name("inspection")
        if "inspection" in self.dated_roles:
            self.remarks.append(f'"{name}" is the date of the last inspection.')
            inspected = self._past_dates("inspection", "that the date is not known")
            found = ages - self._time_since(inspected.middle)
        else:
            found = self._numbered_inspections(ages)
        earlier = found < -TIE * ages
        if earlier.any():
            self.remarks.append(f"An inspection from before the present component counts as none{self._in(earlier)}.")
        found = np.where(self.never_inspected, 0.0, np.clip(found, 0, ages))
        unknown = np.isnan(found)
        if self._in(unknown):
            self.remarks.append(f'Where "{name}" is blank, the last inspection is not known{self._in(unknown)}.')
        return found

    # Ages that are given as numbers.

    def _stated_ages(self) -> Array:
        table = self.table
        ages = table.numbers("age")
        table.refuse(np.isnan(ages), "age", "each asset needs an age")
        factors, said = self.conversion.factors("age")
        self.remarks += [f'"{table.name("age")}" is each asset\'s age.', said]
        if not table.is_named("age") and table.is_open("entry"):
            self._compare_with_replacements(ages * factors, rounding=factors)
        return np.asarray(ages * factors)

    def _compare_with_replacements(self, ages: Array, rounding: Array) -> None:
        """Ask if the ages do not fit the dates of replacement, for they may be those of whole machines."""
        table, age = self.table, self.table.name("age")
        per_day = units.factor("day", self.conversion.target)
        for place in dates_of(table, Topic.REPLACEMENT):
            name = table.header[place]
            if np.isnan(self.today) or per_day is None:
                self.remarks.append(f'"{age}" is taken to count from "{name}"; that was not checked.')
                continue
            days, _ = dates.read_dates(table.cells(place), table.date_order, serial_shift=table.sheet.serial_shift)
            since = (self.today - days) * per_day
            differs = np.isfinite(since) & (np.abs(ages - since) > rounding + per_day + _AGREEMENT * ages)
            if differs.any():
                raise InputError(
                    f'"{age}" is not the time since "{name}", as on {table.where(int(np.argmax(differs)))}. Which '
                    f'gives the age of the present component? Say --age-column "{age}" or --entry-column "{name}".'
                )

    def _numbered_inspections(self, ages: Array) -> Array:
        table, name = self.table, self.table.name("inspection")
        factors, said = self.conversion.factors("inspection")
        times = table.numbers("inspection") * factors
        if heading_of(name).says_since:
            self.remarks += [f'"{name}" is the time since the last inspection.', said]
            return np.asarray(ages - times)
        self.remarks += [f'"{name}" is the asset\'s age at its last inspection, and not the time since then.', said]
        rule = 'that is more than the asset\'s age. If the column is the time since then, put "since" in its heading'
        table.refuse(times > ages * (1 + TIE), "inspection", rule)
        return np.asarray(times)

    # Ages that follow from dates.

    def _ages_from_dates(self) -> Array:
        table, name = self.table, self.table.name("entry")
        self.conversion.factor("day")
        self.remarks.append(
            f'Each age is the time from "{name}" to {dates.shown(self.today)}, '
            f"in {units.plural(self.conversion.target)}."
        )
        start = self._past_dates("entry", "that there is no such date")
        fitted = start.middle
        if "installation" in table.places:
            fitted = self._or_installation(start)
        table.refuse(np.isnan(fitted), "entry", "each asset needs its date")
        if "removal" in table.places:
            self._refuse_removed(fitted)
        return self._time_since(fitted)

    def _or_installation(self, replaced: _Dates) -> Array:
        """The date of each asset's last replacement, or of its installation if it has had none."""
        table, name = self.table, self.table.name("installation")
        is_original = np.isnan(replaced.middle)
        installed = self._past_dates("installation", "that there is no such date")
        rule = f'that is before its date in "{name}", so one of the two is wrong'
        table.refuse(replaced.last < np.floor(installed.first), "entry", rule)
        if self._in(is_original):
            self.remarks.append(f'Where it has no date, the age counts from "{name}"{self._in(is_original)}.')
        else:
            self.remarks.append(f'"{name}" would count only in a row with no date in "{table.name("entry")}".')
        return np.where(is_original, installed.middle, replaced.middle)

    def _refuse_removed(self, fitted: Array) -> None:
        removed = self.table.without_placeholders("removal", self.days["removal"], "still in service")
        is_gone = (np.floor(removed) > np.floor(fitted)) & (removed < self.today + 1)
        self.table.refuse(is_gone, "removal", "the asset is no longer in service, so it does not belong in the list")

    def _past_dates(self, role: str, placeholder_means: str) -> _Dates:
        table = self.table
        first = table.without_placeholders(role, self.days[role], placeholder_means)
        table.refuse(first >= np.floor(self.today) + 1, role, f"that is after today, {dates.shown(self.today)}")
        lengths = table.period_lengths(role)
        is_period = lengths > 0
        if is_period.any():
            self.remarks.append(
                f'In "{table.name(role)}", a year or a month with no day is taken at its middle, or at the middle of '
                f"the part that has passed{self._in(is_period)}."
            )
        last = np.where(is_period, np.minimum(first + lengths, self.today), first)
        return _Dates(first, (first + last) / 2, last)

    def _time_since(self, days: Array) -> Array:
        return np.asarray(np.maximum(self.today - days, 0) * self.conversion.factor("day"))

    # What the columns hold.

    def _inspections_are_dates(self) -> bool:
        table = self.table
        if "inspection" not in table.places:
            return False
        place, heading = table.places["inspection"], heading_of(table.name("inspection"))
        if not any(table.texts(place)):
            return False
        if table.holds_dates(place) or heading.says_date:
            return True
        if heading.says_span or heading.says_since:
            return False
        if not (table.peek(place) >= 0).any():
            return any(re.search(r"\d", text) for text in table.texts(place))
        if "age" in table.places and table.date_order != "serial":
            could_be_ages = not (table.peek(place) > table.peek(table.places["age"])).any()
            if could_be_ages:
                return False
        return table.holds_possible_dates(place)

    def _cleared_of_never(self, role: str) -> Array:
        """Blank the cells that say "never", and return their rows."""
        table = self.table
        never = np.array([bool(_NEVER.fullmatch(text)) for text in table.labels(role)])
        if never.any():
            table.clear(table.places[role], never)
        return never

    def _needs_today(self) -> InputError:
        role = self.dated_roles[0]
        message = f'"{self.table.name(role)}" holds dates, so today\'s date is needed; give --today, as 2025-06-30'
        if role == "inspection":
            return InputError(f"{message}, or leave the column out with --inspection-column none.")
        return InputError(f"{message}.")

    def _in(self, rows: Array) -> str:
        """How many good rows a remark concerns, in brackets. It is empty if there are none."""
        count = sum(row not in self.table.problems for row in np.flatnonzero(rows).tolist())
        return f" ({count:,} of {self.table.size:,} rows)" if count else ""
