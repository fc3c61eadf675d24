"""The calibration study in short form, and its independent route to a calendar's cost-rate."""

from dataclasses import replace

import pytest

from benchmarks.calibration.phase_chain import calendar_cost_rate
from benchmarks.calibration.study import by_formulas, run_trial
from benchmarks.calibration.trials import COSTS, plain, trials
from delaytime import Calendar, Policy, Weibull

TRIALS = trials()


def test_the_chain_gives_the_reference_value_and_reduces_to_age_replacement():
    system = plain(Weibull(shape=4, scale=10), opportunities=Calendar(period=1), costs=replace(COSTS, failure=20))
    assert calendar_cost_rate(system, Policy(opportunity_age=0.9, age_limit=1), 100) == pytest.approx(0.9601, abs=5e-5)
    same_price = replace(system, costs=replace(system.costs, opportunity=1))
    exact = by_formulas(replace(same_price, opportunities=None), Policy(age_limit=6))
    assert calendar_cost_rate(same_price, Policy(opportunity_age=6, age_limit=6), 100) == pytest.approx(exact, rel=1e-6)


def test_the_study_is_wide_and_can_fail():
    assert len(TRIALS) >= 40
    assert not run_trial(replace(TRIALS[0], truth=lambda *case: 1.05 * by_formulas(*case)), 0.25).passed
    assert not run_trial(replace(TRIALS[0], options={"cycles": 20}), 0.25).passed


@pytest.mark.slow
@pytest.mark.parametrize("trial", TRIALS, ids=lambda trial: trial.name)
def test_intervals_cover_or_warn(trial):
    found = run_trial(trial, share=0.3)
    assert found.passed, found[1:]
