"""A budget: expected costs from the formulas, and their spread from simulation."""

from dataclasses import replace
from typing import Any

import analytic
import simulator
from delaytime import AccuracyError, Forecast, Policy, System, rules
from delaytime.support.types import Progress


def forecast(
    system: System,
    policy: Policy,
    horizon: float,
    *,
    discount_rate: float = 0.0,
    age: float = 0.0,
    fleet: int = 1,
    period: float | None = None,
    replications: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """`analytic.forecast` with a 5–95% band. Where there are no formulas, everything is simulated, and it says so."""
    asked: dict[str, Any] = {"discount_rate": discount_rate, "age": age, "fleet": fleet, "period": period}
    run = simulator.forecast(system, policy, horizon, replications=replications, seed=seed, progress=progress, **asked)
    reason = " or ".join(rules.without_formulas(system))
    if not reason:
        try:
            exact = analytic.forecast(system, policy, horizon, **asked)
        except AccuracyError as error:
            reason = f"this case ({error})"
        else:
            periods = (
                replace(ours, band=theirs.band, cumulative_band=theirs.cumulative_band)
                for ours, theirs in zip(exact.periods, run.periods, strict=True)
            )
            note = f"Expected values are from the formulas. Bands are from {run.notes[0]}"
            return replace(exact, periods=tuple(periods), seed=run.seed, notes=(note,))
    error_note = f"The total has a standard error of {run.standard_errors['expected_cost']:.2g}."
    return replace(run, notes=(f"All is simulated, as the formulas do not cover {reason}: {run.notes[0]}", error_note))
