"""From files or DataFrames to checked records, in stages.

sheets, table    the cells under a header
layout           which column is which, and what a row is
life_table       lives, if each row is one. Otherwise:
events           what happened to which asset, and when
windows          when each asset was watched
replay           the lives within those windows
accounting       what became of each column and option
"""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from delaytime_model.records import accounting, components, events, wear_paths
from delaytime_model.records.columns import recognised
from delaytime_model.records.layout import Layout, layouts
from delaytime_model.records.life_table import read_lives
from delaytime_model.records.lives import Records, frozen, of_mode, pooled, rescaled
from delaytime_model.records.replay import lives_from
from delaytime_model.records.sheets import Sheet, is_empty, read_sheet
from delaytime_model.records.table import Options, RecordTable, checked_columns, checked_date_order, checked_decimal
from delaytime_model.records.wear_paths import Readings
from delaytime_model.records.windows import Clock, Watch
from delaytime_model.records.words import explained
from delaytime_model.support import checks, units
from delaytime_model.support.errors import InputError, blaming

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
T = TypeVar("T")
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
    mode: str | None = None,
    since: object = None,
) -> Records:
    """Read a table of lives or a log of events, from a CSV or xlsx file, a DataFrame, or a list of them.

    Whatever is ambiguous is refused, with the argument that settles it, and every bad row is named.

    Args:
        source: The records.
        columns: The column for any of "age", "outcome", "inspection", "entry", "count", "lower", "asset", "date",
            "meter", "component", "mode", "status", "description" and "retired"; or "none".
        codes: What values of the outcome mean, as in `{1: "failed", 2: "found", 0: "running"}`.
        decimal: "point" or "comma".
        sheet: The sheet of a workbook.
        date_order: "dmy", "mdy", "ymd" or "serial".
        component: The component whose rows are to be used, or "all".
        installed: The date or meter reading at which assets with no row of installation were new.
        until: The date or meter reading at which observation ended.
        unit: The unit that the ages are to be in, if the records tell their own.
        skip_bad_rows: Whether to leave out, and list, the rows that cannot be used.
        mode: The failure mode that is to count. Lives that ended by another are censored.
        since: The date or meter reading at which the log began.
    """
    given: dict[str, Any] = {"decimal": decimal, "date_order": date_order, "component": component, "mode": mode}
    options = _options(
        columns, codes, **given, installed=installed, since=since, until=until, skip_bad_rows=skip_bad_rows
    )
    tables = _tables(source, options, sheet)
    with blaming(tables[0].sheet.file if len(tables) == 1 else None):
        return _checked_records(tables, layouts(tables), codes, unit)


def read_lives_or_readings(
    source: Any,
    unit: str,
    expects_readings: bool,
    *,
    reading_column: str | None = None,
    columns: Mapping[str, str] | None = None,
    codes: Mapping[Any, str] | None = None,
    sheet: str | None = None,
    **others: Any,
) -> Records | Readings:
    """`read_records`, unless the one table holds readings of wear."""
    options = _options(columns, codes, **others)
    tables = _tables(source, options, sheet)
    with blaming(tables[0].sheet.file if len(tables) == 1 else None):
        is_alone = len(tables) == 1
        wear_paths.set_units_aside(tables[0])
        kinds = [Layout.READINGS] if is_alone and wear_paths.unfold(tables[0]) else layouts(tables)
        is_open = reading_column or (kinds != [Layout.READINGS] and not tables[0].is_named("outcome"))
        if is_alone and is_open and wear_paths.take_as_readings(tables[0], reading_column, expects_readings):
            kinds = [Layout.READINGS]
        if kinds != [Layout.READINGS]:
            if reading_column:
                raise InputError("{key} is for one table; put the readings together.", "reading_column")
            return _checked_records(tables, kinds, codes, unit)
        for name in (
            name for name in ("codes", "component", "mode", "installed", "since", "until") if getattr(options, name)
        ):
            raise InputError("{key} is for records of lives, and these are readings of wear.", name)
        return wear_paths.paths_of(tables[0], unit)


def _options(
    columns: Mapping[str, str] | None,
    codes: Mapping[Any, str] | None,
    decimal: str | None = None,
    date_order: str | None = None,
    **others: Any,
) -> Options:
    return Options(
        checked_columns(columns),
        explained(codes or {}),
        checked_decimal(decimal),
        checked_date_order(date_order),
        **others,
    )


def _checked_records(
    tables: list[RecordTable], kinds: list[Layout], codes: Mapping[Any, str] | None, unit: str | None
) -> Records:
    records = _records(tables, kinds, tables[0].options)
    accounting.refuse_idle_options(tables, codes or {})
    return frozen(_in_unit(records, unit))


def components_in(
    source: "Source | Sequence[Source]", *, columns: Mapping[str, str] | None = None, sheet: str | None = None
) -> list[str]:
    """The names in the records' column of components, each of which `read_records` can select."""
    tables = _tables(source, Options(named=checked_columns(columns), component=components.EVERY_COMPONENT), sheet)
    if Layout.LIVES not in layouts(tables):
        components.settle_in_logs(tables)
    return components.component_names(tables)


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


def _records(tables: list[RecordTable], kinds: list[Layout], options: Options) -> Records:
    _refuse_unfit_layouts(tables, kinds)
    if Layout.LIVES not in kinds:
        components.settle_in_logs(tables)
    component, mode = _choice(tables, options, must_choose=Layout.LIVES not in kinds)
    if Layout.LIVES in kinds:
        parts = _from_each(tables, lambda table: read_lives(table, component))
        unit = next((part.unit for part in parts if part.unit), "")
        records = replace(pooled([_in_unit(part, unit) for part in parts]), unit=unit)
    else:
        by_meter, layout_of = events.runs_on_a_meter(tables, kinds), dict(zip(tables, kinds, strict=True))
        found = events.together(
            _from_each(tables, lambda table: events.events_of(table, layout_of[table], by_meter, component))
        )
        order = next((table.date_order for table in tables if table.date_order), None)
        records = lives_from(
            found, Watch(found, Clock.of(options, by_meter, order), Layout.SNAPSHOTS in kinds, component)
        )
    records = replace(
        records, reading=(*(line for table in tables for line in accounting.reading(table)), *records.reading)
    )
    return records if mode is None else of_mode(records, mode)


def _refuse_unfit_layouts(tables: list[RecordTable], kinds: list[Layout]) -> None:
    for table, kind in zip(tables, kinds, strict=True):
        if kind is Layout.READINGS:
            with table.asking():
                table.ask(
                    f'"{table.name("reading")}" holds readings of wear, and no column says that anything failed, so '
                    "these are not lives. To fit the wear, give fit this table alone. "
                    "If each row is a life that ended in a failure, give --outcome-column none."
                )
    if Layout.LIVES in kinds and set(kinds) != {Layout.LIVES}:
        _from_each(tables, lambda _: None)
        lives = tables[kinds.index(Layout.LIVES)]
        raise InputError(
            f"{lives.source} reads as a table of lives, and the others as logs of events; give one kind. If it is a "
            "register of the assets, name its dates of installation with --entry-column."
        )


def _choice(tables: list[RecordTable], options: Options, must_choose: bool) -> tuple[str | None, str | None]:
    """The component and the mode that are wanted. Where there are only modes, a component is one of them."""
    names, wanted = components.component_names(tables), options.component
    has_modes = any("mode" in table.places for table in tables)
    if wanted is None and must_choose and len(names) > 1:
        tables[0].ask(
            f"the log covers several components ({', '.join(names)[:200]}). Choose one with --component NAME, fit each "
            f"with --each-component, or pool them with --component {components.EVERY_COMPONENT}."
        )
    if wanted is None or (wanted == components.EVERY_COMPONENT and (names or has_modes)):
        return wanted, options.mode
    if names:
        return checks.choice("component", wanted, names), options.mode
    if not has_modes or options.mode is not None:
        raise tables[0].missing("component", "the component", ", or leave out --component")
    return None, wanted


def _from_each(tables: list[RecordTable], read: Callable[[RecordTable], T]) -> list[T]:
    """Read each table. If there are questions, those of all the tables are asked together."""
    found, errors = [], list[str]()
    for table in tables:
        try:
            with table.asking():
                found.append(read(table))
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors))
    return found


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
