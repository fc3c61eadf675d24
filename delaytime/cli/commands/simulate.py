"""The `simulate` command."""

from pathlib import Path
from typing import Annotated

import typer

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
    tell,
)

_RECORDED_CYCLES = 1000
"""The default with --records: enough for a fit, and few enough to open in a spreadsheet."""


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
        import simulator
        from delaytime_model.support import files
        from delaytime_model.system import Inspection

        if records is not None:
            files.require_new(records, force, inputs=[source])
            if cycles is None and precision is None:
                cycles = _RECORDED_CYCLES
        as_log = records is not None and scenario.system.inspection != Inspection()
        with progress_bar("Simulating") as progress:
            result = simulator.simulate(
                scenario.system,
                scenario.policy,
                cycles=cycles,
                precision=precision,
                seed=seed,
                engine=engine,
                jobs=jobs,
                scheduler=scheduler,
                records=records is not None,
                log=as_log,
                progress=progress,
            )
        if records is not None:
            files.write_frame(records, result.maintenance_log() if as_log else result.maintenance_records())
            tell(f"Wrote {records}.")
        show(result, as_json, scenario)
