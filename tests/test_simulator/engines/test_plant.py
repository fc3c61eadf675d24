"""What only simulation covers: plant clocks, dependence and lines."""

import math
from dataclasses import replace

import pytest
from cases import NAMED, coverage, make, policies, tenths
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import analytic
import simulator
import validation
from delaytime import (
    Calendar,
    Costs,
    Durations,
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Neighbour,
    NotApplicableError,
    Policy,
    Renewal,
    Weibull,
)


def agrees(run, value, other_error=0):
    return abs(run.cost_rate - value) < 4.5 * math.hypot(run.standard_error, other_error)


@pytest.mark.parametrize("sources", [1, 4])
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


def test_interval_coverage_with_a_calendar(system, policy):
    system = replace(system, opportunities=Calendar(period=1.5))
    truth = simulator.simulate(system, policy, cycles=6_000_000, seed=0).cost_rate
    runs = (simulator.simulate(system, policy, cycles=4800, seed=seed) for seed in range(1, 2001))
    assert 0.93 <= coverage(runs, truth) <= 0.97


@pytest.mark.parametrize("rank", [-1, -0.6, 0.3, 1])
def test_the_copula_keeps_the_margins_and_gives_the_rank_correlation(system, rank):
    table = simulator.simulate(
        replace(system, rank_correlation=rank), Policy(), cycles=40_000, seed=1, records=True
    ).to_frame()
    assert stats.spearmanr(table.defect_age, table.delay).statistic == pytest.approx(rank, abs=4 / 200)
    assert stats.kstest(table.delay, system.delay.cdf).pvalue > 1e-5


def test_the_copula_keeps_the_margin_when_defects_have_atoms():
    system = make(Empirical(samples=[1, 2]), Exponential(mean=1), rank_correlation=0.9)
    table = simulator.simulate(system, Policy(), cycles=20_000, seed=1, records=True).to_frame()
    assert stats.kstest(table.delay, "expon").pvalue > 1e-5


@pytest.mark.parametrize("engine", ["simpy", "vector"])
def test_perfect_dependence_between_like_lognormals_doubles_the_life(engine, policy):
    life, policy = Lognormal(median=1.5, sigma=0.4), NAMED["opportunistic-age"]
    run = simulator.simulate(make(life, life, rank_correlation=1), policy, cycles=40_000, seed=1, engine=engine)
    assert agrees(run, analytic.evaluate(make(life.scaled(2), Fixed(value=0)), policy).cost_rate)


def line_of(system, count, cv):
    """Neighbours that run to failure, twice a year between them."""
    others = Neighbour(count=count, defect=Weibull(mean=count / 2, cv=cv), delay=Fixed(value=0), policy=Policy())
    return replace(system, opportunities=None, neighbours=[others])


def test_a_line_of_many_looks_poisson_and_a_line_of_one_does_not(system):
    policy = NAMED["opportunistic"]
    poisson = analytic.evaluate(system, policy).cycle_length
    runs = [simulator.simulate(line_of(system, count, 0.3), policy, cycles=16_000, seed=1) for count in (1, 4, 40)]
    gaps, error = [abs(run.cycle_length - poisson) for run in runs], runs[-1].standard_errors["cycle_length"]
    assert gaps[0] > gaps[1] + 4 * error > gaps[2] + 8 * error
    assert gaps[2] < 0.5 / 40 + 4 * error  # the mean wait is short of Poisson's by about one part in the count


def test_a_line_agrees_with_its_renewal_sources_and_counts_its_own_costs(system, policy):
    run = simulator.simulate(line_of(system, 3, 0.3), policy, cycles=20_000, seed=1)
    sources = Renewal(gaps=Weibull(mean=1.5, cv=0.3), sources=3)
    same = simulator.simulate(replace(system, opportunities=sources), policy, cycles=400_000, seed=1)
    others, whole = run.line
    assert agrees(run, same.cost_rate, same.standard_error)
    assert agrees(others, 2 * 5)
    assert (whole.count, whole.cost_rate) == pytest.approx((4, run.cost_rate + others.cost_rate))


def test_twins_give_each_other_opportunities():
    """Each failure of either renews both."""
    twins = replace(make(Exponential(mean=1), Fixed(value=0)), opportunities=None, neighbours=[Neighbour()])
    assert agrees(simulator.simulate(twins, Policy(opportunity_age=0), cycles=20_000, seed=1).line[-1], 2 * 5.5)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"opportunities": Calendar(period=1)}, "opportunities.period"),
        ({"opportunities": Renewal(gaps=Fixed(value=1))}, "opportunities.gaps"),
        ({"rank_correlation": 0.1}, "rank_correlation"),
        ({"neighbours": [Neighbour(costs=Costs(inspection=1, opportunity=1, preventive=1, failure=2))]}, "neighbours"),
    ],
)
def test_no_formula_ignores_a_setting(system, policy, change, name):
    changed = replace(system, **change)
    calls = [lambda s, p, f=f: f(s) for f in (analytic.optimize, analytic.limit)]
    for call in (analytic.evaluate, analytic.compare, analytic.paper.policy1, validation.validate, *calls):
        with pytest.raises(NotApplicableError, match=name):
            call(changed, policy)


def test_the_vector_engine_refuses_a_line_by_name(system, policy):
    with pytest.raises(NotApplicableError, match="vector engine does not cover neighbours"):
        simulator.simulate(line_of(system, 2, 1), policy, engine="vector")
