"""The `fit` command."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from delaytime.cli import record_options as reading
from delaytime.cli.options import Family, Force, Jobs, Json, Overrides, Plot, Seed, count, number, out_option
from delaytime.cli.terminal import assignments, draw, guarded, plotting, print_json, progress_bar, tell

if TYPE_CHECKING:
    from analytic import Fit
    from delaytime_model.records import Records
    from delaytime_model.scenarios import Scenario
    from validation import Bootstrap


def fit(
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
    component: reading.Component = None,
    each_component: Annotated[bool, typer.Option("--each-component", help="Fit each component separately.")] = False,
    code: reading.Codes = None,
    decimal: reading.Decimal = None,
    sheet: reading.SheetName = None,
    date_order: reading.DateOrder = None,
    installed: reading.Installed = None,
    until: reading.Until = None,
    skip_bad_rows: reading.SkipBadRows = False,
    jobs: Jobs = 1,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Fit the model to maintenance records."""
    with guarded():
        import analytic
        import validation
        from analytic import plots
        from delaytime.cli import fitted_scenario
        from delaytime_model.records import components_in, read_records
        from delaytime_model.scenarios import save_tables
        from delaytime_model.support import files
        from delaytime_model.support.errors import InputError, blaming

        save_plot, save_paper = plotting(plot), plotting(probability_plot)
        for path in filter(None, [out, lives]):
            files.require_new(path, force, inputs=records)
        if out and lives and out.resolve() == lives.resolve():
            raise InputError("--out and --lives name the same file.")
        tables = fitted_scenario.given_tables(scenario, overrides, needs_costs=bootstrap is not None)
        given = fitted_scenario.before_the_fit(tables)
        named = {
            "age": age_column,
            "outcome": outcome_column,
            "inspection": inspection_column,
            "entry": entry_column,
            "count": count_column,
            "lower": lower_column,
            "asset": asset_column,
            "date": date_column,
            "meter": meter_column,
            "component": component_column,
        }
        columns = {role: name for role, name in named.items() if name is not None}
        read = partial(
            read_records,
            records,
            columns=columns,
            codes=assignments("--code", code),
            decimal=decimal,
            sheet=sheet,
            date_order=date_order,
            installed=installed,
            until=until,
            unit=given.time_unit,
            skip_bad_rows=skip_bad_rows,
        )

        def fitted(table: "Records") -> "Fit":
            _show_reading(table, as_json)
            if lives is not None:
                files.write_frame(lives, table.to_frame())
                tell(f"Wrote {lives}.")
            costs = None if tables["costs"] is fitted_scenario.PLACEHOLDER_COSTS else given.system.costs
            chance = _detection(detection, given, table)
            with blaming(records[0] if len(records) == 1 else None), progress_bar("Fitting") as progress:
                return analytic.fit(table, defect, delay, detection=chance, costs=costs, progress=progress)

        if each_component:
            if any([component, out, lives, plot, probability_plot, bootstrap]):
                raise InputError(
                    "--each-component only lists the fits. To write or draw one, choose it with --component."
                )
            names = components_in(records, columns=columns, sheet=sheet)
            _fit_each({name: read(component=name) for name in names}, fitted, as_json)
            return

        result, spread = fitted(read(component=component)), None
        if bootstrap is not None:
            with progress_bar("Resampling") as progress:
                spread = validation.bootstrap(
                    result,
                    given.system,
                    family=family or "general",
                    samples=bootstrap,
                    seed=seed,
                    jobs=jobs,
                    progress=progress,
                )
        if as_json:
            print_json(result.to_dict() | ({"bootstrap": spread.to_dict()} if spread else {}), result.notes)
        else:
            _draw_tables(result, spread)
        if out is not None:
            written = fitted_scenario.with_fit(tables, result)
            save_tables(written, out)
            tell(f"Wrote {out}." + (f" Note: {written['warning']}" if "warning" in written else ""))
        save_plot(lambda: plots.survival(result, time_unit=given.time_unit))
        save_paper(lambda: plots.probability_plot(result, time_unit=given.time_unit))


def _detection(asked: str | None, scenario: "Scenario", table: "Records") -> float | str:
    """Unless it is asked for, the scenario's own, where the records allow it."""
    from delaytime_model.records import Ending

    if asked is not None:
        return "estimate" if asked.strip().lower() == "estimate" else number(asked)
    own = 1 - scenario.system.inspection.false_negative
    if own == 1 or not table.total(Ending.FOUND):
        return 1.0
    if table.histories is None:
        tell("Warning: the scenario's inspections can miss defects, but without a log the fit assumes that none did.")
        return 1.0
    tell(f"The fit uses the scenario's probability of detection, {own:g}.")
    return own


def _show_reading(table: "Records", as_json: bool) -> None:
    if as_json:
        tell("\n".join(table.reading))
    else:
        draw(table.view(), gap=True)


def _fit_each(tables: dict[str, "Records"], fitted: Any, as_json: bool) -> None:
    """One that cannot be fitted does not stop the others."""
    from delaytime_model.support.errors import IdentificationError, InputError

    if not tables:
        raise InputError("no column is recognised as the component; name it with --component-column.")
    documents: dict[str, Any] = {}
    for name, table in tables.items():
        try:
            result = fitted(table)
        except IdentificationError as error:
            documents[name] = {"error": str(error)}
            tell(f"{name}: {error}")
        else:
            documents[name] = result.to_dict()
            if not as_json:
                draw(result.view(), gap=True)
    if all("error" in document for document in documents.values()):
        raise IdentificationError("none of the components could be fitted.")
    if as_json:
        print_json({"components": documents}, ())


def _draw_tables(result: "Fit", spread: "Bootstrap | None") -> None:
    views = [result.view()]
    if len(result.ranking) > 1:
        views.append(result.ranking_view())
    if spread is not None:
        views.append(spread.view())
    for view in views:
        draw(view, gap=view is not views[-1])
