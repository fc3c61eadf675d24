"""From a CSV or xlsx file to rows of cells, as people save them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from delaytime import limits
from delaytime.support import checks, files
from delaytime.support.errors import InputError

Row = tuple[int, list[Any]]
"""A line number and its cells."""
HEADER_SEARCH = 50
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


class Sheet(NamedTuple):
    header: list[str]
    rows: list[Row]
    delimiter: str
    description: str


def is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def read_sheet(path: Path, known: Callable[[list[str]], int], sheet: str | None) -> Sheet:
    """The table under the row in which `known` recognises most columns."""
    data = files.read_bytes(path, limits.RECORDS_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or an encrypted workbook; save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, known, sheet)
    if sheet is not None:
        raise checks.refuse("sheet", sheet, "only a workbook has sheets")
    text = files.decode(data)
    scores = {each: _header(_lines(text, each, strict=False), known) for each in _DELIMITERS}
    delimiter = max(scores, key=lambda each: (scores[each][0] > 1, each != " ", scores[each][0]))
    score, line, header = scores[delimiter]
    if not score:
        line, header = next(((line, _names(cells)) for line, cells in _lines(text, _likeliest(text), False)), (0, []))
    rows = _below(_lines(text, delimiter, strict=True, after=line), line)
    return Sheet(header, rows, delimiter, f"separated by {_DELIMITERS[delimiter]}, header on line {line}")


def _likeliest(text: str) -> str:
    return max(",;\t|", key=text[:2000].count)


def _lines(text: str, delimiter: str, strict: bool, after: int = 0) -> Iterator[Row]:
    """The rows that are not empty. A stray quotation mark must not swallow the lines under it unnoticed."""
    reader = csv.reader(
        islice(io.StringIO(text), after, None), delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict
    )
    start = after + 1
    try:
        for cells in reader:
            if not all(map(is_empty, cells)):
                yield start, cells
            start = after + reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {start}: a quotation mark is out of place or never closed ({error}).") from None


def _names(cells: list[Any]) -> list[str]:
    return ["" if cell is None else re.sub(r"\s+", " ", str(cell)).strip() for cell in cells]


def _header(rows: Iterator[Row], known: Callable[[list[str]], int]) -> tuple[int, int, list[str]]:
    """How many columns are recognised in the best of the first rows, its line, and its names."""
    candidates = ((known(_names(cells)), line, _names(cells)) for line, cells in islice(rows, HEADER_SEARCH))
    return max(candidates, key=lambda each: each[0], default=(0, 0, []))


def _below(rows: Iterator[Row], header_line: int) -> list[Row]:
    found = list(islice((row for row in rows if row[0] > header_line), limits.RECORD_ROWS + 1))
    if len(found) > limits.RECORD_ROWS:
        raise InputError(
            f"there are more than {limits.RECORD_ROWS:,} rows, which is the limit; group them with a count."
        )
    return found


def _workbook(data: bytes, known: Callable[[list[str]], int], wanted: str | None) -> Sheet:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            'xlsx needs openpyxl. Save it as CSV, or in the project\'s folder run: pip install ".[excel]"'
        ) from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 10 * limits.RECORDS_BYTES:
                raise InputError(f"the workbook unpacks to more than the limit of {limits.RECORDS_BYTES / 1e5:g} MB.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it cannot keep
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            names = [sheet.title for sheet in values.worksheets]
            names = names if wanted is None else [checks.choice("sheet", wanted, names)]
            headers = {name: _header(_cells(values[name], formulas[name]), known) for name in names}
            usable = [name for name in names if headers[name][0] > 1] or [max(names, key=lambda name: headers[name][0])]
            if len(usable) > 1:
                raise InputError(f"the sheets {', '.join(usable)} all look like records; choose one with --sheet.")
            name, (_, line, header) = usable[0], headers[usable[0]]
            return Sheet(
                header, _below(_cells(values[name], formulas[name]), line), "", f'sheet "{name}", header on line {line}'
            )
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML layers
        raise InputError(f"this is not an xlsx workbook that can be read ({error}).") from None


def _cells(values: Any, formulas: Any) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost
    pairs = zip(values.iter_rows(values_only=True), formulas.iter_rows(values_only=True), strict=True)
    for line, (shown, typed) in enumerate(pairs, start=1):
        # A formula that was never calculated has no value, and must not pass for an empty cell.
        cells = [
            formula if value is None and formula and '""' not in str(formula) else value
            for value, formula in zip(shown, typed, strict=True)
        ]
        if not all(map(is_empty, cells)):
            yield line, cells
