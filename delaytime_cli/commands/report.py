"""The `report` command."""

from pathlib import Path
from typing import Annotated

import typer

from delaytime_cli.options import (
    DiscountRate,
    Family,
    Fleet,
    Json,
    OptionalHorizon,
    Overrides,
    Seed,
    Source,
    out_option,
)
from delaytime_cli.terminal import (
    opened,
    print_json,
    printable,
    progress_bar,
    tell,
)


def report(
    source: Source,
    out: Annotated[Path, out_option("FILE.html", "The page to write.")] = Path("report.html"),
    family: Family = "general",
    horizon: OptionalHorizon = None,
    discount_rate: DiscountRate = 0.0,
    fleet: Fleet = 1,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Write one page with a recommendation and its evidence."""
    with opened(source, overrides) as scenario:
        from delaytime.support import files
        from delaytime_cli.report import render
        from validation.recommendations import recommend

        files.require_new(out, force=True, inputs=[source])
        with progress_bar("Reporting") as progress:
            result = recommend(
                scenario,
                family=family,
                horizon=horizon,
                discount_rate=discount_rate,
                fleet=fleet,
                seed=seed,
                progress=progress,
            )
        files.write_atomically(out, render(result))
        if as_json:
            print_json(result.to_dict(), ())
        else:
            typer.echo(printable(f"{result.recommendation}\n{result.benefit()}\n{result.validation.verdict()}"))
        tell(f"Wrote {out}.")
    raise typer.Exit(0 if result.validation.passed else 1)
