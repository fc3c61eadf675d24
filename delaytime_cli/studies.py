"""Commands that run a whole study."""

from pathlib import Path
from typing import Annotated

import typer

from delaytime_cli.options import (
    Cycles,
    Engine,
    Family,
    Jobs,
    Json,
    Overrides,
    Plot,
    Precision,
    Scheduler,
    Seed,
    Source,
)
from delaytime_cli.terminal import assignments, changes, guarded, opened, plotting, progress_bar, show, tell


def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path("reproduction"),
    seed: Seed = None,
    as_json: Json = False,
) -> None:
    """Recompute the paper's tables and figures."""
    with guarded():
        import validation

        with progress_bar("Reproducing") as progress:
            result = validation.reproduce(out, seed=seed, progress=progress)
        show(result, as_json)
        tell(f"Wrote summary.md, the two tables and the seven figures to {out}.")


def stress(
    source: Source,
    family: Family = "general",
    only_listed: Annotated[
        bool, typer.Option("--only-listed", help="Try only the alternatives in the scenario file.")
    ] = False,
    plot: Plot = None,
    seed: Seed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Find what the policy loses if an assumption is false."""
    with opened(source, overrides) as scenario:
        import validation
        from validation.plots import regrets

        save = plotting(plot)
        with progress_bar("Stressing") as progress:
            result = validation.stress(
                scenario.system,
                scenario.policy,
                alternatives=scenario.alternatives,
                built_in=not only_listed,
                family=family,
                seed=seed,
                progress=progress,
            )
        show(result, as_json, scenario)
        save(lambda: regrets(result))


def sweep(
    source: Source,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES", help="A key and its values: 1,2,5 or FIRST:LAST:COUNT[:log]. Repeat it for a grid."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file. The same command resumes it.")],
    mode: Annotated[str, typer.Option(metavar="NAME", help="evaluate, optimize or simulate.")] = "evaluate",
    family: Annotated[str | None, typer.Option(metavar="NAME", help="The family to optimise; default general.")] = None,
    engine: Engine = "auto",
    cycles: Cycles = None,
    precision: Precision = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="The figure; default: FILE with .png added.")
    ] = None,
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
        save(lambda: sweep_lines(result, time_unit=scenario.time_unit))
