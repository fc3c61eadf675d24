"""Discounting over an unlimited horizon."""

import pytest
from cases import between, lives, policies, relaxed, tame_systems
from hypothesis import given, settings

import analytic
from delaytime import Weibull


@settings(max_examples=8)
@given(relaxed(tame_systems), policies, between(0.1, 2))
def test_a_long_discounted_horizon_is_the_unlimited_one(system, policy, rate):
    finite = analytic.forecast(system, policy, 25 / rate, discount_rate=rate)
    unlimited = analytic.discounted(system, policy, rate).discounted_cost
    assert finite.expected_cost == pytest.approx(unlimited, rel=2 * finite.error_estimate, abs=1e-7)


def test_discounted_age_replacement_meets_foxs_condition():
    """At the best T the equivalent annual cost is (C_F − C_R) × hazard(T) − r × C_R."""
    system = lives(Weibull(shape=2.5, scale=1))
    best = analytic.optimize(system, "age", discount_rate=0.3)
    assert best.equivalent_annual_cost == pytest.approx(4 * 2.5 * best.policy.age_limit**1.5 - 0.3, rel=1e-5)
    assert best.policy.age_limit > analytic.optimize(system, "age").policy.age_limit
