"""Recognise a maintenance export that was given where a scenario belongs, and say where it goes instead."""

import re
import shlex
from pathlib import PurePath

from delaytime_model.scenarios.document import parse
from delaytime_model.support.errors import InputError
from delaytime_model.support.files import decode

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TABLE_SUFFIXES = (".csv", ".tsv")
_SCENARIO_SUFFIXES = (".toml", ".json")
_SCENARIO_KEY = re.compile(r"""\bdistribution["']?\s*[=:]""", re.IGNORECASE)
_DELIMITERS = ",;\t|"
_LINES_LOOKED_AT = 50


def is_export(name: str, data: bytes) -> bool:
    """Whether a file is a workbook or a table. One that reads as a scenario never is, whatever its name."""
    if data.startswith(_WORKBOOK_MARKS):
        return True
    suffix = PurePath(name).suffix.lower()
    if suffix in _SCENARIO_SUFFIXES:
        return False
    text = ""
    try:
        text = decode(data)
        parse(text)
    except InputError:
        return suffix in _TABLE_SUFFIXES or _is_table(text)
    return False


def _is_table(text: str) -> bool:
    if _SCENARIO_KEY.search(text):
        return False
    lines = text.strip().split("\n", _LINES_LOOKED_AT)[:_LINES_LOOKED_AT]
    delimited = max(sum(delimiter in line for line in lines) for delimiter in _DELIMITERS)
    return delimited > max(len(lines) / 2, 1)


def fit_command(name: str) -> str:
    """The command that makes a scenario file from this export."""
    if name.startswith("-"):  # it would be taken for an option
        name = f"./{name}"
    return f"delaytime fit {shlex.quote(name)} --scenario scenario.toml --out fitted.toml"
