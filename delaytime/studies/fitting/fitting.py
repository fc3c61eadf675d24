"""Fit the model to records, under what a scenario says of units, inspections and costs."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import analytic
from analytic.fitting import attribute_named
from delaytime.studies.arguments import Subject
from delaytime.studies.fitting import bootstrapping, fitted_scenario, holding
from delaytime.studies.fitting.results import ComponentFits, FittedScenario, group_fits, mode_fits
from delaytime_model.records import ROLES, Ending, Records, as_repaired, components_in, of_mode, read_records, subset
from delaytime_model.scenarios import Scenario, save_tables
from delaytime_model.support import checks, files, quantities
from delaytime_model.support.errors import DelayTimeWarning, InputError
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

    Args:
        records: A CSV or xlsx file, a DataFrame, a list of them, or what `read_records` returns.
        defect: A family, several to rank by AIC, "mixture", "limited", two joined by "+", or "auto".
        delay: A family, several to rank, "auto", or "none" for plain lifetimes.
        scenario: A `Scenario`, its tables or its file, which gives the unit, costs, opportunities and policy.
        detection: The probability that an inspection finds a defect, or "estimate"; by default the scenario's.
        out: A scenario file in which to write the fit.
        lives: A CSV file in which to write the table of lives that was built.
        force: Replace those files if they exist.
        each_component: Fit each component of a log separately. The result is then `ComponentFits`.
        bootstrap: Choose a policy under the fit, and judge it on so many resamples of the records.
        family: The policy family of that policy; by default "general".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
        hold: What is not to be estimated: "delay", or a number such as "defect.shape", whose value is the scenario's
            unless it is given, as in "defect.shape=2".
        by: Fit each value of this column separately. The result is then `GroupFits`, unless `at` chooses one.
        covariate: Columns in which the logarithm of the defect's scale is linear; for a temperature, by Arrhenius.
        at: The conditions, or the group, for which the fit is stated, as in `{"Temperature": 60}`.
        minimal_repair: Take a failure to leave the component as old as it was, which fits a power-law process.
        confidence: The level of the intervals, and of the bound that records with no failure give.
        reading: How to read the records, by the names of the command's flags: `component`, `mode`, `code`, `decimal`,
            `sheet`, `date_order`, `installed`, `since`, `until`, `skip_bad_rows`, and `age_column` and the like.
    """
    tables = fitted_scenario.given_tables(scenario)
    given, has_costs = fitted_scenario.before_the_fit(tables), fitted_scenario.has_costs(tables)
    if bootstrap is not None and not has_costs:
        raise InputError("{key} needs costs; give a scenario, or --set costs.failure=5 and so on.", "bootstrap")
    if bootstrap is None and family is not None:
        raise InputError("{key} needs bootstrap, since no policy is chosen without it.", "family")
    _require_new([Path(each) for each in (out, lives) if each is not None], force, records)
    held, at = holding.held(tables, hold, {"defect": defect, "delay": delay}), dict(at or {})
    covariates = [covariate] if isinstance(covariate, str) else list(covariate)
    chosen = {name: at.pop(name) for name in list(at) if by is not None and checks.plain(name) == checks.plain(by)}
    if out is not None and len(at) < len(covariates):
        raise InputError("{key} needs the conditions to write out; give --at COLUMN=VALUE for each covariate.", "out")
    fit_one: Callable[..., analytic.Fit] = partial(
        _fit,
        given=given,
        has_costs=has_costs,
        detection=detection,
        minimal_repair=minimal_repair,
        **held.families,
        hold=held.values,
        covariates=covariates,
        at=at,
        confidence=quantities.number("confidence", confidence, Kind.PLAIN, ""),
    )
    if each_component:
        if any([reading.get("component"), by, out, lives, bootstrap]):
            raise InputError(
                "{key} only lists the fits. To write or draw one, choose it with component.", "each_component"
            )
        return _fit_each_component(records, given.time_unit, reading, partial(fit_one, progress=progress))

    table = read(records, given.time_unit, reading)
    if lives is not None:
        files.write_frame(lives, table.to_frame())
    if by is not None:
        column, groups = _groups(table, by)
        if not chosen:
            if out is not None or bootstrap is not None:
                raise InputError(f'{{key}} only lists the fits. To go on with one, give --at "{column}=VALUE".', "by")
            return group_fits(column, groups, table, partial(fit_one, progress=progress))
        table = groups[checks.choice(f"at {column}", str(*chosen.values()).removesuffix(".0"), groups)]
    result, spread = fit_one(table, progress=None if bootstrap else progress), None
    modes = {name: of_mode(table, name) for name in table.mode_names()[:_MOST_MODES]}
    each_mode = mode_fits(modes, table.mode_names()[_MOST_MODES:], fit_one) if len(modes) > 1 else None
    if bootstrap is not None:
        options: dict[str, Any] = {"samples": bootstrap, "seed": seed, "jobs": jobs, "progress": progress}
        spread = bootstrapping.bootstrap(result, given.system, family=family or "general", **options)
    written = fitted_scenario.with_fit(tables, result, held.values, minimal_repair)
    if out is not None:
        save_tables(written, out)
    fitted = Scenario.from_dict(written)
    found = FittedScenario(**vars(result), scenario=fitted, bootstrap=spread, modes=each_mode)
    return Subject.of(fitted, None).labelled(found)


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
    given = {name: value for name, value in reading.items() if value is not None and value is not False and value != {}}
    if isinstance(records, Records):
        if given:
            raise InputError("{key} cannot apply to records that have been read already.", next(iter(given)))
        return records
    for name in given:
        checks.choice("an option of fit", name, READING_OPTIONS)
    options = {"codes" if name == "code" else name: value for name, value in given.items() if name in _READING}
    return read_records(records, columns=_columns(given), unit=time_unit, **options)


def _columns(reading: Mapping[str, Any]) -> dict[str, str]:
    return {role: name for role in ROLES if (name := reading.get(f"{role}_column")) is not None}


def _require_new(paths: Sequence[Path], force: bool, records: Any) -> None:
    sources = records if isinstance(records, list | tuple) else [records]
    for path in paths:
        files.require_new(path, force, inputs=[each for each in sources if isinstance(each, str | os.PathLike)])
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("out and lives name the same file.")


def _fit(
    table: Records,
    given: Scenario,
    has_costs: bool,
    detection: float | str | None,
    minimal_repair: bool,
    **options: Any,
) -> analytic.Fit:
    chance, notes = _detection(detection, given, table)
    if minimal_repair:
        table = as_repaired(table)
        notes.append(table.reading[-1])
    result = analytic.fit(table, detection=chance, costs=given.system.costs if has_costs else None, **options)
    return replace(result, notes=(*notes, *result.notes))


def _detection(asked: float | str | None, scenario: Scenario, table: Records) -> tuple[float | str, list[str]]:
    """Unless it is asked for, the scenario's own, where the records allow it; and a note that says so."""
    if isinstance(asked, str) and asked.strip().lower() == "estimate":
        return "estimate", []
    if asked is not None:
        return quantities.number("detection", asked, Kind.PLAIN, ""), []
    own = fitted_scenario.detections(scenario)
    if own == {1} or not table.total(Ending.FOUND):
        return 1.0, []
    if table.histories is None:
        caution = "the scenario's inspections can miss defects, but without a log the fit assumes that none did."
        warnings.warn(caution, DelayTimeWarning, stacklevel=4)
        return 1.0, []
    if len(own) > 1:
        chances = " and ".join(f"{chance:g}" for chance in sorted(own))
        problem = f"the scenario's inspections find a defect with probabilities {chances}, and a fit has only one"
        raise InputError(f'{{key}} is missing; {problem}. Give that of the recorded ones, or "estimate".', "detection")
    (chance,) = own
    return chance, [f"The fit uses the scenario's probability of detection, {chance:g}."]


def _fit_each_component(
    records: Any, time_unit: str, reading: Mapping[str, Any], fit_one: Callable[[Records], analytic.Fit]
) -> ComponentFits:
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
    return ComponentFits.of(tables, fit_one).with_some_fitted()
