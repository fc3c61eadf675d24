"""Estimates and their intervals."""

import pickle
import tracemalloc

import numpy as np
import pytest
from cases import NAMED, coverage, in_unit, make

import analytic
import simulator
from delaytime import Fixed, InputError, LogLogistic, NotApplicableError, Policy

ENGINES = ["simpy", "vector", "sobol"]


def test_the_95_percent_interval_covers(system, policy):
    runs = (simulator.simulate(system, policy, cycles=5000, seed=seed) for seed in range(2000))
    assert 0.935 <= coverage(runs, analytic.evaluate(system, policy).cost_rate) <= 0.965


@pytest.mark.slow
def test_the_interval_of_a_difference_covers(system, policy):
    other = NAMED["policy2"]
    truth = analytic.evaluate(system, policy).cost_rate - analytic.evaluate(system, other).cost_rate
    runs = (simulator.compare(system, policy, other, cycles=5000, seed=seed) for seed in range(2000))
    assert 0.93 <= coverage(runs, truth) <= 0.97


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.slow
def test_common_random_numbers_sharpen_a_comparison(system, policy, engine):
    options = {"cycles": 20_000, "seed": 1, "engine": engine}
    paired = simulator.compare(system, policy, policy.scaled(1.02), **options)
    alone = simulator.simulate(system, policy, **options)
    assert paired.cost_rates[0] == alone.cost_rate
    assert paired.standard_error < alone.standard_error


@pytest.mark.parametrize("engine", ENGINES)
def test_one_seed_gives_one_answer(system, policy, engine):
    drawn = simulator.simulate(system, policy, cycles=3000, engine=engine)
    assert simulator.simulate(system, policy, cycles=3000, engine=engine, seed=drawn.seed) == drawn
    assert simulator.simulate(system, policy, cycles=3000, engine=engine, seed=drawn.seed + 1) != drawn
    assert pickle.loads(pickle.dumps(drawn)) == drawn


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_unit_of_time_only_rescales(system, engine, factor):
    options = {"cycles": 3000, "seed": 1, "engine": engine}
    before = simulator.simulate(system, NAMED["policy2"], **options)
    after = simulator.simulate(in_unit(system, factor), NAMED["policy2"].scaled(factor), **options)
    assert after.counts == before.counts
    assert after.cost_rate * factor == pytest.approx(before.cost_rate, rel=1e-10)


@pytest.mark.parametrize(("engine", "cycles"), [("simpy", 5000), ("vector", 70_000)])
def test_estimates_are_those_of_the_records(system, policy, engine, cycles):
    run = simulator.simulate(system, policy, cycles=cycles, seed=1, engine=engine, records=True)
    table = run.to_frame()
    residual = table.cost - run.cost_rate * table.length
    assert len(table) == cycles
    assert run.cost_rate == pytest.approx(table.cost.sum() / table.length.sum(), rel=1e-12)
    assert run.standard_error == pytest.approx(residual.std() / table.length.mean() / cycles**0.5, rel=1e-9)
    assert run.mean_time_between_failures == pytest.approx(table.length.sum() / (table.outcome == "failure").sum())


@pytest.mark.slow
def test_the_log_runs_on_across_blocks_and_changes_nothing(system, policy):
    run = simulator.simulate(system, policy, cycles=5000, seed=1, log=True)
    assert run == simulator.simulate(system, policy, cycles=5000, seed=1, engine="simpy")
    assert (run.events[-1].cycle, run.events[-1].time) == pytest.approx((4999, run.cycle_length * 5000))
    assert np.diff([event.time for event in run.events]).min() > -1e-9


@pytest.mark.parametrize(("engine", "precision"), [("simpy", 0.02), ("vector", 0.002)])
def test_runs_to_a_precision_and_not_far_past_it(system, policy, engine, precision):
    run = simulator.simulate(system, policy, precision=precision, seed=1, engine=engine)
    assert 0.8 * precision < (run.confidence_interval[1] / run.cost_rate - 1) <= precision
    assert not run.warnings


def test_says_when_the_interval_cannot_be_trusted(system, policy):
    assert "too few" in simulator.simulate(system, policy, cycles=100, seed=1).warnings[0]
    assert "before reaching" in simulator.simulate(system, policy, cycles=9999, precision=1e-4, seed=1).warnings[0]
    heavy = make(LogLogistic(shape=1.5, scale=1), Fixed(value=0))
    assert "infinite variance" in simulator.simulate(heavy, Policy(), cycles=1000, seed=1).warnings[0]


def test_memory_does_not_grow(system, policy):
    def peak(cycles):
        tracemalloc.start()
        simulator.simulate(system, policy, cycles=cycles, seed=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(10**6) > peak(10**7) / 1.2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cycles": 0}, "cycles is 0"),
        ({"cycles": 2.5}, "whole number"),
        ({"seed": -1}, "seed is -1"),
        ({"precision": 0}, "precision is 0"),
        ({"precision": 1e-11}, "needs about"),
        ({"engine": "simpi"}, 'Did you mean "simpy"'),
        ({"engine": "vector", "log": True}, "does not cover log"),
    ],
)
def test_bad_options(system, policy, options, message):
    with pytest.raises((InputError, NotApplicableError), match=message):
        simulator.simulate(system, policy, **options)
