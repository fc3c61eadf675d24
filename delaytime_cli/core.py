"""Commands about one given policy: init, evaluate, simulate, validate."""

from pathlib import Path
from typing import Annotated

import typer

from delaytime_cli.options import (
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
    number,
)
from delaytime_cli.terminal import guarded, opened, progress_bar, show, tell


def init(
    file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("scenario.toml"),
    force: Force = False,
) -> None:
    """Write a commented scenario file to start from."""
    with guarded():
        import json
        from importlib.resources import files

        from delaytime.scenarios import parse
        from delaytime.support.files import require_new, write_atomically

        require_new(file, force)
        text = files("delaytime_cli").joinpath("starter.toml").read_text(encoding="utf-8")
        write_atomically(file, json.dumps(parse(text), indent=2) + "\n" if file.suffix.lower() == ".json" else text)
        typer.echo(f"Wrote {file}. Edit it, then run: delaytime evaluate {file}")


def evaluate(source: Source, overrides: Overrides = None, as_json: Json = False) -> None:
    """Compute the policy's cost-rate from the formulas."""
    with opened(source, overrides) as scenario:
        import analytic

        show(analytic.evaluate(scenario.system, scenario.policy), as_json, scenario)


def simulate(
    source: Source,
    engine: Engine = "auto",
    cycles: Cycles = None,
    precision: Precision = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    records: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Also write the cycles as maintenance records, for fit.")
    ] = None,
    force: Force = False,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Estimate the policy's cost-rate by simulation."""
    with opened(source, overrides) as scenario:
        import simulator
        from delaytime.support import files

        if records is not None:
            files.require_new(records, force, inputs=[source])
            cycles = 1000 if cycles is None and precision is None else cycles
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
                progress=progress,
            )
        if records is not None:
            table = result.maintenance_records()
            cells = table.astype(object).where(table.notna(), None).itertuples(index=False)
            files.write_atomically(records, files.csv_text([table.columns, *cells]))
            tell(f"Wrote {records}.")
        show(result, as_json, scenario)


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
        list[str] | None, typer.Option(metavar="NAME", help="Run only this engine: simpy or vector.")
    ] = None,
    jobs: Jobs = 1,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Test the formulas, or your own figure, against simulation."""
    with opened(source, overrides) as scenario:
        import validation

        with progress_bar("Validating") as progress:
            result = validation.validate(
                scenario.system,
                scenario.policy,
                cycles=cycles,
                seed=seed,
                claim=claim,
                false_alarm_rate=false_alarm_rate,
                engines=engine or None,
                jobs=jobs,
                progress=progress,
            )
        show(result, as_json, scenario)
    raise typer.Exit(0 if result.passed else 1)
