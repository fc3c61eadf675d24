"""The lives of components, as a fit takes them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from delaytime_model.records.attributes import Attribute, joined
from delaytime_model.records.words import MEANINGS, Ending
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.results import Result, View
from delaytime_model.support.types import Array

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("age", "ending", "inspection", "entry", "count")


class Histories(NamedTuple):
    """Every inspection that reported nothing, in order of life and then of age."""

    life: Array
    """The index of the life that it was made in."""
    age: Array


class Spells(NamedTuple):
    """Where each life lies in its spell. A spell runs through an asset's failures, up to its next planned renewal."""

    number: Array
    offset: Array
    """The time from the start of the spell to that of the life."""
    is_from_new: Array
    """Whether the spell began with a new component, and not with a failure of one whose age is not known."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Records(Result):
    """Columns with an entry for each life, or for each group of like lives."""

    age: Array = field(repr=False)
    """The age at which the record ends."""
    ending: Array = field(repr=False)
    """0 failed; 1 defect found; 2 still running or replaced with its state unknown; 3 found to have failed."""
    inspection: Array = field(repr=False)
    """The age at the last clean inspection, or 0."""
    entry: Array = field(repr=False)
    """The age at which observation began."""
    count: Array = field(repr=False)
    reading: tuple[str, ...]
    """How the source was understood."""
    unit: str = ""
    """The unit of the ages, if the source tells it."""
    histories: Histories | None = field(default=None, repr=False)
    """The clean inspections of each life. Only a log of events tells them."""
    assets: Sequence[str] | None = field(default=None, repr=False)
    """The asset in which each life was lived."""
    modes: Array | None = field(default=None, repr=False)
    """The failure mode by which each life ended, which is empty if none is named."""
    attributes: Mapping[str, Attribute] | None = field(default=None, repr=False)
    """The other columns, such as a make or a temperature."""
    spells: Spells | None = field(default=None, repr=False)
    """Only a log of events tells them."""
    conditions: Array | None = field(default=None, repr=False)
    """In a regression, a row for each life: how far its covariates lie from those for which the fit is stated."""

    def total(self, ending: Ending) -> int:
        return int(self.count[self.ending == ending].sum())

    def mode_names(self) -> list[str]:
        """The modes by which some life has ended, the commonest first."""
        if self.modes is None:
            return []
        ended = (self.ending != Ending.RUNNING) & (self.modes != "")
        counts = Counter[str]()
        for mode, count in zip(self.modes[ended].tolist(), self.count[ended].tolist(), strict=True):
            counts[mode] += count
        return [mode for mode, _ in counts.most_common()]

    def view(self) -> View:
        shown = (ending for ending in Ending if ending is not Ending.FOUND_FAILED or self.total(ending))
        rows = [(MEANINGS[ending], f"{self.total(ending):,}") for ending in shown]
        return View("Records", ("ending", "components"), rows, self.reading)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns: dict[str, Any] = {}
        if self.assets is not None:
            columns["life_of"] = self.assets
        columns["age"] = self.age
        columns["outcome"] = np.array([ending.name.lower() for ending in Ending])[self.ending]
        columns |= {"last_clean_inspection": self.inspection, "entry": self.entry, "count": self.count}
        if self.modes is not None:
            columns["failure_mode"] = np.where(self.ending == Ending.RUNNING, "", self.modes)
        return pd.DataFrame(columns)


def rescaled(records: Records, factor: float | Array, unit: str) -> Records:
    """The records with every age multiplied by a factor, which may be one for each life."""
    factors = np.broadcast_to(factor, records.age.shape)
    histories = records.histories and Histories(
        records.histories.life, records.histories.age * factors[records.histories.life]
    )
    spells = records.spells and records.spells._replace(offset=records.spells.offset * factors)
    ages: dict[str, Any] = {name: getattr(records, name) * factors for name in ("age", "inspection", "entry")}
    return replace(records, unit=unit, histories=histories, spells=spells, **ages)


def pooled(parts: Sequence[Records]) -> Records:
    """Join tables of lives that are in the same unit."""
    if len(parts) == 1:
        return parts[0]
    columns: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS}
    if any(part.modes is not None for part in parts):
        modes = (np.full(part.age.size, "", dtype=object) if part.modes is None else part.modes for part in parts)
        columns["modes"] = np.concatenate(list(modes))
    attributes = joined([(part.age.size, part.attributes or {}) for part in parts])
    return replace(parts[0], assets=None, attributes=attributes, **columns)


def subset(records: Records, rows: Array) -> Records:
    """The lives for which `rows` is true."""
    changed: dict[str, Any] = {name: getattr(records, name)[rows] for name in _COLUMNS}
    if records.histories is not None:
        kept = rows[records.histories.life]
        changed["histories"] = Histories(
            (np.cumsum(rows) - 1)[records.histories.life[kept]], records.histories.age[kept]
        )
    if records.assets is not None:
        changed["assets"] = tuple(compress(records.assets, rows))
    for name in ("modes", "conditions"):
        if getattr(records, name) is not None:
            changed[name] = getattr(records, name)[rows]
    if records.spells is not None:
        changed["spells"] = Spells(*(column[rows] for column in records.spells))
    attributes = {name: each.at(rows) for name, each in (records.attributes or {}).items()}
    return replace(records, attributes=attributes, **changed)


def of_mode(records: Records, mode: str) -> Records:
    """The records of one failure mode. The modes compete, so a life that another has ended is censored."""
    if records.modes is None or not records.mode_names():
        raise InputError("no column is recognised as the failure mode; name it with --mode-column.")
    mode = checks.choice("mode", mode, records.mode_names())
    by_other = (records.ending != Ending.RUNNING) & (records.modes != mode)
    # The inspection that found another defect did not find this one. A hidden failure may have come at once.
    was_clean = by_other & (records.ending == Ending.FOUND)
    age = np.where(by_other & (records.ending == Ending.FOUND_FAILED), records.inspection, records.age)
    histories = records.histories
    if histories is not None:
        life, ages = np.append(histories.life, np.flatnonzero(was_clean)), np.append(histories.age, age[was_clean])
        order = np.lexsort((ages, life))
        histories = Histories(life[order], ages[order])
    said = f'Only "{mode}" counts. The {records.count[by_other].sum():,.0f} lives that ended otherwise are censored.'
    if unnamed := records.count[by_other & (records.modes == "")].sum():
        said += f" Of those, {unnamed:,.0f} name no mode; if some were this one, its lives are shorter than fitted."
    return replace(
        records,
        age=np.maximum(age, records.entry),
        ending=np.where(by_other, Ending.RUNNING, records.ending),
        inspection=np.where(was_clean, age, records.inspection),
        histories=histories,
        modes=None,
        spells=None,
        reading=(*records.reading, said),
    )


def as_repaired(records: Records) -> Records:
    """The records if a failure gets a minimal repair: the next life enters at the age which the last one reached."""
    if records.spells is None:
        raise InputError("{key} needs a log, with a row for each failure of each asset.", "minimal_repair")
    if records.total(Ending.FOUND) or records.total(Ending.FOUND_FAILED):
        raise InputError("{key} is for failures that show, and these records have findings.", "minimal_repair")
    if not records.spells.is_from_new.any():
        raise InputError("{key} needs the assets' ages; say when they were new with --installed.", "minimal_repair")
    said = "A failure is taken to leave the component as old as it was (minimal repair)."
    if unknown := int((~records.spells.is_from_new).sum()):
        said += f" {unknown:,} lives of assets whose age is not known are left out."
    offset = records.spells.offset
    ages: dict[str, Any] = {"age": records.age + offset, "entry": records.entry + offset, "inspection": 0 * offset}
    repaired = replace(records, histories=None, spells=None, reading=(*records.reading, said), **ages)
    return subset(repaired, records.spells.is_from_new)


def frozen(records: Records) -> Records:
    for name in _COLUMNS:
        getattr(records, name).flags.writeable = False
    return records
