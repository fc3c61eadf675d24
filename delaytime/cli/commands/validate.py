"""The `validate` command."""

from typing import Annotated

import typer

import delaytime as dt
from delaytime.cli.options import Cycles, Jobs, Json, Overrides, Seed, Source, number
from delaytime.cli.terminal import opened, progress_bar, show


def validate(
    source: Source,
    cycles: Cycles = None,
    claim: Annotated[
        str | None,
        typer.Option(metavar="RATE", help="Test this cost-rate instead; it is allowed its rounding."),
    ] = None,
    false_alarm_rate: Annotated[
        float, typer.Option(parser=number, metavar="P", help="The chance that a right formula fails.")
    ] = 0.001,
    engine: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run only this engine: simpy, compiled or vector.")
    ] = None,
    jobs: Jobs = 1,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Test the formulas, or your own figure, against simulation."""
    with opened(source, overrides) as scenario:
        with progress_bar("Validating") as progress:
            result = dt.validate(
                scenario,
                cycles=cycles,
                seed=seed,
                claim=claim,
                false_alarm_rate=false_alarm_rate,
                engine=engine or None,
                jobs=jobs,
                progress=progress,
            )
        show(result, as_json, scenario)
    raise typer.Exit(0 if result.passed else 1)
