"""The `reproduce` command."""

from pathlib import Path
from typing import Annotated

import delaytime as dt
from delaytime.cli.options import (
    Jobs,
    Json,
    Seed,
    out_option,
)
from delaytime.cli.terminal import (
    guarded,
    progress_bar,
    show,
    tell,
)


def reproduce(
    out: Annotated[Path, out_option("DIR", "The folder to write to.")] = Path("reproduction"),
    seed: Seed = None,
    jobs: Jobs = 1,
    as_json: Json = False,
) -> None:
    """Recompute the paper's tables and figures."""
    with guarded():
        with progress_bar("Reproducing") as progress:
            result = dt.reproduce(out, seed=seed, jobs=jobs, progress=progress)
        show(result, as_json)
        tell(f"Wrote summary.md, the two tables and the seven figures to {out}.")
