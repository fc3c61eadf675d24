"""Imperfect inspection, time spent defective and durations: in the formulas, the optimiser and the engines."""

import math
from dataclasses import replace

import pytest
from cases import COSTS, NAMED, any_systems, make, policies, relaxed, tame_systems
from hypothesis import given, settings

import analytic
import simulator
import validation
from delaytime import (
    Costs,
    Durations,
    Exponential,
    Fixed,
    InputError,
    Inspection,
    LogLogistic,
    Mixture,
    NotApplicableError,
    Policy,
    System,
    Weibull,
    load_scenario,
)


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


@settings(max_examples=30)
@given(relaxed(any_systems), policies)
def test_formulas_agree_with_the_vector_engine(system, policy):
    result = validation.validate(system, policy, cycles=100_000, seed=1, engines=["vector"], false_alarm_rate=1e-6)
    assert result.passed, result


@settings(max_examples=25)
@given(relaxed(tame_systems), policies)
def test_formulas_agree_with_simpy(system, policy):
    result = validation.validate(system, policy, cycles=5000, seed=1, engines=["simpy"], false_alarm_rate=1e-6)
    assert result.passed, result


def test_neutral_settings_are_the_papers_model(system):
    neutral = {"inspection.false_positive": 0, "inspection.false_negative": 0, "inspection.skipped": 0}
    neutral |= {"costs.defective": 0, "durations.failure": 0, "rank_correlation": 0, "neighbours": []}
    assert load_scenario("paper:1", neutral).system == system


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


def test_the_optimiser_and_the_limit_use_the_settings(system):
    assert analytic.optimize(replace(system, inspection=Inspection(false_negative=1))).policy.inspections == 0
    slow = replace(system, durations=Durations(failure=0.5, preventive=0.1), costs=replace(COSTS, defective=0.5))
    best, limit = analytic.optimize(slow, "aperiodic"), analytic.limit(slow, steps=600)
    assert best.cost_rate == pytest.approx(limit.cost_rate, rel=limit.error_estimate + 1e-3)
    with pytest.raises(NotApplicableError, match=r"inspection\.skipped"):
        analytic.limit(replace(system, inspection=Inspection(skipped=0.1)))
    with pytest.raises(NotApplicableError, match=r"durations or costs\.defective"):
        analytic.paper.policy1(slow, NAMED["policy1"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inspection.false_positive": 1.2}, "inspection.false_positive is 1.2; it must lie between 0 and 1"),
        ({"inspection.skipped": -0.1}, "inspection.skipped is -0.1"),
        ({"durations.failure": math.nan}, "durations.failure is nan"),
        ({"rank_correlation": 2}, "between -1 and 1"),
        ({"delay": {"distribution": "loglogistic", "mean": 1, "cv": 1e5}}, "delay.cv is 100000; a log-logistic can"),
        ({"opportunities.period": 1}, "exactly one of rate, gaps, period"),
        ({"opportunities": {"peroid": 1}}, 'Did you mean "period"'),
        ({"opportunities": {"period": 1, "dates": [2]}}, "within the period"),
        ({"opportunities": {"gaps": {"distribution": "fixed", "value": 0}}}, "opportunities.gaps is"),
        ({"neighbours": [{"count": 0}]}, "neighbours[0].count is 0"),
        ({"neighbours": [{"policy": {"interval": 1}}]}, "neighbours[0].policy.inspections is missing"),
        ({"alternatives": [{"name": "x", "costs": {"faliure": 1}}]}, "alternatives[0].costs.faliure is not a known"),
        ({"alternatives": [{"name": "x"}, {"name": "x"}]}, "a name of its own"),
    ],
)
def test_bad_settings(changes, message):
    with pytest.raises(InputError) as caught:
        load_scenario("paper:1", changes)
    assert message in str(caught.value)
