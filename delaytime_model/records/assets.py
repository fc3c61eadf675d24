"""The fleet as it stands: a row for each asset, with its age or the date on which it was installed."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from delaytime_model import limits
from delaytime_model.records import dates
from delaytime_model.records.columns import key_of, recognised
from delaytime_model.records.reading import Source
from delaytime_model.records.sheets import read_sheet
from delaytime_model.records.table import Options, RecordTable, checked_columns, checked_date_order, checked_decimal
from delaytime_model.support import units
from delaytime_model.support.errors import InputError, blaming
from delaytime_model.support.types import Array

_MORE_NAMES = {
    "asset": "name assetname description",
    "age": "currentage agenow agetoday timeinservice hoursinservice",
    "entry": "lastreplaced lastreplacement lastreplacementdate replaced replacedon datereplaced lastchanged fitted "
    "fittedon installation inservicesince since lastoverhaul",
}


class _NameAndAge(NamedTuple):
    name: str
    age: float


class Asset(_NameAndAge):
    """A component in service. Its age is in the scenario's unit of time.

    It is the pair `(name, age)`. Its `last_inspection` is no part of that pair, so it is neither unpacked nor compared.
    """

    _last_inspection: float | None = None

    def __new__(cls, name: str, age: float, last_inspection: float | None = None) -> Self:
        asset = super().__new__(cls, name, age)
        if last_inspection is not None:
            asset._last_inspection = last_inspection
        return asset

    @property
    def last_inspection(self) -> float | None:
        """Its age at its last inspection: 0 if it has had none since it was fitted, and None if that is not known."""
        return self._last_inspection

    def _replace(self, /, **changes: Any) -> Self:
        fields = {**self._asdict(), "last_inspection": self.last_inspection, **changes}
        return type(self)(**fields)

    __replace__ = _replace

    def __repr__(self) -> str:
        if self.last_inspection is None:
            return super().__repr__()
        return f"Asset(name={self.name!r}, age={self.age!r}, last_inspection={self.last_inspection!r})"


@dataclass(frozen=True)
class AssetList:
    """The assets of a list, with an account of how it was read."""

    assets: tuple[Asset, ...]
    reading: tuple[str, ...]
    """Sentences that say which columns and units were used, and which rows were left out."""
    today: str | None
    """Today's date in ISO's form, if it was given."""


def read_assets(
    path: Source,
    time_unit: str = "",
    *,
    today: object = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    age_unit: str | None = None,
    skip_bad_rows: bool = False,
) -> list[Asset]:
    """Read the assets of a list. `read_asset_list` describes the arguments, and also says how the list was read."""
    found = read_asset_list(
        path,
        time_unit,
        today=today,
        columns=columns,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
        age_unit=age_unit,
        skip_bad_rows=skip_bad_rows,
    )
    return list(found.assets)


def read_asset_list(
    source: Source,
    time_unit: str = "",
    *,
    today: object = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    age_unit: str | None = None,
    skip_bad_rows: bool = False,
) -> AssetList:
    """Read a fleet from a CSV or xlsx file, or a DataFrame, as tolerantly as `read_records` reads records."""
    path: Any = source
    options = Options(
        named=checked_columns(columns), decimal=checked_decimal(decimal), date_order=checked_date_order(date_order)
    )
    with blaming(path):
        table = RecordTable(read_sheet(Path(path), partial(_recognised, options.named), sheet), options)
        if not 0 < table.size <= limits.FLEET:
            raise InputError(f"it has {table.size:,} rows under its header; a fleet has from 1 to {limits.FLEET:,}.")
        _assign_roles(table)
        ages = _stated_ages(table, time_unit) if "age" in table.places else _ages_from_dates(table, time_unit, today)
        _refuse_counts(table)
        names = table.labels("asset")
        _refuse_repeats(table, names)
        try:
            table.usable()
        except InputError as error:  # a fleet with an asset left out would have too small a budget
            raise InputError("".join(each for each in _sentences(str(error)) if "--skip" not in each).strip()) from None
    assets = [
        Asset(name or f"asset {row + 1}", age) for row, (name, age) in enumerate(zip(names, ages.tolist(), strict=True))
    ]
    day = None if today is None else dates.iso_date("today", today, table.date_order)
    return AssetList(tuple(assets), tuple(table.reading()), day)


def _sentences(text: str) -> list[str]:
    return text.replace(". ", ". \0").replace("\n", "\n\0").split("\0")


def _recognised(named: Mapping[str, str], header: list[str]) -> int:
    more = " ".join(_MORE_NAMES.values()).split()
    return recognised(header, named) + sum(key_of(name) in more for name in header)


def _assign_roles(table: RecordTable) -> None:
    def offered(role: str) -> list[int]:
        return [place for place in table.unused if key_of(table.header[place]) in _MORE_NAMES[role].split()]

    unit_heading, _ = table.units_by_row or (None, None)
    names = [place for place in table.candidates("asset") + offered("asset") if table.header[place] != unit_heading]
    table.take("asset", names[:1])
    if not table.is_named("entry"):
        ages = offered("age") + table.candidates("age")
        table.take("age", [place for place in ages if not table.holds_dates(place)])
    if "age" not in table.places:
        installations = offered("entry") + table.second_choices("entry")
        table.take("entry", installations or table.candidates("entry") + table.candidates("date"))
    if not table.places.keys() & {"age", "entry"}:
        listed = ", ".join(table.header)[:200]
        raise InputError(
            'no column is recognised as the age or the installation date; head one "age" or "installed". '
            f"The header is: {listed}"
        )


def _refuse_repeats(table: RecordTable, names: list[str]) -> None:
    first = {name: row for row, name in reversed(list(enumerate(names)))}
    repeated = np.array([bool(name) and first[name] != row for row, name in enumerate(names)])
    table.refuse(repeated, "asset", "it has a row already, and each asset needs just one")


def _refuse_counts(table: RecordTable) -> None:
    """Refuse a column of counts. Left unused, it would make the fleet, and so the budget, too small."""
    for place in table.candidates("count"):
        if (table.peek(place) > 1).any():
            raise InputError(
                f'"{table.header[place]}" seems to count assets, but each asset needs a row of its own. '
                "Repeat the rows, or if it means something else, give it another heading."
            )


def _stated_ages(table: RecordTable, time_unit: str) -> Array:
    ages, unit = table.numbers("age"), units.unit_in(table.name("age"))
    table.refuse(np.isnan(ages), "age", "each asset needs an age")
    if not unit and table.units_by_row:
        _, by_row = table.units_by_row
        factors: Array = np.array([_factor(each, time_unit or by_row[0]) for each in by_row])
        return np.asarray(ages * factors)
    return ages * _factor(unit, time_unit) if unit and time_unit else ages


def _ages_from_dates(table: RecordTable, time_unit: str, today: object) -> Array:
    if today is None:
        raise InputError(
            f'"{table.name("entry")}" holds dates, so today\'s date is needed; give --today, as 2025-06-30.'
        )
    (installed,) = table.dates("entry")
    days = dates.read_date("today", today, table.date_order) - installed
    table.refuse(np.isnan(days), "entry", "each asset needs its date")
    table.refuse(days <= -1, "entry", "that is after today")
    return np.maximum(days, 0) * _factor("day", time_unit)


def _factor(unit: str, time_unit: str) -> float:
    factor = units.factor(unit, units.unit_named(time_unit) or "")
    if factor is None:
        raise InputError(
            f'its ages are in {units.plural(unit)}, which cannot be converted to the time_unit "{time_unit}".'
        )
    return factor
