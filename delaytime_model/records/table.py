"""One sheet's columns by role, with a note of all that is assumed and of every row that cannot be used."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from delaytime_model.records import date_spellings, dates
from delaytime_model.records.columns import ONE_MEANS, ROLES, SECOND_CHOICES, key_of, named_places, role_of
from delaytime_model.records.numerals import MARKS, decimal_mark, is_absent, is_figure, read_number
from delaytime_model.records.sheets import Sheet, is_empty
from delaytime_model.records.words import EVENT_OF, MEANINGS, TRUTH, Ending, EventType, among, either, flags, word
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, blaming, shortened
from delaytime_model.support.types import Array

_SHOWN_PROBLEMS, _SHOWN_SKIPPED, _SHOWN_WORDS = 10, 50, 12
_LONGEST_NAME = 60
_SAMPLE = 200
"""What a column holds is judged by this many of its first cells."""
_SUMMARIES = frozenset({"total", "totals", "subtotal", "grand total", "sum", "average", "mean"})
_ENDLESS = ("inf", "+inf", "infinity", "∞")


@dataclass(frozen=True)
class Options:
    """The user's answers, checked."""

    named: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, EventType] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    component: str | None = None
    mode: str | None = None
    installed: object = None
    since: object = None
    until: object = None
    skip_bad_rows: bool = False


def checked_columns(columns: Mapping[str, str] | None, roles: tuple[str, ...] = ROLES) -> dict[str, str]:
    """The headings that the user gave, by role."""
    return {checks.choice("a key of columns", role, roles): str(name) for role, name in (columns or {}).items()}


def checked_decimal(decimal: str | None) -> str | None:
    return decimal and checks.choice("decimal", {".": "point", ",": "comma"}.get(decimal, decimal), MARKS)


def checked_date_order(date_order: str | None) -> str | None:
    return date_order and checks.choice("date_order", date_order, dates.ORDERS)


class Distinct(NamedTuple):
    """A column as its distinct texts. A long log has few, so whatever depends on a text is worked out once."""

    texts: list[str]
    codes: Array
    """For each row, the place of its text."""


class RecordTable:
    """A sheet of records while it is being read. A place is the index of a column, and a role is what it holds."""

    def __init__(self, sheet: Sheet, options: Options, source: str = "", *, alone: bool = True) -> None:
        self.options, self.source = options, source
        self.places = named_places(sheet.header, options.named, all_needed=alone)
        self.remarks = list(sheet.remarks)
        self.questions: list[str] = []
        """What the user must settle. The reading goes on as far as it can, so that all are asked at once."""
        self.kept: list[int] = []
        """The columns that go with the lives as their attributes."""
        self.used_codes: set[str] = set()
        self.has_read_dates = self.has_read_numbers = False
        self.date_order = options.date_order
        self.row_names: list[str] = []
        """What to call each row beside its line, if the rows have names."""
        self.rows_read = len(sheet.rows)
        self.take_sheet(sheet)

    def take_sheet(self, sheet: Sheet) -> None:
        """Start on these rows: the file's own, or the same put in a plainer layout."""
        self.header, self.sheet, self.size = sheet.header, sheet, len(sheet.rows)
        self.problems: dict[int, str] = {}
        self.wanted = np.ones(self.size, dtype=bool)
        """This is false for the rows that are left out."""
        self._distinct: dict[int, Distinct] = {}
        self._check_widths()
        self._check_for_totals()

    # Questions.

    def ask(self, question: InputError | str) -> None:
        self.questions.append(str(question))

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Keep any question that is raised inside for later, and go on."""
        try:
            yield
        except InputError as error:
            self.ask(error)

    @contextmanager
    def asking(self) -> Iterator[None]:
        """At the end, raise all the questions that there are so far."""
        with self.noting():
            yield
        if self.questions:
            with blaming(self.source):
                raise InputError("\n".join(dict.fromkeys(self.questions)))

    # Which column is which.

    def name(self, role: str) -> str:
        return self.header[self.places[role]]

    def is_named(self, role: str) -> bool:
        return role in self.options.named

    def is_open(self, role: str) -> bool:
        """Whether a column may yet be given this role."""
        return role not in self.places and self.options.named.get(role, "").lower() != "none"

    @property
    def unused(self) -> list[int]:
        return [place for place, name in enumerate(self.header) if name and place not in self.places.values()]

    def candidates(self, role: str) -> list[int]:
        return [place for place in self.unused if role_of(self.header[place]) == role]

    def second_choices(self, role: str) -> list[int]:
        return [place for place in self.unused if key_of(self.header[place]) in SECOND_CHOICES[role].split()]

    def take(self, role: str, places: list[int]) -> None:
        """Give the role to the one column that is offered, unless it is settled already."""
        if not self.is_open(role) or not places:
            return
        if len(places) > 1:
            names = " and ".join(f'"{self.header[place]}"' for place in places)
            self.ask(f"the columns {names} could each be the {role}; choose one with --{role}-column.")
        self.places[role] = places[0]

    def missing(self, role: str, what: str, more: str = "") -> InputError:
        listed = ", ".join(self.header)[:200] or "(the file is empty)"
        return InputError(
            f"no column is recognised as {what}; name it with --{role}-column{more}. The header is: {listed}"
        )

    # What the cells hold.

    def cells(self, place: int) -> list[Any]:
        return [cells[place] if place < len(cells) else None for _, cells in self.sheet.rows]

    def distinct(self, place: int) -> Distinct:
        if place not in self._distinct:
            raw = [cell if type(cell) is str else _text(cell) for cell in self.cells(place)]
            code_of: dict[str, int] = {}
            by_cell = {cell: code_of.setdefault(_text(cell), len(code_of)) for cell in dict.fromkeys(raw)}
            codes = np.fromiter(map(by_cell.__getitem__, raw), np.int32, self.size)
            self._distinct[place] = Distinct(list(code_of), codes)
        return self._distinct[place]

    def mapped(self, place: int, function: Callable[[str], Any], kind: type = object) -> Array:
        """A function of each row's text."""
        texts, codes = self.distinct(place)
        return np.fromiter(map(function, texts), kind, len(texts))[codes]

    def texts(self, place: int) -> list[str]:
        """A column's cells as labels, in which 7 and 7.0 are one."""
        return list(self.mapped(place, str))

    def labels(self, role: str) -> list[str]:
        """The texts of a role's column. They are all empty if it has none."""
        return self.texts(self.places[role]) if role in self.places else [""] * self.size

    def words(self, place: int) -> set[str]:
        return set(map(word, self.distinct(place).texts))

    def is_unique(self, place: int) -> bool:
        return len(self.distinct(place).texts) == self.size

    def clear(self, place: int, rows: Array) -> None:
        for row in np.flatnonzero(rows).tolist():
            self.sheet.rows[row][1][place] = None
        self._distinct.pop(place, None)

    def sample(self, place: int) -> list[Any]:
        """The first cells of a column that hold something."""
        cells = (cells[place] for _, cells in self.sheet.rows if place < len(cells))
        return list(islice((cell for cell in cells if not is_absent(cell)), _SAMPLE))

    def holds_numbers(self, place: int) -> bool:
        sample = self.sample(place)
        return 2 * sum(map(is_figure, sample)) > len(sample) and not self.holds_dates(place)

    def holds_dates(self, place: int) -> bool:
        sample = self.sample(place)
        return 2 * sum(map(dates.is_date, sample)) > len(sample)

    def holds_events(self, place: int) -> bool:
        """Whether most of its cells are words that we know."""
        sample = [word(cell) for cell in self.sample(place)]
        return 2 * sum(each in EVENT_OF or each in self.options.codes for each in sample) > len(sample)

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark. It is decided when the first number is read, from all the columns of numbers."""
        roles = ("age", "inspection", "entry", "count", "lower", "meter", "reading")
        places = [self.places[role] for role in roles if role in self.places]
        cells = (
            (line, cell) for line, cells in self.sheet.rows for place in places for cell in cells[place : place + 1]
        )
        texts = ((f"{self.sheet.row_word} {line}", cell) for line, cell in cells if isinstance(cell, str))
        return self.options.decimal or decimal_mark(texts, self.sheet.delimiter)

    def _parsed(
        self, place: int, parse: Callable[[Any], Any], fallback: Any, *, quietly: bool = False
    ) -> Iterator[Any]:
        for row, cell in enumerate(self.cells(place)):
            try:
                yield parse(cell)
            except InputError as error:
                if not quietly:
                    self.problems.setdefault(row, str(error))
                yield fallback

    def numbers(self, role: str, *, endless: bool = False) -> Array:
        """A role's column as numbers: NaN where a cell is empty, or the role has no column."""
        if role not in self.places:
            return np.full(self.size, math.nan)
        name, mark, self.has_read_numbers = self.name(role), self.decimal or "point", True

        def parse(cell: Any) -> float:
            if is_absent(cell) or (endless and str(cell).strip().lower().lstrip("-") in _ENDLESS):
                return math.nan
            return read_number(name, cell, mark)

        return np.fromiter(self._parsed(self.places[role], parse, math.nan), float, self.size)

    def likely_mark(self, place: int) -> str:
        """The decimal mark of a column that may hold anything, judged without a question."""
        try:
            found = decimal_mark((("", cell) for cell in self.sample(place)), self.sheet.delimiter)
        except InputError:
            found = None
        return self.options.decimal or found or ("comma" if self.sheet.delimiter == ";" else "point")

    def peek(self, place: int) -> Array:
        """A column that may hold anything, as numbers: NaN where it is empty, and −1 where it is no number."""
        if not any(re.search(r"\d", str(cell)) for cell in self.sample(place)):
            return np.where([is_absent(cell) for cell in self.cells(place)], math.nan, -1.0)
        mark = self.likely_mark(place)

        def parse(cell: Any) -> float:
            return math.nan if is_absent(cell) else read_number("", cell, mark)

        return np.fromiter(self._parsed(place, parse, -1.0, quietly=True), float, self.size)

    def holds_possible_dates(self, place: int) -> bool:
        """Whether most of its cells are dates, years, months or serial numbers."""
        sample = self.sample(place)
        return 2 * sum(map(dates.could_be_date, sample)) > len(sample)

    def days(self, *roles: str, periods: bool = False) -> list[Array]:
        """Each role's column as days: NaN where a cell is empty, and infinity where it is a placeholder.

        With `periods`, a whole year or month is read as its first day.
        """
        present = [role for role in roles if role in self.places]
        columns = [self.cells(self.places[role]) for role in present]
        cells = [cell for column in columns for cell in column]
        days, order = dates.read_dates(cells, self.date_order, serial_shift=self.sheet.serial_shift, periods=periods)
        self.has_read_dates |= bool(present)
        if order:
            self.date_order = order
            self.remarks.append(f"Dates are read {dates.ORDERS[order]}.")
        found = dict(zip(present, days.reshape(len(present), self.size), strict=True))
        for (role, own), column in zip(found.items(), columns, strict=True):
            for row in np.flatnonzero(np.isnan(own)).tolist():
                if not is_absent(column[row]):
                    error = checks.refuse(self.name(role), column[row], dates.rule_broken_by(column[row]))
                    self.problems.setdefault(row, str(error))
        return [found.get(role, np.full(self.size, math.nan)) for role in roles]

    def period_lengths(self, role: str) -> Array:
        """For each cell that names a whole year or month, its length in days; 0 for the others."""
        if role not in self.places:
            return np.zeros(self.size)

        def length(text: str) -> float:
            period = date_spellings.period_of(dates.text_of(text))
            return period.days if period else 0.0

        return self.mapped(self.places[role], length, float)

    def middles(self, role: str, days: Array) -> Array:
        """The days of a column, with each whole year or month at its middle."""
        lengths = self.period_lengths(role)
        if lengths.any():
            self.remarks.append(f'In "{self.name(role)}", a year or a month with no day is taken at its middle.')
        return np.asarray(days + lengths / 2)

    def question_the_future(self, role: str, days: Array) -> None:
        """Point out the dates that have not come yet. One whose year has two digits makes its row bad."""
        future = np.isfinite(days) & (days >= dates.start_of_the_future()) & self.wanted
        if not future.any():
            return
        cells = self.cells(self.places[role])
        unclear = np.zeros(self.size, dtype=bool)
        for row in np.flatnonzero(future).tolist():
            unclear[row] = date_spellings.has_short_year(dates.text_of(cells[row]))
        self.refuse(unclear, role, "that is in the future, or nearly a century ago, so write its year in full")
        future &= ~unclear
        if future.any():
            last = dates.shown(days[future].max())
            self.remarks.append(f'Some dates in "{self.name(role)}" are in the future, up to {last}. Check them.')

    def without_placeholders(self, role: str, days: Array, meaning: str) -> Array:
        """The days with NaN for each placeholder, such as 31/12/9999. The reading says what it was taken to mean."""
        placeholders = np.isinf(days)
        rows = np.flatnonzero(placeholders & self.wanted)
        if rows.size:
            example = dates.text_of(self.cells(self.places[role])[rows[0]]).removesuffix(" 00:00:00")
            self.remarks.append(
                f'In "{self.name(role)}", a placeholder such as {example} means {meaning} '
                f"({rows.size:,} of {self.size:,} rows)."
            )
        return np.where(placeholders, math.nan, days)

    def meanings(self, place: int, presets: Mapping[str, EventType] | None = None) -> dict[str, EventType]:
        """What the words of a column of outcomes mean, by its heading, its layout and the user's codes."""
        key = key_of(self.header[place])
        own = flags(ONE_MEANS[key]) if key in ONE_MEANS else {}
        codes = {code: event for code, event in self.options.codes.items() if event is not EventType.DONE}
        return {**EVENT_OF, **own, **(presets or {}), **codes}

    def events(self, place: int, presets: Mapping[str, EventType] | None = None, rows: Array | None = None) -> Array:
        """What each cell of a column of outcomes says, or of those in `rows`."""
        name, meanings = self.header[place], self.meanings(place, presets)
        texts, codes = self.distinct(place)
        self.used_codes |= self.words(place) & self.options.codes.keys()
        rows = self.wanted if rows is None else rows
        found = self.mapped(place, lambda text: meanings.get(word(text)))
        is_unknown = among(found, None)
        for row in np.flatnonzero(is_unknown & rows).tolist():
            self.problems.setdefault(row, _unknown_word(name, texts[codes[row]]))
        seen = sorted(texts[code] for code in np.unique(codes[rows & ~is_unknown]).tolist())
        said = [f'"{text}" means {_meaning(meanings[word(text)])}' for text in seen[:_SHOWN_WORDS]]
        if len(seen) > _SHOWN_WORDS:
            said.append(f"and so on for {len(seen) - _SHOWN_WORDS:,} more")
        self.remarks.append(f'In "{name}", {"; ".join(said)}.')
        return either(is_unknown | ~rows, EventType.RUNNING, found)

    def leave_out(self, rows: Array, why: str) -> None:
        """Leave out some rows, and count them in the reading. `why` goes on from "rows"."""
        count = int((rows & self.wanted).sum())
        if count:
            self.remarks.append(f"Left out {count:,} {'row' if count == 1 else 'rows'} {why}.")
        self.wanted &= ~rows

    # Rows that cannot be used.

    def _check_widths(self) -> None:
        if not self.sheet.delimiter:  # a workbook's cells cannot be split by mistake
            return
        width = 1 + max((place for place, name in enumerate(self.header) if name), default=0)
        hint = ""
        if self.sheet.delimiter == ",":
            hint = " Is there a decimal comma or a thousands separator that is not in quotes?"
        for row, (_, cells) in enumerate(self.sheet.rows):
            if len(cells) > len(self.header) and not all(map(is_empty, cells[width:])):
                self.problems[row] = f"it has {len(cells)} cells, and the header has {width}.{hint}"

    def _check_for_totals(self) -> None:
        for row, (_, cells) in enumerate(self.sheet.rows):
            label = str(cells[0] or next((cell for cell in cells if not is_empty(cell)), "")).strip()
            if label.lower().rstrip(":") in _SUMMARIES:
                self.problems[row] = f'it begins with "{label}", so it sums up other rows; delete it.'

    def refuse(self, rows: Array, role: str, rule: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            cells, place = self.sheet.rows[row][1], self.places[role]
            cell = cells[place] if place < len(cells) else None
            shown = "missing" if is_absent(cell) else str(cell).strip()[:60]
            self.problems.setdefault(row, f"{self.name(role)} is {shown}; {rule}.")

    def where(self, row: int) -> str:
        """A row as the user would find it: "line 7", or "line 7 (P-101)"."""
        line = f"{self.sheet.row_word} {self.sheet.rows[row][0]}"
        if self.row_names and self.row_names[row]:
            return f"{line} ({shortened(self.row_names[row], _LONGEST_NAME)})"
        return line

    def usable(self) -> Array:
        """The rows to use. A bad row stops the reading, unless bad rows are to be skipped."""
        bad = sorted(row for row in self.problems if self.wanted[row])
        usable = self.wanted.copy()
        usable[bad] = False
        if bad and not (self.options.skip_bad_rows and usable.any()):
            raise InputError(self._about_bad_rows(bad, are_all=not usable.any()))
        if self.questions:
            raise InputError(self.questions[-1])
        if bad:
            listed = (f"  {self.where(row)}: {self.problems[row]}" for row in bad[:_SHOWN_SKIPPED])
            self.remarks += [f"Left out {len(bad):,} bad rows:", *listed]
        if len(bad) > _SHOWN_SKIPPED:
            self.remarks.append(f"  and {', '.join(map(self.where, bad[_SHOWN_SKIPPED:]))}.")
        return usable

    def _about_bad_rows(self, bad: list[int], are_all: bool) -> str:
        """If there are many, each problem is shown once, so that one common one does not hide the others."""
        counts = Counter(self.problems[row] for row in bad)
        shown = bad
        if len(bad) > _SHOWN_PROBLEMS:
            shown = sorted({self.problems[row]: row for row in reversed(bad)}.values())[:_SHOWN_PROBLEMS]
        message, rest = [f"{len(bad):,} of {self.size:,} rows cannot be used:"], len(bad)
        for row in shown:
            alike = 0 if shown is bad else counts[self.problems[row]] - 1
            where = f"{self.where(row)} and {alike:,} more" if alike else self.where(row)
            message.append(f"{where}: {self.problems[row]}")
            rest -= 1 + alike
        if rest:
            message.append(f"... and {rest:,} more.")
        if not are_all:
            message.append("Mend them, or leave them out with --skip-bad-rows.")
        return "\n  ".join(message)

    def opening(self) -> str:
        """The first sentence of a reading."""
        description = self.sheet.description
        if vars(self).get("decimal"):  # it is there only if a number was read
            description += f", decimal {self.decimal}"
        source = f" of {self.source}" if self.source else ""
        return f"Read {self.rows_read:,} rows{source} ({description})."


def _text(cell: Any) -> str:
    return "" if cell is None else str(cell).strip().removesuffix(".0")


def _meaning(event: EventType) -> str:
    own = {EventType.INSPECTED: "inspected and clean", EventType.IGNORED: "nothing that counts"}
    if event in (EventType.INSTALLED, EventType.REMOVED):
        return str(event.value)
    return own.get(event) or MEANINGS[Ending(event.ending)]


def _unknown_word(name: str, text: str) -> str:
    if not text:
        return f"{name} is missing; it must say how the record ended."
    if word(text) in TRUTH:
        rule = (
            "under that name it could mean failed or not failed, so it must say failed, found or running, or be "
            "explained with --code, as in --code 1=failed --code 0=running"
        )
    else:
        known = "failed, found, running, replaced, inspected, installed or ignore"
        rule = f'it must be explained with --code "{text[:40]}=MEANING", where the meaning is {known}'
    return str(checks.refuse(name, text, rule))
