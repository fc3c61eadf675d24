"""Fit readings of wear, under what a scenario says of the levels, and write the scenario that has the fit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from analytic.fitting import WearFit, fit_wear
from delaytime_model.distributions import PROCESSES, Passage
from delaytime_model.records import Readings
from delaytime_model.scenarios import END_SCORE, Document, Range, Scenario, plain_table
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import number
from delaytime_model.support.values import FrozenMap
from delaytime_model.wording import time_in_words

_USUAL_ALARM = 0.7
"""Of the way to the limit, until one is chosen."""
_KEYS = ("process", "rate", "variance", "start", "alarm", "limit", "unit")


@dataclass(frozen=True, kw_only=True, repr=False)
class FittedWear(WearFit):
    """A fit of wear, and the scenario that has it, if a limit was given."""

    scenario: Scenario | None = field(repr=False)


def fit_readings(readings: Readings, tables: Document, confidence: float, keeps_process: bool) -> FittedWear:
    given, ranges = plain_table(tables, "degradation")
    for key in given:
        checks.choice("a key of degradation", key, _KEYS)
    levels: dict[str, float] = {
        key: checks.real(f"degradation.{key}", given[key]) for key in ("start", "alarm", "limit") if key in given
    }
    if readings.reading_unit and given.get("unit", readings.reading_unit) != readings.reading_unit:
        raise checks.refuse("degradation.unit", given["unit"], f"the readings are in {readings.reading_unit}")
    process = checks.choice("degradation.process", given.get("process"), PROCESSES) if keeps_process else None
    found = fit_wear(readings, levels.get("start"), process, confidence)
    table: dict[str, Any] = {**found.degradation, **levels, **({"unit": given["unit"]} if "unit" in given else {})}
    if "limit" not in table:
        note = "To write a scenario, give the reading at which it fails, as --set degradation.limit=VALUE."
        return FittedWear(**{**vars(found), "notes": (*found.notes, note)}, scenario=None)

    way = table["limit"] - table["start"]
    if way * readings.direction <= 0:
        course = "rise" if readings.direction > 0 else "fall"
        raise checks.refuse(
            "degradation.limit", table["limit"], f"the readings {course} from {number(table['start'], 4)}"
        )
    table.setdefault("alarm", float(f"{table['start'] + _USUAL_ALARM * way:.6g}"))
    median = time_in_words(float(Passage(found.law, abs(way)).ppf(0.5)), readings.unit, 4)
    notes = [*found.notes, f"Half of all components reach the limit by age {median}."]
    updated = {each.path[-1]: _updated(each, found) for each in ranges if each.path[-1] in ("rate", "variance")}
    notes += (f"With your range, the {key} is {text}." for key, text in updated.items())
    own = {key: value for key, value in tables.get("degradation", {}).items() if key in (*levels, "unit")}
    written = {key: value for key, value in tables.items() if key not in ("defect", "delay", "severe")}
    written |= {
        "warning": " ".join(filter(None, [tables.get("warning"), *_warnings(found, "alarm" in given)])),
        "time_unit": tables.get("time_unit") or readings.unit,
        "degradation": table | own | updated,
    }
    scenario = Scenario.from_dict({key: value for key, value in written.items() if value != ""})
    return FittedWear(**vars(replace(found, degradation=FrozenMap(table), notes=tuple(notes))), scenario=scenario)


def _updated(prior: Range, found: WearFit) -> str:
    """The range and the likelihood are each about normal in the logarithm, so their precisions add."""
    name = str(prior.path[-1])
    weights = (2 * END_SCORE / prior.width) ** 2, found.log_errors[name] ** -2
    logs = math.log(prior.median), math.log(found.degradation[name])
    middle = sum(weight * each for weight, each in zip(weights, logs, strict=True)) / sum(weights)
    margin = END_SCORE / math.sqrt(sum(weights))
    return f"{math.exp(middle - margin):.4g} to {math.exp(middle + margin):.4g}"


def _warnings(found: WearFit, has_alarm: bool) -> Iterator[str]:
    if not found.is_linear:
        yield "This model does not fit its readings, whose wear is not linear in time."
    if found.units_differ:
        yield "The units in the readings wear at different rates, and this model pools them."
    if not has_alarm:
        yield "The alarm is a placeholder; optimize finds the best one."


def refuse_options(**options: Any) -> None:
    for name in (name for name, value in options.items() if value):
        raise InputError("{key} is for records of lives, and these are readings of wear.", name)
