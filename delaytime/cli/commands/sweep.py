"""The `sweep` command."""

from pathlib import Path
from typing import Annotated

import typer

import delaytime as dt
from delaytime.cli.options import (
    Cycles,
    Engine,
    Family,
    Free,
    Jobs,
    Json,
    Method,
    Overrides,
    Precision,
    Require,
    Scheduler,
    Seed,
    Source,
    out_option,
    plot_option,
)
from delaytime.cli.terminal import (
    distinct,
    free_keys,
    opened,
    plotting,
    progress_bar,
    show,
    wrote,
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
        typer.Option(metavar="NAME", help="evaluate, optimize or simulate."),
    ] = "evaluate",
    one_at_a_time: Annotated[
        bool, typer.Option("--one-at-a-time", help="Vary each key alone from the base case, and not all together.")
    ] = False,
    table: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Also write a table for a paper: .tex or .md. May be repeated."),
    ] = None,
    family: Family = None,
    free: Free = None,
    require: Require = None,
    engine: Engine = "auto",
    cycles: Cycles = None,
    precision: Precision = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    plot: Annotated[Path | None, plot_option("The figure; default: FILE with .png added.")] = None,
    method: Method = "auto",
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Evaluate, optimise or simulate over a grid of scenarios."""
    with opened(source, overrides) as scenario:
        from delaytime_model.support import checks, files

        for path in table or ():
            if path.suffix.lower() not in (".tex", ".md"):
                raise checks.refuse("--table", str(path), "it must end in .tex or .md")
            files.require_new(path, force=True, inputs=[source, out])
        save = plotting(plot or Path(f"{out}.png"))
        with progress_bar("Sweeping") as progress:
            result = dt.sweep(
                scenario,
                vary=distinct("--vary", vary, "give all its values in one list"),
                out=out,
                mode=mode,
                family=family,
                free=free_keys(free),
                require=require or (),
                one_at_a_time=one_at_a_time,
                engine=engine,
                cycles=cycles,
                precision=precision,
                method=method,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress,
            )
        show(result, as_json, scenario, policy=False)
        if all(row["error"] for row in result.rows):
            raise dt.InputError(f"every point failed, so nothing is drawn. The first: {result.rows[0]['error']}")
        for path in table or ():
            files.write_atomically(path, result.to_latex() if path.suffix.lower() == ".tex" else result.to_markdown())
            wrote(path)
        save(result.plot)
