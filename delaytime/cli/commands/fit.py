"""The `fit` command."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import delaytime as dt
from delaytime.cli import record_options as reading
from delaytime.cli.options import Family, Force, Jobs, Json, Overrides, Plot, Seed, count, out_option
from delaytime.cli.terminal import (
    assignments,
    changes,
    distinct,
    draw,
    guarded,
    plotting,
    print_json,
    printable,
    progress_bar,
    tell,
    wrote,
)

if TYPE_CHECKING:
    from delaytime_model.records import Readings


def fit(
    context: typer.Context,
    records: Annotated[
        list[Path],
        typer.Argument(metavar="RECORDS...", help="CSV or xlsx files, with a row for each life or for each event."),
    ],
    defect: Annotated[
        str,
        typer.Option(metavar="FAMILY", help="A family, mixture, limited, two joined by +, a list to rank, or auto."),
    ] = "auto",
    delay: Annotated[str, typer.Option(metavar="FAMILY", help="A family, a list to rank, auto, or none.")] = "auto",
    scenario: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take the unit, costs, opportunities and policy from this.")
    ] = None,
    out: Annotated[Path | None, out_option("FILE", "Write the fit as a scenario file.")] = None,
    force: Force = False,
    bootstrap: Annotated[
        int | None, typer.Option(parser=count, metavar="N", help="Choose a policy, and judge it on N resamples.")
    ] = None,
    family: Family = "general",
    plot: Plot = None,
    probability_plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Also draw the fit on Weibull paper, with bounds.")
    ] = None,
    detection: Annotated[
        str | None, typer.Option(metavar="P", help="The chance that an inspection finds a defect, or estimate.")
    ] = None,
    lives: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the table of lives that was built.")
    ] = None,
    hold: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY", help="Keep delay, or a number such as defect.shape or defect.shape=2, as it is."),
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Fit each group separately.")] = None,
    covariate: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Regress the log of the scale on it; a temperature by Arrhenius' law."),
    ] = None,
    at: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="The conditions, or the group, to state and write.")
    ] = None,
    minimal_repair: Annotated[
        bool, typer.Option("--minimal-repair", help="A failure leaves it as old as it was: a power-law process.")
    ] = False,
    confidence: Annotated[str, typer.Option(metavar="P", help="The level of the intervals and bounds.")] = "95%",
    age_column: reading.AgeColumn = None,
    outcome_column: reading.OutcomeColumn = None,
    inspection_column: reading.InspectionColumn = None,
    entry_column: reading.EntryColumn = None,
    count_column: reading.CountColumn = None,
    lower_column: reading.LowerColumn = None,
    asset_column: reading.AssetColumn = None,
    date_column: reading.DateColumn = None,
    meter_column: reading.MeterColumn = None,
    component_column: reading.ComponentColumn = None,
    mode_column: reading.ModeColumn = None,
    status_column: reading.StatusColumn = None,
    description_column: reading.DescriptionColumn = None,
    retired_column: reading.RetiredColumn = None,
    reading_column: reading.ReadingColumn = None,
    component: reading.Component = None,
    mode: reading.Mode = None,
    each_component: Annotated[bool, typer.Option("--each-component", help="Fit each component separately.")] = False,
    code: reading.Codes = None,
    decimal: reading.Decimal = None,
    sheet: reading.SheetName = None,
    date_order: reading.DateOrder = None,
    installed: reading.Installed = None,
    since: reading.Since = None,
    until: reading.Until = None,
    skip_bad_rows: reading.SkipBadRows = False,
    jobs: Jobs = 1,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Fit the model to maintenance records."""
    with guarded():
        from analytic.plots import probability_plot as weibull_paper
        from delaytime.studies import fitting
        from delaytime_model.scenarios import override, read_tables
        from delaytime_model.support import files
        from delaytime_model.support.errors import blaming

        save_plot, save_paper = plotting(plot), plotting(probability_plot)
        conditions = distinct("--at", at, "give it one value")
        if (each_component or (by and not conditions)) and (plot or probability_plot):
            option, choice = ("--each-component", "--component") if each_component else ("--by", "--at")
            raise dt.InputError(f"{option} only lists the fits. To write or draw one, choose it with {choice}.")
        for path in filter(None, [out, lives]):
            files.require_new(path, force, inputs=records)
        with blaming(scenario or "--set"):
            tables = fitting.given_tables(
                override(read_tables(scenario) if scenario else {}, changes("--set", overrides))
            )
        how = {name: value for name, value in context.params.items() if name in fitting.READING_OPTIONS}
        how["code"] = assignments("--code", code)
        source: object = records
        if (
            not each_component and "parts" not in tables
        ):  # the reading is shown first, since it may explain why a fit fails
            source = table = fitting.read_either(records, tables, how)
            _show_reading(table, as_json)
        with blaming(records[0] if len(records) == 1 else None), progress_bar("Fitting") as progress:
            result = dt.fit(
                source,
                defect=defect,
                delay=delay,
                scenario=tables,
                detection=detection,
                out=out,
                lives=lives,
                force=force,
                each_component=each_component,
                bootstrap=bootstrap,
                family=family,
                seed=seed,
                jobs=jobs,
                progress=progress,
                hold=hold or (),
                by=by,
                covariate=covariate or (),
                at=conditions,
                minimal_repair=minimal_repair,
                confidence=confidence,
                **(how if each_component else {}),
            )
        if isinstance(result, dt.ComponentFits):
            _show_each(result, as_json, with_readings=each_component)
            wrote(lives)
            if out is not None and result.scenario is not None:
                tell(f"Wrote {out}." + (f" Note: {result.scenario.warning}" if result.scenario.warning else ""))
            return
        if isinstance(result, dt.FittedWear):
            if probability_plot:
                raise dt.InputError("--probability-plot is for records of lives; to draw the paths, give --plot.")
            _show_wear(result, as_json)
        else:
            _show(result, as_json)
        wrote(lives)
        if out is not None:
            warning = result.scenario.warning
            tell(f"Wrote {out}. Note: {warning}" if warning else f"Wrote {out}.")
        save_plot(result.plot)
        save_paper(lambda: weibull_paper(result, time_unit=result.time_unit))


def _show_wear(result: "dt.FittedWear", as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict(), result.notes)
    else:
        draw(result.view())


def _show_reading(table: "dt.Records | Readings", as_json: bool) -> None:
    if as_json:
        tell("\n".join(table.reading))
    else:
        draw(table.view(), gap=True)


def _show_each(result: "dt.ComponentFits", as_json: bool, with_readings: bool) -> None:
    for name, each in result.fits.items():
        if with_readings:
            _show_reading(each.records, as_json)
        if not as_json:
            draw(replace(each.view(), title=f"{name}. {each.view().title}"), gap=True)
    for name, error in result.errors.items():
        tell(f"{name}: {error}")
    if as_json:
        print_json(result.to_dict(), ())
    else:
        typer.echo("\n".join(map(printable, result.notes)))


def _show(result: "dt.FittedScenario", as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict(), result.notes)
        return
    views = [result.view()]
    if len(result.ranking) > 1:
        views.append(result.ranking_view())
    if result.modes is not None:
        views.append(result.modes.view())
    if result.bootstrap is not None:
        views.append(result.bootstrap.view())
    for view in views:
        draw(view, gap=view is not views[-1])
