"""Reference values, example policies and Hypothesis strategies that several test files use."""

import csv
import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import strategies as st

from delaytime import (
    Costs,
    Durations,
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    Inspection,
    InverseGaussian,
    LogLogistic,
    Lognormal,
    Mixture,
    Poisson,
    Policy,
    System,
    TruncatedNormal,
    Uniform,
    Weibull,
)

ROOT = Path(__file__).parent.parent
RELEASES = sorted((ROOT / "tests" / "stored").glob("release-*"))
REFERENCE = ROOT / "tests" / "reference"
TABLE2, TABLE3 = (list(csv.DictReader((REFERENCE / f"table{n}.csv").read_text().splitlines())) for n in (2, 3))
SCENARIOS = json.loads((REFERENCE / "scenarios.json").read_text())

COSTS = Costs(inspection=0.03, opportunity=0.5, preventive=1, failure=5)
NAMED = {
    "policy1": Policy.policy1(inspections=2, interval=0.61, opportunity_age=1.86, age_limit=3.28),
    "policy2": Policy.policy2(inspections=3, interval=1.02, opportunity_after=2),
    "hybrid": Policy.hybrid(inspections=6, interval=0.47, age_limit=3.07),
    "opportunistic-age": Policy.opportunistic_age(opportunity_age=1.7, age_limit=3.2),
    "opportunistic": Policy.opportunistic(opportunity_age=1.73),
    "inspection": Policy.pure_inspection(interval=0.25),
    "age": Policy.age(age_limit=2.66),
    "corrective": Policy.corrective(),
}


def make(defect, delay, rate=2.0, costs=COSTS, **more):
    return System(defect=defect, delay=delay, opportunities=Poisson(rate=rate), costs=costs, **more)


def in_unit(system, factor):
    """The system with every time multiplied by `factor`."""
    return replace(
        system,
        defect=system.defect.scaled(factor),
        delay=system.delay.scaled(factor),
        opportunities=Poisson(rate=system.opportunity_rate / factor),
    )


def table3_policy(row):
    delta, k, m, s, t = (float(row[key]) if row[key] else None for key in ("delta", "K", "M", "S", "T"))
    if row["family"] == "policy2":
        return Policy.policy2(inspections=k, interval=delta, opportunity_after=m)
    return Policy(inspections=k, interval=delta, opportunity_age=s, age_limit=t)


def between(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


tenths = st.integers(0, 30).map(lambda n: n * 0.1)  # multiples of 0.1 tie, but only up to rounding
sizes = between(0.2, 5)

tame = st.one_of(
    *(st.builds(kind, mean=sizes, cv=between(0.15, 1.2)) for kind in (Gamma, Lognormal, InverseGaussian)),
    st.builds(LogLogistic, shape=between(4.5, 10), scale=sizes),
    st.builds(lambda low, width: Uniform(low=low, high=low + width), tenths, sizes),
    st.builds(TruncatedNormal, mu=st.floats(-1, 4).map(lambda mu: round(mu, 3)), sigma=between(0.3, 2)),
    st.builds(Exponential, mean=sizes),
)
wild = st.one_of(
    st.builds(Weibull, shape=between(0.4, 60), scale=sizes),
    st.builds(Gamma, shape=between(0.1, 3000), scale=sizes).map(lambda d: d.scaled(1 / d.shape)),
    st.builds(LogLogistic, shape=between(1.2, 30), scale=sizes),
    st.builds(Lognormal, median=sizes, sigma=between(0.01, 1.6)),
    st.builds(Exponential, mean=between(1e-4, 100)),
)
atoms = st.builds(Fixed, value=tenths) | st.builds(Empirical, samples=st.lists(tenths, min_size=1, max_size=6))


def mixed(parts):
    pair = st.builds(lambda p, a, b: Mixture([(p, a), (1 - p, b)]), st.floats(0.05, 0.95), parts, parts)
    return parts | pair


def systems(distributions):
    pairs = st.tuples(distributions, distributions).filter(lambda pair: pair[0].mean + pair[1].mean > 0)
    return st.builds(lambda pair, rate: make(*pair, rate), pairs, st.just(0.0) | between(0.1, 30))


any_systems = systems(mixed(tame | wild | atoms))
tame_systems = systems(mixed(tame))

_ages = st.integers(1, 50).map(lambda n: n / 10) | between(0.1, 6)
_limits = {
    "opportunity_age": _ages | st.sampled_from([0.0, math.inf]),
    "age_limit": _ages | st.just(math.inf),
}
policies = st.builds(Policy, inspections=st.integers(0, 12) | st.just(math.inf), interval=_ages, **_limits) | st.builds(
    Policy,
    inspection_ages=st.sets(st.integers(1, 40), max_size=6).map(lambda ns: [n / 10 for n in sorted(ns)]),
    **_limits,
)


def relaxed(plain_systems):
    chance, time = st.sampled_from([0, 0.05, 0.3, 0.6]), st.just(0.0) | between(0.01, 1)
    return st.builds(
        replace,
        plain_systems,
        inspection=st.builds(Inspection, false_positive=chance, false_negative=chance, skipped=chance),
        durations=st.builds(Durations, opportunity=time, preventive=time, failure=time),
        costs=st.builds(replace, st.just(COSTS), defective=time),
    )


def coverage(runs, truth):
    hits = [low <= truth <= high for low, high in (run.confidence_interval for run in runs)]
    return sum(hits) / len(hits)


def lives(life, **more):
    return make(life, Fixed(value=0), **more)


def agrees(run, value, other_error=0):
    return abs(run.cost_rate - value) < 4.5 * math.hypot(run.standard_error, other_error)


def close(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=1e-20)
