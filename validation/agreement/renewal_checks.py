"""Hold the formulas of renewal theory against simulation: finite horizons, and the laws of a cycle."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import analytic
import simulator
from delaytime_model.description import describe, infinite_variance
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.policy import Policy
from delaytime_model.support import checks
from delaytime_model.support.results import number
from delaytime_model.system import System
from validation.agreement.hypotheses import Check, binomial_check, normal_check
from validation.agreement.long_run import Validation

_SPACING = 50
"""Mean cycles between observers, which leaves what they see all but independent."""


def _verdict(found: list[Check], false_alarm_rate: float, seed: int, notes: tuple[str, ...]) -> Validation:
    return Validation(
        passed=all(check.passed for check in found),
        checks=tuple(found),
        cost_rate=None,
        detectable_error=None,
        false_alarm_rate=false_alarm_rate,
        seed=seed,
        simulations=(),
        notes=notes,
    )


def validate_forecast(
    system: System,
    policy: Policy,
    horizon: float,
    *,
    discount_rate: float = 0.0,
    age: float = 0.0,
    replications: int | None = None,
    engine: str = "auto",
    seed: int | None = None,
    false_alarm_rate: float = 0.001,
) -> Validation:
    """Test `analytic.forecast` against `simulator.forecast`: the cost, and each expected count.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        horizon: How far ahead to look, in the unit of the system's times.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
        age: The component's age now. It has passed the inspections that the policy has had for it.
        replications: How many futures to simulate; by default as many as take a few seconds.
        engine: "auto" for the fastest that is valid, or "simpy", "compiled", "vector" or "sobol".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        false_alarm_rate: The chance, over all checks together, that a right formula fails.
    """
    false_alarm_rate = checks.fraction("false_alarm_rate", false_alarm_rate)
    # The public functions are called, so that their reading of the arguments is tested too.
    asked: dict[str, Any] = {"discount_rate": discount_rate, "age": age, "period": horizon}
    exact = analytic.forecast(system, policy, horizon, **asked)
    run = simulator.forecast(system, policy, horizon, replications=replications, engine=engine, seed=seed, **asked)
    expected, dearest = exact.quantities(), max(map(system.costs.of, Outcome))
    found = [
        normal_check(
            run.engine,
            name,
            value,
            run.quantities()[name],
            error=run.standard_errors[name],
            units=run.replications,
            level=false_alarm_rate / len(expected),
            unseen=(dearest if name.endswith("cost") else 1 + value * (name == "expected_inspections"))
            / run.replications,
            rounding=(exact.error_estimate or 0) * value,
        )
        for name, value in expected.items()
    ]
    power = f"An error of {number(found[0].detectable_error, 2)} in the expected cost would have been detected."
    return _verdict(found, false_alarm_rate, run.seed or 0, (*run.notes, power))


def validate_cycles(
    system: System, policy: Policy, *, cycles: int = 1_000_000, seed: int | None = None, false_alarm_rate: float = 0.001
) -> Validation:
    """Test the distribution of cycle length, the limiting age and residual life, and the variance constant.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        cycles: How many renewal cycles to simulate.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        false_alarm_rate: The chance, over all checks together, that a right formula fails.
    """
    false_alarm_rate, cycles = (
        checks.fraction("false_alarm_rate", false_alarm_rate),
        checks.whole("cycles", cycles, least=5000),
    )
    law = analytic.cycle_length(system, policy)
    run = simulator.simulate(system, policy, cycles=cycles, seed=seed, engine="vector", records=True)
    table = run.to_frame()
    length = table.length.to_numpy()
    ends, count = length.cumsum(), cycles // _SPACING
    visits = (np.arange(count) + np.random.default_rng(run.seed).random(count)) * ends[-1] / count
    met = ends.searchsorted(visits)
    heaviest = sorted(law.atoms, key=lambda atom: -atom[1])[:4]
    times = sorted({*(law.mean * factor for factor in (0.25, 0.5, 1, 1.5)), *(time for time, _ in heaviest)})
    laws = [("V", length, law.cdf)]
    if math.isfinite(law.variance):  # otherwise one long cycle holds many observers
        laws += [("limiting age", visits - (ends - length)[met], law.limiting_age_cdf)]
        laws += [("residual life", ends[met] - visits, law.limiting_residual_cdf)]
    level = false_alarm_rate / (len(laws) * len(times) + 1)

    def each() -> Iterator[Check]:
        for name, sample, cdf in laws:
            for time in times:
                hits = int((sample <= time * (1 + 2 * TIE)).sum())
                yield binomial_check(
                    "vector", f"P({name} ≤ {number(time)})", float(cdf(time)), hits, sample.size, level, 1e-6
                )
        if not infinite_variance(describe(system, policy)):
            exact = analytic.variance_constant(system, policy)
            squares = (table.cost.to_numpy() - run.cost_rate * length) ** 2 / run.cycle_length
            error = float((squares - squares.mean() * length / run.cycle_length).std()) / math.sqrt(cycles)
            unseen = max(float(squares.max()), system.costs.failure**2 / run.cycle_length) / cycles
            yield normal_check(
                "vector",
                "variance_constant",
                exact,
                run.variance_constant,
                error=error,
                units=cycles,
                level=level,
                unseen=unseen,
                rounding=1e-4 * exact,
            )

    return _verdict(list(each()), false_alarm_rate, run.seed, (f"{cycles:,} cycles, seen by {count:,} observers.",))
