"""From files or DataFrames to checked records."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from delaytime_model.records import event_log
from delaytime_model.records.columns import recognised
from delaytime_model.records.layout import assign_roles, is_log
from delaytime_model.records.life_table import read_lives
from delaytime_model.records.lives import Records, frozen, pooled, rescaled
from delaytime_model.records.sheets import Sheet, is_empty, read_sheet
from delaytime_model.records.table import Options, RecordTable, checked_columns, checked_date_order, checked_decimal
from delaytime_model.records.words import explained
from delaytime_model.support import checks, units
from delaytime_model.support.errors import InputError, blaming

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
_MOST_FILES = 1000


def read_records(
    source: "Source | Sequence[Source]",
    *,
    columns: Mapping[str, str] | None = None,
    codes: Mapping[Any, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    date_order: str | None = None,
    component: str | None = None,
    installed: object = None,
    until: object = None,
    unit: str | None = None,
    skip_bad_rows: bool = False,
) -> Records:
    """Read a table of lives or a log of events, from a CSV or xlsx file, a DataFrame, or a list of them.

    Whatever is ambiguous is refused, with the argument that settles it, and every bad row is named.

    Args:
        source: The records.
        columns: The column for any of "age", "outcome", "inspection", "entry", "count", "lower", "asset", "date",
            "meter" and "component"; or "none".
        codes: What values of the outcome mean, as in `{1: "failed", 2: "found", 0: "running"}`.
        decimal: "point" or "comma".
        sheet: The sheet of a workbook.
        date_order: "dmy", "mdy", "ymd" or "serial".
        component: The component whose rows are to be used, or "all".
        installed: The date or meter reading at which assets with no row of installation were new.
        until: The date or meter reading at which observation ended.
        unit: The unit that the ages are to be in, if the records tell their own.
        skip_bad_rows: Whether to leave out, and list, the rows that cannot be used.
    """
    options = Options(
        named=checked_columns(columns),
        codes=explained(codes or {}),
        decimal=checked_decimal(decimal),
        date_order=checked_date_order(date_order),
        component=component,
        installed=installed,
        until=until,
        skip_bad_rows=skip_bad_rows,
    )
    tables = _tables(source, options, sheet)
    with blaming(tables[0].sheet.file if len(tables) == 1 else None):
        return frozen(_in_unit(_records(tables, options), unit))


def components_in(
    source: "Source | Sequence[Source]", *, columns: Mapping[str, str] | None = None, sheet: str | None = None
) -> list[str]:
    """The names in the records' column of components, each of which `read_records` can select."""
    tables = _tables(source, Options(named=checked_columns(columns), component=event_log.EVERY_COMPONENT), sheet)
    event_log.settle_components(tables)
    return event_log.component_names(tables)


def _tables(source: Any, options: Options, sheet: str | None) -> list[RecordTable]:
    sources = checks.listed("records", source, most=_MOST_FILES) if isinstance(source, list | tuple) else [source]
    alone = len(sources) == 1
    tables = []
    for each in sources:
        is_file = isinstance(each, str | os.PathLike)
        with blaming(each if is_file else None):
            found = (
                read_sheet(Path(each), partial(recognised, named=options.named), sheet)
                if is_file
                else frame_sheet(each)
            )
            table = RecordTable(found, options, "" if alone else found.file, alone=alone)
            if found.header and not found.rows:
                raise InputError("there are no records under the header.")
            assign_roles(table)
        tables.append(table)
    for role, name in options.named.items():
        if name.lower() != "none" and not any(checks.plain(name) in map(checks.plain, each.header) for each in tables):
            raise checks.refuse(f"the {role} column", name, "no file has a column of that name")
    return tables


def frame_sheet(source: Any, key: str = "records") -> Sheet:
    """A DataFrame as a sheet. `key` is what an error calls it."""
    if not hasattr(source, "itertuples"):
        raise checks.refuse(key, type(source).__name__, "it must be a file's name or a DataFrame")
    cells = source.astype(object).where(source.notna(), None)
    rows = [(row[0], list(row[1:])) for row in cells.itertuples(name=None) if not all(map(is_empty, row[1:]))]
    return Sheet([str(name) for name in source.columns], rows, ",", "a DataFrame", row_word="row")


def _records(tables: list[RecordTable], options: Options) -> Records:
    logs = []
    for table in tables:
        with blaming(table.source):
            logs.append(is_log(table))
    if any(logs) != all(logs):
        raise InputError("some of the files are tables of lives and some are logs of events; give one kind.")
    if all(logs):
        event_log.settle_components(tables)
    if options.component not in (None, event_log.EVERY_COMPONENT):
        names = event_log.component_names(tables)
        if not names:
            raise tables[0].missing("component", "the component")
        checks.choice("component", options.component, names)
    if all(logs):
        return event_log.read_logs(tables, options)
    parts = []
    for table in tables:
        with blaming(table.source):
            event_log.select_component(table)
            parts.append(read_lives(table))
    unit = next((part.unit for part in parts if part.unit), "")
    return replace(pooled([_in_unit(part, unit) for part in parts]), unit=unit)


def _in_unit(records: Records, wanted: str | None) -> Records:
    if not wanted or not records.unit:
        return records
    unit = units.unit_in_any_language(wanted) or units.unit_in(wanted)
    if unit == records.unit:
        return records
    factor = units.factor(records.unit, unit) if unit else None
    if unit is None or factor is None:
        raise InputError(
            f'the ages are in {units.plural(records.unit)}, which cannot be converted to "{wanted}". '
            "Give the scenario the same time_unit."
        )
    said = f"Ages are converted from {units.plural(records.unit)} to {units.plural(unit)}."
    return replace(rescaled(records, factor, unit), reading=(*records.reading, said))
