"""The `reproduce` command."""

from pathlib import Path
from typing import Annotated

from delaytime.cli.options import (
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
    as_json: Json = False,
) -> None:
    """Recompute the paper's tables and figures."""
    with guarded():
        import validation

        with progress_bar("Reproducing") as progress:
            result = validation.reproduce(out, seed=seed, progress=progress)
        show(result, as_json)
        tell(f"Wrote summary.md, the two tables and the seven figures to {out}.")
