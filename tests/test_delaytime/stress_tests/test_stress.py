import json
from dataclasses import replace
from pathlib import Path

import pytest
from cases import ROOT, make

import analytic
import validation
from delaytime import (
    Calendar,
    Exponential,
    Fixed,
    Gamma,
    InputError,
    LogLogistic,
    Policy,
    Renewal,
    Scenario,
    Weibull,
    load_scenario,
)
from delaytime.studies.stress_tests.alternatives import built_in


@pytest.mark.slow
def test_the_default_stress_test_of_case_1(cli, system, policy):
    result = json.loads(cli("stress", "paper:1", "--seed", 1, "--json", "--plot", "regret.png").stdout)
    rows = {row["alternative"]: row for row in result["rows"]}
    regrets = [row["regret"] for row in rows.values()]
    assert regrets == sorted(regrets, reverse=True)
    assert all(row["regret"] == pytest.approx(row["cost_rate"] / row["best_cost_rate"] - 1) for row in rows.values())
    assert rows["as assumed"]["regret"] == pytest.approx(0.417625566 / 0.407577068 - 1, rel=1e-4)
    assert next(iter(rows)) == "defect: one inverse Gaussian"
    assert '"the time to a defect is inverse Gaussian"' in result["summary"]
    assert sum(row["regret_interval"] is not None for row in rows.values()) == 5
    robust = Scenario.from_dict({**system.to_dict(), "policy": result["minimax_policy"]}).policy
    for each in built_in(system, Policy())[0][:6]:
        row = rows[each.name]
        assert row["best_cost_rate"] == pytest.approx(analytic.optimize(each.system).cost_rate, rel=1e-5)
        assert analytic.evaluate(each.system, robust).cost_rate / row["best_cost_rate"] - 1 <= result["minimax_regret"]
    assert result["minimax_regret"] < regrets[0] / 2
    assert Path("regret.png").stat().st_size > 10_000


def test_other_families_keep_the_mean_and_variance(system):
    swapped = [
        each
        for each in built_in(system, Policy())[0]
        if " one " in each.name or each.name.endswith(("parts", "normal"))
    ]
    assert len(swapped) == 10
    for each in swapped:
        for ours, theirs in ((system.defect, each.system.defect), (system.delay, each.system.delay)):
            assert (theirs.mean, theirs.variance) == pytest.approx((ours.mean, ours.variance), rel=1e-9)


def test_moments_that_cannot_be_matched_are_reported():
    notes = built_in(make(LogLogistic(shape=1.5, scale=1), Fixed(value=0)), Policy())[1]
    assert ["variance of inf" in notes[0], "variance of 0" in notes[1]] == [True, True]


@pytest.mark.slow
def test_simulated_regret_agrees_with_the_formulas(system, policy):
    disguised = replace(system, opportunities=Renewal(gaps=Exponential(rate=2)))
    result = validation.stress(system, policy, alternatives={"same": disguised}, built_in=False, seed=1)
    rows = {row.alternative: row for row in result.rows}
    low, high = rows["same"].regret_interval
    true = (
        analytic.evaluate(system, policy).cost_rate / analytic.evaluate(system, rows["same"].best_policy).cost_rate - 1
    )
    assert abs(rows["same"].regret - true) < high - low
    assert true > rows["as assumed"].regret - 0.005


def test_minimax_balances_two_truths():
    early, late = (make(Weibull(shape=3, scale=scale), Fixed(value=0)) for scale in (1, 2))
    result = validation.stress(early, Policy(age_limit=1), alternatives={"late": late}, built_in=False, family="age")
    one, other = (row.minimax_regret for row in result.rows)
    assert one == pytest.approx(other, abs=0.002)


def test_a_system_without_formulas_can_be_stressed(system, policy):
    calendar = replace(system, opportunities=Calendar(period=1))
    result = validation.stress(calendar, policy, alternatives={"poisson": system}, built_in=False, seed=1)
    assert {row.method for row in result.rows} == {"formulas", "simulation"}


def test_every_setting_stored_in_format_1_opens_whole():
    scenario = load_scenario(ROOT / "tests" / "stored" / "scenario-1-every-setting.toml")
    system, (supplier, dear, poisson) = scenario.system, scenario.alternatives
    assert system.opportunities == Calendar(period=1, dates=[0.25, 0.75])
    assert (system.inspection.skipped, system.durations.failure, system.costs.defective) == (0.1, 0.02, 0.2)
    assert (system.rank_correlation, system.neighbours[0].count, system.neighbours[0].policy.age_limit) == (0.3, 2, 4)
    assert supplier.system == replace(system, delay=Gamma(mean=1, cv=2))
    assert dear.system == replace(system, costs=replace(system.costs, failure=10), defect=Weibull(shape=2, scale=3))
    assert (poisson.system.opportunity_rate, poisson.system.neighbours) == (2, ())
    assert Scenario.from_dict(scenario.to_dict()) == scenario


def test_a_bad_alternative_is_named(system, policy):
    bare = replace(system, costs=replace(system.costs, inspection=None))
    with pytest.raises(InputError, match=r'alternative "bare": costs\.inspection is missing'):
        validation.stress(system, policy, alternatives={"bare": bare})


@pytest.mark.slow
def test_the_result_is_the_same_on_two_workers(system, policy):
    alternatives = {"calendar": replace(system, opportunities=Calendar(period=1))}
    settings = {"alternatives": alternatives, "built_in": False, "family": "opportunistic", "seed": 1}
    one, two = (validation.stress(system, policy, **settings, jobs=jobs).to_dict() for jobs in (1, 2))
    assert one == two
