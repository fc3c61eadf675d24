"""The `report` command."""

import shlex
from pathlib import Path
from typing import Annotated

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
    Family,
    Fix,
    Fleet,
    Free,
    InspectionColumn,
    Jobs,
    Json,
    MaxInspections,
    Method,
    MinMtbf,
    OptionalHorizon,
    Overrides,
    Require,
    Seed,
    ServiceLevel,
    Source,
    Step,
    Today,
    WorkList,
    out_option,
)
from delaytime.cli.record_options import ReadingColumn, SheetName, SkipBadRows
from delaytime.cli.terminal import (
    changes,
    free_keys,
    opened,
    print_json,
    printable,
    progress_bar,
    spare_the_scenario,
    wrote,
)

_NOT_REPEATED = ("source", "out", "work_list", "seed", "jobs", "as_json")
"""What makes no difference to the page, or is given separately."""


def report(
    context: typer.Context,
    source: Source,
    out: Annotated[Path, out_option("FILE.html", "The page to write.")] = Path("report.html"),
    own_policy: Annotated[
        bool, typer.Option("--own-policy", help="Present the scenario's own policy, and do not optimise.")
    ] = False,
    family: Family = "general",
    free: Free = None,
    require: Require = None,
    fix: Fix = None,
    max_inspections: MaxInspections = None,
    step: Step = None,
    min_mtbf: MinMtbf = None,
    horizon: OptionalHorizon = None,
    discount_rate: DiscountRate = 0.0,
    fleet: Fleet = 1,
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
    method: Method = "auto",
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Write a sheet for a manager to sign, with its evidence."""
    with opened(source, overrides) as scenario:
        from delaytime.reports import save_report
        from delaytime_model.scenarios import source_text
        from delaytime_model.support import files

        files.require_new(out, force=True, inputs=[source, *filter(None, [assets])])
        spare_the_scenario(source, work_list)
        with progress_bar("Reporting") as progress:
            result = dt.report(
                scenario,
                own_policy=own_policy,
                family=family,
                free=free_keys(free),
                require=require or (),
                fix=changes("--fix", fix),
                max_inspections=max_inspections,
                step=step,
                min_mtbf=min_mtbf,
                horizon=horizon,
                discount_rate=discount_rate,
                fleet=fleet,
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
                method=method,
                seed=seed,
                jobs=jobs,
                progress=progress,
            )
        save_report(result, out, source_text(source), _command(context, source, result.seed))
        if as_json:
            print_json(result.to_dict(), ())
        else:
            lines = [result.recommendation, *result.findings(), *map(str, result.cautions), *result.budget.reading]
            typer.echo(printable("\n".join([*lines, *result.budget.work_notes])))
        wrote(work_list, out)
    raise typer.Exit(0 if result.validation.passed else 1)


def _command(context: typer.Context, source: str, seed: int) -> str:
    """The command that makes the same page again. Files are named without their folders, since the page travels."""
    words = ["delaytime", "report", Path(source).name]
    for option in context.command.params:
        value = context.params[option.name or ""]
        if option.name in _NOT_REPEATED or value in (None, (), []) or str(value) == str(option.default) != "general":
            continue
        for each in value if isinstance(value, list | tuple) else [value]:
            words.append(option.opts[0])
            if each is not True:
                words.append(Path(each).name if option.name == "assets" else str(each))
    return shlex.join([*words, "--seed", str(seed)])
