"""Imperfect inspection, time spent defective and durations, in the formulas."""

from dataclasses import replace

import pytest
from cases import COSTS, NAMED, make

import analytic
import simulator
from delaytime import Costs, Durations, Exponential, Fixed, Inspection, LogLogistic, Mixture, Policy, System, Weibull


def test_the_reference_values():
    system = System(
        defect=Mixture([(0.1, Weibull(shape=2.5, scale=3)), (0.9, Weibull(shape=5, scale=18))]),
        delay=Exponential(mean=0.5),
        costs=Costs(inspection=0.05, preventive=1, failure=10),
    )
    policy = Policy(inspection_ages=[2, 4, 6, 8], age_limit=10)
    assert analytic.evaluate(system, policy).cost_rate == pytest.approx(0.2326384, abs=5e-8)
    quality = Inspection(false_positive=0.1, false_negative=0.15)
    system = replace(system, inspection=quality, costs=replace(system.costs, defective=0.01))
    assert analytic.evaluate(system, policy).cost_rate == pytest.approx(0.2637506, abs=5e-8)


@pytest.mark.parametrize("setting", ["false_positive", "false_negative", "skipped"])
def test_settings_next_to_neutral_are_next_to_the_papers_model(system, setting):
    near = replace(system, inspection=Inspection(**{setting: 1e-9}))
    for policy in NAMED.values():
        assert analytic.evaluate(near, policy).cost_rate == pytest.approx(analytic.evaluate(system, policy).cost_rate)


def test_the_extremes(system, policy):
    blind = analytic.evaluate(system, replace(policy, inspections=0))
    skipped, missed, alarmed = (
        analytic.evaluate(replace(system, inspection=Inspection(**{key: 1})), policy)
        for key in ("skipped", "false_negative", "false_positive")
    )
    assert skipped.quantities() == pytest.approx(blind.quantities())
    assert missed.cycle_cost == pytest.approx(blind.cycle_cost + 0.03 * missed.inspections)
    assert alarmed.probabilities["false_alarm"] == pytest.approx(float(system.defect.sf(0.61)))


def test_durations_and_time_defective_when_run_to_failure(system):
    slow = replace(system, durations=Durations(failure=0.5), costs=replace(COSTS, defective=2))
    found = analytic.evaluate(slow, Policy())
    assert found.cost_rate == pytest.approx((5 + 2) / (system.mean_life + 0.5))
    assert found.availability == pytest.approx(system.mean_life / (system.mean_life + 0.5))
    assert simulator.simulate(slow, Policy(), seed=1).availability == pytest.approx(found.availability, abs=3e-4)


def test_missed_defects_under_a_heavy_tail():
    """With so long a delay every defect is found, after a geometric number of inspections."""
    heavy = make(LogLogistic(shape=1.6, scale=3), Fixed(value=1e6))
    policy = Policy.pure_inspection(interval=0.5)
    sharp, dull = (analytic.evaluate(replace(heavy, inspection=Inspection(false_negative=p)), policy) for p in (0, 0.2))
    assert dull.inspections - sharp.inspections == pytest.approx(0.25, abs=1e-7)
    assert dull.cycle_length - sharp.cycle_length == pytest.approx(0.125, abs=1e-7)
