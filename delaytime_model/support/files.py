"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import csv
import io
import json
import os
import re
import secrets
import stat
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from delaytime_model.support.errors import InputError
from delaytime_model.support.values import to_plain

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# East Asian code pages: first bytes that are no Western letters, or a second byte that looks like a backslash.
_TWO_BYTE = re.compile(rb"[\x81-\x9f][\x40-\xfc][\x81-\x9f]|[\x81-\xfe]\\")

_NOT_IN_JSON = {"Infinity": "inf", "-Infinity": "-inf", "NaN": None}
"""What Python would write for a number that JSON lacks, and what we write."""
_USUAL_MODE, _OWNER_ONLY = 0o666, 0o600


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if len(data) > limit:
        raise InputError(f"the file is larger than the limit of {limit / 1e6:g} MB.")
    return data


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    if b"\0" in data[:1000].rstrip(b"\0"):
        # UTF-16 without a mark: the high byte of every Latin letter is zero.
        is_little_endian = data[1:1000:2].count(0) > data[0:1000:2].count(0)
        return ("utf-16-le",) if is_little_endian else ("utf-16-be",)
    # Keys and numbers are ASCII in every Windows code page, so a wrong guess can only mar a label.
    two_byte = ("cp932", "gbk") if _TWO_BYTE.search(data) else ()
    return ("utf-8", *two_byte, "cp1252", "latin-1")


def decode(data: bytes) -> str:
    """The text in a file's bytes, with plain line ends."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n").replace("\r\n", "\n")
        if "\0" not in text:
            return text.replace("\r", "\n")
    raise InputError("the file is not text; save it as UTF-8.")


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step, so that a crash or a full disk leaves the old one as it was.

    A file that is replaced keeps its permissions.
    """
    require_writable(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        old = target.stat() if target.exists() else None
        first_mode = old.st_mode & _OWNER_ONLY if old else _USUAL_MODE
        try:
            with open(draft, "xb", opener=partial(os.open, mode=first_mode)) as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if old:
                _copy_permissions(old, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None


def _copy_permissions(old: os.stat_result, draft: Path) -> None:
    """Give the draft the old file's group, owner and mode, as far as this user and this file system allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, old.st_gid)
            os.chown(draft, old.st_uid, -1)
    mode = stat.S_IMODE(old.st_mode)
    if draft.stat().st_gid != old.st_gid:  # another group gets no more than everybody had
        everybody = mode & stat.S_IRWXO
        mode &= ~stat.S_IRWXG | everybody << 3
    with suppress(OSError):  # a file system such as FAT has no modes
        draft.chmod(mode)


def json_text(document: Any) -> str:
    """The text of a strict JSON file, in which infinity is "inf" and what is no number is null."""
    lenient = json.dumps(to_plain(document))
    strict = json.loads(lenient, parse_constant=_NOT_IN_JSON.get)
    return json.dumps(strict, indent=2, allow_nan=False) + "\n"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The text of a CSV file with these rows."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_not_a_formula, row) for row in rows)
    return buffer.getvalue()


def _not_a_formula(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse, before any long work, a file that could not be written after it."""
    target = Path(os.path.realpath(path))
    folder = next((parent for parent in target.parents if parent.exists()), target)
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is not an ordinary file.")
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"{path}: cannot be written: {folder} is not a folder that can be written to.")


def require_new(path: Path, force: bool, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse a file that cannot be written, that is one of the inputs, or that exists and is not forced."""
    require_writable(path)
    if path.exists() and any(os.path.exists(each) and path.samefile(each) for each in inputs):
        raise InputError(f"{path}: this is the input, so it cannot be the output too.")
    if path.exists() and not force:
        raise InputError(f"{path}: it exists already. Choose another name, or replace it with --force.")


def write_frame(path: str | os.PathLike[str], table: Any) -> None:
    """Write a DataFrame as CSV, with empty cells for what is missing."""
    cells = table.astype(object).where(table.notna(), None).itertuples(index=False)
    write_atomically(path, csv_text([table.columns, *cells]))
