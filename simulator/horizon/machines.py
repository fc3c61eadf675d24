"""A machine's costs and counts up to a horizon, in the same books as a component's."""

from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from delaytime_model.description import Model
from delaytime_model.forecasts import Horizon
from delaytime_model.machine_figures import Total
from delaytime_model.support.results import number
from delaytime_model.support.types import Array
from simulator.engines import INSPECTION_CHARGE, OUTCOMES, REPAIR_CHARGE
from simulator.horizon.in_service import InService
from simulator.horizon.ledger import Ledger
from simulator.horizon.machine_fleets import starts
from simulator.machines import engine_for
from simulator.machines.inputs import Inputs, shutdown_times
from simulator.machines.timetable import Start, Timetable
from simulator.sampling import Source, Streams


class Futures(NamedTuple):
    """Some replications of a fleet of machines."""

    model: Model
    fleet: InService | None
    """None if all are new."""
    count: int  # type: ignore[assignment]  # a tuple's own `count` is not needed
    streams: Streams


def run_futures(horizon: Horizon, engine: str, futures: Futures) -> tuple[Ledger, Array, float]:
    """The books; for each replication, the replacements of each part; and how often a machine went down."""
    model, fleet, count, streams = futures
    timetable, plant = Timetable(model), streams.of(Source.PLANT)
    books, runner = timetable.books, engine_for(engine, timetable, Inputs(model, streams.child(0)))
    standing: Iterator[Start | None] = starts(model, fleet, count, streams.child(1)) if fleet else repeat(None)
    ledger, by_part = Ledger(model, horizon, count), np.zeros((count, len(model.parts)))
    stoppages = 0.0
    ledger.age = ledger.residual = np.empty(0)  # a machine is in no one cycle
    for replication in range(count):
        totals = np.zeros((horizon.ends.size, books.size))
        for _ in range(horizon.fleet):
            shutdowns = shutdown_times(model.opportunities, horizon.length, plant)
            totals += runner.run(horizon.ends.tolist(), shutdowns, horizon.discount_rate, start=next(standing)).totals
        counts = np.zeros(ledger.counts_by_period.shape)
        counts[: len(OUTCOMES)] = books.outcomes(totals).T
        counts[[INSPECTION_CHARGE, REPAIR_CHARGE]] = totals[:, [Total.INSPECTIONS, Total.REPAIRS]].T
        ledger.cost[replication] = totals[:, Total.PRESENT_VALUE]
        ledger.undiscounted[replication] = books.cost(totals).sum()
        ledger.counts[replication] = counts.sum(axis=1)
        ledger.counts_by_period += counts
        ledger.renewals[replication] = books.outcomes(totals).sum(axis=1)
        by_part[replication] = totals[:, books.renewals : books.size].sum(axis=0)
        stoppages += totals[:, Total.STOPPAGES].sum()
    return ledger, by_part, stoppages


def spares_by_part(model: Model, by_part: Array, service_level: float | None) -> str:
    means = [f"{part.name} {number(mean, 3)}" for part, mean in zip(model.parts, by_part.mean(axis=0), strict=True)]
    if service_level:
        spares = np.quantile(by_part, service_level, axis=0, method="higher")
        means = [f"{mean} ({count:,.0f} spares)" for mean, count in zip(means, spares, strict=True)]
    return f"Replacements of each part over the whole horizon: {', '.join(means)}."
