"""Fit each component and failure mode of a log, and write them as the parts and modes of a machine."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import replace

from delaytime.studies.fitting import fitted_scenario
from delaytime.studies.fitting.results import ComponentFits, FittedScenario
from delaytime_model.records import Records, of_mode
from delaytime_model.scenarios import Document, Scenario, tables_as_written
from delaytime_model.support import checks
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.values import FrozenMap
from delaytime_model.wording import in_a_list

_STAGES = ("defect", "delay")
_SHARED = ("time_unit", "currency", "inspection", "opportunities")

FitUnder = Callable[[Document, Records], FittedScenario]
"""A fit of some records, under what the tables of one component's scenario say."""


def as_a_component(machine: Document, part: Document | None = None, mode: Document | None = None) -> Document:
    """What a machine's tables say of one of its modes, as far as a fit needs it."""
    tables = {key: machine[key] for key in _SHARED if key in machine}
    for holder in filter(None, (part, mode)):
        tables |= {key: holder[key] for key in (*_STAGES, "inspection") if key in holder}
    names = {checks.plain(str(holder.get("name"))) for holder in filter(None, (part, mode))}
    finds = (task.get("finds", {}) for task in machine.get("policy", {}).get("tasks", ()))
    if chances := [chance for each in finds for name, chance in each.items() if checks.plain(name) in names]:
        tasks = [{"do": "inspect", "every": 1, "detection": chance} for chance in dict.fromkeys(chances)]
        tables["policy"] = {"tasks": tasks}
    return fitted_scenario.given_tables(tables)


def fit_machine(tables: Document, logs: Mapping[str, Records], fit: FitUnder) -> ComponentFits:
    """A scenario of one component gives each part its prices, its ranges and its plan. A machine keeps all its own."""
    machine = {key: deepcopy(value) for key, value in tables.items() if key not in _STAGES}
    parts, is_given = machine.setdefault("parts", []), "parts" in tables
    fits, errors, warnings = {}, {}, [tables.get("warning", "")]
    for component, log in logs.items():
        part = _named(parts, component)
        if part is None and is_given:
            errors[component] = "the machine has no part of this name, so it is left out."
            continue
        part = part or {"name": component}
        for label, mode, records in _modes_of(part, log, is_given):
            try:
                fits[label] = fit(as_a_component(machine, part, mode) if is_given else tables, records)
            except IdentificationError as error:
                errors[label] = str(error)
                continue
            written = tables_as_written(fits[label].scenario)
            (mode or part).update({stage: written[stage] for stage in _STAGES})
            own = written.get("warning", "").removeprefix(fitted_scenario.warning_of(tables, is_given)).strip()
            warnings.append(own and f"{label}: {own}")
            if mode and not is_given:
                part.setdefault("modes", []).append(mode)
        if not is_given and ("defect" in part or "modes" in part):
            parts.append(part)
    found = ComponentFits(fits=FrozenMap(fits), errors=FrozenMap(errors)).with_some_fitted()
    if errors:
        warnings.append(f"The records gave no fit for {in_a_list(list(errors))}.")
    if not is_given:
        _make_names_differ(parts)
        warnings.append("Every part has the same costs and one copy; give each its own.")
        machine = _with_defaults_moved(machine)
    machine["warning"] = " ".join(filter(None, warnings))
    return replace(found, scenario=Scenario.from_dict({key: value for key, value in machine.items() if value}))


def _named(holders: list[Document], name: str) -> Document | None:
    return next((each for each in holders if checks.plain(str(each.get("name"))) == checks.plain(name)), None)


def _modes_of(part: Document, log: Records, is_given: bool) -> Iterator[tuple[str, Document | None, Records]]:
    """Each mode's label, its table unless the part is its own mode, and its records."""
    names = log.mode_names()
    if is_given and part.get("modes"):
        for name in names or [""]:
            mode = _named(part["modes"], name) or _named(part["modes"], f"{part['name']} {name}")
            if mode is None:
                known = ", ".join(str(each.get("name")) for each in part["modes"])
                rule = f'the log must give each failure of "{part["name"]}" one of its modes: {known}'
                raise checks.refuse("a mode in the log", name, rule)
            yield f"{part['name']}: {name}", mode, of_mode(log, name)
    elif len(names) > 1 and not is_given:
        yield from ((f"{part['name']}: {name}", {"name": name}, of_mode(log, name)) for name in names)
    else:
        yield part["name"], None, log


def _make_names_differ(parts: list[Document]) -> None:
    names = [checks.plain(each["name"]) for part in parts for each in (part, *part.get("modes", ()))]
    for part in parts:
        for mode in (mode for mode in part.get("modes", ()) if names.count(checks.plain(mode["name"])) > 1):
            mode["name"] = f"{part['name']} {mode['name']}"


def _with_defaults_moved(machine: Document) -> Document:
    """A machine has these keys of a component on each part."""
    own = {key: machine.pop(key) for key in ("severe", "hidden_failure", "rank_correlation") if key in machine}
    return machine | {"parts": [part | own for part in machine["parts"]]}
