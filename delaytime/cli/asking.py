"""Options that can be read only once the scenario is known, because they may carry units or name its keys."""

from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from delaytime.cli.terminal import assignments, changes, tell
from delaytime_model.forecasts import Forecast, WorkItem
from delaytime_model.records import Asset, read_assets
from delaytime_model.scenarios import Document, Scenario, override, read_tables
from delaytime_model.search import Design, Requirement, requirements_of
from delaytime_model.support import files, quantities
from delaytime_model.support.errors import InputError
from delaytime_model.support.quantities import Kind

_COUNTS = ("inspections", "policy.inspections", "k")


def time(scenario: Scenario, option: str, text: str | None) -> Any:
    return None if text is None else quantities.number(option, text, Kind.TIME, scenario.time_unit)


def discount_rate(scenario: Scenario, text: str) -> float:
    return quantities.number("--discount-rate", text, Kind.RATE, scenario.time_unit)


def tables(source: str, overrides: list[str] | None) -> Document:
    """As the user wrote them, so that any key of the file can be varied."""
    return override(read_tables(source), changes("--set", overrides))


def free_keys(texts: list[str] | None) -> dict[str, str]:
    found = assignments("--free", texts)
    if len(found) < len(texts or ()):
        raise InputError("--free names a key twice; give it one range.")
    return found


def choices(
    source: str, overrides: list[str] | None, family: str | None, free: list[str] | None
) -> str | Design | None:
    """What to choose among: a policy family, or the values of some free keys."""
    if free and family:
        raise InputError("--free cannot be combined with --family; it varies the scenario's own policy.")
    return Design.of_keys(tables(source, overrides), free_keys(free)) if free else family


def requirements(scenario: Scenario, texts: list[str] | None) -> tuple[Requirement, ...]:
    return requirements_of(texts or (), time_unit=scenario.time_unit)


def constraints(
    scenario: Scenario, fix: list[str] | None, max_inspections: int | None, step: str | None, min_mtbf: str | None
) -> dict[str, Any]:
    """As keyword arguments of an optimisation."""
    fixed = {
        key: value if key.lower() in _COUNTS else quantities.read(f"fix.{key}", value, Kind.TIME, scenario.time_unit)
        for key, value in changes("--fix", fix).items()
    }
    times = {"step": time(scenario, "--step", step), "min_mtbf": time(scenario, "--min-mtbf", min_mtbf)}
    return {"fix": fixed, "max_inspections": max_inspections, **times}


def fleet(
    scenario: Scenario, source: str, path: Path | None, work_list: Path | None, **reading: str | None
) -> list[Asset]:
    """The assets, once it is sure that their work list can be saved."""
    if path is None:
        for name, value in {"work_list": work_list, **reading}.items():
            if value is not None:
                raise InputError(f"--{name.replace('_', '-')} needs --assets.")
        return []
    if work_list is not None:
        files.require_new(work_list, force=True, inputs=[source, path])
    return read_assets(path, scenario.time_unit, **reading)  # type: ignore[arg-type]


def save_work_list(result: Forecast, path: Path | None) -> None:
    if path is not None:
        rows = (
            [f"{cell:.6g}" if isinstance(cell, float) else cell for cell in astuple(item)] for item in result.work_list
        )
        files.write_atomically(path, files.csv_text([[field.name for field in fields(WorkItem)], *rows]))
        tell(f"Wrote {path}.")
