"""The lives of components, as a fit takes them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from delaytime_model.records.words import MEANINGS, Ending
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
    """The asset in which each life was lived. Only a log of events tells it."""

    def total(self, ending: Ending) -> int:
        return int(self.count[self.ending == ending].sum())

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
        return pd.DataFrame(
            columns | {"last_clean_inspection": self.inspection, "entry": self.entry, "count": self.count}
        )


def rescaled(records: Records, factor: float, unit: str) -> Records:
    histories = records.histories and Histories(records.histories.life, records.histories.age * factor)
    ages: dict[str, Any] = {name: getattr(records, name) * factor for name in ("age", "inspection", "entry")}
    return replace(records, unit=unit, histories=histories, **ages)


def pooled(parts: Sequence[Records]) -> Records:
    """Join tables of lives that are in the same unit."""
    columns: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS}
    return replace(parts[0], reading=tuple(line for part in parts for line in part.reading), **columns)


def frozen(records: Records) -> Records:
    for name in _COLUMNS:
        getattr(records, name).flags.writeable = False
    return records
