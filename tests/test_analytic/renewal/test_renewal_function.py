"""The renewal function against closed forms."""

import math

import numpy as np
import pytest
from cases import lives
from scipy import special

import analytic
from delaytime import Exponential, Gamma, Policy, Uniform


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
