"""Dependence between the age of a defect and its delay."""

from dataclasses import replace

import pytest
from cases import NAMED, agrees, make
from scipy import stats

import analytic
import simulator
from delaytime import Empirical, Exponential, Fixed, Lognormal, Policy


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
