"""An exponential time to a defect spares work. A Weibull of shape 1 is the same life, and takes the long way."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import delaytime as dt
from analytic.cost_rate import evaluate_model
from delaytime import Costs, Exponential, Fixed, Poisson, Policy, System, Task, Weibull
from delaytime_model.description import describe

COSTS = Costs(inspection=0.1, opportunity=0.5, preventive=1, failure=2, downtime=7)
VALVE = System(defect=Exponential(mean=5), delay=Fixed(value=0), hidden_failure=True, costs=COSTS)
LONG_WAY = Weibull(shape=1, scale=5)


@settings(max_examples=15)
@given(
    every=st.floats(0.5, 3),
    multiple=st.sampled_from([1, 1.5, 3]),
    first=st.sampled_from([None, 0.3]),
    missed=st.sampled_from([0, 0.4]),
    delay=st.sampled_from([Fixed(value=0), Exponential(mean=2)]),
    rate=st.sampled_from([0, 0.1]),
)
def test_summing_the_periods_changes_no_figure(every, multiple, first, missed, delay, rate):
    system = replace(VALVE, delay=delay, opportunities=Poisson(rate=0.3))
    partial_test = Task(do="inspect", every=every, first=first, false_negative=missed, false_positive=0.02)
    policy = Policy(
        tasks=[partial_test, Task(do="inspect", every=multiple * every), Task(do="inspect", on="opportunity")]
    )
    short, long = (
        evaluate_model(describe(each, policy), discount_rate=rate)
        for each in (system, replace(system, defect=LONG_WAY))
    )
    assert short.quantities() == pytest.approx(long.quantities(), rel=1e-8)


@pytest.mark.slow
def test_a_requirement_can_make_a_mixture_of_tests_and_replacements_best():
    costs = Costs(inspection=0.0714, preventive=1, failure=11.39, downtime=1.27)
    system = replace(VALVE, defect=Exponential(mean=2.22), costs=costs)
    best, plain = (dt.optimize(system, family=each, require="pfd<=0.6") for each in ("general", "inspection"))
    whole = dt.optimize(replace(system, defect=Weibull(shape=1, scale=2.22)), require="pfd<=0.6")
    assert best.cost_rate == pytest.approx(whole.cost_rate, rel=1e-6)
    assert best.cost_rate < plain.cost_rate * (1 - 1e-4)


def test_a_billion_tests_in_a_life_take_no_longer():
    found = analytic.evaluate(VALVE, Policy.pure_inspection(interval=5e-9))
    assert found.pfd == pytest.approx(1e-9 / 2, rel=1e-6)  # it is one less the availability, which has 16 digits


@pytest.mark.slow
@pytest.mark.parametrize("require", [(), "availability>=97%"])
@pytest.mark.parametrize("inspection", [0.1, 0.9, 1.5])
@pytest.mark.parametrize("delay", [Fixed(value=0), Exponential(mean=1)])
def test_the_short_search_finds_what_the_whole_one_does(delay, inspection, require):
    system = replace(VALVE, delay=delay, costs=replace(COSTS, inspection=inspection))
    short, whole = (dt.optimize(each, require=require) for each in (system, replace(system, defect=LONG_WAY)))
    assert short.cost_rate <= whole.cost_rate * (1 + 1e-6)
