"""Imperfect inspection, time spent defective and durations, in the optimiser and the lower bound."""

from dataclasses import replace

import pytest
from cases import COSTS, NAMED

import analytic
from delaytime import Durations, Inspection, NotApplicableError, Scenario


@pytest.mark.slow
def test_the_optimiser_and_the_limit_use_the_settings(system):
    assert analytic.optimize(replace(system, inspection=Inspection(false_negative=1))).policy.inspections == 0
    slow = replace(system, durations=Durations(failure=0.5, preventive=0.1), costs=replace(COSTS, defective=0.5))
    best, limit = analytic.optimize(slow, "aperiodic"), analytic.limit(slow, steps=600)
    assert best.cost_rate == pytest.approx(limit.cost_rate, rel=limit.error_estimate + 1e-3)
    with pytest.raises(NotApplicableError, match=r"inspection\.skipped"):
        analytic.limit(replace(system, inspection=Inspection(skipped=0.1)))
    with pytest.raises(NotApplicableError, match=r"durations \(.*\) or costs\.defective"):
        analytic.paper.policy1(slow, NAMED["policy1"])


def test_the_lower_bound_of_a_life_that_starts_late_is_its_best_age_replacement():
    life = {"distribution": "weibull", "shape": 2, "scale": 90, "location": 91}
    tables = {"defect": life, "delay": {"distribution": "fixed", "value": 0}, "costs": {"preventive": 1, "failure": 5}}
    system = Scenario.from_dict(tables).system
    assert analytic.limit(system).cost_rate == pytest.approx(analytic.optimize(system, "age").cost_rate, rel=1e-3)
