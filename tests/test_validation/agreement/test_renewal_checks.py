"""Finite horizons and the laws of a cycle: formulas against simulation."""

from dataclasses import replace

import pytest
from cases import NAMED, any_systems, policies, relaxed, tame_systems, tenths
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import analytic
import validation
from delaytime import AccuracyError, Inspection, Policy


@pytest.mark.parametrize("name", ["policy1", "policy2"])
def test_formulas_and_simulation_agree(system, name):
    policy = NAMED[name]
    for horizon in (1, 5, 50, 2 * policy.interval, policy.age_limit, policy.age_limit + policy.interval):
        result = validation.validate_forecast(system, policy, horizon, seed=1, discount_rate=0.05)
        assert result.passed, result
    assert validation.validate_forecast(system, policy, 5, engine="simpy", replications=1000, seed=1).passed
    assert validation.validate_cycles(system, policy, cycles=300_000, seed=1).passed


@pytest.mark.slow
@settings(max_examples=25)
@given(relaxed(any_systems), policies, tenths.filter(bool), st.sampled_from([0, 0.3]), st.sampled_from([0, 0.2, 0.5]))
def test_they_agree_on_random_systems(system, policy, horizon, rate, age):
    assume(age == 0 or (age < policy.age_limit * 0.99 and system.defect.sf(age) > 0.1))
    options = {"discount_rate": rate, "age": age, "replications": 20_000, "seed": 1, "false_alarm_rate": 1e-6}
    result = validation.validate_forecast(system, policy, 2 * horizon, **options)
    assert result.passed, result


@pytest.mark.slow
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
