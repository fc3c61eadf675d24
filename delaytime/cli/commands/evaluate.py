"""The `evaluate` command."""

import shlex

from delaytime.cli.options import Json, Overrides, Source
from delaytime.cli.terminal import opened, show


def evaluate(source: Source, overrides: Overrides = None, as_json: Json = False) -> None:
    """Compute the policy's cost-rate from the formulas."""
    with opened(source, overrides) as scenario:
        import analytic
        from delaytime_model import rules
        from delaytime_model.support.errors import NotApplicableError

        if settings := rules.without_formulas(scenario.system, scenario.policy):
            command = shlex.join(["delaytime", "simulate", source, *(f"--set={each}" for each in overrides or ())])
            raise NotApplicableError(f"the formulas do not cover {' or '.join(settings)}; simulate instead: {command}")
        show(analytic.evaluate(scenario.system, scenario.policy), as_json, scenario)
