"""Block replacement, against closed forms of the renewal function, outside values and simulation."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import analytic
import delaytime as dt
from delaytime import Costs, Exponential, Fixed, Gamma, Lognormal, Policy, System, Task, Uniform, Weibull, paper_case

COSTS = Costs(preventive=1, failure=5)
SUDDEN = Fixed(value=0)


def block(every, **more):
    return Policy(tasks=[Task(do="replace", every=every, clock="plant", **more)])


def test_the_gallerys_block_and_its_optimum_are_those_of_repyability():
    assert dt.evaluate("gallery:block").cost_rate == pytest.approx(3.58994911, abs=5e-9)
    best = dt.optimize("gallery:block")
    assert best.method == "formulas"
    assert best.cost_rate == pytest.approx(3.58965806, rel=1e-7)  # a plainer interval may cost that much more
    assert best.policy.tasks[0].every == pytest.approx(6.09267, rel=1e-3)


@given(st.floats(-3, 2), st.floats(-6, 6))
def test_two_exponential_stages_have_the_renewal_function_of_a_gamma(log_interval, log_unit):
    interval, unit = 10**log_interval, 10**log_unit
    failures = interval / 2 + math.expm1(-2 * interval) / 4
    stage = Exponential(mean=unit)
    staged = analytic.evaluate(System(defect=stage, delay=stage, costs=COSTS), block(interval * unit))
    whole = analytic.evaluate(
        System(defect=Gamma(shape=2, scale=unit), delay=SUDDEN, costs=COSTS), block(interval * unit)
    )
    for found in (staged, whole):
        assert found.failure_rate * unit == pytest.approx(failures / interval, rel=1e-8)
        assert found.cost_rate * unit == pytest.approx((1 + 5 * failures) / interval, rel=1e-8)
    # A defective component fails at rate 1, so its time is the number of failures.
    assert staged.share_defective == pytest.approx(failures / interval, abs=1e-8)


@pytest.mark.parametrize(
    "defect", [Weibull(shape=0.5, scale=2), Lognormal(mean=1, cv=0.25), paper_case(1).system.defect]
)
def test_every_figure_agrees_with_simulation(defect):
    system = System(defect=defect, delay=Weibull(shape=2, scale=0.7), costs=replace(COSTS, defective=2))
    assert dt.validate(system, block(4, cost=0.8, first=1), engine="compiled", cycles=200_000, seed=1).passed


@pytest.mark.parametrize(
    ("changes", "policy"),
    [
        ({"defect": Uniform(low=1, high=2)}, block(3)),
        ({"defect": Weibull(shape=12, scale=1)}, block(3)),
        ({"delay": Fixed(value=0.5)}, block(3)),
        ({"hidden_failure": True}, block(3)),
        ({}, block(3, from_age=1)),
        ({}, block(3, chance=0.5)),
    ],
)
def test_what_is_no_smooth_renewal_process_is_refused(changes, policy):
    system = replace(System(defect=Weibull(shape=2, scale=2), delay=SUDDEN, costs=COSTS), **changes)
    with pytest.raises(dt.NotApplicableError, match="clock"):
        analytic.evaluate(system, policy)


def test_a_present_value_is_refused_with_the_way_on():
    with pytest.raises(dt.NotApplicableError, match="forecast"):
        dt.optimize("gallery:block", discount_rate=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "interval", "method"), [(3, 1000, "formulas"), (5.7, 300, "simulation")])
def test_a_block_of_hundreds_of_lives_has_the_asymptote_by_either_method(shape, interval, method):
    life = Weibull(shape=shape, scale=1)
    found = dt.evaluate(System(defect=life, delay=SUDDEN, costs=COSTS), block(interval), seed=1)
    failures = interval / life.mean + (life.cv**2 - 1) / 2
    error = 4 * getattr(found, "standard_error", 1e-8)
    assert (found.method, found.cost_rate) == (method, pytest.approx((1 + 5 * failures) / interval, abs=error))
