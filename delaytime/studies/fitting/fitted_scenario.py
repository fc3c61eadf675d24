"""The scenario that `fit` starts from, and the one that it writes."""

import os
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from analytic import Fit
from delaytime_model.description import DEFECTIVE, describe, describe_system
from delaytime_model.distributions import Fixed
from delaytime_model.scenarios import (
    Document,
    Scenario,
    has_range,
    normalise,
    override,
    read_tables,
    stage_in,
    tables_as_written,
)
from delaytime_model.support.errors import DelayTimeWarning, InputError, blaming
from delaytime_model.tasks import INSPECT, REPAIR
from delaytime_model.wording import time_in_words

_PLACEHOLDERS = {
    "warning": "the costs are placeholders. Put in your own, then delete the key named warning.",
    "costs": {"inspection": 0.03, "preventive": 1, "failure": 5},
}
_STAND_IN = {"distribution": "exponential", "mean": 1}
"""Takes the place of the fitted distributions, so that the rest of the scenario can be checked before the work."""
_DIGITS = 12
"""Probabilities that agree to so many places are the same."""
_FAR_APART = 2
"""A fitted mean delay that differs from the user's own by this factor is pointed out."""


def given_tables(scenario: Scenario | Mapping[str, Any] | str | os.PathLike[str] | None) -> Document:
    """The checked tables of the scenario that records cannot give: costs, opportunities and policy."""
    if isinstance(scenario, Scenario):
        return tables_as_written(scenario)
    with blaming(None if isinstance(scenario, Mapping) else scenario):
        tables = (
            normalise(scenario or {}) if scenario is None or isinstance(scenario, Mapping) else read_tables(scenario)
        )
        if "parts" in tables:  # what it says is checked for each mode, and as a whole once those are fitted
            return tables
        if "costs" not in tables:
            tables = _PLACEHOLDERS | tables
        before_the_fit(tables)
    return tables


def warning_of(tables: Document, is_a_machine: bool) -> str:
    """The warning with which that of a fit under these tables begins."""
    return str((_PLACEHOLDERS if is_a_machine else tables).get("warning", ""))


def has_costs(tables: Document) -> bool:
    return tables.get("warning") != _PLACEHOLDERS["warning"] and tables["costs"] is not _PLACEHOLDERS["costs"]


def detections(scenario: Scenario) -> set[float]:
    """The probabilities with which the scenario's inspections find a defect, wherever they were stated."""
    models = describe(scenario.system, scenario.policy), describe_system(scenario.system)
    inspections = models[0].main.doing(INSPECT) or models[1].main.doing(INSPECT)
    return {round(terms.reports[DEFECTIVE], _DIGITS) for terms in inspections}


def before_the_fit(tables: Document) -> Scenario:
    """The scenario with a stand-in for each distribution that has no range, since those are to be estimated."""
    fresh = {stage: _STAND_IN for stage in ("defect", "delay") if not has_range(tables.get(stage))}
    with warnings.catch_warnings(action="ignore", category=DelayTimeWarning):  # about correlations with those
        return Scenario.from_dict({key: table for key, table in tables.items() if key != "degradation"} | fresh)


def with_fit(tables: Document, result: Fit, held: Collection[str], minimal_repair: bool) -> Document:
    """The user's tables in their own words, with what was fitted. The warning holds what must not be overlooked."""
    delay = result.delay.to_dict() if result.delay else tables.get("delay", Fixed(value=0).to_dict())
    changed = {
        "warning": " ".join(
            filter(None, [tables.get("warning"), *_warnings(tables, result, minimal_repair, "delay" in held)])
        ),
        "time_unit": tables.get("time_unit") or result.records.unit,
    }
    changed |= _detection_keys(before_the_fit(tables), result.detection)
    written = override(tables, {key: value for key, value in changed.items() if value})
    fitted = {"defect": result.defect.to_dict(), "delay": delay}
    return written | {stage: table for stage, table in fitted.items() if stage not in held or stage not in tables}


def _detection_keys(given: Scenario, detection: float) -> dict[str, float]:
    """The keys to change if the fit has another probability of detection than the scenario's one."""
    own, misses = detections(given), round(1 - detection, _DIGITS)
    if not misses or len(own) > 1 or own == {round(detection, _DIGITS)} or has_range(given.to_dict().get("inspection")):
        return {}
    inspections = describe(given.system, given.policy).main.doing(INSPECT)
    keys = (f"{terms.key}.false_negative" for terms in inspections if terms.task.false_negative is not None)
    return dict.fromkeys(["inspection.false_negative", *keys], misses)


def _warnings(tables: Document, result: Fit, minimal_repair: bool, keeps_delay: bool) -> Iterator[str]:
    if result.is_bound:
        yield "Nothing failed in the records, so defect is the shortest life that they allow, and no estimate."
    if result.trend and result.trend.is_clear:
        yield "The failures in the records have a trend, so they are not lives of one distribution."
    for each in result.differences:
        yield f'The lives in the records differ by "{each.column}", and this model pools them.'
    if minimal_repair and not any(task.do == REPAIR for task in before_the_fit(tables).policy.tasks or ()):
        yield 'This fit is for minimal repair, so the policy needs { do = "repair", on = "failure", cost = ... }.'
    if result.delay is None and "delay" not in tables:
        yield "The delay of 0 is a placeholder, since the records do not identify it."
    if isinstance(result.defect.parts()[-1][1], Fixed):
        yield "The fixed life in defect stands for never; put in the real life of those components."
    if not result.fits_the_records:
        yield "This model does not fit its records."
    fitted, own = result.delay.mean if result.delay else 0.0, _own_mean_delay(tables)
    if fitted and own and not keeps_delay and max(fitted / own, own / fitted) > _FAR_APART:
        new, old = (time_in_words(mean, tables.get("time_unit", ""), digits=3) for mean in (fitted, own))
        yield (
            f"The mean P-F interval is the records' {new}, in place of your {old}. Records seldom show the long ones. "
            'Give your [delay] a range, as in mean = "1 to 3 months", and fit again; or keep it with --hold delay.'
        )


def _own_mean_delay(tables: Document) -> float:
    """0 if the user gave none that can be read."""
    with suppress(InputError, KeyError):
        return stage_in(tables, "delay").mean
    return 0.0
