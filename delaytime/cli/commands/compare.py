"""The `compare` command."""

import delaytime as dt
from delaytime.cli.commands.optimize import SHOWN_DIGITS
from delaytime.cli.options import Jobs, Json, Method, MinMtbf, Overrides, Require, Seed, Source
from delaytime.cli.terminal import opened, progress_bar, show


def compare(
    source: Source,
    require: Require = None,
    min_mtbf: MinMtbf = None,
    method: Method = "auto",
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """List the best policy of every family, and a lower bound for any policy."""
    with opened(source, overrides) as scenario:
        with progress_bar("Comparing") as progress:
            result = dt.compare(
                scenario,
                require=require or (),
                min_mtbf=min_mtbf,
                method=method,
                seed=seed,
                jobs=jobs,
                progress=progress,
            )
        show(result, as_json, scenario, lead=result.headline(scenario.policy, SHOWN_DIGITS))
