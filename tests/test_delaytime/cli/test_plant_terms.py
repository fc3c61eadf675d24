"""From a plant's own words to a work list: units, other spellings, and the fleet as it stands."""

import csv
import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from cases import ROOT

import analytic
import validation
from delaytime import (
    Asset,
    Calendar,
    Costs,
    Durations,
    Exponential,
    Fixed,
    InputError,
    Lognormal,
    Policy,
    Scenario,
    System,
    Weibull,
    load_scenario,
    paper_case,
    read_assets,
)
from delaytime.cli.app import app

BASE = {
    "time_unit": "month",
    "defect": {"distribution": "weibull", "shape": 3, "scale": 16},
    "delay": {"distribution": "fixed", "value": 0},
    "costs": {"preventive": 1, "failure": 5},
}
MONTH = 365.25 / 12


def scenario(**changes):
    return Scenario.from_dict(BASE | changes)


def test_the_starter_in_plant_terms_means_what_it_says(cli):
    assert cli("init", "p.toml", "--from", "plant").exit_code == 0
    read = load_scenario("p.toml")
    medians = (math.sqrt(1 * 3), math.sqrt(0.3 * 1))
    assert (read.policy.interval, read.system.delay.mean, read.system.delay.cv) == pytest.approx((30 / MONTH, *medians))
    assert (read.system.inspection.false_negative, read.currency, len(read.doubt.keys)) == (0.15, "EUR", 6)
    assert load_scenario("p.toml", {"inspection.false_negative": "1/4"}).system.inspection.detection == 0.75


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"distribution": "lognormal", "mu": 2, "sigma": 0.5}, Lognormal(median=math.exp(2), sigma=0.5)),
        ({"distribution": "weibull", "mean": "1 year", "shape": 1}, Weibull(shape=1, scale=12)),
        ({"distribution": "exponential", "rate": "3 per year"}, Exponential(rate=0.25)),
    ],
)
def test_other_ways_to_give_a_distribution(table, expected):
    assert scenario(defect=table).system.defect == expected


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"costs": {"preventive": "3 days", "failure": 5}}, "costs.preventive.*no unit"),
        ({"opportunities": {"rate": "6 months"}}, "must be a rate"),
        ({"policy": {"age_limit": "5%"}}, "must be a time"),
        ({"time_unit": "", "policy": {"age_limit": "3 days"}}, "needs a time_unit"),
        ({"time_unit": "km", "policy": {"age_limit": "3 days"}}, "cannot be converted"),
        ({"costs": {"preventive": 1, "failure": "40,000"}}, "write 40000"),
        (
            {"defect": {"distribution": "weibull", "beta": 2, "shape": 2, "eta": 1}},
            "beta cannot be combined with shape",
        ),
    ],
)
def test_a_wrong_unit_is_never_read_in_silence(changes, words):
    with pytest.raises(InputError, match=words):
        scenario(**changes)


def test_all_of_a_files_errors_come_in_one_run():
    with pytest.raises(InputError) as caught:
        scenario(costs={"preventive": -1, "failure": "x"}, policy={"age_limit": "2 ages"}, delay={}, colour=1)
    keys = {line.split()[0] for line in str(caught.value).splitlines()}
    assert keys == {"costs.preventive", "costs.failure", "policy.age_limit", "delay.distribution", "colour"}


def test_an_unquoted_thousands_separator_is_not_called_a_decimal_comma(cli):
    Path("s.toml").write_text("[costs]\nfailure = 40,000\n")
    assert "write 40000" in cli("evaluate", "s.toml").stderr


def test_a_discount_rate_says_its_unit(cli):
    Path("s.json").write_text(json.dumps(BASE))
    asked = ("optimize", "s.json", "--family", "age", "--discount-rate")
    assert json.loads(cli(*asked, "6% per year", "--json").stdout)["discount_rate"] == pytest.approx(0.005)
    said = cli(*asked, "0.05").stdout
    assert said.startswith("Replace at age") and "5% per month" in said and "annual" not in said


def test_every_commands_help_ends_with_an_example(cli):
    for command in app.registered_commands:
        name = command.callback.__name__
        assert cli(name, "--help").stdout.strip().splitlines()[-1].strip().startswith(f"delaytime {name} ")


@pytest.mark.parametrize(
    "text",
    [
        "Tag;Age (years)\nP1;0,5\nP2;1\n",
        "Fleet list\n\nAsset ID,Site,Age\nP1,north,6\nP2,south,12\n",
        "Unit,Tag,Age\nmonths,P1,6\nyears,P2,1\n",
        "Pump,Last replaced\nP1,30/12/2024\nP2,30/06/2024\n",
    ],
)
def test_assets_are_read_as_people_list_them(text, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    assets = read_assets(tmp_path / "a.csv", "month", today="2025-06-30")
    assert [(name, round(age, 1)) for name, age in assets] == [("P1", 6), ("P2", 12)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("asset,age\nP1,3\nP1,4\n", "line 3.*row already"),
        ("asset,age\nP1,3\nP2,\n", "line 3.*needs an age"),
        ("asset,installed\nP1,2030-01-01\n", "after today"),
        ("asset,age\nP1,3\nP2,4\nTotal,7\n", "line 4.*sums up other rows"),
        ("asset,age,quantity\nP1,3,5\n", '"quantity" seems to count assets'),
        ("asset,colour\nP1,red\n", "no column is recognised"),
    ],
)
def test_no_asset_is_left_out_in_silence(text, words, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_assets(tmp_path / "a.csv", "month", today="2025-06-30")


@pytest.mark.slow
def test_a_fleets_budget_is_the_sum_of_its_assets():
    case, ages = paper_case(1), {"new": 0, "inspected": 1.5, "old": 3, "overdue": 9}
    result = validation.forecast(case.system, case.policy, 3, assets=ages, replications=8000, seed=1)
    exact = sum(analytic.forecast(case.system, case.policy, 3, age=age).expected_cost for age in ages.values())
    assert result.expected_cost == pytest.approx(exact, abs=4 * result.standard_errors["expected_cost"])
    assert (result.work_list[0].asset, result.work_list[0].due_in) == ("overdue", 0)


def test_an_overdue_asset_is_replaced_now_and_is_then_as_new():
    system, policy = scenario().system, Policy(age_limit=10)
    late, new = (analytic.forecast(system, policy, 15, age=age) for age in (50, 0))
    assert (late.expected_cost, late.expected_renewals) == pytest.approx(
        (new.expected_cost + 1, new.expected_renewals + 1)
    )
    slow = replace(system, defect=Fixed(value=99), durations=Durations(preventive=6))
    assert validation.forecast(slow, policy, 15, age=50, replications=10, seed=1).expected_cost == 1


def test_spares_are_the_poisson_quantile_when_failures_are_at_random():
    system = System(defect=Exponential(mean=5), delay=Fixed(value=0), costs=Costs(preventive=1, failure=5))
    result = validation.forecast(
        system, Policy(), 2, assets=[Asset(str(i), i) for i in range(10)], service_level=0.92, replications=4000, seed=1
    )
    # For means of 2 and 4, the nearest Poisson probabilities (0.857, 0.947; 0.889, 0.949) are six standard errors off.
    assert ([period.spares for period in result.periods], result.spares) == ([4, 4], 7)


def test_the_work_list_under_a_calendar(cli):
    tables = scenario().to_dict() | {"opportunities": Calendar(period=6).to_dict(), "policy": {"opportunity_age": 10}}
    Path("s.json").write_text(json.dumps(tables | {"costs": BASE["costs"] | {"opportunity": 0.5}}))
    Path("a.csv").write_text("asset,age\n=young,1\nold,8\n")
    asked = (
        "--horizon",
        "1 year",
        "--assets",
        "a.csv",
        "--today",
        "2025-01-01",
        "--work-list",
        "w.csv",
        "--replications",
        50,
    )
    assert cli("forecast", "s.json", *asked, "--seed", 1).exit_code == 0
    old, young = csv.DictReader(Path("w.csv").read_text().splitlines())
    assert (old["due_in"], old["due_date"], young["asset"], young["due_in"]) == ("6", "2025-07-02", "'=young", "12")
    assert float(old["risk"]) == pytest.approx(1 - math.exp((8 / 16) ** 3 - (14 / 16) ** 3), abs=0.005)


@pytest.mark.slow
def test_a_fit_keeps_the_users_words_and_says_when_it_overturns_their_delay(cli):
    cli("init", "pump.toml", "--from", "plant")
    asked = ("--component", "bearing", "--defect", "weibull", "--delay", "exponential", "--scenario", "pump.toml")
    asked += ("--set", 'defect={distribution="weibull", beta=3, eta="16 months"}')
    asked += ("--set", 'delay={distribution="weibull", mean="6 weeks", sd="3 weeks"}')
    assert cli("fit", ROOT / "examples" / "work_orders.csv", *asked, "--out", "fitted.toml").exit_code == 0
    assert 'interval = "30 days"' in Path("fitted.toml").read_text()
    fitted = load_scenario("fitted.toml")
    assert "in place of your 6 weeks" in fitted.warning
    assert fitted.system.inspection.false_negative == pytest.approx(0.15)
