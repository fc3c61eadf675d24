"""Finite horizons, discounting and the laws of a cycle."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from cases import COSTS, NAMED, any_systems, between, in_unit, make, policies, relaxed, tame_systems, tenths
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import special, stats

import analytic
import simulator
import validation
from delaytime import (
    AccuracyError,
    Calendar,
    Durations,
    Exponential,
    Fixed,
    Gamma,
    InputError,
    Inspection,
    LogLogistic,
    Policy,
    Renewal,
    Uniform,
    Weibull,
)


def lives(life, **more):
    return make(life, Fixed(value=0), **more)


def test_textbook_renewal_functions():
    t = np.array([0, 0.01, 0.5, 1, 3, 10, 50])
    erlang = analytic.renewal_function(lives(Gamma(shape=2, scale=1)), Policy(), t)
    assert erlang == pytest.approx(t / 2 - 1 / 4 + np.exp(-2 * t) / 4, abs=1e-6)
    t = np.linspace(0, 1, 11)
    assert analytic.renewal_function(lives(Uniform(low=0, high=1)), Policy(), t) == pytest.approx(np.expm1(t), abs=1e-6)


def test_a_density_that_is_infinite_at_zero():
    exact = special.gammainc(0.4 * np.arange(1, 200), 2).sum()
    assert analytic.renewal_function(lives(Gamma(shape=0.4, scale=1)), Policy(), 2) == pytest.approx(exact, rel=1e-5)


def test_an_aged_component_and_a_memoryless_one():
    """An Erlang life of age a is in its second phase with probability a / (1 + a)."""
    fresh = 3 / 2 - 1 / 4 + math.exp(-6) / 4
    aged = analytic.renewal_function(lives(Gamma(shape=2, scale=1)), Policy(), 3, age=1)
    assert aged == pytest.approx(fresh + 0.5 * (1 - math.exp(-6)) / 2, abs=1e-6)
    found = analytic.forecast(lives(Exponential(mean=2)), Policy(age_limit=0.7), 5, discount_rate=0.1, age=0.3)
    assert found.expected_failures == pytest.approx(2.5, rel=1e-5)


@pytest.mark.parametrize("forecast", [analytic.forecast, simulator.forecast])
def test_events_at_the_horizon_count(forecast):
    system, policy = lives(Fixed(value=9)), Policy(inspections=2, interval=0.1, age_limit=0.3)
    at, before = (forecast(system, policy, horizon, period=0.1) for horizon in (0.9, 0.8999))
    assert (at.expected_renewals, at.expected_inspections, before.expected_renewals) == pytest.approx((3, 6, 2))
    assert [period.cost for period in at.periods] == pytest.approx([0.03, 0.03, 1] * 3)
    present = sum(cost * math.exp(-0.2 * step) for step, cost in enumerate([0.03, 0.03, 1] * 3, start=1))
    assert forecast(system, policy, 0.9, discount_rate=2).expected_cost == pytest.approx(present, rel=1e-4)


@pytest.mark.parametrize("name", ["policy1", "policy2"])
def test_formulas_and_simulation_agree(system, name):
    policy = NAMED[name]
    for horizon in (1, 5, 50, 2 * policy.interval, policy.age_limit, policy.age_limit + policy.interval):
        result = validation.validate_forecast(system, policy, horizon, seed=1, discount_rate=0.05)
        assert result.passed, result
    assert validation.validate_forecast(system, policy, 5, engine="simpy", replications=1000, seed=1).passed
    assert validation.validate_cycles(system, policy, cycles=300_000, seed=1).passed


@settings(max_examples=25)
@given(relaxed(any_systems), policies, tenths.filter(bool), st.sampled_from([0, 0.3]), st.sampled_from([0, 0.2, 0.5]))
def test_they_agree_on_random_systems(system, policy, horizon, rate, age):
    assume(age == 0 or (age < policy.age_limit * 0.99 and system.defect.sf(age) > 0.1))
    options = {"discount_rate": rate, "age": age, "replications": 20_000, "seed": 1, "false_alarm_rate": 1e-6}
    result = validation.validate_forecast(system, policy, 2 * horizon, **options)
    assert result.passed, result


@settings(max_examples=10)
@given(relaxed(tame_systems), policies.filter(lambda policy: policy.inspections_due < 30))
def test_the_laws_of_a_cycle_on_random_systems(system, policy):
    result = validation.validate_cycles(system, policy, cycles=100_000, seed=1, false_alarm_rate=1e-6)
    assert result.passed, result


def test_endless_inspection_that_can_miss(system):
    system = replace(system, inspection=Inspection(false_negative=0.2, false_positive=0.05))
    assert validation.validate_cycles(system, Policy.pure_inspection(interval=0.7), cycles=100_000, seed=1).passed
    with pytest.raises(AccuracyError, match="would take too long"):
        analytic.cycle_length(system, Policy.pure_inspection(interval=0.002))


def test_the_checks_can_fail(system, policy, monkeypatch):
    other = replace(policy, opportunity_age=1.95)
    for name in ("forecast", "cycle_length"):
        true = getattr(analytic, name)
        monkeypatch.setattr(analytic, name, lambda s, _, *a, true=true, **k: true(s, other, *a, **k))
    assert not validation.validate_forecast(system, policy, 5, seed=1).passed
    assert not validation.validate_cycles(system, policy, cycles=100_000, seed=1).passed


def test_the_long_run(system, policy):
    rate, mean = 0.41762556605, 2.175078563
    costs = [analytic.forecast(system, policy, cycles * mean).expected_cost for cycles in (10, 100, 1000)]
    assert (costs[2] - costs[1]) / (900 * mean) == pytest.approx(rate, rel=1e-7)
    assert abs(costs[2] / (1000 * mean) - rate) < abs(costs[0] / (10 * mean) - rate) / 50
    gaps = [analytic.discounted(system, policy, r).equivalent_annual_cost - rate for r in (1e-2, 1e-4, 1e-6)]
    assert (gaps[0] / gaps[1], gaps[1] / gaps[2]) == pytest.approx((100, 100), rel=0.01)


@settings(max_examples=8)
@given(relaxed(tame_systems), policies, between(0.1, 2))
def test_a_long_discounted_horizon_is_the_unlimited_one(system, policy, rate):
    finite = analytic.forecast(system, policy, 25 / rate, discount_rate=rate)
    unlimited = analytic.discounted(system, policy, rate).discounted_cost
    assert finite.expected_cost == pytest.approx(unlimited, rel=2 * finite.error_estimate, abs=1e-7)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_unit_of_time_only_rescales(system, policy, factor):
    other = in_unit(system, factor), policy.scaled(factor)
    after = analytic.forecast(*other, 3.28 * factor, discount_rate=0.1 / factor, age=0.61 * factor)
    before = analytic.forecast(system, policy, 3.28, discount_rate=0.1, age=0.61)
    assert after.quantities() == pytest.approx(before.quantities(), rel=1e-7)
    assert analytic.variance_constant(*other) * factor == pytest.approx(analytic.variance_constant(system, policy))


def test_discounted_age_replacement_meets_foxs_condition():
    """At the best T the equivalent annual cost is (C_F − C_R) × hazard(T) − r × C_R."""
    system = lives(Weibull(shape=2.5, scale=1))
    best = analytic.optimize(system, "age", discount_rate=0.3)
    assert best.equivalent_annual_cost == pytest.approx(4 * 2.5 * best.policy.age_limit**1.5 - 0.3, rel=1e-5)
    assert best.policy.age_limit > analytic.optimize(system, "age").policy.age_limit


def test_the_length_of_a_cycle_under_age_replacement():
    law = analytic.cycle_length(lives(Exponential(mean=1)), Policy(age_limit=2))
    mean = -math.expm1(-2)
    assert law.atoms == ((2, pytest.approx(math.exp(-2))),)
    assert law.cdf([-1, 1, 1.999999, 2, math.inf]) == pytest.approx([0, -math.expm1(-1), mean, 1, 1], abs=1e-6)
    assert law.pdf(1) == pytest.approx(math.exp(-1))
    assert law.variance == pytest.approx(2 - 6 * math.exp(-2) - mean**2)
    assert law.limiting_residual_cdf([1, 5]) == pytest.approx([-math.expm1(-1) / mean, 1])


@pytest.mark.parametrize("life", [Gamma(shape=0.5, scale=3), LogLogistic(shape=2.5, scale=1)])
def test_the_variance_constant_of_a_renewal_count(life):
    slow = lives(life, durations=Durations(failure=0.5))
    assert analytic.variance_constant(slow, Policy()) == pytest.approx(
        25 * life.variance / (life.mean + 0.5) ** 3, rel=1e-5
    )
    assert analytic.cycle_length(slow, Policy()).variance == pytest.approx(life.variance, rel=1e-5)


def test_the_variance_constant_with_running_costs():
    """Run to failure, U = 5 + 2H and V = X + H."""
    system = make(Gamma(shape=3, scale=1), Exponential(mean=0.5), costs=replace(COSTS, defective=2))
    rate = 6 / 3.5
    assert analytic.variance_constant(system, Policy()) == pytest.approx(
        ((2 - rate) ** 2 * 0.25 + rate**2 * 3) / 3.5, rel=1e-5
    )
    assert analytic.variance_constant(lives(LogLogistic(shape=1.5, scale=1)), Policy()) == math.inf


def test_percentiles_of_a_poisson_count_and_a_fleet():
    run = simulator.forecast(lives(Exponential(mean=1)), Policy(), 2, fleet=5, seed=1)
    assert [run.percentiles[level] for level in ("5", "50", "95")] == (
        5 * stats.poisson(10).ppf([0.05, 0.5, 0.95])
    ).tolist()
    assert stats.kstest(run.residual_lives, "expon").pvalue > 1e-5


def test_on_the_plants_clock(system, policy):
    system = replace(system, inspection=Inspection(skipped=0.3, false_negative=0.2))
    disguised = replace(system, opportunities=Renewal(gaps=Exponential(rate=2)))
    run, exact = (
        simulator.forecast(disguised, policy, 6, replications=3000, seed=1),
        analytic.forecast(system, policy, 6),
    )
    for name, value in exact.quantities().items():
        assert run.quantities()[name] == pytest.approx(value, abs=4.5 * run.standard_errors[name])
    budget = validation.forecast(replace(system, opportunities=Calendar(period=1)), policy, 3, replications=50)
    assert "formulas do not cover opportunities.period" in budget.notes[0]


def test_command_line(cli, system, policy):
    result = json.loads(cli("forecast", "paper:1", "--horizon", 2.5, "--fleet", 10, "--json", "--plot", "b.png").stdout)
    assert result["expected_cost"] == pytest.approx(10 * analytic.forecast(system, policy, 2.5).expected_cost)
    assert [period["end"] for period in result["periods"]] == [1, 2, 2.5]
    assert all(period["band"][0] < period["cost"] < period["band"][1] for period in result["periods"])
    assert sum(period["failures"] for period in result["periods"]) == pytest.approx(result["expected_failures"])


@pytest.mark.parametrize("forecast", [analytic.forecast, simulator.forecast])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": -1}, "horizon is -1; it must be greater than 0"),
        ({"horizon": math.inf}, "must be finite"),
        ({"horizon": 1, "discount_rate": -0.1}, "discount_rate is -0.1; it must not be negative"),
        ({"horizon": 1, "age": 4}, "under the policy's age limit"),
        ({"horizon": 1, "fleet": 0}, "fleet is 0"),
    ],
)
def test_bad_input(system, policy, forecast, options, message):
    with pytest.raises(InputError, match=message):
        forecast(system, policy, **options)
