"""The `evaluate` command."""

from delaytime_cli.options import Json, Overrides, Source
from delaytime_cli.terminal import opened, show


def evaluate(source: Source, overrides: Overrides = None, as_json: Json = False) -> None:
    """Compute the policy's cost-rate from the formulas."""
    with opened(source, overrides) as scenario:
        import analytic

        show(analytic.evaluate(scenario.system, scenario.policy), as_json, scenario)
