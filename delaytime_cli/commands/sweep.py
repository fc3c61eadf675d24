"""The `sweep` command."""

from pathlib import Path
from typing import Annotated

import typer

from delaytime_cli.options import (
    Cycles,
    Engine,
    Jobs,
    Json,
    OptionalFamily,
    Overrides,
    Precision,
    Scheduler,
    Seed,
    Source,
    out_option,
    plot_option,
)
from delaytime_cli.terminal import (
    assignments,
    changes,
    opened,
    plotting,
    progress_bar,
    show,
)


def sweep(
    source: Source,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES", help="A key and its values: 1,2,5 or FIRST:LAST:COUNT[:log]. Repeat it for a grid."
        ),
    ],
    out: Annotated[Path, out_option("FILE", "The CSV file. The same command resumes it.")],
    mode: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="evaluate, optimize or simulate. The family to optimise is general by default."
        ),
    ] = "evaluate",
    family: OptionalFamily = None,
    engine: Engine = "auto",
    cycles: Cycles = None,
    precision: Precision = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    plot: Annotated[Path | None, plot_option("The figure; default: FILE with .png added.")] = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Evaluate, optimise or simulate over a grid of scenarios."""
    with opened(source, overrides) as scenario:
        import validation
        from delaytime import InputError
        from delaytime.scenarios import override, read_tables
        from validation.plots import sweep_lines
        from validation.sweeps import parse_values

        grid = {key: parse_values(key, text) for key, text in assignments("--vary", vary).items()}
        if len(grid) < len(vary):
            raise InputError("--vary names a key twice; give all its values in one list.")
        save = plotting(plot or Path(f"{out}.png"))
        with progress_bar("Sweeping") as progress:
            result = validation.sweep(
                override(read_tables(source), changes("--set", overrides)),
                grid,
                out=out,
                mode=mode,
                family=family,
                engine=engine,
                cycles=cycles,
                precision=precision,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )
        show(result, as_json, scenario, policy=False)
        if all(row["error"] for row in result.rows):
            raise InputError(f"every point failed, so nothing is drawn. The first: {result.rows[0]['error']}")
        save(lambda: sweep_lines(result, time_unit=scenario.time_unit))
