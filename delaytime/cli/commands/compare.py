"""The `compare` command."""

import delaytime as dt
from delaytime.cli.commands.optimize import SHOWN_DIGITS
from delaytime.cli.options import Jobs, Json, Method, Overrides, Seed, Source
from delaytime.cli.terminal import opened, progress_bar, show


def compare(
    source: Source,
    method: Method = "auto",
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """List the best policy of every family, and a lower bound for any policy."""
    with opened(source, overrides) as scenario:
        with progress_bar("Comparing") as progress:
            result = dt.compare(scenario, method=method, seed=seed, jobs=jobs, progress=progress)
        best = [row.policy for row in result.policies[:1] if row.saving > 0] or [scenario.policy]
        show(result, as_json, scenario, lead=best[0].in_words(scenario.time_unit, SHOWN_DIGITS))
