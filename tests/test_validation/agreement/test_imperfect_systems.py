"""Imperfect inspection, time spent defective and durations: formulas against simulation."""

import pytest
from cases import any_systems, policies, relaxed, tame_systems
from hypothesis import given, settings

import validation


@settings(max_examples=30)
@given(relaxed(any_systems), policies)
def test_formulas_agree_with_the_vector_engine(system, policy):
    result = validation.validate(system, policy, cycles=100_000, seed=1, engines=["vector"], false_alarm_rate=1e-6)
    assert result.passed, result


@settings(max_examples=25)
@given(relaxed(tame_systems), policies)
@pytest.mark.slow
def test_formulas_agree_with_simpy(system, policy):
    result = validation.validate(system, policy, cycles=5000, seed=1, engines=["simpy"], false_alarm_rate=1e-6)
    assert result.passed, result
