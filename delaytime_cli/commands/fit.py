"""The `fit` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from delaytime_cli.options import Family, Force, Jobs, Json, Overrides, Plot, Seed, count, out_option
from delaytime_cli.terminal import assignments, changes, draw, guarded, plotting, print_json, progress_bar, tell

if TYPE_CHECKING:
    from analytic import Fit
    from delaytime import Scenario
    from validation import Bootstrap

_PLACEHOLDERS = {
    "warning": "the costs are placeholders. Put in your own, then delete the key named warning.",
    "costs": {"inspection": 0.03, "preventive": 1, "failure": 5},
}
_STAND_IN = {"distribution": "exponential", "mean": 1}
"""Takes the place of the fitted distributions, so that the rest of the scenario can be checked before the work."""


def _column(what: str) -> Any:
    return typer.Option(metavar="NAME", help=f"The column with {what}.")


def fit(
    records: Annotated[
        Path, typer.Argument(metavar="RECORDS", help="A CSV or xlsx file, with a row for each component.")
    ],
    defect: Annotated[
        str, typer.Option(metavar="FAMILY", help="A family, mixture, two joined by +, a list to rank, or auto.")
    ] = "auto",
    delay: Annotated[str, typer.Option(metavar="FAMILY", help="A family, a list to rank, auto, or none.")] = "auto",
    scenario: Annotated[
        str | None, typer.Option(metavar="FILE", help="Take the costs, opportunities and policy from this scenario.")
    ] = None,
    out: Annotated[Path | None, out_option("FILE", "Write the fit as a scenario file.")] = None,
    force: Force = False,
    bootstrap: Annotated[
        int | None, typer.Option(parser=count, metavar="N", help="Choose a policy, and judge it on N resamples.")
    ] = None,
    family: Family = "general",
    plot: Plot = None,
    age_column: Annotated[str | None, _column("the age at which the record ends")] = None,
    outcome_column: Annotated[str | None, _column("how it ended")] = None,
    inspection_column: Annotated[str | None, _column("the age at the last clean inspection, or none")] = None,
    entry_column: Annotated[str | None, _column("the age at which observation began, or none")] = None,
    count_column: Annotated[str | None, _column("the number of such components, or none")] = None,
    code: Annotated[
        list[str] | None, typer.Option(metavar="VALUE=ENDING", help="What a value means: failed, found or running.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="point or comma, if the file is unclear.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    jobs: Jobs = 1,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Fit the model to maintenance records."""
    with guarded():
        import analytic
        import validation
        from analytic.plots import survival
        from delaytime import read_records
        from delaytime.scenarios import save_scenario
        from delaytime.support import files
        from delaytime.support.errors import blaming

        save = plotting(plot)
        if out is not None:
            files.require_new(out, force, inputs=[records])
        tables = _other_tables(scenario, overrides, needs_costs=bootstrap is not None)

        columns = _given(
            age=age_column, outcome=outcome_column, inspection=inspection_column, entry=entry_column, count=count_column
        )
        table = read_records(records, columns=columns, codes=assignments("--code", code), decimal=decimal, sheet=sheet)
        if as_json:
            tell("\n".join(table.reading))
        else:
            draw(table.view(), gap=True)

        with blaming(records), progress_bar("Fitting") as progress:
            result = analytic.fit(table, defect, delay, progress=progress)
        fitted = _scenario(tables, result.defect.to_dict(), result.delay.to_dict())
        spread = None
        if bootstrap is not None:
            with progress_bar("Resampling") as progress:
                spread = validation.bootstrap(
                    result, fitted.system, family=family, samples=bootstrap, seed=seed, jobs=jobs, progress=progress
                )

        if as_json:
            _print_document(result, spread)
        else:
            _draw_tables(result, spread)
        if out is not None:
            save_scenario(fitted, out)
            tell(f"Wrote {out}." + (f" Note: {fitted.warning}" if fitted.warning else ""))
        save(lambda: survival(result, time_unit=fitted.time_unit))


def _given(**columns: str | None) -> dict[str, str]:
    return {role: name for role, name in columns.items() if name is not None}


def _other_tables(source: str | None, overrides: list[str] | None, *, needs_costs: bool) -> dict[str, Any]:
    """The checked tables of the scenario that records cannot give: costs, opportunities and policy."""
    from delaytime import InputError
    from delaytime.scenarios import override, read_tables
    from delaytime.support.errors import blaming

    with blaming(source or "--set"):
        tables = read_tables(source) if source else {}
        tables = override(tables, changes("--set", overrides))
        if "costs" not in tables:
            if needs_costs:
                raise InputError("--bootstrap needs costs; give --scenario FILE, or --set costs.failure=5 and so on.")
            tables = _PLACEHOLDERS | tables
        _scenario(tables, _STAND_IN, _STAND_IN)
    return tables


def _print_document(result: "Fit", spread: "Bootstrap | None") -> None:
    document = result.to_dict()
    if spread is not None:
        document["bootstrap"] = spread.to_dict()
    print_json(document, result.notes)


def _draw_tables(result: "Fit", spread: "Bootstrap | None") -> None:
    views = [result.view()]
    if len(result.ranking) > 1:
        views.append(result.ranking_view())
    if spread is not None:
        views.append(spread.view())
    for view in views:
        draw(view, gap=view is not views[-1])


def _scenario(tables: dict[str, Any], defect: dict[str, Any], delay: dict[str, Any]) -> "Scenario":
    from delaytime import Scenario

    return Scenario.from_dict(tables | {"defect": defect, "delay": delay})
