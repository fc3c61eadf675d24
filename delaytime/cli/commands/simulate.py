"""The `simulate` command."""

from pathlib import Path
from typing import Annotated

import typer

import delaytime as dt
from delaytime.cli.options import (
    Cycles,
    Engine,
    Force,
    Jobs,
    Json,
    Overrides,
    Precision,
    Scheduler,
    Seed,
    Source,
)
from delaytime.cli.terminal import (
    opened,
    progress_bar,
    show,
    spare_the_scenario,
    wrote,
)


def simulate(
    source: Source,
    engine: Engine = "auto",
    cycles: Cycles = None,
    precision: Precision = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    records: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv",
            help="Also write the cycles as records for fit: a log of events, if inspection is imperfect.",
        ),
    ] = None,
    force: Force = False,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Estimate the policy's cost-rate by simulation."""
    with opened(source, overrides) as scenario:
        spare_the_scenario(source, records)
        with progress_bar("Simulating") as progress:
            result = dt.simulate(
                scenario,
                cycles=cycles,
                precision=precision,
                engine=engine,
                records=records or False,
                force=force,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )
        wrote(records)
        show(result, as_json, scenario)
