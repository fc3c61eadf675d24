"""Which column is which, and what the words and codes for how a record ended mean."""

import difflib
import re
from collections.abc import Callable, Mapping
from enum import IntEnum
from typing import Any

from delaytime.records.sheets import is_empty
from delaytime.support import checks
from delaytime.support.errors import InputError


class Ending(IntEnum):
    FAILED = 0
    FOUND = 1
    RUNNING = 2
    """Still running, or replaced with its state unknown."""


_ONE_MEANS_FAILED = ["event", "events", "failed", "failure", "fail", "eventobserved", "isfailure", "isfailed"]
_ONE_MEANS_RUNNING = ["censored", "iscensored", "rightcensored", "suspended", "suspension"]
_NAMES = {
    "age": "age time t duration lifetime life endage ageatend endtime exit exitage end stop hours days months years "
    "operatinghours runtime ttf timetofailure ageatfailure failuretime",
    "outcome": " ".join([*_ONE_MEANS_FAILED, *_ONE_MEANS_RUNNING])
    + " outcome status state result ending ended howitended reason censor censoring cens eventtype",
    "inspection": "lastcleaninspection lastinspection lastclean lastok lastgood lastgoodinspection cleaninspection "
    "previousinspection lastcleaninspectionage lastinspectionage lastcleanage "
    "ageatlastinspection ageatlastcleaninspection",
    "entry": "entry entryage entrytime ageatentry start startage starttime truncation lefttruncation observedfrom",
    "count": "count counts n quantity qty frequency freq",
}
ROLES = tuple(_NAMES)
_ROLE_OF = {name: role for role, names in _NAMES.items() for name in names.split()}
_UNIT = re.compile(r"[\s_]+(in[\s_])?(h|hrs?|hours?|d|days?|weeks?|months?|y|yrs?|years?|km|cycles)$", re.IGNORECASE)

_WORDS = {
    Ending.FAILED: "failed failure fail f broken breakdown",
    Ending.FOUND: "found defectfound founddefect founddefective defect defective detected defectdetected",
    Ending.RUNNING: "running stillrunning censored rightcensored suspended suspension s c survived inservice working "
    "notfailed replaced preventive opportunity agelimit",
}
_ENDING_OF = {word: ending for ending, words in _WORDS.items() for word in words.split()}
_TRUTH = {"1": True, "true": True, "yes": True, "y": True, "0": False, "false": False, "no": False, "n": False}


def _key(name: str) -> str:
    """A column's name without its unit and its punctuation."""
    name = name[:200]  # the patterns are slow on a very long one, which is no heading anyway
    return re.sub(r"\W", "", checks.plain(_UNIT.sub("", re.sub(r"\(.*\)|\[.*\]", "", name).strip(" *:"))))


def recognised(header: list[str], named: Mapping[str, str]) -> int:
    """How many roles the names in a row could fill."""
    asked = {checks.plain(name): role for role, name in named.items()}
    return len({asked.get(checks.plain(name)) or _ROLE_OF.get(_key(name)) for name in header} - {None})


def assign_roles(header: list[str], named: Mapping[str, str]) -> dict[str, int]:
    """The place of each role's column. `named` gives a role's column, or "none"."""
    places: dict[str, int] = {}
    for role, name in named.items():
        if name.lower() != "none" or role in ("age", "outcome"):
            found = [place for place, each in enumerate(header) if checks.plain(each) == checks.plain(name)]
            if len(found) != 1:
                raise checks.refuse(
                    f"the {role} column", name, f"exactly one must have that name among: {', '.join(header)}"
                )
            places[role] = found[0]
    free = {place: _key(name) for place, name in enumerate(header) if place not in places.values()}
    for role in (role for role in ROLES if role not in named):
        found = [place for place, key in free.items() if _ROLE_OF.get(key) == role]
        unknown = {key: place for place, key in free.items() if key not in _ROLE_OF}
        near = [
            each
            for name in _NAMES[role].split()
            if len(name) > 4
            for each in difflib.get_close_matches(name, unknown, 1, 0.88)
        ]
        option = f"--{role}-column"
        if len(found) > 1:
            names = " and ".join(f'"{header[place]}"' for place in found)
            raise InputError(f"the columns {names} could each be the {role}; choose one with {option}.")
        if found:
            places[role] = found[0]
        elif role in ("age", "outcome"):
            what = "the age at which each record ends" if role == "age" else "how each record ended"
            listed = ", ".join(header)[:200] or "(the file is empty)"
            raise InputError(f"no column is recognised as {what}; name it with {option}. The header is: {listed}")
        elif near:  # to leave out a misspelt one would give a wrong fit in silence
            name = header[unknown[near[0]]]
            raise InputError(f'is "{name}" the {role} column? Say so with {option} "{name}", or give {option} none.')
    return places


def _word(cell: Any) -> str:
    """A cell as a key: 1, 1.0 and "1,00" are one code, and -1 is another."""
    text = re.sub(r"^(-?\d+)[.,]0*$", r"\1", str(cell).strip().lstrip("'"))
    return checks.plain(re.sub(r"^-", "minus", text)).rstrip(".")


def ending_reader(name: str, codes: Mapping[Any, str]) -> Callable[[Any], Ending]:
    """How to read the outcome column of this name. `codes` gives the meaning of further values."""
    meanings, key = dict(_ENDING_OF), _key(name)
    if key in (*_ONE_MEANS_FAILED, *_ONE_MEANS_RUNNING):
        failed = key in _ONE_MEANS_FAILED
        meanings |= {word: Ending.FAILED if truth == failed else Ending.RUNNING for word, truth in _TRUTH.items()}
    for code, meaning in codes.items():
        meanings[_word(code)] = _ENDING_OF[checks.choice(f"the meaning of code {code}", meaning, _ENDING_OF)]

    def read(cell: Any) -> Ending:
        word = _word(cell)
        if word in meanings:
            return meanings[word]
        if is_empty(cell):
            raise InputError("{key} is missing; it must say how the record ended.", name)
        rule = (
            "it must say failed, found or running, or be explained with --code, as in --code 1=failed --code 0=running"
        )
        if word in _TRUTH:
            rule = f"under that name it could mean failed or not failed, so {rule}"
        raise checks.refuse(name, cell, rule)

    return read
