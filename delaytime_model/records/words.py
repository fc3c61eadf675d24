"""What the words and codes for an ending or an event mean."""

import re
from collections.abc import Mapping
from enum import Enum, IntEnum
from typing import Any

import numpy as np

from delaytime_model.support import checks
from delaytime_model.support.types import Array


class Ending(IntEnum):
    FAILED = 0
    FOUND = 1
    RUNNING = 2
    """It is still running, or was replaced with its state unknown."""
    FOUND_FAILED = 3
    """It failed at some time since the last clean inspection (interval or left censoring)."""


MEANINGS = ("failed", "defect found", "not failed (censored)", "failed since the last inspection")


class EventType(Enum):
    """What a cell says has happened. The value is the name that `--code` takes."""

    FAILED = "failed"
    FOUND = "found"
    RUNNING = "running"
    FOUND_FAILED = "found-failed"
    FAILED_BEFORE = "left"
    """It was found to have failed, with no earlier inspection."""
    INSPECTED = "inspected"
    """It was inspected, and nothing was found."""
    REPLACED = "replaced"
    INSTALLED = "installed"
    REMOVED = "removed"
    """It was removed, and not replaced."""
    IGNORED = "ignore"
    DONE = "done"
    """This is for the status of a work order: the work was carried out, so the row counts."""

    @property
    def ending(self) -> Ending:
        """How a record ends if this is its last event."""
        if self is EventType.FAILED_BEFORE:
            return Ending.FOUND_FAILED
        return Ending.__members__.get(self.name, Ending.RUNNING)


FAULTS = (EventType.FAILED, EventType.FOUND, EventType.FOUND_FAILED, EventType.FAILED_BEFORE)
_WORDS = {
    EventType.FAILED: "failed failure failures fail f broken breakdown breakdowns corrective correctivemaintenance cm "
    "exact uncensored dead failedandreplaced correctivereplacement unplannedreplacement",
    EventType.FOUND: "found findings defectfound founddefect founddefective defect defects defective "
    "detected defectdetected cracked crackfound faultfound inspecteddefectfound inspectiondefectfound inspectiondefect",
    EventType.RUNNING: "running stillrunning censored rightcensored right r suspended suspension suspensions s c "
    "survived survivor unfailed inservice stillinservice working operating alive notfailed endofobservation",
    EventType.FOUND_FAILED: "foundfailed interval intervalcensored i",
    EventType.FAILED_BEFORE: "left leftcensored l",
    EventType.INSPECTED: "inspected inspection inspections inspect clean ok pass passed good nodefect nodefectfound "
    "nofaultfound nff notcracked inspectedclean inspectedandclean inspectedok inspectionok inspectionclean "
    "cleaninspection inspectionnodefect inspectionnofaultfound",
    EventType.REPLACED: "replaced replacement replacements replace renewed renewal preventive preventative pm maint "
    "preventivereplacement preventivemaintenance plannedreplacement scheduledreplacement opportunity agelimit",
    EventType.INSTALLED: "installed install installs installation installations commissioned commissioning fitted new",
    EventType.REMOVED: "removed retired scrapped decommissioned sold",
    EventType.IGNORED: "ignore",
}
EVENT_OF = {word: event for event, words in _WORDS.items() for word in words.split()}
TRUTH = {"1": True, "true": True, "yes": True, "y": True, "0": False, "false": False, "no": False, "n": False}
R_CODES = {"0": EventType.RUNNING, "1": EventType.FAILED, "2": EventType.FAILED_BEFORE, "3": EventType.FOUND_FAILED}
"""The codes of R's `Surv(time, time2, event, type="interval")`."""
SURPYVAL_CODES = {
    "0": EventType.FAILED,
    "1": EventType.RUNNING,
    "minus1": EventType.FAILED_BEFORE,
    "2": EventType.FOUND_FAILED,
}


def label(text: str) -> str:
    """A name without its case and spacing, so that P-101 and "p-101 " are one asset."""
    return " ".join(text.split()).casefold()


def word(cell: Any) -> str:
    """A cell as a key: 1, 1.0 and "1,00" are one code, and -1 is another."""
    text = re.sub(r"^(-?\d++)[.,]0*$", r"\1", "" if cell is None else str(cell).strip().lstrip("'"))
    return re.sub(r"[,:;()/–—]", "", checks.plain(re.sub(r"^-", "minus", text))).rstrip(".")


def explained(codes: Mapping[Any, str]) -> dict[str, EventType]:
    """The user's own meanings, by word."""
    meanings = {}
    for code, meaning in codes.items():
        known = EVENT_OF.get(word(meaning))
        names = [event.value for event in EventType]
        meanings[word(code)] = known or EventType(checks.choice(f"the meaning of code {code}", meaning, names))
    return meanings


def flags(one_means: EventType) -> dict[str, EventType]:
    """The meanings of 1 and 0, yes and no, in a column that is named after an event."""
    other = {EventType.RUNNING: EventType.FAILED, EventType.FOUND: EventType.INSPECTED}.get(
        one_means, EventType.RUNNING
    )
    return {text: one_means if true else other for text, true in TRUTH.items()}


def among(events: Array, *wanted: EventType | None) -> Array:
    return np.asarray(np.logical_or.reduce([events == np.array(each) for each in wanted]))


def either(condition: Array, yes: EventType, no: EventType | Array) -> Array:
    return np.where(condition, np.array(yes), np.array(no))
