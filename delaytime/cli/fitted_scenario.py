"""The scenario that `fit` starts from, and the one that it writes."""

from collections.abc import Iterator
from contextlib import suppress

from analytic import Fit
from delaytime.cli.terminal import changes
from delaytime_model.distributions import Fixed
from delaytime_model.scenarios import Document, Scenario, override, read_tables
from delaytime_model.support.errors import InputError, blaming
from delaytime_model.wording import time_in_words

PLACEHOLDER_COSTS = {"inspection": 0.03, "preventive": 1, "failure": 5}
_PLACEHOLDERS = {
    "warning": "the costs are placeholders. Put in your own, then delete the key named warning.",
    "costs": PLACEHOLDER_COSTS,
}
_STAND_IN = {"distribution": "exponential", "mean": 1}
"""Takes the place of the fitted distributions, so that the rest of the scenario can be checked before the work."""
_FAR_APART = 2
"""A fitted mean delay that differs from the user's own by this factor is pointed out."""


def given_tables(source: str | None, overrides: list[str] | None, *, needs_costs: bool) -> Document:
    """The checked tables of the scenario that records cannot give: costs, opportunities and policy."""
    with blaming(source or "--set"):
        tables = read_tables(source) if source else {}
        tables = override(tables, changes("--set", overrides))
        if "costs" not in tables:
            if needs_costs:
                raise InputError("--bootstrap needs costs; give --scenario FILE, or --set costs.failure=5 and so on.")
            tables = _PLACEHOLDERS | tables
        before_the_fit(tables)
    return tables


def before_the_fit(tables: Document) -> Scenario:
    return Scenario.from_dict(tables | {"defect": _STAND_IN, "delay": _STAND_IN})


def with_fit(tables: Document, result: Fit) -> Document:
    """The user's tables in their own words, with what was fitted. The warning holds what must not be overlooked."""
    delay = result.delay.to_dict() if result.delay else tables.get("delay", Fixed(value=0).to_dict())
    changed = {
        "warning": " ".join(filter(None, [tables.get("warning"), *_warnings(tables, result)])),
        "time_unit": tables.get("time_unit") or result.records.unit,
    }
    misses = round(1 - result.detection, 12)
    if misses and misses != round(before_the_fit(tables).system.inspection.false_negative, 12):
        changed["inspection.false_negative"] = misses
    written = override(tables, {key: value for key, value in changed.items() if value})
    written |= {"defect": result.defect.to_dict(), "delay": delay}
    Scenario.from_dict(written)
    return written


def _warnings(tables: Document, result: Fit) -> Iterator[str]:
    if result.delay is None and "delay" not in tables:
        yield "The delay of 0 is a placeholder, since the records do not identify it."
    if isinstance(result.defect.parts()[-1][1], Fixed):
        yield "The fixed life in defect stands for never; put in the real life of those components."
    if not result.fits_the_records:
        yield "This model does not fit its records."
    fitted, own = result.delay.mean if result.delay else 0.0, _own_mean_delay(tables)
    if fitted and own and max(fitted / own, own / fitted) > _FAR_APART:
        new, old = (time_in_words(mean, tables.get("time_unit", ""), digits=3) for mean in (fitted, own))
        yield (
            f"The mean P-F interval is the records' {new}, in place of your {old}. Records seldom show the long ones. "
            "Keep the [delay] that you trust more, then delete the key named warning."
        )


def _own_mean_delay(tables: Document) -> float:
    """0 if the user gave none that can be read."""
    with suppress(InputError):
        return Scenario.from_dict(tables | {"defect": _STAND_IN}).system.delay.mean
    return 0.0
