"""Costs and counts up to a finite horizon, by replication."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from delaytime import Forecast, NotApplicableError, Policy, System, limits, rules
from delaytime.forecasts import Outlook, forecast_fields
from delaytime.rules import Rule
from delaytime.support import checks
from delaytime.support.types import Array, Progress
from delaytime.support.values import FrozenMap
from simulator.estimation import plan, trial
from simulator.horizon.histories import Ledger, one_at_a_time, side_by_side
from simulator.sampling import Streams, settle_seed

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
_MOST_EVENTS = 1e10


@dataclass(frozen=True, kw_only=True, repr=False)
class SimulatedForecast(Forecast):
    """Means over replications, with the spread of the total cost."""

    percentiles: Mapping[str, float]
    """Of the total cost, under "1", "5", "25", "50", "75", "95" and "99"."""
    standard_errors: Mapping[str, float]
    """Under the names of `quantities()`."""
    replications: int
    engine: str
    total_costs: Array = field(repr=False, compare=False)
    """One for each replication."""
    ages: Array = field(repr=False, compare=False)
    """For each component, how long before the horizon the cycle then under way began."""
    residual_lives: Array = field(repr=False, compare=False)
    """And how long after the horizon it ends."""


def forecast(
    system: System,
    policy: Rule,
    horizon: float,
    *,
    discount_rate: float = 0.0,
    age: float = 0.0,
    fleet: int = 1,
    period: float | None = None,
    replications: int | None = None,
    engine: str = "auto",
    seed: int | None = None,
    progress: Progress | None = None,
) -> SimulatedForecast:
    """As `analytic.forecast`, with percentiles, for any system or policy. Each component has a plant of its own."""
    rules.check(system, policy, long_run=False)
    outlook, seed = Outlook.checked(policy, horizon, period, discount_rate, age, fleet), settle_seed(seed)
    engine = plan(system, (policy,), engine, seed, records=True)[0].engine
    together = engine == "vector" and system.regenerative
    if outlook.age and not together:
        raise NotApplicableError("age (a component that is not new) needs the vector engine and Poisson opportunities.")
    length, inspections = trial(system, policy, up_to=outlook.horizon)
    cycles = 1 + outlook.horizon / length
    # In units of one event in the vector engine, side by side.
    work = outlook.fleet * (
        cycles * (1 + inspections) * (1 if together else 200 if engine == "simpy" else 5) + 3000 * (not together)
    )
    count = (
        min(max(round(3e7 / work), 200), 50_000, 10**7 // outlook.ends.size)
        if replications is None
        else checks.whole("replications", replications, least=2, most=10**8 // max(outlook.ends.size, outlook.fleet))
    )
    if count * work > _MOST_EVENTS or cycles > 2 * limits.HORIZON_CYCLES:
        raise NotApplicableError(
            f"{count:,} replications of {outlook.fleet * cycles:.2g} cycles each are past the limit; shorten the "
            "horizon, or use a smaller fleet or fewer replications."
        )
    each, ledgers = max(min(round(1e6 / work), 2**15 // outlook.fleet), 1), []
    for block, start in enumerate(range(0, count, each)):
        ledgers.append(ledger := Ledger(system, outlook, min(each, count - start)))
        if together and isinstance(policy, Policy):
            side_by_side(ledger, policy, Streams(seed).child(block), cycles)
        else:
            one_at_a_time(ledger, policy, Streams(seed).child(block), cycles, by_events=engine == "simpy")
        if progress:
            progress(min((start + each) / count, 1))
    return _summed(system, outlook, ledgers, engine, seed)


def _summed(system: System, outlook: Outlook, ledgers: list[Ledger], engine: str, seed: int) -> SimulatedForecast:
    def joined(name: str) -> Array:
        return np.concatenate([getattr(ledger, name) for ledger in ledgers])

    cost, undiscounted, inspections, outcomes = map(joined, ("cost", "undiscounted", "inspections", "outcomes"))
    count, running = len(cost), cost.cumsum(axis=1)
    counts = np.sum([ledger.outcomes_by_period for ledger in ledgers], axis=0).cumsum(axis=1) / count
    fields = forecast_fields(
        system, outlook, running.mean(axis=0), float(undiscounted.mean()), float(inspections.mean()), counts
    )
    own, so_far = (np.percentile(each, [5, 95], axis=0).T.tolist() for each in (cost, running))
    fields["periods"] = tuple(
        replace(period, band=tuple(band), cumulative_band=tuple(whole))
        for period, band, whole in zip(fields["periods"], own, so_far, strict=True)
    )
    samples = (running[:, -1], undiscounted, outcomes.sum(axis=1), inspections, *outcomes.T)
    errors = (float(sample.std(ddof=1)) / math.sqrt(count) for sample in samples)
    return SimulatedForecast(
        **fields,
        percentiles=FrozenMap(dict(zip(PERCENTILES, np.percentile(running[:, -1], PERCENTILES).tolist(), strict=True))),
        standard_errors=FrozenMap(dict(zip(Forecast(**fields).quantities(), errors, strict=False))),
        replications=count,
        engine=engine,
        seed=seed,
        notes=(f"{count:,} replications on the {engine} engine, seed {seed}.",),
        total_costs=running[:, -1].copy(),
        ages=joined("age"),
        residual_lives=joined("residual"),
    )
