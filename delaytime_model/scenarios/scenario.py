"""A system with its policy and labels: what a scenario file holds."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from delaytime_model import limits, paper
from delaytime_model.distributions import Distribution
from delaytime_model.policy import Policy
from delaytime_model.scenarios import document, exports, gallery, measures, ranges, schema
from delaytime_model.scenarios.doubt import Doubt, with_weights_filled
from delaytime_model.scenarios.reading_units import without_reading_units
from delaytime_model.support import checks, files
from delaytime_model.support.errors import DelayTimeWarning, InputError, blaming, together
from delaytime_model.support.values import Value, to_plain
from delaytime_model.system import System

_LABELS = ("name", "time_unit", "currency", "warning")
FORMAT = 1
"""The newest version of the file format that this release reads. A file without `format` is version 1."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Alternative(Value):
    """Another set of assumptions about the system, for a stress test."""

    name: str
    system: System

    def __post_init__(self) -> None:
        checks.text("name", self.name)
        checks.instance("system", self.system, System)


@dataclass(frozen=True, kw_only=True, repr=False)
class Scenario(Value):
    """A system and the policy in force. Every time is in `time_unit`; `currency` is only a label."""

    name: str = ""
    time_unit: str = ""
    currency: str = ""
    warning: str = ""
    """Shown whenever the file is loaded."""
    system: System
    policy: Policy = Policy()  # noqa: RUF009 (it is immutable)
    alternatives: Sequence[Alternative] = ()
    doubt: Doubt | None = None
    """Its ranges, if it has any. The system and the policy then have each at its median."""

    def __post_init__(self) -> None:
        for key in _LABELS:
            checks.text(key, getattr(self, key))
        checks.instance("system", self.system, System)
        checks.instance("policy", self.policy, Policy)
        checks.assign(self, alternatives=checked_alternatives(self.alternatives))
        if self.policy.alarms:
            self._take_alarms()
        if self.doubt and self.doubt.medians.system != self.system:
            way_on = "Give doubt=None too, or change its keys with load_scenario's overrides."
            raise InputError(f"{{key}} is not the one that the scenario's ranges are about. {way_on}", "system")

    def _take_alarms(self) -> None:
        """A scenario has each alarm in one place, which is its system."""
        keys = {each.mode: each.level for each in self.policy.alarms}
        owners = {"": ""} | {part.name: f"parts[{index}]." for index, part in enumerate(self.system.parts)}
        for index, part in enumerate(self.system.parts):
            owners |= {mode.name: f"parts[{index}].modes[{place}]." for place, mode in enumerate(part.modes)}
        changes = {f"{owners[name]}degradation.alarm": level for name, level in keys.items()}
        system = schema.system(document.override(self.system.to_dict(), changes))
        doubt = self.doubt and self.doubt.changed(changes)
        checks.assign(self, system=doubt.medians.system if doubt else system, doubt=doubt)
        checks.assign(self, policy=replace(self.policy, alarms=()))

    def with_ranges(self, ranges: Mapping[str, str | tuple[float, float]]) -> "Scenario":
        """The scenario with ranges for some dotted keys, as in `{"delay.mean": "1 to 3 months"}` or `(1, 3)`.

        Args:
            ranges: For each key, its 5% and 95% points.
        """
        texts = {key: ends if isinstance(ends, str) else " to ".join(map(str, ends)) for key, ends in ranges.items()}
        return Scenario.from_dict(document.override(tables_as_written(self), texts))

    def at_medians(self) -> "Scenario":
        """The scenario with each range replaced by its median."""
        if self.doubt is None:
            return self
        plain = replace(self, doubt=None)
        checks.assign(plain, _written=self._with_own_labels_and_policy(self.doubt.tables))
        return plain

    def _with_own_labels_and_policy(self, tables: document.Document) -> document.Document:
        assert self.doubt is not None
        labels = {key: getattr(self, key) for key in _LABELS if getattr(self, key)}
        own = labels | {key: table for key, table in tables.items() if key not in _LABELS}
        if self.policy == schema.policy("policy", self.doubt.tables.get("policy", {})):
            return own
        return own | {
            "policy": self.doubt.with_ranges_in(self.policy)
            if tables is not self.doubt.tables
            else self.policy.to_dict()
        }

    def to_dict(self) -> dict[str, Any]:
        """The tables of its scenario file."""
        if self.doubt:
            return to_plain(self._with_own_labels_and_policy(self.doubt.written()))  # type: ignore[no-any-return]
        tables = super().to_dict()
        labels = {key: tables.pop(key) for key in _LABELS if key in tables}
        system = tables.pop("system")
        if self.alternatives:
            tables["alternatives"] = [
                {"name": each.name, **document.changes(system, each.system.to_dict())} for each in self.alternatives
            ]
        return {**labels, **system, **tables}

    @classmethod
    def from_dict(cls, tables: Mapping[str, Any]) -> "Scenario":
        """The scenario in tables of a file's shape."""
        given = written = document.normalise(schema.as_table("scenario", tables))
        if checks.whole("format", given.get("format", 1), least=1) > FORMAT:
            raise checks.refuse("format", given["format"], f"this release reads up to {FORMAT}; upgrade delaytime")
        correlations = given.get("correlations", [])
        given = without_reading_units({key: table for key, table in given.items() if key != "correlations"})
        given, found = _at_medians(given)
        given, errors = measures.in_own_unit(given)
        refused = {error.key for error in errors}
        with schema.collecting(errors):
            scenario = _from_tables(schema.as_table("scenario", given))
        if errors:  # a value whose unit was refused has stayed a text, and so been refused a second time
            raise together([*errors[: len(refused)], *(each for each in errors if each.key not in refused)])
        if found:
            doubt = Doubt.of(found, correlations, given)
            scenario = replace(scenario, system=doubt.medians.system, doubt=doubt)
        elif correlations:
            warnings.warn("correlations have no effect, because no number is a range.", DelayTimeWarning, stacklevel=2)
        checks.assign(scenario, _written=written)
        return scenario


def _at_medians(tables: document.Document) -> tuple[document.Document, list[ranges.Range]]:
    """The tables with each range replaced by its median; and the ranges."""
    found, errors = list[ranges.Range](), list[InputError]()
    for path, text, family in ranges.written_in(tables):
        with schema.collecting(errors):
            found.append(ranges.read(path, text, family, measures.time_unit_of(tables)))
    if errors:
        raise together(errors)
    if not found:
        return tables, found
    medians = [(each.path, each.median) for each in found]
    return with_weights_filled(measures.in_own_unit(ranges.with_values(tables, medians))[0], medians), found


def tables_as_written(scenario: Scenario) -> document.Document:
    """Its tables in the user's own keys and units, if it was read from some; otherwise its `to_dict()`."""
    return document.normalise(getattr(scenario, "_written", None) or scenario.to_dict())


def stage_in(tables: document.Document, stage: str) -> Distribution:
    """The distribution in one table of a scenario, such as "delay", whatever the other tables hold."""
    own, errors = measures.in_own_unit(
        _at_medians({key: tables[key] for key in ("time_unit", stage) if key in tables})[0]
    )
    if errors:
        raise together(errors)
    return schema.distribution(stage, own[stage])


def plain_table(tables: document.Document, key: str) -> tuple[document.Document, list[ranges.Range]]:
    """One table, which need not be complete: in the scenario's unit, at the medians, and with its ranges."""
    own, found = _at_medians(
        without_reading_units({name: tables[name] for name in ("time_unit", key) if name in tables})
    )
    own, errors = measures.in_own_unit(own)
    if errors:
        raise together(errors)
    return dict(schema.as_table(key, own.get(key, {}))), found


def checked_alternatives(given: Sequence[Alternative]) -> tuple[Alternative, ...]:
    alternatives, names = checks.listed("alternatives", given, least=0, most=limits.ALTERNATIVES), set()
    for index, each in enumerate(alternatives):
        checks.instance(f"alternatives[{index}]", each, Alternative)
        if each.name in names:
            raise checks.refuse(f"alternatives[{index}].name", each.name, "each alternative needs a name of its own")
        names.add(each.name)
    return tuple(alternatives)


def _from_tables(tables: document.Document) -> Scenario:
    errors: list[InputError] = []
    own = (*_LABELS, "policy", "alternatives", "format")
    spelt = {checks.plain(name): name for name in (*own, *(field.name for field in fields(System)))}
    with schema.collecting(errors):
        schema.arguments(System, tables, also=own)
    given = {spelt[checks.plain(key)]: value for key, value in tables.items() if checks.plain(key) in spelt}
    given.pop("format", None)
    labels = {key: given.pop(key) for key in _LABELS if key in given}
    rule, listed, more = given.pop("policy", {}), given.pop("alternatives", []), list[InputError]()
    with schema.collecting(more):
        system = schema.system(given)
    with schema.collecting(more):
        policy = schema.policy("policy", rule)
    # A table that is missing may be one that is misspelt, and has been named for that.
    named = " ".join(error.message for error in errors)
    errors += (error for error in more if error.key in given or f'"{error.key}"' not in named)
    if errors:
        raise together(errors)
    listed, alternatives = checks.listed("alternatives", listed, least=0, most=limits.ALTERNATIVES), []
    for index, table in enumerate(listed):
        changes = schema.as_table(f"alternatives[{index}]", table) and dict(table)
        with schema.within(f"alternatives[{index}]"):
            name = changes.pop("name", None)
            if name is None:
                raise InputError("{key} is missing.", "name")
            alternatives.append(Alternative(name=name, system=schema.system(document.merge(given, changes))))
    return Scenario(system=system, policy=_in_own_names(system, policy), alternatives=alternatives, **labels)


def _in_own_names(system: System, policy: Policy) -> Policy:
    """The modes in `finds` are keys of the file, so they have lost their capitals and spaces on the way in."""
    if not any(task.finds for task in policy.tasks or ()):
        return policy
    own_names = (name for part in system.parts for name in (part.name, *(mode.name for mode in part.modes)))
    names = {checks.plain(name): name for name in own_names}
    finds = (
        {names.get(checks.plain(key), key): value for key, value in (task.finds or {}).items()}
        for task in policy.tasks or ()
    )
    return Policy(tasks=[replace(task, finds=own or None) for task, own in zip(policy.tasks or (), finds, strict=True)])


def read_tables(source: str | os.PathLike[str]) -> document.Document:
    """The tables of a scenario file, of `paper:1` to `paper:20`, or of `gallery:NAME`."""
    if isinstance(source, str) and source.lower().startswith("paper:"):
        number = source.partition(":")[2].strip()
        return paper.tables(int(number) if number.isdecimal() and len(number) < 9 else number)
    return document.parse(source_text(source))


def source_text(source: str | os.PathLike[str]) -> str:
    """A scenario as it was written."""
    if isinstance(source, str) and source.lower().startswith("paper:"):
        return scenario_text(load_scenario(source))
    if isinstance(source, str) and source.lower().startswith(gallery.PREFIX):
        return gallery.text(source)
    name = os.fspath(source)
    data = files.read_bytes(Path(name), limits.SCENARIO_BYTES)
    if exports.is_export(name, data):
        raise InputError(
            "this is a table, not a scenario. If it holds maintenance records, write your costs in a scenario.toml "
            f"(delaytime init gives one to start from), then run: {exports.fit_command(name)}"
        )
    return files.decode(data)


def load_scenario(source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a TOML or JSON scenario file, `paper:1` to `paper:20`, or `gallery:NAME`.

    Args:
        source: A file, "paper:1" to "paper:20", or "gallery:NAME".
        overrides: Values for dotted keys, as in `{"costs.failure": 10}`.
    """
    with blaming(source):
        scenario = Scenario.from_dict(document.override(read_tables(source), overrides or {}))
    if scenario.warning:
        warnings.warn(f"{source}: {scenario.warning}", DelayTimeWarning, stacklevel=2)
    return scenario


def scenario_text(scenario: Scenario, *, as_json: bool = False) -> str:
    return tables_text(scenario.to_dict(), as_json)


def tables_text(tables: document.Document, as_json: bool) -> str:
    if as_json:
        return files.json_text(tables)
    try:
        return tomli_w.dumps(tables)
    except TypeError:  # an alternative removes a key, for which TOML has no word; files are told apart by content
        return files.json_text(tables)


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario file: JSON if the name ends in .json, else TOML.

    Args:
        scenario: A system with its policy and labels.
        path: The file.
    """
    save_tables(scenario.to_dict(), path)


def save_tables(tables: document.Document, path: str | os.PathLike[str]) -> None:
    """Write a scenario's tables as they are, in the user's own words and units."""
    is_json = Path(path).suffix.lower() == ".json"
    files.write_atomically(path, tables_text(tables, is_json))


def paper_case(number: int) -> Scenario:
    """A case of the paper's Table 2, from 1 to 20, with its printed policy.

    Args:
        number: From 1 to 20.
    """
    return Scenario.from_dict(paper.tables(number))
