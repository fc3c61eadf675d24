import math
from dataclasses import replace

import numpy as np
import pytest
from cases import COSTS, any_systems, coverage, make, policies, relaxed
from hypothesis import given, settings

import analytic
import simulator
from delaytime import (
    Calendar,
    Exponential,
    Fixed,
    Inspection,
    LogLogistic,
    Lognormal,
    Mixture,
    NotApplicableError,
    Policy,
    Uniform,
    Weibull,
    paper_case,
)
from simulator.estimation.diagnostics import effective_failures

DEAR = replace(COSTS, failure=1e6)
RARE = {
    "an early defect": (make(Weibull(shape=3, scale=1), Fixed(value=0), costs=DEAR), Policy(age_limit=0.01)),
    "a short delay": (
        make(Weibull(shape=3, scale=3), Lognormal(median=2, sigma=0.5), costs=DEAR),
        Policy.pure_inspection(interval=0.25),
    ),
    "both": (replace(paper_case(1).system, costs=DEAR), Policy(age_limit=0.045)),
    "a freak component": (
        make(Mixture([(1e-6, Exponential(mean=0.1)), (1 - 1e-6, Uniform(low=5, high=6))]), Fixed(value=0), costs=DEAR),
        Policy(age_limit=4),
    ),
    "a long wait": (make(Uniform(low=5, high=6), Fixed(value=0), 3, DEAR), Policy(opportunity_age=1)),
    "many misses": (
        make(Weibull(shape=3, scale=3), Fixed(value=3), costs=DEAR, inspection=Inspection(false_negative=0.1)),
        Policy.pure_inspection(interval=0.5),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", [(paper_case(1).system, paper_case(1).policy), RARE["both"]], ids=["plain", "rare"])
def test_the_95_percent_interval_covers(case):
    runs = (simulator.simulate(*case, cycles=4096, seed=seed, engine="sobol") for seed in range(2000))
    assert 0.93 <= coverage(runs, analytic.evaluate(*case).cost_rate) <= 0.97


@pytest.mark.parametrize("cause", RARE)
def test_one_failure_in_a_million(cause):
    exact, run = analytic.evaluate(*RARE[cause]), simulator.simulate(*RARE[cause], cycles=2**18, seed=1)
    assert 5e-7 < exact.probabilities["failure"] < 3e-6
    assert (run.engine, run.warnings) == ("sobol", ())
    assert run.standard_error < 0.01 * run.cost_rate
    assert run.cost_rate == pytest.approx(exact.cost_rate, abs=5 * run.standard_error)
    error = run.standard_errors["failure"]
    assert run.probabilities["failure"] == pytest.approx(exact.probabilities["failure"], abs=5 * error)


@settings(max_examples=25)
@given(relaxed(any_systems), policies)
def test_agrees_with_the_formulas_on_random_systems(system, policy):
    exact, run = (
        analytic.evaluate(system, policy),
        simulator.simulate(system, policy, cycles=2**15, seed=1, engine="sobol"),
    )
    assert sum(run.probabilities.values()) == pytest.approx(1)
    if not any("infinite variance" in warning for warning in run.warnings):
        assert run.cost_rate == pytest.approx(exact.cost_rate, abs=7 * run.standard_error, rel=1e-9)


def test_it_cuts_the_variance(system, policy):
    sobol, vector = (simulator.simulate(system, policy, cycles=2**21, seed=1, engine=e) for e in ("sobol", "vector"))
    assert (vector.standard_error / sobol.standard_error) ** 2 > 15


def test_four_digits(system, policy):
    run = simulator.simulate(system, policy, precision=1e-4, seed=1)
    assert run.confidence_interval[1] / run.cost_rate - 1 <= 1e-4
    assert run.cost_rate == pytest.approx(0.417625566, abs=5 * run.standard_error)


def test_dependence_and_comparison(system, policy):
    system, other = replace(system, rank_correlation=0.6), policy.scaled(1.1)
    sobol, vector = (
        simulator.compare(system, policy, other, cycles=2**18, seed=1, engine=e) for e in ("sobol", "vector")
    )
    assert sobol.difference == pytest.approx(vector.difference, abs=5 * vector.standard_error)


def test_auto_names_the_fastest_valid_engine(system, policy):
    def chosen(system, **options):
        return simulator.simulate(system, policy, seed=1, **options).engine

    calendar = replace(system, opportunities=Calendar(period=1))
    assert [chosen(system, precision=0.01), chosen(system, cycles=100)] == ["sobol", "vector"]
    assert [chosen(calendar, precision=0.01), chosen(system, cycles=100, log=True)] == ["vector", "simpy"]
    with pytest.raises(NotApplicableError, match=r"sobol engine does not cover opportunities\.period"):
        chosen(calendar, engine="sobol")


@pytest.mark.parametrize(
    ("interval", "count", "width"), [(0.5, 8, 2e-5), (0.05, math.inf, 1e-3), (0.05, math.inf, 1e-8)]
)
def test_failures_in_a_sliver_after_each_inspection_are_found_among_decoys(interval, count, width):
    delay = Mixture([(1 - width / 20, Fixed(value=interval * (1 - width))), (width / 20, Fixed(value=0))])
    system = make(Weibull(shape=3, scale=5), delay, costs=replace(COSTS, failure=20 / width))
    policy = Policy(inspections=count, interval=interval, age_limit=4)
    run = simulator.simulate(system, policy, precision=0.02, seed=3)
    assert run.cost_rate == pytest.approx(analytic.evaluate(system, policy).cost_rate, abs=5 * run.standard_error)
    assert not run.warnings


def test_failures_count_by_their_weights():
    tally = simulator.simulate(*RARE["both"], cycles=2**14, seed=1)._tally
    lopsided = replace(tally, failure_weights=tally.failure_weights + np.array([1.0, 1.0]))  # one of full weight
    assert effective_failures(lopsided) < 2 < 50 < effective_failures(tally) < tally.counts[0, 0]


def test_a_heavy_tail_is_reached():
    system, policy = make(LogLogistic(shape=1.2, scale=1), Fixed(value=0)), Policy(age_limit=1e6)
    run = simulator.simulate(system, policy, cycles=2**16, seed=1, engine="sobol")
    assert run.cost_rate == pytest.approx(analytic.evaluate(system, policy).cost_rate, abs=5 * run.standard_error)
    assert run.standard_error < 0.01 * run.cost_rate
