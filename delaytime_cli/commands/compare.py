"""The `compare` command."""

from delaytime_cli.options import Json, Overrides, Source
from delaytime_cli.terminal import opened, progress_bar, show


def compare(source: Source, overrides: Overrides = None, as_json: Json = False) -> None:
    """List every family's optimum and the limit for any policy."""
    with opened(source, overrides) as scenario:
        import analytic

        with progress_bar("Comparing") as progress:
            result = analytic.compare(scenario.system, scenario.policy, progress=progress)
        show(result, as_json, scenario)
