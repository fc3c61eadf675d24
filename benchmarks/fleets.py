"""Forecasts for assets in service: what it costs that their ages differ."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

import delaytime as dt
from benchmarks.measure import Figure, race, ratio
from benchmarks.simulation import PUMP

_HORIZON, _ONE_AGE, _AGES = 60, 8, (0.5, 20)


def _forecast(scenario: dt.Scenario, ages: Sequence[float]) -> None:
    assets = pd.DataFrame({"asset": [f"P{index}" for index in range(len(ages))], "age": ages})
    dt.forecast(scenario, horizon=_HORIZON, assets=assets, seed=1)


def fleets() -> Iterator[Figure]:
    ages = np.random.default_rng(1).uniform(*_AGES, 10_000).tolist()
    calendar, poisson = dt.load_scenario(PUMP), dt.load_scenario(PUMP, {"opportunities": {"rate": 1 / 6}})
    _forecast(calendar, ages[:2])
    for name, scenario in (("a calendar", calendar), ("Poisson stops", poisson)):
        alike = partial(dt.forecast, scenario, horizon=_HORIZON, age=_ONE_AGE, fleet=1000, seed=1)
        times = race(partial(_forecast, scenario, ages[:1000]), alike, rounds=3)
        yield ratio(f"forecast, 1,000 ages / one age, {name}", *times, most=2)
    times = race(partial(_forecast, calendar, ages), partial(_forecast, calendar, ages[:1000]), rounds=1)
    yield ratio("forecast, 10,000 ages / 1,000", *times, most=11)
