"""Simulated finite horizons."""

from dataclasses import replace

import pytest
from cases import lives
from scipy import stats

import analytic
import simulator
import validation
from delaytime import Calendar, Exponential, Inspection, Policy, Renewal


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
    assert "do not cover opportunities.period" in budget.notes[0]
