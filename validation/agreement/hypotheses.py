"""Tests of one simulated figure against the value that a formula gives it."""

import math
from dataclasses import dataclass

from scipy import special, stats

from delaytime_model.description import Model
from delaytime_model.machine_figures import quantity_names
from delaytime_model.outcomes import Outcome
from delaytime_model.support.results import Record
from delaytime_model.tasks import INSPECT
from simulator import Simulation
from simulator.estimation import largest_values

POWER = 0.9
"""An error counts as detectable if the run would catch it with at least this probability."""
_POWER_Z = float(special.ndtri(POWER))
_ROUNDING = 1e-8  # the formulas' own accuracy


@dataclass(frozen=True, kw_only=True)
class Check(Record):
    """One figure from one engine."""

    engine: str
    quantity: str
    expected: float
    estimate: float
    tolerance: float
    """The largest difference that passes."""
    detectable_error: float
    """An error in `expected` of this size would be caught nine times in ten."""
    test: str
    passed: bool


def binomial_check(
    engine: str, quantity: str, expected: float, count: int, cycles: int, level: float, error: float = 0.0
) -> Check:
    """The exact binomial test, so that an outcome may be as rare as it likes."""
    slack = _ROUNDING * expected + error
    low, high = max(expected - slack, 0), min(expected + slack, 1)
    tails = stats.binom.cdf(count, cycles, low), stats.binom.sf(count - 1, cycles, high)
    fewest, most = stats.binom.ppf(level / 2, cycles, low), stats.binom.isf(level / 2, cycles, high)
    # The true probabilities that put the count outside [fewest, most] with the stated power.
    above = special.betaincinv(most + 1, cycles - most, POWER) - expected if most < cycles else 0.0
    below = expected - special.betaincinv(fewest, cycles - fewest + 1, 1 - POWER) if fewest > 0 else 0.0
    return Check(
        engine=engine,
        quantity=quantity,
        expected=expected,
        estimate=count / cycles,
        tolerance=float(most / cycles - expected if count > expected * cycles else expected - fewest / cycles),
        detectable_error=float(max(above, below)) or 1.0,
        test="exact binomial",
        passed=bool(min(tails) >= level / 2),
    )


def normal_check(
    engine: str,
    quantity: str,
    expected: float,
    estimate: float,
    *,
    error: float,
    units: int,
    level: float,
    unseen: float,
    rounding: float,
) -> Check:
    """The normal test, widened for what the run may have seen too seldom.

    An event of probability ln(2/level) / n can be missing from n cycles, and then the sample variance
    knows nothing of it. `unseen` is the most that one such cycle could move the estimate. This is
    the second term of Bernstein's inequality; it fades as 1/n.
    """
    critical = -float(special.stdtrit(units - 1, level / 2))
    tolerance = critical * error + unseen * math.log(2 / level) + rounding + _ROUNDING * abs(expected)
    return Check(
        engine=engine,
        quantity=quantity,
        expected=expected,
        estimate=estimate,
        tolerance=tolerance,
        detectable_error=tolerance + _POWER_Z * error,
        test="normal",
        passed=abs(estimate - expected) <= tolerance,
    )


def check_figure(run: Simulation, quantity: str, expected: float, level: float, jump: float, rounding: float) -> Check:
    if quantity in tuple(Outcome) and not run.replications:  # counts are binomial only if cycles are independent
        return binomial_check(run.engine, quantity, expected, run.counts.get(quantity, 0), run.cycles, level)
    estimate, error = run.quantities().get(quantity, 0.0), run.standard_errors.get(quantity, 0.0)
    units, unseen = run.replications or run.cycles, jump / run.cycles
    return normal_check(
        run.engine,
        quantity,
        expected,
        estimate,
        error=error,
        units=units,
        level=level,
        unseen=unseen,
        rounding=rounding,
    )


def jumps(model: Model, run: Simulation, possible: set[str]) -> dict[str, float]:
    """The most by which one cycle can differ from another in each figure, as far as is known."""
    if model.machine:
        return _in_a_machine(model, run)
    largest = largest_values(run)
    part, length = model.main, largest.length
    inspecting = [part.own_rules.inspection] if part.own_rules else part.doing(INSPECT)
    inspections = largest.inspections + 1 if inspecting else 0.0
    prices = [part.costs.of(Outcome(outcome)) for outcome in possible]
    prices += (price or 0 for terms in part.tasks for price in (terms.task.cost, terms.task.cost_if_failed))
    cost = max(largest.cost, max(prices) + max((terms.cost for terms in inspecting), default=0) * inspections)
    return {
        "cost_rate": float(max(cost, run.cost_rate * length) / run.cycle_length),
        "cycle_cost": float(cost),
        "cycle_length": float(length),
        "inspections": float(inspections),
        "availability": float(length / run.cycle_length),
    }


def _in_a_machine(model: Model, run: Simulation) -> dict[str, float]:
    """A failure can keep it down for about the longest time between two tasks, or until it is mended."""
    assert model.machine is not None
    waits = [terms.task.every or max(terms.task.at or [0]) for part in model.parts for terms in part.tasks]
    spell = max(waits, default=0) * model.has_hidden_failure + max(part.durations.failure for part in model.parts)
    price = max(max(part.costs.failure, part.costs.preventive) for part in model.parts)
    cost, length = price + model.machine.setup + model.machine.downtime * spell, run.cycle_length
    found = {"cost_rate": cost / length, "cycle_cost": cost, "cycle_length": length, "inspections": run.inspections}
    for row in run.parts or ():
        found.update(zip(quantity_names(row), (price / length, 1 / length), strict=True))
    return found | dict.fromkeys(("availability", "pfd"), spell / length)
