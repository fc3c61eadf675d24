"""Lines of components that give each other opportunities."""

from dataclasses import replace

import pytest
from cases import NAMED, agrees, make

import analytic
import simulator
from delaytime import Exponential, Fixed, Neighbour, NotApplicableError, Policy, Renewal, Weibull


def line_of(system, count, cv):
    """Neighbours that run to failure, twice a year between them."""
    others = Neighbour(count=count, defect=Weibull(mean=count / 2, cv=cv), delay=Fixed(value=0), policy=Policy())
    return replace(system, opportunities=None, neighbours=[others])


@pytest.mark.slow
def test_a_line_of_many_looks_poisson_and_a_line_of_one_does_not(system):
    policy = NAMED["opportunistic"]
    poisson = analytic.evaluate(system, policy).cycle_length
    runs = [simulator.simulate(line_of(system, count, 0.3), policy, cycles=16_000, seed=1) for count in (1, 4, 40)]
    gaps, error = [abs(run.cycle_length - poisson) for run in runs], runs[-1].standard_errors["cycle_length"]
    assert gaps[0] > gaps[1] + 4 * error > gaps[2] + 8 * error
    assert gaps[2] < 0.5 / 40 + 4 * error  # the mean wait is short of Poisson's by about one part in the count


@pytest.mark.slow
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


def test_the_vector_engine_refuses_a_line_by_name(system, policy):
    with pytest.raises(NotApplicableError, match="vector engine does not cover neighbours"):
        simulator.simulate(line_of(system, 2, 1), policy, engine="vector")
