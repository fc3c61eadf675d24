"""The `forecast` command."""

from typing import Annotated, Any

import typer

from delaytime.cli.options import (
    Assets,
    DateOrder,
    Decimal,
    DiscountRate,
    Fleet,
    Horizon,
    Json,
    Overrides,
    Plot,
    Seed,
    ServiceLevel,
    Source,
    Today,
    WorkList,
    count,
)
from delaytime.cli.terminal import draw, opened, plotting, progress_bar, show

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
    service_level: ServiceLevel = None,
    work_list: WorkList = None,
    period: Annotated[
        str | None, typer.Option(metavar="TIME", help="The length of a budget period; for assets, a year by default.")
    ] = None,
    replications: Annotated[
        int | None, typer.Option(parser=count, metavar="N", help="Simulated futures behind the band.")
    ] = None,
    plot: Plot = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Budget period by period, with a 5-95% band; for a fleet, also spares and a work list."""
    with opened(source, overrides) as scenario:
        import validation
        from delaytime.cli import asking
        from delaytime.plots import budget
        from delaytime.studies.recommendations import with_dates, yearly_period

        save, unit, length = plotting(plot), scenario.time_unit, asking.time(scenario, "--horizon", horizon)
        listed = asking.fleet(scenario, source, assets, work_list, today=today, date_order=date_order, decimal=decimal)
        with progress_bar("Forecasting") as progress:
            result = validation.forecast(
                scenario.system,
                scenario.policy,
                length,
                discount_rate=asking.discount_rate(scenario, discount_rate),
                age=asking.time(scenario, "--age", age),
                fleet=fleet,
                period=yearly_period(length, unit)
                if listed and period is None
                else asking.time(scenario, "--period", period),
                assets=listed,
                service_level=service_level,
                replications=replications,
                seed=seed,
                progress=progress,
            )
        result = with_dates(result, today, unit)
        show(result, as_json, scenario)
        if listed and not as_json:
            typer.echo()
            draw(result.work_view(unit, _SHOWN_ASSETS))
        asking.save_work_list(result, work_list)
        save(lambda: budget(result, time_unit=unit))
