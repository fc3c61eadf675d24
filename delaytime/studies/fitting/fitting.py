"""Fit the model to records, under what a scenario says of units, inspections and costs."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from analytic.fitting import attribute_named
from delaytime.studies.arguments import Subject
from delaytime.studies.fitting import bootstrapping, fitted_scenario, holding, machines, updating, wear
from delaytime.studies.fitting.fitter import Fitter
from delaytime.studies.fitting.results import ComponentFits, FittedScenario, group_fits, mode_fits
from delaytime_model.records import (
    ROLES,
    Readings,
    Records,
    components_in,
    of_mode,
    read_lives_or_readings,
    subset,
)
from delaytime_model.scenarios import Document, Scenario, save_tables, tables_as_written
from delaytime_model.support import checks, files, quantities
from delaytime_model.support.errors import InputError
from delaytime_model.support.quantities import Kind
from delaytime_model.support.types import Progress

_READING = (
    "component",
    "mode",
    "code",
    "decimal",
    "sheet",
    "date_order",
    "installed",
    "since",
    "until",
    "skip_bad_rows",
    "reading_column",
)
READING_OPTIONS = (*_READING, *(f"{role}_column" for role in ROLES))
_MOST_MODES = 12
"""Beside the fit to all failures, so many of the commonest modes get one of their own."""
_MOST_GROUPS = 200


def fit(
    records: Any,
    *,
    defect: str | Sequence[str] = "auto",
    delay: str | Sequence[str] | None = "auto",
    scenario: Scenario | Mapping[str, Any] | str | os.PathLike[str] | None = None,
    detection: float | str | None = None,
    out: str | os.PathLike[str] | None = None,
    lives: str | os.PathLike[str] | None = None,
    force: bool = False,
    each_component: bool = False,
    bootstrap: int | None = None,
    family: str | None = None,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
    hold: str | Sequence[str] | Mapping[str, Any] = (),
    by: str | None = None,
    covariate: str | Sequence[str] = (),
    at: Mapping[str, object] | None = None,
    minimal_repair: bool = False,
    confidence: float | str = 0.95,
    **reading: Any,
) -> Any:
    """Fit X and H to maintenance records by maximum likelihood. The result is a `FittedScenario`.

    For readings of wear, it is a `FittedWear`.

    Args:
        records: A CSV or xlsx file, a DataFrame, a list of them, or what `read_records` returns.
        defect: A family, several to rank by AIC, "mixture", "limited", two joined by "+", or "auto".
        delay: A family, several to rank, "auto", or "none" for plain lifetimes.
        scenario: A `Scenario`, its tables or its file, which gives the unit, costs, opportunities and policy.
        detection: The probability that an inspection finds a defect, or "estimate"; by default the scenario's.
        out: A scenario file in which to write the fit.
        lives: A CSV file in which to write the table of lives that was built.
        force: Replace those files if they exist.
        each_component: Fit each component of a log separately. The result is then `ComponentFits`, and `out` gets
            a machine with a part for each.
        bootstrap: Choose a policy under the fit, and judge it on so many resamples of the records.
        family: The policy family of that policy; by default "general".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
        hold: What is not to be estimated: "delay", or a number such as "defect.shape", whose value is the scenario's
            unless it is given, as in "defect.shape=2". For readings, "degradation.process".
        by: Fit each value of this column separately. The result is then `GroupFits`, unless `at` chooses one.
        covariate: Columns in which the logarithm of the defect's scale is linear; for a temperature, by Arrhenius.
        at: The conditions, or the group, for which the fit is stated, as in `{"Temperature": 60}`.
        minimal_repair: Take a failure to leave the component as old as it was, which fits a power-law process.
        confidence: The level of the intervals, and of the bound that records with no failure give.
        reading: How to read the records, by the names of the command's flags: `component`, `mode`, `code`, `decimal`,
            `sheet`, `date_order`, `installed`, `since`, `until`, `skip_bad_rows`, and `age_column` and the like.
    """
    tables = fitted_scenario.given_tables(scenario)
    machine = tables if "parts" in tables or (each_component and out is not None) else None
    if "parts" in tables:
        if not each_component:
            raise InputError("{key} is a machine; to fit its parts, add --each-component.", "scenario")
        tables = machines.as_a_component(tables)
    given, has_costs = fitted_scenario.before_the_fit(tables), fitted_scenario.has_costs(tables)
    if bootstrap is not None and not has_costs:
        raise InputError("{key} needs costs; give a scenario, or --set costs.failure=5 and so on.", "bootstrap")
    if bootstrap is None and family is not None:
        raise InputError("{key} needs bootstrap, since no policy is chosen without it.", "family")
    _require_new([Path(each) for each in (out, lives) if each is not None], force, records)
    keeps_process = hold in ("degradation.process", ["degradation.process"], ("degradation.process",))
    held, at = (
        holding.held(tables, () if machine or keeps_process else hold, {"defect": defect, "delay": delay}),
        dict(at or {}),
    )
    covariates = [covariate] if isinstance(covariate, str) else list(covariate)
    chosen = {name: at.pop(name) for name in list(at) if by is not None and checks.plain(name) == checks.plain(by)}
    if out is not None and len(at) < len(covariates):
        raise InputError("{key} needs the conditions to write out; give --at COLUMN=VALUE for each covariate.", "out")
    if updating.with_ranges(given.doubt) and (covariates or bootstrap is not None):
        raise InputError(
            "{key} needs distributions with plain numbers, and this scenario's have ranges. Without it, the updated "
            "ranges say how sure the policy is.",
            "covariate" if covariates else "bootstrap",
        )
    level = quantities.number("confidence", confidence, Kind.PLAIN, "")
    options: dict[str, Any] = {"covariates": covariates, "at": at, "confidence": level}
    fitter = Fitter(tables, given, held, detection, minimal_repair, options)
    fit_one = partial(fitter, progress=progress)
    if each_component:
        if any([reading.get("component"), by, lives, bootstrap]):
            raise InputError(
                "{key} is for all the components. To go on with one, choose it with component.", "each_component"
            )
        logs, are_modes = _each_component(records, given.time_unit, reading)
        if machine is None:
            return ComponentFits.of(logs, fit_one).with_some_fitted()

        def fit_under(own: Document, log: Records) -> FittedScenario:
            kept = holding.held(own, hold, {"defect": defect, "delay": delay})
            return replace(fitter, tables=own, given=fitted_scenario.before_the_fit(own), held=kept)(log)

        if are_modes:
            logs = {
                machine["parts"][0]["name"] if "parts" in machine else "component": read(
                    records, given.time_unit, reading
                )
            }
        unit = {"time_unit": given.time_unit or next(iter(logs.values())).unit}
        found = machines.fit_machine(machine | {key: value for key, value in unit.items() if value}, logs, fit_under)
        if out is not None and found.scenario is not None:
            save_tables(tables_as_written(found.scenario), out)
        return found

    table = read_either(records, tables | {"time_unit": given.time_unit}, reading)
    if isinstance(table, Readings):
        families = {"defect": defect != "auto", "delay": delay != "auto", "detection": detection, "lives": lives}
        wear.refuse_options(
            **families, bootstrap=bootstrap, by=by, covariate=covariates, at=at, minimal_repair=minimal_repair
        )
        wear.refuse_options(hold=hold and not keeps_process)
        worn = wear.fit_readings(table, tables, level, keeps_process)
        if out is not None:
            if worn.scenario is None:
                raise InputError("{key} needs the reading at which it fails, as --set degradation.limit=VALUE.", "out")
            save_tables(tables_as_written(worn.scenario), out)
        checks.assign(worn, time_unit=table.unit)
        return worn
    if "degradation" in tables:
        raise InputError(
            "the scenario has [degradation], but these are lives; name any readings with --reading-column."
        )
    if lives is not None:
        files.write_frame(lives, table.to_frame())
    if by is not None:
        column, groups = _groups(table, by)
        if not chosen:
            if out is not None or bootstrap is not None:
                raise InputError(f'{{key}} only lists the fits. To go on with one, give --at "{column}=VALUE".', "by")
            return group_fits(column, groups, table, fit_one)
        table = groups[checks.choice(f"at {column}", str(*chosen.values()).removesuffix(".0"), groups)]
    result = fitter(table, progress=None if bootstrap else progress)
    if len(names := table.mode_names()) > 1:
        # The scenario's distributions are those of a failure by any mode, so they say nothing of one.
        afresh = (
            replace(fitter, held=holding.held({}, (), {"defect": defect, "delay": delay}))
            if result.posterior
            else fitter
        )
        modes = {name: of_mode(table, name) for name in names[:_MOST_MODES]}
        result = replace(result, modes=mode_fits(modes, names[_MOST_MODES:], afresh.maximum_likelihood))
    if bootstrap is not None:
        run: dict[str, Any] = {"samples": bootstrap, "seed": seed, "jobs": jobs, "progress": progress}
        result = replace(
            result, bootstrap=bootstrapping.bootstrap(result, given.system, family=family or "general", **run)
        )
    if out is not None:
        save_tables(tables_as_written(result.scenario), out)
    return Subject.of(result.scenario, None).labelled(result)


def _groups(table: Records, by: str) -> tuple[str, dict[str, Records]]:
    column, attribute = attribute_named(table, "by", by)
    names = attribute.levels()
    if (attribute.texts == "").any():
        names.append("")
    if len(names) > _MOST_GROUPS:
        raise checks.refuse("by", by, f"it has {len(names):,} values; for a column of numbers, give --covariate")
    return column, {name or "(blank)": subset(table, attribute.texts == name) for name in names}


def read(records: Any, time_unit: str, reading: Mapping[str, Any]) -> Records:
    """The records, read under options that are named like the command's flags."""
    found = read_either(records, {"time_unit": time_unit}, reading)
    if isinstance(found, Readings):
        raise InputError("{key} is for records of lives, and these are readings of wear.", "each_component")
    return found


def read_either(records: Any, tables: Document, reading: Mapping[str, Any]) -> Records | Readings:
    """The same, but they may be readings of wear. `tables` are those of the scenario."""
    given = {name: value for name, value in reading.items() if value is not None and value is not False and value != {}}
    if isinstance(records, Records | Readings):
        if given:
            raise InputError("{key} cannot apply to records that have been read already.", next(iter(given)))
        return records
    for name in given:
        checks.choice("an option of fit", name, READING_OPTIONS)
    options = {"codes" if name == "code" else name: value for name, value in given.items() if name in _READING}
    unit, expects_readings = tables.get("time_unit", ""), "degradation" in tables
    return read_lives_or_readings(records, unit, expects_readings, columns=_columns(given), **options)


def _columns(reading: Mapping[str, Any]) -> dict[str, str]:
    return {role: name for role in ROLES if (name := reading.get(f"{role}_column")) is not None}


def _require_new(paths: Sequence[Path], force: bool, records: Any) -> None:
    sources = records if isinstance(records, list | tuple) else [records]
    for path in paths:
        files.require_new(path, force, inputs=[each for each in sources if isinstance(each, str | os.PathLike)])
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("out and lives name the same file.")


def _each_component(records: Any, time_unit: str, reading: Mapping[str, Any]) -> tuple[dict[str, Records], bool]:
    """The records of each component; or of each failure mode, if there is only one. The flag says which."""
    names = []
    if not isinstance(records, Records):
        names = components_in(records, columns=_columns(reading), sheet=reading.get("sheet"))
    if names:
        tables = {name: read(records, time_unit, {**reading, "component": name}) for name in names}
    else:
        whole = read(records, time_unit, reading)
        tables = {name: of_mode(whole, name) for name in whole.mode_names()}
    if not tables:
        raise InputError("no column is recognised as the component; name it with --component-column.")
    return tables, not names
