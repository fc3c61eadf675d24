"""The `forecast` command."""

from typing import Annotated, Any

import typer

import delaytime as dt
from delaytime.cli.options import (
    AgeColumn,
    AgeUnit,
    AssetColumn,
    Assets,
    DateOrder,
    Decimal,
    DiscountRate,
    EntryColumn,
    Fleet,
    Horizon,
    InspectionColumn,
    Jobs,
    Json,
    Method,
    Overrides,
    Plot,
    Seed,
    ServiceLevel,
    Source,
    Today,
    WorkList,
    count,
)
from delaytime.cli.record_options import ReadingColumn, SheetName, SkipBadRows
from delaytime.cli.terminal import draw, opened, plotting, progress_bar, show, spare_the_scenario, wrote

_SHOWN_ASSETS = 50


def forecast(
    source: Source,
    horizon: Horizon,
    discount_rate: DiscountRate = 0.0,
    fleet: Fleet = 1,
    age: Annotated[Any, typer.Option("--age", parser=str, metavar="TIME", help="The components' age now.")] = 0.0,
    assets: Assets = None,
    today: Today = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    asset_column: AssetColumn = None,
    age_column: AgeColumn = None,
    entry_column: EntryColumn = None,
    inspection_column: InspectionColumn = None,
    reading_column: ReadingColumn = None,
    age_unit: AgeUnit = None,
    sheet: SheetName = None,
    skip_bad_rows: SkipBadRows = False,
    service_level: ServiceLevel = None,
    work_list: WorkList = None,
    period: Annotated[
        str | None, typer.Option(metavar="TIME", help="The length of a budget period; for assets, a year by default.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(parser=count, metavar="N", help="Simulated futures behind the band.")
    ] = None,
    plot: Plot = None,
    method: Method = "auto",
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Budget period by period, with a 5-95% band; for a fleet, also spares and a work list."""
    with opened(source, overrides) as scenario:
        save = plotting(plot)
        spare_the_scenario(source, work_list)
        with progress_bar("Forecasting") as progress:
            result = dt.forecast(
                scenario,
                horizon=horizon,
                discount_rate=discount_rate,
                age=age,
                fleet=fleet,
                period=period,
                assets=assets or (),
                today=today,
                date_order=date_order,
                decimal=decimal,
                asset_column=asset_column,
                age_column=age_column,
                entry_column=entry_column,
                inspection_column=inspection_column,
                reading_column=reading_column,
                age_unit=age_unit,
                sheet=sheet,
                skip_bad_rows=skip_bad_rows,
                service_level=service_level,
                work_list=work_list,
                replications=replications,
                method=method,
                seed=seed,
                jobs=jobs,
                progress=progress,
            )
        show(result, as_json, scenario)
        if result.work_list and not as_json:
            typer.echo()
            draw(result.work_view(scenario.time_unit, _SHOWN_ASSETS))
            if (shared := result.jobs_view()).rows:
                typer.echo()
                draw(shared)
        wrote(work_list)
        save(result.plot)
