"""A requirement is part of the question, and a degenerate answer says why it is one."""

import json
import math
from dataclasses import replace

import pytest
from cases import REFERENCE, make

import delaytime as dt
from delaytime_model.safety import sil_band

VALVE = dt.load_scenario(REFERENCE / "scenarios" / "relief_valve.toml")
GUESSES = REFERENCE / "scenarios" / "guesses_as_uniform.toml"


def pfd(interval, rate=0.02):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


def test_the_pfd_of_a_proof_test_and_its_band(cli):
    result = json.loads(cli("evaluate", REFERENCE / "scenarios" / "relief_valve.toml", "--json").stdout)
    assert (result["pfd"], result["sil"]) == (pytest.approx(pfd(1), rel=1e-7), 2)
    assert "not a SIL verification" in repr(dt.evaluate(VALVE))


@pytest.mark.parametrize(("value", "band"), [(0.5, 0), (0.1, 0), (0.099, 1), (0.01, 1), (1e-3, 2), (9e-5, 4), (0, 4)])
def test_the_bands_of_iec_61508(value, band):
    assert sil_band(value) == band


def test_a_failure_that_shows_has_no_pfd():
    assert dt.evaluate("paper:1").pfd is None
    with pytest.raises(dt.InputError, match="hidden_failure = true"):
        dt.optimize("paper:1", require="pfd<=0.01")


@pytest.mark.slow
@pytest.mark.parametrize("require", ["pfd<=0.005", "availability>=99.5%"])
def test_the_longest_interval_that_meets_a_target(require):
    best = dt.optimize(VALVE, family="inspection", require=require)
    assert pfd(best.policy.interval) == pytest.approx(0.005, rel=1e-5)
    assert best.requirements[0].is_met
    assert "Reached" in repr(best)


def test_downtime_with_no_price_is_named():
    best = dt.optimize(VALVE, family="age")
    assert "Downtime has no price" in best.notes[0] and "--require" in best.notes[0]
    assert "year" not in best.headline("year")
    with pytest.raises(dt.InputError, match=r"costs\.downtime"):
        dt.report(VALVE)


@pytest.mark.slow
def test_a_plan_that_rests_on_a_hard_end_says_so():
    assert "hard lower end" in dt.optimize(GUESSES).notes[0]


@pytest.mark.parametrize(
    ("defect", "failure", "words"),
    [(dt.Weibull(shape=3, scale=1), 1, "costs no more than"), (dt.Exponential(mean=1), 5, "not enough likelier")],
)
def test_running_to_failure_has_its_reason(defect, failure, words):
    system = make(defect, dt.Fixed(value=0), rate=0, costs=dt.Costs(preventive=1, failure=failure))
    assert words in dt.optimize(system, family="age").notes[0]


def test_a_sound_optimum_has_no_caution():
    assert dt.optimize("paper:1", family="hybrid").cautions == ()


def test_every_family_that_is_compared_meets_the_requirement(system, policy):
    result = dt.compare(system, policy, families=["corrective", "age", "opportunistic-age"], min_mtbf=60)
    assert result.unable == ("corrective",)
    assert not result.current_requirements[0].is_met
    for row in result.policies:
        assert dt.evaluate(system, row.policy).mean_time_between_failures >= 60 * (1 - 1e-7)


def test_every_stress_row_is_held_to_the_requirement():
    system = make(dt.Weibull(shape=3, scale=1), dt.Fixed(value=0), rate=0)
    weaker = replace(system, defect=dt.Weibull(shape=3, scale=0.8))
    asked = {"family": "age", "require": "failure_rate<=0.1"}
    plan = dt.optimize(system, **asked).policy
    result = dt.stress(system, plan, alternatives={"weaker": weaker}, only_listed=True, seed=1, **asked)
    row = result.rows[0]
    assert row.worst_miss.reached == pytest.approx(dt.evaluate(weaker, plan).failure_rate)
    assert row.best_cost_rate == pytest.approx(dt.optimize(weaker, **asked).cost_rate, rel=1e-5)
    assert "misses its target under 1 of the 1" in result.summary
    assert dt.evaluate(weaker, result.minimax_policy).failure_rate <= 0.1 * (1 + 1e-7)


@pytest.mark.slow
def test_a_stress_test_with_no_policy_says_so():
    result = dt.stress(GUESSES, family="age", seed=1)
    assert result.notes[0].startswith("No policy was given")
    assert len({row.label for row in result.rows}) == len(result.rows)
