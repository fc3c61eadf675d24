"""Costs and counts up to a finite horizon, by replication."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from delaytime_model import limits
from delaytime_model.description import Feature, Model, Rule, checked
from delaytime_model.forecasts import Forecast, Horizon, forecast_fields
from delaytime_model.support import checks
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.support.types import Array, Progress
from delaytime_model.support.values import FrozenMap
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from simulator.engines import INSPECTION_CHARGE, OUTCOMES, REPAIR_CHARGE, choose_engine, has_compiled, require_compiled
from simulator.estimation import ENOUGH_STOPPAGES, mean_cycle, plan
from simulator.horizon.histories import one_at_a_time, side_by_side
from simulator.horizon.in_service import InService, Standing, fleet_conditions
from simulator.horizon.ledger import Ledger
from simulator.horizon.machines import Futures, run_futures, spares_by_part
from simulator.horizon.pasts import Past
from simulator.horizon.schedules import OutOfTurn, out_of_turn
from simulator.machines.pace import event_rate
from simulator.sampling import Streams, settle_seed

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)
_BAND = (5, 95)

# Work is counted in events of the vector engine with components side by side, which are the cheapest.
_EVENT_WORK = {"simpy": 200, "compiled": 3, "vector": 1}
_START_WORK = {"simpy": 3000, "compiled": 300, "vector": 0}
"""Starting the run of a single component."""
_DEFAULT_WORK = 3e7
"""A wait of a few seconds."""
_BLOCK_WORK = 1e6
"""Small enough for steady progress and a prompt Ctrl-C."""
_MOST_WORK = 1e10

# By default, enough replications to place a 5th percentile, and no more than a budget can use.
_FEWEST_BY_DEFAULT = 200
_MOST_BY_DEFAULT = 50_000

# These bound the memory. A cell is one replication's figure for one period or one component.
_MOST_CELLS_BY_DEFAULT = 10**7
_MOST_CELLS = 10**8
_BLOCK_COMPONENTS = 2**15
_MACHINE_BLOCKS = 8
_PASTS_AT_ONCE = 2**19
"""The pasts of so many components are drawn together, since each distinct age takes time to set up."""
_PASTS = 2**30
"""The number of the child streams that pasts draw from. No block has it."""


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
    method: str = "simulation"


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
    jobs: int = 1,
    progress: Progress | None = None,
) -> SimulatedForecast:
    """As `analytic.forecast`, with percentiles, for any system or policy. Each component has a plant of its own.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        horizon: How far ahead to look, in the unit of the system's times.
        discount_rate: Continuous, per unit of time: a cost at time t counts exp(−discount_rate × t).
        age: The component's age now. It has passed the inspections that the policy has had for it.
        fleet: How many such components there are.
        period: The length of a budget period; by default a round one.
        replications: How many futures to simulate; by default as many as take a few seconds.
        engine: "auto" for the fastest that is valid, or "simpy", "compiled", "vector" or "sobol".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    model = checked(system, policy, long_run=False)
    asked = Horizon.checked(horizon, discount_rate, age, fleet, period)
    return forecast_over(
        model, asked, replications=replications, engine=engine, seed=seed, jobs=jobs, progress=progress
    )


def forecast_over(
    model: Model,
    horizon: Horizon,
    in_service: InService | None = None,
    *,
    replications: int | None = None,
    engine: str = "auto",
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
    draws: Sequence[tuple[Model, Past]] = (),
    groups: int = 1,
) -> SimulatedForecast:
    """`forecast`, for a checked model. Unless `in_service` says otherwise, its plan held in the past too.

    If the model's numbers are in doubt, the replications are shared out among its `draws`, which come in so many
    independent `groups`. In any one replication the whole fleet has the same draw.
    """
    seed = settle_seed(seed)
    is_aged = bool(horizon.age or horizon.ages)
    asked = [(Feature.RECORDS, "a forecast")]
    if is_aged:
        asked.append((Feature.AGED, "age"))
    engine = choose_engine(engine, (model,), None, asked)
    if model.machine:
        if is_aged and not in_service:
            slots = horizon.fleet * sum(part.count for part, _ in model.modes)
            in_service = InService(Past(model), [Standing(horizon.age)] * slots)
        return _of_machines(model, horizon, in_service, replications, engine, seed, jobs, progress, draws, groups)
    engine = plan((model,), engine, seed)[0].engine
    are_alike = not (horizon.ages or model.main.is_overdue(horizon.age))
    if engine == "vector" and not (model.is_poisson_plant and are_alike):
        if is_aged:
            require_compiled("components in service")
        engine = "compiled" if has_compiled() else "simpy"

    cycle_length, inspections = mean_cycle(model, model.main, up_to=horizon.length)
    cycles = 1 + horizon.length / cycle_length
    work = horizon.fleet * model.components * _component_work(cycles * (1 + inspections), engine)
    count = _replication_count(replications, horizon, work)
    if count * work > _MOST_WORK or cycles > 2 * limits.HORIZON_CYCLES:
        raise NotApplicableError(
            f"{count:,} replications of {horizon.fleet * cycles:.2g} cycles each are past the limit; shorten the "
            "horizon, or use a smaller fleet or fewer replications."
        )

    block_size = max(min(round(_BLOCK_WORK / work), _BLOCK_COMPONENTS // horizon.fleet), 1)
    fleet = in_service or InService(Past(model), [*map(Standing, horizon.ages or [horizon.age] * horizon.fleet)])
    has_pasts = is_aged and engine == "compiled"
    blocks = _blocks(model, fleet, count, block_size, Streams(seed), has_pasts)
    if draws:
        each = math.ceil(count / len(draws))
        count = each * len(draws)
        blocks = chain.from_iterable(
            _blocks(own, fleet.under(past), each, block_size, Streams(seed).child(index), has_pasts)
            for index, (own, past) in enumerate(draws)
        )
    ledgers: list[Ledger] = []
    with workers(jobs) as mapper:
        for ledger in mapper(partial(_run_block, horizon, engine, cycles), blocks):
            ledgers.append(ledger)
            if progress:
                progress(min(len(ledgers) * min(block_size, count / max(len(draws), 1)) / count, 1))
    return _summarise(model, horizon, ledgers, engine, seed, groups if draws else count)


def _of_machines(
    model: Model,
    horizon: Horizon,
    fleet: InService | None,
    replications: int | None,
    engine: str,
    seed: int,
    jobs: int,
    progress: Progress | None,
    draws: Sequence[tuple[Model, Past]],
    groups: int,
) -> SimulatedForecast:
    work = horizon.fleet * (_START_WORK["simpy"] + horizon.length * event_rate(model) * _EVENT_WORK[engine])
    count = _replication_count(replications, horizon, work)
    if count * work > _MOST_WORK:
        raise NotApplicableError(
            f"{count:,} replications of this fleet are past the limit; shorten the horizon, or use a smaller fleet or "
            "fewer replications."
        )
    if draws:
        blocks = [(own, fleet and fleet.under(past), math.ceil(count / len(draws))) for own, past in draws]
    else:
        size = max(math.ceil(count / _MACHINE_BLOCKS), 1)
        blocks = [(model, fleet, min(size, count - first)) for first in range(0, count, size)]
    results = []
    with workers(jobs) as mapper:
        tasks = (Futures(*block, Streams(seed).child(index)) for index, block in enumerate(blocks))
        for result in mapper(partial(run_futures, horizon, engine), tasks):
            results.append(result)
            if progress:
                progress(len(results) / len(blocks))
    ledgers, by_part, stoppages = zip(*results, strict=True)
    found = _summarise(model, horizon, list(ledgers), engine, seed, groups if draws else count)
    notes = [*found.notes, spares_by_part(model, np.vstack(by_part), horizon.service_level)]
    if model.machine and model.machine.downtime and model.has_hidden_failure and sum(stoppages) < ENOUGH_STOPPAGES:
        notes.append(
            f"A machine went down only {sum(stoppages):.0f} times in all the replications, so the cost of downtime is "
            "rough, and its error may be larger than is stated."
        )
    return replace(found, notes=tuple(notes))


class _Replications(NamedTuple):
    """Some replications of the whole fleet, with the age and the condition of each component."""

    model: Model
    streams: Streams
    ages: Array
    conditions: Array
    moves: list[OutOfTurn | None]


def _blocks(
    model: Model, fleet: InService, count: int, size: int, streams: Streams, has_pasts: bool
) -> Iterator[_Replications]:
    """`count` replications, in blocks of a size."""
    moves = [out_of_turn(model.main, each) for each in fleet.standings]
    components = size * len(moves)
    together = size * max(_PASTS_AT_ONCE // components, 1)
    for first in range(0, count, together):
        copies = min(together, count - first)
        ages = conditions = np.tile([each.age for each in fleet.standings], copies)
        if has_pasts:
            conditions = fleet_conditions(model, fleet, copies, streams.child(_PASTS).child(first), first)
        for block, start in enumerate(range(0, ages.size, components), start=first // size):
            chosen = slice(start, start + components)
            yield _Replications(model, streams.child(block), ages[chosen], conditions[chosen], moves * size)


def _run_block(horizon: Horizon, engine: str, expected_cycles: float, block: _Replications) -> Ledger:
    ledger = Ledger(block.model, horizon, block.ages.size // horizon.fleet)
    if engine == "vector":
        side_by_side(ledger, block.streams, expected_cycles)
    else:
        one_at_a_time(ledger, block.ages, block.conditions, block.moves, block.streams, engine)
    return ledger


def _component_work(events: float, engine: str) -> float:
    """The work of following one component through so many events."""
    return _START_WORK[engine] + events * _EVENT_WORK[engine]


def _replication_count(asked: int | None, horizon: Horizon, work_of_each: float) -> int:
    periods = horizon.ends.size
    if asked is not None:
        return checks.whole("replications", asked, least=2, most=_MOST_CELLS // max(periods, horizon.fleet))
    affordable = max(round(_DEFAULT_WORK / work_of_each), _FEWEST_BY_DEFAULT)
    return min(affordable, _MOST_BY_DEFAULT, _MOST_CELLS_BY_DEFAULT // periods)


def _summarise(
    model: Model, horizon: Horizon, ledgers: list[Ledger], engine: str, seed: int, groups: int
) -> SimulatedForecast:
    """The replications fall, in order, into so many independent groups."""

    def error(sample: Array) -> Array:
        means = sample.reshape(groups, -1, *sample.shape[1:]).mean(axis=1)
        return np.asarray(means.std(axis=0, ddof=1) / math.sqrt(groups))

    # Each of these has a row for each replication.
    cost = np.concatenate([ledger.cost for ledger in ledgers])
    undiscounted = np.concatenate([ledger.undiscounted for ledger in ledgers])
    counts = np.concatenate([ledger.counts for ledger in ledgers])
    outcomes, inspections = counts[:, : len(OUTCOMES)], counts[:, INSPECTION_CHARGE]
    cumulative_cost = cost.cumsum(axis=1)
    total_cost = cumulative_cost[:, -1].copy()
    count = len(cost)

    counts_so_far = np.sum([ledger.counts_by_period for ledger in ledgers], axis=0).cumsum(axis=1) / count
    fields = forecast_fields(
        model.outcomes,
        horizon,
        cost=cumulative_cost.mean(axis=0),
        undiscounted=float(undiscounted.mean()),
        inspections=float(inspections.mean()),
        counts=counts_so_far[: len(OUTCOMES)],
        repairs=counts_so_far[REPAIR_CHARGE],
    )
    period_errors = error(cost).tolist()
    fields["periods"] = tuple(
        replace(period, band=band, cumulative_band=cumulative_band, standard_error=error)
        for period, band, cumulative_band, error in zip(
            fields["periods"], _bands(cost), _bands(cumulative_cost), period_errors, strict=True
        )
    )

    if horizon.service_level:
        renewals = np.concatenate([ledger.renewals for ledger in ledgers])
        with_total = np.column_stack([renewals, renewals.sum(axis=1)])
        *each, total = np.quantile(with_total, horizon.service_level, axis=0, method="higher").astype(int).tolist()
        periods = tuple(replace(period, spares=spares) for period, spares in zip(fields["periods"], each, strict=True))
        fields |= {"periods": periods, "spares": total, "service_level": horizon.service_level}

    # The samples are in the order of the quantities, which leave out the last outcomes if they cannot happen.
    quantities = Forecast(**fields).quantities()
    samples = (total_cost, undiscounted, outcomes.sum(axis=1), inspections, *outcomes.T)
    errors = (float(error(sample)) for sample in samples)
    percentiles = np.percentile(total_cost, PERCENTILES).tolist()
    return SimulatedForecast(
        **fields,
        percentiles=FrozenMap(dict(zip(PERCENTILES, percentiles, strict=True))),
        standard_errors=FrozenMap(dict(zip(quantities, errors, strict=False))),
        replications=count,
        engine=engine,
        seed=seed,
        notes=(f"{count:,} replications on the {engine} engine, seed {seed}.",),
        total_costs=total_cost,
        ages=np.concatenate([ledger.age for ledger in ledgers]),
        residual_lives=np.concatenate([ledger.residual for ledger in ledgers]),
    )


def _bands(cost: Array) -> list[tuple[float, float]]:
    """The 5th and 95th percentiles of each period's column."""
    low, high = np.percentile(cost, _BAND, axis=0).tolist()
    return list(zip(low, high, strict=True))
