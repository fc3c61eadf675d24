"""The `optimize` command."""

from typing import Annotated

import typer

from delaytime.cli.options import (
    DiscountRate,
    Family,
    Fix,
    Free,
    Jobs,
    Json,
    MaxInspections,
    MinMtbf,
    Overrides,
    Plot,
    Require,
    Seed,
    Source,
    Step,
)
from delaytime.cli.terminal import opened, plotting, progress_bar, show

SHOWN_DIGITS = 3


def optimize(
    source: Source,
    family: Family = "general",
    free: Free = None,
    require: Require = None,
    fix: Fix = None,
    max_inspections: MaxInspections = None,
    step: Step = None,
    min_mtbf: MinMtbf = None,
    discount_rate: DiscountRate = 0.0,
    front: Annotated[
        str | None, typer.Option(metavar="FIGURE", help="Give the trade-off between cost and this, as failure_rate.")
    ] = None,
    plot: Plot = None,
    seed: Seed = None,
    jobs: Jobs = 1,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Find the best policy, by formulas or by simulation (also: optimise)."""
    with opened(source, overrides) as scenario:
        import validation
        from delaytime import plots
        from delaytime.cli import asking
        from delaytime_model.policy import Policy
        from delaytime_model.support.errors import InputError

        system, unit, save = scenario.system, scenario.time_unit, plotting(plot)
        choices = asking.choices(source, overrides, family, free)
        asked = asking.constraints(scenario, fix, max_inspections, step, min_mtbf)
        asked |= {
            "policy": scenario.policy,
            "require": asking.requirements(scenario, require),
            "seed": seed,
            "jobs": jobs,
        }
        asked["discount_rate"] = asking.discount_rate(scenario, discount_rate)
        if front:
            with progress_bar("Optimising") as progress:
                points = validation.front(system, front, choices, **asked, progress=progress)
            show(points, as_json, scenario, policy=False)
            save(lambda: plots.trade_off(points, time_unit=unit))
            return
        with progress_bar("Optimising") as progress:
            best = validation.optimize(system, choices, **asked, progress=progress)
        assert isinstance(best.policy, Policy)
        show(best, as_json, scenario, policy=False, lead=best.policy.in_words(unit, SHOWN_DIGITS))
        if plot:
            curves = validation.cost_curves(
                system, best.policy, choices if free else None, at=best.parameters if free else None
            )
            if not curves:
                raise InputError("the best policy is to run to failure, so there is no cost curve to draw.")
            save(lambda: plots.cost_curves(curves, time_unit=unit))
