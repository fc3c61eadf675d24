"""From a CSV or xlsx file to rows of cells, as people save them."""

import csv
import io
import re
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from delaytime_model import limits
from delaytime_model.records.merged_cells import fill_down
from delaytime_model.records.numerals import is_figure
from delaytime_model.support import checks, files
from delaytime_model.support.errors import InputError

SheetRow = tuple[int, list[Any]]
"""A line number and its cells."""
_BARE_NUMBER = re.compile(r"\s*+(\d++(\.\d++)?+\s*+)?")
HEADER_SEARCH = 50
"""The header is looked for among this many rows, since an export may begin with a title and notes."""
_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_DAYS_TO_1904 = 1462
"""Some workbooks count their days from 1904, which is this much later than the usual start."""


class Sheet(NamedTuple):
    header: list[str]
    rows: list[SheetRow]
    delimiter: str
    description: str
    remarks: tuple[str, ...] = ()
    row_word: str = "line"
    file: str = ""
    serial_shift: int = 0
    """The days to add to a date that is written as a serial number."""


class _Header(NamedTuple):
    score: int
    """How many of its columns are recognised."""
    line: int
    names: list[str]


def is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def read_sheet(path: Path, known: Callable[[list[str]], int], sheet: str | None) -> Sheet:
    """The table under the row in which `known` recognises most columns."""
    data = files.read_bytes(path, limits.RECORDS_BYTES)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or an encrypted workbook; save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, known, sheet)._replace(file=str(path))
    if sheet is not None:
        raise checks.refuse("sheet", sheet, "only a workbook has sheets")
    return _delimited(files.decode(data), known)._replace(file=str(path))


def _delimited(text: str, known: Callable[[list[str]], int]) -> Sheet:
    if text.strip() and all(_BARE_NUMBER.fullmatch(line) for line in text.split("\n")):
        return Sheet(["age"], _below(_lines(text, ";", strict=True), 0), ",", "bare numbers")
    headers = {each: _header(_lines(text, each, strict=False), known) for each in _DELIMITERS}
    if not _could_be_spaced(text, headers):
        del headers[" "]
    delimiter = max(headers, key=lambda each: (headers[each].score > 1, each != " ", headers[each].score))
    score, line, header = headers[delimiter]
    if not score:
        delimiter = _likeliest(text)
        _, line, header = headers[delimiter]
    if len(header) == 1 and re.search(r"\d,\d", text):
        delimiter = ";"  # in a single column, a comma belongs to a number
    rows = _below(_lines(text, delimiter, strict=True, after=line), line)
    remarks = []
    swallowing = [start for start, cells in rows if _swallows_rows(cells, delimiter, len(header))]
    if swallowing:
        rows = _below(_line_by_line(text, delimiter), line)
        remarks.append(f"A stray quotation mark on line {swallowing[0]} is not allowed to join the lines under it.")
    if _has_row_names(header, rows, delimiter):
        header = ["", *header]
    return Sheet(header, rows, delimiter, f"separated by {_DELIMITERS[delimiter]}, {_where(line)}", tuple(remarks))


def _where(header_line: int) -> str:
    return f"header on line {header_line}" if header_line else "the header is missing, so the columns are numbered"


def _could_be_spaced(text: str, headers: dict[str, _Header]) -> bool:
    """Whether spaces could separate the cells, and not just the words of headings such as "Tag No"."""
    spaced, whole = headers[" "], headers[","]
    line = next(islice(io.StringIO(text), max(spaced.line - 1, 0), None), "")
    if re.search(r"[,;|\t]", re.sub(r'"[^"]*"', "", line.strip())):
        return False
    if whole.score and whole.line == spaced.line:
        _, first_row = next(_lines(text, " ", strict=False, after=spaced.line), (0, []))
        return len(first_row) > 1
    return True


def _swallows_rows(cells: list[Any], delimiter: str, width: int) -> bool:
    """Whether a cell that runs over several lines holds what looks like rows of the table, as between ditto marks."""
    if "\n" not in "".join(cells):
        return False
    later_lines = delimiter.join(cells).split("\n")[1:]
    return any(line.count(delimiter) >= width - 1 and re.search(r"\d", line) for line in later_lines)


def _line_by_line(text: str, delimiter: str) -> Iterator[SheetRow]:
    for number, line in enumerate(text.split("\n"), start=1):
        yield from ((number, cells) for _, cells in _lines(line, delimiter, strict=False))


def _has_row_names(header: list[str], rows: list[SheetRow], delimiter: str) -> bool:
    """Whether each row begins with a name that has no heading, as R writes them."""
    if not rows or any(len(cells) != len(header) + 1 or is_empty(cells[-1]) for _, cells in rows):
        return False
    names = [cells[0] for _, cells in rows]
    numbered = len(names) > 3 and names == [str(number + 1) for number in range(len(names))]
    return numbered or (delimiter in " \t" and len(set(names)) == len(names))


def _likeliest(text: str) -> str:
    """The mark that most of the first lines have. A comma comes last, since it may belong to the numbers."""
    lines = text[:2000].split("\n")
    found = max("\t;|,", key=lambda mark: sum(mark in line for line in lines))
    return found if found in text[:2000] else ","


def _lines(text: str, delimiter: str, strict: bool, after: int = 0) -> Iterator[SheetRow]:
    """The rows that are not empty. A stray quotation mark must not swallow the lines under it unnoticed."""
    reader = csv.reader(
        islice(io.StringIO(text), after, None), delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict
    )
    start = after + 1
    try:
        for cells in reader:
            if any(map(str.strip, cells)):
                yield start, [*map(sys.intern, cells)]  # a long log repeats a few texts, and needs each only once
            start = after + reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {start}: a quotation mark is out of place or never closed ({error}).") from None


def _names(cells: list[Any]) -> list[str]:
    return ["" if cell is None else re.sub(r"\s+", " ", str(cell)).strip() for cell in cells]


def _header(rows: Iterator[SheetRow], known: Callable[[list[str]], int]) -> _Header:
    """The one among the first rows in which most columns are recognised."""
    first_rows = [(line, _names(cells)) for line, cells in islice(rows, HEADER_SEARCH)]
    candidates = (_Header(known(names), line, names) for line, names in first_rows)
    best = max(candidates, key=lambda each: each.score, default=_Header(0, 0, []))
    return best if best.score or not first_rows else _unknown_header(first_rows)


def _unknown_header(first_rows: list[tuple[int, list[str]]]) -> _Header:
    """The last row before the figures begin. If they begin at once, the columns get numbers for names."""
    start = next((place for place, (_, names) in enumerate(first_rows) if any(map(is_figure, names))), 1)
    if start:
        return _Header(0, *first_rows[start - 1])
    width = max(len(names) for _, names in first_rows)
    return _Header(0, 0, [f"column {number + 1}" for number in range(width)])


def _below(rows: Iterator[SheetRow], header_line: int) -> list[SheetRow]:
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
            # A program that writes formulas without working them out stores 0, and asks for a calculation on opening.
            pending = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it cannot keep
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            headers = {
                sheet.title: _header(_cells(sheet, formulas[sheet.title], pending), known)
                for sheet in values.worksheets
                if wanted is None or checks.plain(sheet.title) == checks.plain(str(wanted))
            }
            hidden = [name for name in headers if values[name].sheet_state != "visible" and wanted is None]
            if wanted is None:
                name = _likeliest_sheet(headers, hidden)
            else:
                name = checks.choice("sheet", wanted, [sheet.title for sheet in values.worksheets])
            header = headers[name]
            rows = _below(_cells(values[name], formulas[name], pending), header.line)
        remarks = [f'The hidden sheet "{each}" is not read.' for each in hidden if headers[each].score]
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if fill_down(rows, archive.read(values[name]._worksheet_path)):
                remarks.append("A cell that is merged down several rows counts in each of them.")
        description = f'sheet "{name}", {_where(header.line)}'
        found = Sheet(header.names, rows, "", description, tuple(remarks))
        if values.epoch.year == 1904:
            return found._replace(description=f"{description}, days counted from 1904", serial_shift=_DAYS_TO_1904)
        return found
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML layers
        raise InputError(f"this is not an xlsx workbook that can be read ({error}).") from None


def _likeliest_sheet(headers: dict[str, _Header], hidden: list[str]) -> str:
    """The visible sheet that looks most like records."""
    scores = {name: header.score for name, header in headers.items() if name not in hidden}
    usable = [name for name, score in scores.items() if score > 1]
    if len(usable) > 1:
        raise InputError(f"the sheets {', '.join(usable)} all look like records; choose one with --sheet.")
    if not any(scores.values()):
        for name in hidden:
            if headers[name].score or not scores:
                raise InputError(f'no visible sheet looks like records. To read the hidden one, give --sheet "{name}".')
    return max(scores, key=lambda name: scores[name])


def _cells(values: Any, formulas: Any, distrust_zeros: bool) -> Iterator[SheetRow]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state too few rows, and the rest would be lost

    def content(shown: Any, typed: Any) -> Any:
        """A formula that was never calculated must not pass for an empty cell or for 0, so it is given as its text."""
        is_blank = shown.value is None and shown.data_type != "str"  # one that came out as "" has the type of text
        uncalculated = is_blank or (distrust_zeros and shown.value == 0)
        return str(typed.value) if typed.data_type == "f" and uncalculated else shown.value

    for line, (shown, typed) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), start=1):
        cells = list(map(content, shown, typed))
        if not all(map(is_empty, cells)):
            yield line, cells
