"""From rows of cells to checked records."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from delaytime.outcomes import TIE
from delaytime.records.columns import ROLES, Ending, assign_roles, ending_reader, recognised
from delaytime.records.numerals import MARKS, decimal_mark, is_absent, read_number
from delaytime.records.sheets import Sheet, is_empty, read_sheet
from delaytime.support import checks
from delaytime.support.errors import InputError, blaming
from delaytime.support.results import Result, View
from delaytime.support.types import Array

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = 10
_WORDS = ("failed", "defect found", "not failed (censored)")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Records(Result):
    """Columns with an entry for each row that was read."""

    age: Array = field(repr=False)
    """At which the record ends."""
    ending: Array = field(repr=False)
    """0 failed, 1 defect found, 2 still running or replaced with its state unknown."""
    inspection: Array = field(repr=False)
    """The age at the last clean inspection, or 0."""
    entry: Array = field(repr=False)
    """The age at which observation began."""
    count: Array = field(repr=False)
    reading: tuple[str, ...]
    """How the source was understood."""

    def total(self, ending: Ending) -> int:
        return int(self.count[self.ending == ending].sum())

    def view(self) -> View:
        rows = [(_WORDS[ending], f"{self.total(ending):,}") for ending in Ending]
        return View("Records", ("ending", "components"), rows, self.reading)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        words = np.array([ending.name.lower() for ending in Ending])[self.ending]
        return pd.DataFrame(
            {
                "age": self.age,
                "outcome": words,
                "last_clean_inspection": self.inspection,
                "entry": self.entry,
                "count": self.count,
            }
        )


def read_records(
    source: "str | os.PathLike[str] | pd.DataFrame",
    *,
    columns: Mapping[str, str] | None = None,
    codes: Mapping[Any, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Records:
    """Read a CSV or xlsx file, or a DataFrame. Whatever is ambiguous is refused, and every bad row is named.

    `columns` names the column for any of "age", "outcome", "inspection", "entry" and "count". `codes` says
    what values of the outcome mean, as in `{1: "failed", 2: "found", 0: "running"}`. `decimal` is "point"
    or "comma".
    """
    named = {checks.choice("a key of columns", role, ROLES): str(name) for role, name in (columns or {}).items()}
    mark = (
        None if decimal is None else checks.choice("decimal", {".": "point", ",": "comma"}.get(decimal, decimal), MARKS)
    )
    if isinstance(source, str | os.PathLike):
        with blaming(source):
            return _records(
                read_sheet(Path(source), partial(recognised, named=named), sheet), "line", named, codes or {}, mark
            )
    if not hasattr(source, "itertuples"):
        raise checks.refuse("records", type(source).__name__, "it must be a file's name or a DataFrame")
    cells = source.astype(object).where(source.notna(), None)
    rows = [(row[0], list(row[1:])) for row in cells.itertuples(name=None) if not all(map(is_empty, row[1:]))]
    return _records(
        Sheet([str(name) for name in source.columns], rows, ",", "a DataFrame"), "row", named, codes or {}, mark
    )


def _records(sheet: Sheet, unit: str, named: dict[str, str], codes: Mapping[Any, str], mark: str | None) -> Records:
    header, places = sheet.header, assign_roles(sheet.header, named)
    if not sheet.rows:
        raise InputError("there are no records under the header.")
    numeric = [place for role, place in places.items() if role != "outcome"]
    texts = (
        (f"{unit} {line}", cell)
        for line, cells in sheet.rows
        for place in numeric
        for cell in cells[place : place + 1]
        if isinstance(cell, str)
    )
    mark = mark or decimal_mark(texts, sheet.delimiter)
    reader, table, problems = _RowReader(header, places, codes, mark or "point", sheet.delimiter), [], []
    for line, cells in sheet.rows:
        try:
            table.append(reader.read(cells))
        except InputError as error:
            problems.append(f"{unit} {line}: {error}")
    if problems:
        more = [f"... and {len(problems) - _SHOWN:,} more."] * (len(problems) > _SHOWN)
        raise InputError(
            "\n  ".join([f"{len(problems):,} of {len(sheet.rows):,} rows cannot be used:", *problems[:_SHOWN], *more])
        )
    age, ending, inspection, entry, count = columns = np.array(table).T.copy()
    if "count" not in named and count.size > 3 and (np.diff(count) == 1).all():
        raise InputError(f'"{header[places["count"]]}" runs like a row number; give --count-column none, or name it.')
    columns.flags.writeable = False
    reading = [f"Read {len(table):,} rows ({sheet.description}{f', decimal {mark}' if mark else ''})."]
    reading.append(
        "Columns: " + "; ".join(f'{role} is "{header[places[role]]}"' for role in ROLES if role in places) + "."
    )
    meanings = (f'"{text}" means {_WORDS[ending]}' for text, ending in sorted(reader.seen.items())[:12])
    reading.append(f'In "{header[places["outcome"]]}", {"; ".join(meanings)}.')
    for role, ages in (("inspection", inspection), ("entry", entry)):
        if role in places and not ages.any():
            reading.append(f'"{header[places[role]]}" is empty or 0 in every row.')
    if unused := [name for place, name in enumerate(header) if name and place not in places.values()]:
        reading.append(f"Not used: {', '.join(unused)}.")
    return Records(
        age=age, ending=ending.astype(int), inspection=inspection, entry=entry, count=count, reading=tuple(reading)
    )


class _RowReader:
    def __init__(
        self, header: list[str], places: dict[str, int], codes: Mapping[Any, str], mark: str, delimiter: str
    ) -> None:
        self.header, self.places, self.mark, self.delimiter = header, places, mark, delimiter
        self.width = 1 + max(place for place, name in enumerate(header) if name)
        self.ending = ending_reader(header[places["outcome"]], codes)
        self.seen: dict[str, Ending] = {}

    def number(self, cells: list[Any], role: str, default: float | None = None) -> float:
        place = self.places.get(role)
        if place is None or (default == 0 and is_absent(cells[place])):
            return default or 0.0
        return read_number(self.header[place], cells[place], self.mark)

    def read(self, cells: list[Any]) -> tuple[float, int, float, float, float]:
        if self.delimiter and len(cells) > len(self.header) and not all(map(is_empty, cells[self.width :])):
            hint = " Is there a decimal comma or a thousands separator that is not in quotes?" * (self.delimiter == ",")
            raise InputError(f"it has {len(cells)} cells, and the header has {self.width}.{hint}")
        cells = cells + [None] * (len(self.header) - len(cells))
        age, outcome = self.number(cells, "age"), cells[self.places["outcome"]]
        if (text := str(outcome).strip()) not in self.seen:
            self.seen[text] = self.ending(outcome)
        ending, count = self.seen[text], self.number(cells, "count", 1.0)
        inspection, entry = self.number(cells, "inspection", 0), self.number(cells, "entry", 0)
        if not count.is_integer():
            raise checks.refuse(self.name("count"), count, "it must be a whole number")
        if not age and ending is not Ending.RUNNING:
            raise checks.refuse(self.name("age"), age, "a failure or a finding needs an age greater than 0")
        for role, value in (("entry", entry), ("inspection", inspection)):
            if value > age * (1 + TIE):
                raise checks.refuse(self.name(role), value, f"it must not be after the record's end ({age:g})")
        if inspection * (1 + TIE) >= age and ending is not Ending.RUNNING:
            rule = "it must be the last inspection that found nothing, and so come before the failure or the finding"
            raise checks.refuse(self.name("inspection"), inspection, rule)
        return age, ending, min(inspection, age), min(entry, age), count

    def name(self, role: str) -> str:
        return self.header[self.places[role]]
