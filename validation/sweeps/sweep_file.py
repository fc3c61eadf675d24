"""A sweep's CSV file, which is also its record of what is done.

Rows are appended whole and in order. Each ends with a checksum of its own text and of the sweep's
definition, so a file from another sweep, or one that was edited, is recognised and left alone. Format
version 1: the columns and the checksum must stay as they are.
"""

import csv
import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from delaytime import InputError, limits
from delaytime.support import files
from delaytime.support.errors import blaming


def _text(cells: Sequence[object]) -> str:
    return files.csv_text([[" ".join(cell.split()) if isinstance(cell, str) else cell for cell in cells]])[:-1]


class SweepFile:
    def __init__(self, path: str | os.PathLike[str] | None, columns: Sequence[str]) -> None:
        """With no path, the rows are only kept in memory."""
        self.path, self.header = None if path is None else Path(path), _text([*columns, "check"])
        self.lines: list[str] = []
        self.found = b""
        if self.path is not None:
            files.require_writable(self.path)
            if self.path.exists():
                self._read(self.path)

    def _read(self, path: Path) -> None:
        with blaming(path):
            self.found = files.read_bytes(path, limits.SWEEP_BYTES)
            # A kill can cut the last row anywhere, even inside a character.
            whole = self.found[: self.found.rfind(b"\n") + 1] if self.found.startswith(b"point,") else self.found
            header, *self.lines = [line for line in files.decode(whole).split("\n") if line.strip()] or [""]
        if header != self.header and not self.header.encode().startswith(self.found):
            raise self._refusal("its columns are different")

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
    def resumed(self, definition: str) -> Iterator[None]:
        """Check the rows that are there, and open the file for more."""
        self.definition = hashlib.sha256(definition.encode()).hexdigest()
        for index, line in enumerate(self.lines):
            if line != self._sealed(line.rpartition(",")[0]) or not line.startswith(f"{index},"):
                raise self._refusal(f"the row of point {index} does not match the scenario, grid, options and seed")
        if self.path is None:
            yield
            return
        clean = "".join(f"{line}\n" for line in (self.header, *self.lines)).encode()
        if not (self.found and self.found.startswith(clean)):
            files.write_atomically(self.path, clean)
        with self._reporting():
            self.file = self.path.open("r+b", buffering=0)
        with self.file:
            self._lock()
            with self._reporting():
                self.file.truncate(self.file.seek(len(clean)))
            yield
            with self._reporting():
                os.fsync(self.file.fileno())

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(self.file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise InputError(f"{self.path} is being written by another sweep.") from None
            except OSError:
                pass  # this file system has no locks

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
            start, data = self.file.tell(), f"{line}\n".encode()
            with self._reporting():
                try:
                    while data:
                        data = data[self.file.write(data) :]
                except OSError:
                    with suppress(OSError):
                        self.file.truncate(start)
                    raise
        self.lines.append(line)
