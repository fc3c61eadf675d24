"""A sweep's CSV file, which is also its record of what is done.

Rows are appended whole and in order. Each ends with a checksum of its own text and of the sweep's
definition, so a file from another sweep, or one that was edited, is recognised and left alone. Format
version 1: the columns and the checksum must stay as they are.
"""

import csv
import hashlib
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from delaytime.studies.sweeps.locking import open_locked
from delaytime_model import limits
from delaytime_model.support import files
from delaytime_model.support.errors import InputError, blaming

_DELIMITERS = ",;\t|"
_WHOLE_COLUMNS = ("point", "best_inspections", "cycles", "seed")
_LONGEST_CELL = 2**31 - 1
"""The largest limit that the `csv` module takes on every platform."""


def _text(cells: Sequence[object]) -> str:
    return files.csv_text([[" ".join(cell.split()) if isinstance(cell, str) else cell for cell in cells]])[:-1]


def _number(cell: str) -> float | None:
    """The number in a cell, however a spreadsheet spelt it: 5 for 5.0, 1E-14, or with a decimal comma."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def _is_same_value(stored: str, own: str) -> bool:
    """Whether a stored cell is our own truth value or number, perhaps as a spreadsheet spelt it."""
    if own in ("True", "False"):
        return stored.lower() == own.lower()
    return _number(own) is not None and _number(stored) == _number(own)


def _respelt(cell: str, column: str) -> str:
    """A stored result as we would have written it."""
    value = _number(cell)
    if value is None or (column in _WHOLE_COLUMNS and cell.isdecimal()):
        return cell
    if column in _WHOLE_COLUMNS and value.is_integer():
        return str(int(value))
    return str(value)


class SweepFile:
    """A sweep's rows. Within a `with` block it holds the file's lock. With no path, they are only kept in memory."""

    def __init__(self, path: str | os.PathLike[str] | None, columns: Sequence[str]) -> None:
        self.path = None if path is None else Path(path)
        self.columns = [*columns, "check"]
        self.header = _text(self.columns)
        self.lines: list[str] = []
        self.found = b""
        self.stored: list[list[str]] = []
        """The rows that were found, as they were spelt there."""

    def __enter__(self) -> Self:
        if self.path is not None:
            files.require_writable(self.path)
            with self._reporting():
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self.is_new = not self.path.exists()
                self.file = open_locked(self.path)
        return self

    def __exit__(self, *_: object) -> None:
        if self.path is not None and not self.file.closed:
            with self.file, suppress(OSError):
                if self.is_new and not self.path.stat().st_size:
                    self.path.unlink()

    def read(self) -> None:
        """Take in the rows that are there."""
        if self.path is None:
            return
        with blaming(self.path):
            if os.fstat(self.file.fileno()).st_size > limits.SWEEP_BYTES:
                raise InputError(f"the file is larger than the limit of {limits.SWEEP_BYTES / 1e6:g} MB.")
            self.found = self.file.readall()
            if self.header.encode().startswith(self.found):
                return
            text = files.decode(self._without_torn_row())
        header = next(csv.reader([self.header]))
        csv.field_size_limit(_LONGEST_CELL)
        for delimiter in _DELIMITERS:
            rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
            filled = ([cell.strip() for cell in row] for row in rows if any(map(str.strip, row)))
            if next(filled, [])[: len(header)] == header:
                self.stored = list(filled)
                return
        raise self._refusal("its columns are different")

    def _without_torn_row(self) -> bytes:
        """The file's bytes up to its last whole row. A kill can cut a row anywhere, even inside a character."""
        is_ours = self.found.startswith(f"{self.header}\n".encode())
        return self.found.rpartition(b"\n")[0] if is_ours else self.found

    def first_stored(self, column: str) -> str:
        if not self.stored or not self._is_whole(self.stored[0]):
            return ""
        return self.stored[0][self.columns.index(column)]

    def _is_whole(self, row: list[str]) -> bool:
        return len(row) >= len(self.columns) and not any(row[len(self.columns) :])

    def resume(self, definition: str, points: Iterable[Sequence[object]]) -> None:
        """Check the stored rows, and make ready for more. A point is its number, then the varied keys' values."""
        self.definition = hashlib.sha256(definition.encode()).hexdigest()
        waiting = iter(points)
        for index, row in enumerate(self.stored):
            point = next(waiting, None)
            line = self._sealed(self._as_we_write(row, point)) if point and self._is_whole(row) else ""
            if not line or line.rpartition(",")[2] != row[len(self.columns) - 1]:
                raise self._refusal(
                    f"the row of point {index} does not match the scenario, grid, options and seed (a spreadsheet "
                    "that rounds the figures changes them too)"
                )
            self.lines.append(line)
        if self.path is not None:
            self._restore(self.path, "".join(f"{line}\n" for line in (self.header, *self.lines)).encode())

    def _as_we_write(self, row: list[str], point: Sequence[object]) -> str:
        """A stored row in the spelling that its checksum was made of."""
        cells: list[str] = []
        for cell, own in zip(row, next(csv.reader([_text(point)])), strict=False):
            cells.append(own if _is_same_value(cell, own) else cell)
        for cell, column in list(zip(row, self.columns[:-1], strict=False))[len(point) :]:
            cells.append(_respelt(cell, column))
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(cells)
        return line.getvalue()

    def _restore(self, path: Path, clean: bytes) -> None:
        """Make the file hold exactly these bytes, without ever holding fewer of its rows."""
        if not (self.found.startswith(clean) or clean.startswith(self.found)):
            if os.name == "nt":  # there an open file cannot be replaced
                self.file.close()
            files.write_atomically(path, clean)
            self.file.close()
            self.file = open_locked(path)
            self.found = self.file.readall()
            if self.found != clean:
                raise InputError(f"{path} is being written by another sweep.")
        with self._reporting():
            kept = min(len(self.found), len(clean))
            self.file.truncate(self.file.seek(kept))
            self._write(clean[kept:])

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"{self.path} is not from this sweep, or was edited: {reason}. It is left as it is; choose another "
            "file, or delete this one to start again."
        )

    def rows(self) -> Iterator[list[str]]:
        return (row[:-1] for row in csv.reader(self.lines))

    def _sealed(self, text: str) -> str:
        return f"{text},c{hashlib.sha256((self.definition + text).encode()).hexdigest()[:12]}"

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}. {self.advice()}") from None

    def advice(self) -> str:
        return f"{len(self.lines):,} points are saved in {self.path}; the same command resumes."

    def append(self, cells: Sequence[object]) -> None:
        line = self._sealed(_text(cells))
        if self.path is not None:
            with self._reporting():
                self._write(f"{line}\n".encode())
        self.lines.append(line)

    def _write(self, data: bytes) -> None:
        """Write all of the data, or none of it."""
        start = self.file.tell()
        try:
            while data:
                data = data[self.file.write(data) :]
        except OSError:
            with suppress(OSError):
                self.file.truncate(start)
            raise

    def flush(self) -> None:
        if self.path is not None:
            with self._reporting():
                os.fsync(self.file.fileno())
