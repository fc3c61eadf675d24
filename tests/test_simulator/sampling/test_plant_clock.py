"""Opportunities on the plant's clock, which runs on across renewals."""

from dataclasses import replace

import pytest
from cases import coverage, make, policies, tenths
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import simulator
import validation
from delaytime import Calendar, Durations, Empirical, Exponential, Fixed, Gamma, Policy, Renewal


@pytest.mark.parametrize("sources", [1, 4])
@pytest.mark.slow
def test_exponential_renewal_opportunities_are_poisson(system, policy, sources):
    exact = analytic.evaluate(system, policy)
    renewal = replace(system, opportunities=Renewal(gaps=Exponential(rate=2 / sources), sources=sources))
    assert validation.validate(renewal, policy, formula=lambda *_: exact, cycles=50_000, seed=1).passed


@settings(max_examples=60)
@given(
    st.lists(tenths, min_size=1, max_size=4),
    st.lists(tenths.filter(bool), min_size=1, max_size=4),
    policies,
    st.sampled_from([Calendar(period=0.3), Calendar(period=1, dates=[0.1, 0.7]), Renewal(gaps=Gamma(mean=1, cv=2))]),
    st.builds(Durations, failure=tenths, opportunity=st.sampled_from([0, 0.1, 0.3])),
)
@pytest.mark.slow
def test_the_engines_agree_cycle_by_cycle_on_the_plants_clock(defects, delays, policy, stream, durations):
    system = replace(
        make(Empirical(samples=defects), Empirical(samples=delays)), opportunities=stream, durations=durations
    )
    one, other = (
        simulator.simulate(system, policy, cycles=2, seed=1, engine=engine, records=True).to_frame()
        for engine in ("simpy", "vector")
    )
    assert one.outcome.tolist() == other.outcome.tolist()
    assert one.inspections.tolist() == other.inspections.tolist()
    assert one.length.tolist() == pytest.approx(other.length.tolist(), rel=1e-9)


@pytest.mark.parametrize("engine", ["simpy", "vector"])
@pytest.mark.slow
def test_a_calendar_runs_on_across_renewals(engine):
    """Failure at 0.7, then the shutdown at age 0.3; a clock that restarted would never get to one."""
    system = replace(make(Fixed(value=0.7), Fixed(value=0)), opportunities=Calendar(period=1))
    run = simulator.simulate(system, Policy(opportunity_age=0.3), cycles=3200, seed=1, engine=engine)
    assert (run.cost_rate, run.probabilities["failure"]) == pytest.approx((5.5, 0.5))
    at_the_limit = Policy(opportunity_age=0.3, age_limit=0.1 + 0.2)
    run = simulator.simulate(
        replace(system, opportunities=Calendar(period=0.1)), at_the_limit, cycles=99, engine=engine
    )
    assert run.probabilities["opportunity"] == 1


@pytest.mark.slow
def test_interval_coverage_with_a_calendar(system, policy):
    system = replace(system, opportunities=Calendar(period=1.5))
    truth = simulator.simulate(system, policy, cycles=6_000_000, seed=0).cost_rate
    runs = (simulator.simulate(system, policy, cycles=4800, seed=seed) for seed in range(1, 2001))
    assert 0.93 <= coverage(runs, truth) <= 0.97
