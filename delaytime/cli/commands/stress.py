"""The `stress` command."""

from typing import Annotated

import typer

import delaytime as dt
from delaytime.cli.options import Family, Free, Jobs, Json, Method, MinMtbf, Overrides, Plot, Require, Seed, Source
from delaytime.cli.terminal import free_keys, opened, plotting, progress_bar, show


def stress(
    source: Source,
    family: Family = "general",
    free: Free = None,
    require: Require = None,
    min_mtbf: MinMtbf = None,
    only_listed: Annotated[
        bool, typer.Option("--only-listed", help="Try only the alternatives in the scenario file.")
    ] = False,
    plot: Plot = None,
    method: Method = "auto",
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Find what the policy loses if an assumption is false."""
    with opened(source, overrides) as scenario:
        save = plotting(plot)
        with progress_bar("Stressing") as progress:
            result = dt.stress(
                scenario,
                only_listed=only_listed,
                family=family,
                free=free_keys(free),
                require=require or (),
                min_mtbf=min_mtbf,
                method=method,
                seed=seed,
                jobs=jobs,
                progress=progress,
            )
        show(result, as_json, scenario)
        save(result.plot)
