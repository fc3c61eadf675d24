"""The distribution of a cycle's length, and the variance constant."""

import math
from dataclasses import replace

import pytest
from cases import COSTS, lives, make

import analytic
from delaytime import Durations, Exponential, Gamma, LogLogistic, Policy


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
