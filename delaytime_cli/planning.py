"""Commands that lead to a decision that can be handed over."""

from pathlib import Path
from typing import Annotated

import typer

from delaytime_cli.options import DiscountRate, Family, Json, Overrides, Plot, Seed, Source, count, number
from delaytime_cli.terminal import opened, plotting, print_json, printable, progress_bar, show, tell

Fleet = Annotated[int, typer.Option(parser=count, metavar="N", help="How many such components there are.")]


def forecast(
    source: Source,
    horizon: Annotated[float, typer.Option(parser=number, metavar="H", help="How far ahead, in the scenario's unit.")],
    discount_rate: DiscountRate = 0.0,
    fleet: Fleet = 1,
    age: Annotated[float, typer.Option("--age", parser=number, metavar="AGE", help="The components' age now.")] = 0.0,
    period: Annotated[
        float | None, typer.Option(parser=number, metavar="TIME", help="The length of a budget period.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(parser=count, metavar="N", help="Simulated futures behind the band.")
    ] = None,
    plot: Plot = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Budget period by period, with a 5-95% band."""
    with opened(source, overrides) as scenario:
        import validation
        from validation.plots import budget

        save = plotting(plot)
        with progress_bar("Forecasting") as progress:
            result = validation.forecast(
                scenario.system,
                scenario.policy,
                horizon,
                discount_rate=discount_rate,
                age=age,
                fleet=fleet,
                period=period,
                replications=replications,
                seed=seed,
                progress=progress,
            )
        show(result, as_json, scenario)
        save(lambda: budget(result, time_unit=scenario.time_unit))


def report(
    source: Source,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")] = Path("report.html"),
    family: Family = "general",
    horizon: Annotated[
        float | None, typer.Option(parser=number, metavar="H", help="Of the budget; by default about five cycles.")
    ] = None,
    discount_rate: DiscountRate = 0.0,
    fleet: Fleet = 1,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Write one page with a recommendation and its evidence."""
    with opened(source, overrides) as scenario:
        from delaytime.support import files
        from delaytime_cli.page import render
        from validation.recommendations import recommend

        files.require_new(out, force=True, inputs=[source])
        with progress_bar("Reporting") as progress:
            dossier = recommend(
                scenario,
                family=family,
                horizon=horizon,
                discount_rate=discount_rate,
                fleet=fleet,
                seed=seed,
                progress=progress,
            )
        files.write_atomically(out, render(dossier))
        if as_json:
            print_json(dossier.to_dict(), ())
        else:
            typer.echo(printable(f"{dossier.recommendation}\n{dossier.benefit()}\n{dossier.validation.verdict()}"))
        tell(f"Wrote {out}.")
    raise typer.Exit(0 if dossier.validation.passed else 1)
