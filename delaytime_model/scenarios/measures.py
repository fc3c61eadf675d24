"""What each key of a scenario measures, so that its value may carry a unit."""

import re
from collections.abc import Sequence
from typing import Any

from delaytime_model.scenarios.document import Document, key_path
from delaytime_model.support import checks, quantities
from delaytime_model.support.errors import InputError
from delaytime_model.support.quantities import Kind

_TIMES = frozenset(
    map(
        checks.plain,
        (
            *("scale", "eta", "mean", "sd", "median", "value", "low", "high", "location", "loc", "samples", "period"),
            *("dates", "interval", "inspection_ages", "opportunity_age", "age_limit", "every", "at", "from_age"),
            *("before_age", "gap", "wait", "first"),
        ),
    )
)
_RUNNING_COSTS = ("defective", "severe", "downtime")
_TEXTS = frozenset(
    map(
        checks.plain,
        (
            "name",
            "warning",
            "currency",
            "time_unit",
            "distribution",
            "do",
            "on",
            "clock",
            "between",
            "parts",
            "process",
            "unit",
        ),
    )
)
_WHOLE = ("count", "inspections", "sources", "needed")


def kind_of(steps: Sequence[str], family: object = None) -> Kind:
    """What the key with these steps measures. `family` is that of the distribution which holds it, if one does."""
    *tables, key = (checks.plain(step) for step in steps if not step.isdecimal())
    table = tables[-1] if tables else ""
    if table == "finds":
        return Kind.PLAIN
    if key in ("rate", "defectrate", "variance") or (table == "costs" and key in _RUNNING_COSTS):
        return Kind.RATE
    is_normal = key in ("mu", "sigma") and checks.plain(str(family)) == checks.plain("truncated_normal")
    if key in _TIMES or table == "durations" or is_normal:
        return Kind.TIME
    return Kind.PLAIN


def is_text(names: Sequence[str]) -> bool:
    """Whether the key with these names holds words, whatever they look like."""
    return not names or checks.plain(names[-1]) in _TEXTS


def time_unit_of(tables: Document) -> str:
    unit = next((value for key, value in tables.items() if checks.plain(key) == checks.plain("time_unit")), "")
    return unit if isinstance(unit, str) else ""


def is_whole(key: str) -> bool:
    return key_path(key)[-1] in _WHOLE


def in_own_unit(tables: Document) -> tuple[Document, list[InputError]]:
    """A copy in which each text that stands for a number is that number in the `time_unit`; and what was refused."""
    unit = time_unit_of(tables)
    errors: list[InputError] = []

    def convert(value: Any, key: str, family: object) -> Any:
        if isinstance(value, dict):
            own = value.get("distribution")
            return {name: convert(item, f"{key}.{name}".lstrip("."), own) for name, item in value.items()}
        if isinstance(value, list):
            return [convert(item, f"{key}[{index}]", family) for index, item in enumerate(value)]
        if not isinstance(value, str):
            return value
        steps = re.findall(r"[^.\[\]]*[^.\[\]\d][^.\[\]]*", key)
        if is_text(steps):
            return value
        try:
            return quantities.read(key, value, kind_of(steps, family), unit)
        except InputError as error:
            errors.append(error)
            return value

    return convert(tables, "", None), errors
