"""The `optimize` command."""

from typing import Annotated

import typer

import delaytime as dt
from delaytime.cli.options import (
    DiscountRate,
    Family,
    Fix,
    Free,
    Jobs,
    Json,
    MaxInspections,
    Method,
    MinMtbf,
    Overrides,
    Plot,
    Require,
    Seed,
    Source,
    Step,
)
from delaytime.cli.terminal import changes, free_keys, opened, plotting, progress_bar, show

SHOWN_DIGITS = 3


def optimize(
    source: Source,
    family: Family = "general",
    free: Free = None,
    require: Require = None,
    fix: Fix = None,
    max_inspections: MaxInspections = None,
    step: Step = None,
    min_mtbf: MinMtbf = None,
    discount_rate: DiscountRate = 0.0,
    objective: Annotated[
        str, typer.Option(metavar="WHOSE", help="On a line, minimise the cost of the component or of the whole line.")
    ] = "auto",
    nested: Annotated[
        bool, typer.Option(help="Keep each of a machine's rounds on every so many visits of the most frequent.")
    ] = True,
    front: Annotated[
        str | None, typer.Option(metavar="FIGURE", help="Give the trade-off between cost and this, as failure_rate.")
    ] = None,
    plot: Plot = None,
    method: Method = "auto",
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Find the best policy, by formulas or by simulation (also: optimise)."""
    with opened(source, overrides) as scenario:
        save = plotting(plot)
        with progress_bar("Optimising") as progress:
            result = dt.optimize(
                scenario,
                family=family,
                free=free_keys(free),
                require=require or (),
                fix=changes("--fix", fix),
                max_inspections=max_inspections,
                step=step,
                min_mtbf=min_mtbf,
                discount_rate=discount_rate,
                objective=objective,
                nested=nested,
                front=front,
                method=method,
                seed=seed,
                jobs=jobs,
                progress=progress,
            )
        lead = "" if front else result.headline(scenario.time_unit, SHOWN_DIGITS)
        show(result, as_json, scenario, policy=False, lead=lead)
        save(result.plot)
