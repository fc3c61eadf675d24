"""The `stress` command."""

from typing import Annotated

import typer

from delaytime.cli.options import Family, Free, Jobs, Json, Overrides, Plot, Seed, Source
from delaytime.cli.terminal import opened, plotting, progress_bar, show


def stress(
    source: Source,
    family: Family = "general",
    free: Free = None,
    only_listed: Annotated[
        bool, typer.Option("--only-listed", help="Try only the alternatives in the scenario file.")
    ] = False,
    plot: Plot = None,
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Find what the policy loses if an assumption is false."""
    with opened(source, overrides) as scenario:
        import validation
        from delaytime.cli import asking
        from delaytime.plots import regrets

        save = plotting(plot)
        with progress_bar("Stressing") as progress:
            result = validation.stress(
                scenario.system,
                scenario.policy,
                alternatives=scenario.alternatives,
                built_in=not only_listed,
                family=asking.choices(source, overrides, family, free),
                seed=seed,
                jobs=jobs,
                progress=progress,
            )
        show(result, as_json, scenario)
        save(lambda: regrets(result, time_unit=scenario.time_unit))
