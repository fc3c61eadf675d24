"""Plants with memory: dispersed starts, the test that they have met, and what is said when they do not."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest

import delaytime as dt
import simulator
import validation
from delaytime import (
    AccuracyError,
    Calendar,
    Costs,
    Exponential,
    Fixed,
    Gamma,
    LogLogistic,
    Neighbour,
    Poisson,
    Policy,
    Renewal,
    System,
    Uniform,
    Weibull,
)
from simulator.estimation import planning
from simulator.sampling import plant_gaps

LOCK = System(
    defect=Weibull(shape=4, scale=10),
    delay=Fixed(value=0),
    opportunities=Calendar(period=1),
    costs=Costs(opportunity=0.5, preventive=1, failure=20),
)
YEARLY = Policy(opportunity_age=0.9, age_limit=1)
LOCKED_COST_RATE = 0.9601  # by a Markov chain on the phase
NEVER_FAILS = replace(LOCK, defect=Uniform(low=5, high=6))


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(planning, "_LONGEST_REPLICATION", 256)


def covers(run, truth):
    return abs(run.cost_rate - truth) < 4 * run.standard_error < math.inf


@pytest.mark.slow
def test_a_phase_that_only_a_rare_failure_unlocks():
    run = simulator.simulate(LOCK, YEARLY, seed=1)
    assert covers(run, LOCKED_COST_RATE)
    assert run.cycles > 1_000_000
    assert not run.warnings


@pytest.mark.slow
def test_the_true_value_passes_and_the_stress_test_reaches_it():
    assert validation.validate(LOCK, YEARLY, claim="0.9601", cycles=100_000, engines=["vector"], seed=1).passed
    assumed = replace(LOCK, opportunities=Poisson(rate=1))
    rows = validation.stress(assumed, YEARLY, alternatives={"it": LOCK}, built_in=False, family="age", seed=1).rows
    assert next(row.cost_rate for row in rows if row.alternative == "it") == pytest.approx(LOCKED_COST_RATE, abs=0.04)


def test_a_run_is_lengthened_until_its_starts_have_met():
    run = simulator.simulate(replace(LOCK, defect=Weibull(shape=4, scale=4)), YEARLY, cycles=2000, seed=1)
    assert run.cycles >= 16 * 2000  # a phase lasts about 256 cycles
    assert run.has_interval


@pytest.mark.parametrize("engine", ["simpy", "vector"])
def test_a_long_run_that_depends_on_the_start_gets_no_interval(impatient, engine):
    run = simulator.simulate(NEVER_FAILS, YEARLY, cycles=3200, seed=1, engine=engine)
    assert run.cost_rate == pytest.approx(0.5)  # from a new plant, every replacement falls on a shutdown
    assert run.confidence_interval == (-math.inf, math.inf)
    assert "depends on the plant's starting phase" in run.warnings[0]
    assert "inf" not in re.sub("failures +inf", "", repr(run))
    assert json.loads(json.dumps(run.to_dict(), allow_nan=False))["standard_error"] == "inf"


def test_no_interval_is_no_verdict(impatient):
    with pytest.raises(AccuracyError, match="nothing can be tested"):
        validation.validate(NEVER_FAILS, YEARLY, claim=123, cycles=3200, seed=1)


def test_kept_cycles_are_not_lengthened():
    run = simulator.simulate(LOCK, YEARLY, cycles=3200, seed=1, records=True)
    assert len(run.to_frame()) == 3200
    assert not run.has_interval


@pytest.mark.parametrize("plant", [Calendar(period=0.5), Renewal(gaps=Gamma(mean=0.5, cv=2), sources=2)])
def test_an_ordinary_plant_is_neither_lengthened_nor_doubted(system, policy, plant):
    run = simulator.simulate(replace(system, opportunities=plant), policy, cycles=32_000, seed=1)
    assert (run.cycles, run.warnings) == (32_000, ())


@pytest.mark.slow
def test_a_slow_neighbour():
    gearbox = Neighbour(
        name="gearbox",
        defect=Weibull(shape=6, scale=10_000),
        costs=Costs(preventive=1000, failure=5000),
        policy=Policy(age_limit=3650),
    )
    costs = Costs(preventive=1, failure=5)
    line = System(defect=Weibull(shape=3, scale=20), delay=Fixed(value=0), costs=costs, neighbours=[gearbox])
    run = simulator.simulate(line, Policy(age_limit=7), cycles=20_000, seed=1)
    assert run.line[0].cost_rate == pytest.approx(0.27665, rel=0.05)
    assert any("failures of gearbox" in warning for warning in run.warnings)


@pytest.mark.parametrize(
    ("plant", "mean_wait"),
    [
        (Calendar(period=2, dates=[0.5, 2]), (0.5**2 + 1.5**2) / 4),
        (Renewal(gaps=Gamma(mean=1, cv=2)), (1 + 2**2) / 2),
        (Renewal(gaps=Exponential(mean=3), sources=3), 1),
    ],
)
def test_a_dispersed_start_waits_as_a_late_observer_does(plant, mean_wait):
    rng, system = np.random.default_rng(1), replace(LOCK, opportunities=plant)
    waits = np.array([next(plant_gaps(system.opportunities, rng, dispersed=True))[0] for _ in range(600)])
    assert waits.mean() == pytest.approx(mean_wait, abs=4 * waits.std() / waits.size**0.5)


def test_gaps_of_infinite_variance_are_doubted(impatient, system, policy):
    bursts = replace(system, opportunities=Renewal(gaps=LogLogistic(shape=1.2, scale=0.2)))
    assert any("gaps" in each for each in simulator.simulate(bursts, policy, cycles=3200, seed=1).warnings)


def test_the_records_say_which_replication_each_cycle_belongs_to():
    wear, costs = dt.Weibull(shape=2.5, scale=8), dt.Costs(opportunity=1, preventive=2, failure=5)
    pump = dt.System(defect=wear, delay=dt.Fixed(value=0), opportunities=dt.Calendar(period=6), costs=costs)
    run = dt.simulate(pump, dt.Policy(opportunity_age=4), cycles=3200, seed=1, records=True)
    cycles = run.to_frame()
    assert cycles.replication.tolist() == np.repeat(range(run.replications), 100).tolist()
    for _, own in cycles.groupby("replication"):  # within one, and only within one, shutdowns are whole periods apart
        periods = np.diff(own.length.cumsum()[own.outcome == "opportunity"]) / 6
        assert periods == pytest.approx(periods.round())
