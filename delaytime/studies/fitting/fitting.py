"""Fit the model to records, under what a scenario says of units, inspections and costs."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import analytic
from delaytime.studies.arguments import Subject
from delaytime.studies.fitting import bootstrapping, fitted_scenario
from delaytime.studies.fitting.bootstrapping import Bootstrap
from delaytime_model.records import Ending, Records, components_in, read_records
from delaytime_model.scenarios import Scenario, save_tables
from delaytime_model.support import checks, files, quantities
from delaytime_model.support.errors import DelayTimeWarning, IdentificationError, InputError
from delaytime_model.support.quantities import Kind
from delaytime_model.support.results import Result, View
from delaytime_model.support.types import Progress
from delaytime_model.support.values import FrozenMap

_ROLES = ("age", "outcome", "inspection", "entry", "count", "lower", "asset", "date", "meter", "component")
_READING = ("component", "code", "decimal", "sheet", "date_order", "installed", "until", "skip_bad_rows")
READING_OPTIONS = (*_READING, *(f"{role}_column" for role in _ROLES))


@dataclass(frozen=True, kw_only=True, repr=False)
class FittedScenario(analytic.Fit):
    """A fit, and the scenario that has the fitted distributions in it."""

    scenario: Scenario = field(repr=False)
    bootstrap: Bootstrap | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | ({"bootstrap": self.bootstrap.to_dict()} if self.bootstrap else {})


@dataclass(frozen=True, kw_only=True, repr=False)
class ComponentFits(Result):
    """A fit for each component of a log. One that cannot be fitted does not stop the others."""

    fits: Mapping[str, analytic.Fit]
    errors: Mapping[str, str]
    """For each of the others, why it could not be fitted."""

    def to_dict(self) -> dict[str, Any]:
        fitted = {name: each.to_dict() for name, each in self.fits.items()}
        return {"components": fitted | {name: {"error": error} for name, error in self.errors.items()}}

    def view(self) -> View:
        rows = [(name, *row) for name, each in self.fits.items() for row in each.view().rows]
        notes = [f"{name}: {note}" for name, each in self.fits.items() for note in each.notes]
        notes += (f"{name}: {error}" for name, error in self.errors.items())
        return View("A fit for each component", ("component", "parameter", "estimate", "interval"), rows, notes)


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
        reading: How to read the records, by the names of the command's flags: `component`, `code`, `decimal`, `sheet`,
            `date_order`, `installed`, `until`, `skip_bad_rows`, and `age_column` and the like.
    """
    tables = fitted_scenario.given_tables(scenario)
    given, has_costs = fitted_scenario.before_the_fit(tables), fitted_scenario.has_costs(tables)
    if bootstrap is not None and not has_costs:
        raise InputError("{key} needs costs; give a scenario, or --set costs.failure=5 and so on.", "bootstrap")
    if bootstrap is None and family is not None:
        raise InputError("{key} needs bootstrap, since no policy is chosen without it.", "family")
    _require_new([Path(each) for each in (out, lives) if each is not None], force, records)
    fit_one = partial(_fit, given=given, has_costs=has_costs, defect=defect, delay=delay, detection=detection)
    if each_component:
        if any([reading.get("component"), out, lives, bootstrap]):
            raise InputError(
                "{key} only lists the fits. To write or draw one, choose it with component.", "each_component"
            )
        return _fit_each(records, given.time_unit, reading, partial(fit_one, progress=progress))

    table = read(records, given.time_unit, reading)
    if lives is not None:
        files.write_frame(lives, table.to_frame())
    result, spread = fit_one(table, progress=None if bootstrap else progress), None
    if bootstrap is not None:
        options: dict[str, Any] = {"samples": bootstrap, "seed": seed, "jobs": jobs, "progress": progress}
        spread = bootstrapping.bootstrap(result, given.system, family=family or "general", **options)
    written = fitted_scenario.with_fit(tables, result)
    if out is not None:
        save_tables(written, out)
    fitted = Scenario.from_dict(written)
    return Subject.of(fitted, None).labelled(FittedScenario(**vars(result), scenario=fitted, bootstrap=spread))


def read(records: Any, time_unit: str, reading: Mapping[str, Any]) -> Records:
    """The records, read under options that are named like the command's flags."""
    given = {name: value for name, value in reading.items() if value not in (None, False, {})}
    if isinstance(records, Records):
        if given:
            raise InputError("{key} cannot apply to records that have been read already.", next(iter(given)))
        return records
    for name in given:
        checks.choice("an option of fit", name, READING_OPTIONS)
    options = {"codes" if name == "code" else name: value for name, value in given.items() if name in _READING}
    return read_records(records, columns=_columns(given), unit=time_unit, **options)


def _columns(reading: Mapping[str, Any]) -> dict[str, str]:
    return {role: name for role in _ROLES if (name := reading.get(f"{role}_column")) is not None}


def _require_new(paths: Sequence[Path], force: bool, records: Any) -> None:
    sources = records if isinstance(records, list | tuple) else [records]
    for path in paths:
        files.require_new(path, force, inputs=[each for each in sources if isinstance(each, str | os.PathLike)])
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("out and lives name the same file.")


def _fit(
    table: Records, given: Scenario, has_costs: bool, detection: float | str | None, **options: Any
) -> analytic.Fit:
    chance, notes = _detection(detection, given, table)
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


def _fit_each(records: Any, time_unit: str, reading: Mapping[str, Any], fit_one: Any) -> ComponentFits:
    names = components_in(records, columns=_columns(reading), sheet=reading.get("sheet"))
    if not names:
        raise InputError("no column is recognised as the component; name it with --component-column.")
    fits, errors = {}, {}
    for name in names:
        try:
            fits[name] = fit_one(read(records, time_unit, {**reading, "component": name}))
        except IdentificationError as error:
            errors[name] = str(error)
    if not fits:
        reasons = (f"{name}: {error}" for name, error in errors.items())
        raise IdentificationError("\n".join([*reasons, "None of the components could be fitted."]))
    return ComponentFits(fits=FrozenMap(fits), errors=FrozenMap(errors))
