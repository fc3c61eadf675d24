"""The fleet as it stands: a row for each asset, with its age or the date on which it was last renewed."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from delaytime_model import limits
from delaytime_model.degradation import Degradation
from delaytime_model.records import asset_readings, dates
from delaytime_model.records.asset_ages import AgeReader
from delaytime_model.records.asset_columns import ASSET_ROLES, assign_roles
from delaytime_model.records.asset_units import Conversion, checked_age_unit
from delaytime_model.records.headings import header_score
from delaytime_model.records.reading import Source, frame_sheet
from delaytime_model.records.sheets import Sheet, read_sheet
from delaytime_model.records.table import Options, RecordTable, checked_columns, checked_date_order, checked_decimal
from delaytime_model.support import checks
from delaytime_model.support.errors import DelayTimeWarning, InputError, blaming

_NAMED_IN_WARNING = 10


class _NameAndAge(NamedTuple):
    name: str
    age: float


class Asset(_NameAndAge):
    """A component in service. Its age is in the scenario's unit of time.

    It is the pair `(name, age)`. Its `last_inspection` is no part of that pair, so it is neither unpacked nor compared.
    """

    _last_inspection: float | None = None
    _reading: float | None = None

    def __new__(cls, name: str, age: float, last_inspection: float | None = None, reading: float | None = None) -> Self:
        asset = super().__new__(cls, name, age)
        if last_inspection is not None:
            asset._last_inspection = last_inspection
        if reading is not None:
            asset._reading = reading
        return asset

    @property
    def reading(self) -> float | None:
        """Under measured wear, its latest reading: that of its last inspection, or else of today."""
        return self._reading

    @property
    def last_inspection(self) -> float | None:
        """Its age at its last inspection: 0 if it has had none since it was fitted, and None if that is not known."""
        return self._last_inspection

    def _replace(self, /, **changes: Any) -> Self:
        fields = {**self._asdict(), "last_inspection": self.last_inspection, "reading": self.reading, **changes}
        return type(self)(**fields)

    __replace__ = _replace

    def __repr__(self) -> str:
        more = {"last_inspection": self.last_inspection, "reading": self.reading}
        given = "".join(f", {name}={value!r}" for name, value in more.items() if value is not None)
        return f"Asset(name={self.name!r}, age={self.age!r}{given})"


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
    """Read a fleet, as tolerantly as `read_records` reads records.

    Whatever is ambiguous is refused, with the argument that settles it. So is an option that would have no effect.

    Args:
        path: A CSV or xlsx file, or a DataFrame.
        time_unit: The scenario's unit of time, to which the ages are converted.
        today: Today's date, which is needed if the list has dates.
        columns: The column for any of "asset", "age", "entry" (the date of the last replacement, or of the
            installation) and "inspection"; or "none".
        decimal: "point" or "comma".
        date_order: "dmy", "mdy", "ymd" or "serial". It holds for `today` too.
        sheet: The sheet of a workbook.
        age_unit: The unit of the ages, if the list states none that is known.
        skip_bad_rows: Whether to leave out, and name, the rows that cannot be used.
    """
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
    wear: Sequence[Degradation] = (),
) -> AssetList:
    """`read_assets`, with an account of how the list was read. Readings are looked for if some `wear` is measured."""
    options = Options(
        named=checked_columns(columns, (*ASSET_ROLES, *(["reading"] if wear else []))),
        decimal=checked_decimal(decimal),
        date_order=checked_date_order(date_order),
        skip_bad_rows=skip_bad_rows,
    )
    age_unit = checked_age_unit(age_unit, time_unit)
    with blaming(source if isinstance(source, str | os.PathLike) else None):
        table = RecordTable(_sheet(source, options, sheet), options)
        if not 0 < table.size <= limits.FLEET:
            raise InputError(f"it has {table.size:,} rows under its header; a fleet has from 1 to {limits.FLEET:,}.")
        with table.asking():
            if wear:
                asset_readings.find_columns(table, wear)
            assign_roles(table)
            if "reading" in table.places:
                asset_readings.find_names(table)
        names = _names(table)
        conversion = Conversion(table, time_unit, age_unit)
        reader = AgeReader(table, conversion, today)
        readings = table.numbers("reading")
        if table.places.keys() & {"age", "entry"}:
            ages = reader.ages()
            inspections = reader.last_inspections(ages)
        else:
            ages, inspections = asset_readings.ages_from(readings, reader, wear)
        if "reading" in table.places:
            asset_readings.keep_the_latest(table, ages, inspections)
        reading = _reading(table)
        rows = np.flatnonzero(table.usable()).tolist()
        _refuse_idle_options(reader, today)
    _warn_of_rows_left_out(table)
    assets = tuple(_asset(names[row], ages[row], inspections[row], readings[row]) for row in rows)
    return AssetList(assets, reading, None if today is None else dates.shown(reader.today))


def _sheet(source: Any, options: Options, sheet: str | None) -> Sheet:
    if isinstance(source, str | os.PathLike):
        return read_sheet(Path(source), partial(header_score, options.named), sheet)
    if sheet is not None:
        raise checks.refuse("sheet", sheet, "only a workbook has sheets")
    if hasattr(source, "itertuples") and _index_holds_names(source):
        source = source.reset_index()
    return frame_sheet(source, "assets")


def _index_holds_names(frame: Any) -> bool:
    if any(name in frame.columns for name in frame.index.names):
        return False
    return any(frame.index.names) or frame.index.inferred_type == "string"


def _asset(name: str, age: float, *others: float) -> Asset:
    return Asset(name, float(age), *(None if math.isnan(each) else float(each) for each in others))


def _names(table: RecordTable) -> list[str]:
    """Each row's asset. One with no name is called by its place in the list."""
    table.row_names = table.labels("asset")
    first = {name: row for row, name in reversed(list(enumerate(table.row_names)))}
    repeated = np.array([bool(name) and first[name] != row for row, name in enumerate(table.row_names)])
    rule = "it has a row already, and each asset needs just one"
    if not table.is_named("asset"):
        rule += ". If that column does not name the assets, give --asset-column with another, or with none"
    table.refuse(repeated & ("reading" not in table.places), "asset", rule)
    if "asset" not in table.places:
        table.remarks.append("No column names the assets, so they are numbered in order.")
    elif table.name("asset"):
        table.remarks.append(f'"{table.name("asset")}" names the assets.')
    else:
        table.remarks.append(f"Column {table.places['asset'] + 1}, which has no heading, names the assets.")
    if "asset" in table.places and not all(table.row_names):
        table.remarks.append("An asset with no name is numbered by its place in the list.")
    return [name or f"asset {row + 1}" for row, name in enumerate(table.row_names)]


def _reading(table: RecordTable) -> tuple[str, ...]:
    sentences = [table.opening(), *table.remarks]
    if table.unused:
        names = ", ".join(f'"{table.header[place]}"' for place in table.unused)
        sentences.append(f"Not used: {names}.")
    sentences += [f"Left out {table.where(row)}: {problem}" for row, problem in sorted(table.problems.items())]
    return tuple(sentences)


def _refuse_idle_options(reader: AgeReader, today: object) -> None:
    table, conversion = reader.table, reader.conversion
    if conversion.age_unit and not conversion.has_used_age_unit:
        raise InputError("--age-unit has no effect, because the list has dates or states its own unit; leave it out.")
    has_numbers = table.places.keys() & {"age", "reading"} or (
        "inspection" in table.places and "inspection" not in reader.dated_roles
    )
    if table.options.decimal and not has_numbers:
        raise InputError("--decimal has no effect, because the list has dates and no ages; leave it out.")
    if table.options.date_order and today is None:
        raise InputError("--date-order has no effect, because no date is read and there is no --today; leave it out.")


def _warn_of_rows_left_out(table: RecordTable) -> None:
    bad = sorted(table.problems)
    if not bad:
        return
    listed = ", ".join(map(table.where, bad[:_NAMED_IN_WARNING]))
    if len(bad) > _NAMED_IN_WARNING:
        listed += f" and {len(bad) - _NAMED_IN_WARNING:,} more"
    warnings.warn(
        f"The budget is for fewer assets than the list has: {table.size - len(bad):,} of {table.size:,}. "
        f"Left out: {listed}.",
        DelayTimeWarning,
        stacklevel=3,
    )
