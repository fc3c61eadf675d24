"""The `evaluate` command."""

import delaytime as dt
from delaytime.cli.options import Jobs, Json, Method, Overrides, Seed, Source
from delaytime.cli.terminal import opened, progress_bar, show


def evaluate(
    source: Source,
    method: Method = "auto",
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Work out the policy's cost-rate, by formulas or by simulation."""
    with opened(source, overrides) as scenario:
        with progress_bar("Evaluating") as progress:
            result = dt.evaluate(scenario, method=method, seed=seed, jobs=jobs, progress=progress)
        show(result, as_json, scenario)
