"""The `forecast` command."""

from typing import Annotated

import typer

from delaytime_cli.options import DiscountRate, Fleet, Horizon, Json, Overrides, Plot, Seed, Source, count, number
from delaytime_cli.terminal import opened, plotting, progress_bar, show


def forecast(
    source: Source,
    horizon: Horizon,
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
