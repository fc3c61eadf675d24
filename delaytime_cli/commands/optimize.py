"""The `optimize` command."""

from typing import Annotated

import typer

from delaytime_cli.options import DiscountRate, Family, Json, Overrides, Source, count, number
from delaytime_cli.terminal import changes, opened, progress_bar, show


def optimize(
    source: Source,
    family: Family = "general",
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Hold a key of [policy], as in age_limit=3. May be repeated."),
    ] = None,
    max_inspections: Annotated[int | None, typer.Option(parser=count, metavar="K", help="Cap the inspections.")] = None,
    step: Annotated[
        float | None, typer.Option(parser=number, metavar="AGE", help="Keep every age a multiple of this, as 1/12.")
    ] = None,
    min_mtbf: Annotated[
        float | None, typer.Option(parser=number, metavar="TIME", help="The least mean time between failures.")
    ] = None,
    discount_rate: DiscountRate = 0.0,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Find the best policy of a family (also: optimise)."""
    with opened(source, overrides) as scenario:
        import analytic

        with progress_bar("Optimising") as progress:
            result = analytic.optimize(
                scenario.system,
                family,
                fix=changes("--fix", fix),
                max_inspections=max_inspections,
                step=step,
                min_mtbf=min_mtbf,
                discount_rate=discount_rate,
                progress=progress,
            )
        show(result, as_json, scenario, policy=False)
