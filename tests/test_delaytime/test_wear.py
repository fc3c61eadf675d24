"""Measured wear: the sampler, the formula, and every study on it."""

import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import delaytime as dt
from delaytime.reports.summary import Summary
from delaytime_model.distributions import PROCESSES

TABLES = {
    "degradation": {"process": "gamma", "rate": 0.5, "variance": 0.25, "alarm": 7, "limit": 10},
    "costs": {"inspection": 0.2, "preventive": 5, "failure": 50},
    "policy": {"inspections": math.inf, "interval": 2},
}
RECORDS = Path(__file__).parents[1] / "reference" / "records"
PUBLISHED = os.environ.get("DELAYTIME_PUBLISHED_DATA")


def worn(policy=None, more=None, **changes):
    tables = TABLES | {"degradation": TABLES["degradation"] | changes} | (more or {})
    return dt.Scenario.from_dict(tables | {"policy": policy or TABLES["policy"]})


@pytest.mark.parametrize(("process", "expected"), [("gamma", 0.451380), ("inverse_gaussian", 0.471002)])
def test_the_formula_gives_the_reference_values_rising_or_falling(process, expected):
    rising, falling = (
        dt.evaluate(worn(process=process, **each)) for each in ({}, {"start": 12, "alarm": 5, "limit": 2})
    )
    assert rising.method == "formulas"
    assert rising.cost_rate == pytest.approx(expected, abs=5e-7)
    assert falling.cost_rate == pytest.approx(rising.cost_rate, rel=1e-12)
    assert rising.error_estimate < 1.1e-8


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize("variance", [0.01, 0.25, 5])
def test_the_sampler_agrees_with_finely_stepped_paths(process, variance):
    wear, rng, step = worn(process=process, variance=variance).system.degradation, np.random.default_rng(1), 0.05
    paths = wear.law.steps(rng, np.full((1500, round(float(wear.law.window(10)[1]) / step / 2) + 300), step)).cumsum(
        axis=1
    )
    early, late = (step * ((paths < level).sum(axis=1) + 0.5) for level in (7, 10))
    defect, delay = wear.lives(rng, 20_000)
    on_the_grid = [step * (np.floor(times / step) + 0.5) for times in (defect, defect + delay)]
    for ours, theirs in (
        (on_the_grid[0], early),
        (on_the_grid[1], late),
        (on_the_grid[1] - on_the_grid[0], late - early),
    ):
        assert stats.ks_2samp(ours.round(6), theirs.round(6), method="asymp").pvalue > 1e-3
    assert np.corrcoef(defect, delay)[0, 1] == pytest.approx(np.corrcoef(early, late - early)[0, 1], abs=0.1)
    assert (delay.mean(), delay.std()) == pytest.approx((wear.stages[1].mean, wear.stages[1].variance ** 0.5), rel=0.05)


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize(
    "policy",
    [None, {"inspections": 3, "interval": 4, "age_limit": 17}, {"inspection_ages": [9, 13, 15]}, {"age_limit": 12}],
)
def test_the_formula_agrees_with_simulation(process, policy):
    result = dt.validate(worn(policy, process=process), cycles=50_000, engine="vector", seed=1)
    assert result.passed, result.verdict()


@pytest.mark.slow
@pytest.mark.parametrize("process", PROCESSES)
def test_it_does_so_to_three_parts_in_a_thousand_and_the_engines_agree_where_it_stops(process):
    assert dt.validate(worn(process=process), seed=1).passed
    calendar = {"opportunities": {"period": 6}, "inspection": {"detection": 0.8}}
    result = dt.validate(worn(more=calendar, process=process), seed=1)
    assert result.passed and result.reference != "formula"


def test_a_mode_of_a_machine_costs_what_the_component_does():
    case = worn()
    machine = dt.System(parts=[dt.Part(name="liner", degradation=case.system.degradation)], costs=case.system.costs)
    run = dt.simulate(machine, case.policy, cycles=100_000, seed=1)
    assert abs(run.cost_rate - 0.451380) < 4 * run.standard_error


def test_the_alarm_is_chosen_with_the_interval_and_given_in_its_unit():
    best = dt.optimize(worn(alarm="7 mm"))
    assert dict(best.parameters) == pytest.approx({"policy.interval": 3.204, "degradation.alarm": 6.269}, abs=1e-3)
    assert best.cost_rate == pytest.approx(0.437045, abs=5e-7)
    assert best.headline().endswith("set the alarm at 6.27 mm.")
    assert best.system.degradation.alarm == best.parameters["degradation.alarm"]
    assert dt.evaluate(worn(), best.policy).cost_rate == pytest.approx(best.cost_rate)
    adopted = dt.Scenario.from_dict(replace(worn(), policy=best.policy).to_dict())
    assert dt.evaluate(adopted).cost_rate == pytest.approx(best.cost_rate)


def test_an_alarm_that_is_held_is_said_to_be():
    assert "degradation.alarm is held at 7." in dt.optimize(worn(), family="age").notes


@pytest.mark.slow
def test_stress_swaps_the_process_and_prices_independence():
    result = dt.stress(worn(), seed=1)
    rows = {row.alternative: row for row in result.rows}
    assert rows["degradation: inverse_gaussian"].cost_rate == pytest.approx(0.471002, abs=5e-7)
    assert rows["as assumed"].regret == pytest.approx(0.451380 / 0.437045 - 1, abs=1e-3)
    assert "independent Weibulls" in rows
    assert result.notes[0].startswith("Planning with independent Weibulls")


def test_units_and_ranges():
    case = worn(more={"time_unit": "month"}, rate="3 to 12 mm/year", variance="3 mm2 per year", limit="1e1 mm")
    wear = case.system.degradation
    assert (wear.rate, wear.variance, wear.limit, wear.unit) == (pytest.approx(0.5), pytest.approx(0.25), 10, "mm")
    assert case.doubt.keys == ["degradation.rate"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"alarm": 11}, r"degradation.alarm.*between the start \(0\) and the limit \(10\)"),
        ({"alarm": 0}, "degradation.alarm"),
        ({"alarm": "6 to 8"}, "degradation.alarm.*chosen"),
        ({"alarm": "7 mm", "limit": "1 cm"}, "degradation.limit.*one unit"),
        ({"process": "wiener"}, "degradation.process"),
        ({"rate": -1}, "degradation.rate"),
        ({"more": {"delay": {"distribution": "fixed", "value": 1}}}, "delay cannot be combined with degradation"),
        ({"policy": {"tasks": [{"do": "repair", "on": "failure", "cost": 1}]}}, "no meaning under measured wear"),
    ],
)
def test_what_makes_no_sense_is_refused_by_its_key(changes, message):
    with pytest.raises(dt.InputError, match=message):
        dt.evaluate(worn(**changes))


def readings(process="gamma", error=0.0, units=20, visits=12):
    """With uneven times, a rate of 0.5 and a variance of 0.1."""
    rng = np.random.default_rng(1)
    spans = rng.uniform(0.5, 1.5, (units, visits)).round(2)
    wear = PROCESSES[process](0.5, 0.1).steps(rng, spans).cumsum(axis=1) + rng.normal(0, error, spans.shape)
    names = np.repeat([f"U{index}" for index in range(units)], visits)
    return pd.DataFrame({"unit": names, "age": spans.cumsum(axis=1).ravel(), "wear": wear.ravel()})


def test_exact_readings_give_scipys_likelihood():
    table = readings()
    found = dt.fit(table)
    steps = table.groupby("unit")[["age", "wear"]].diff().fillna(table[["age", "wear"]])
    rate, variance = (found.degradation[name] for name in ("rate", "variance"))
    expected = stats.gamma.logpdf(steps.wear, rate**2 / variance * steps.age, scale=variance / rate).sum()
    assert (found.degradation["process"], found.log_likelihood) == ("gamma", pytest.approx(expected))
    assert rate == pytest.approx(steps.wear.sum() / steps.age.sum())
    assert (found.is_linear, found.units_differ, found.measurement_error) == (True, False, 0)
    assert len(found.plot().axes[0].lines) == 21


@pytest.mark.parametrize("process", ["gamma", pytest.param("inverse_gaussian", marks=pytest.mark.slow)])
def test_noisy_readings_give_back_the_numbers_that_made_them(process):
    found = dt.fit(readings(process, error=0.2), confidence=0.99)
    for each, truth in zip(found.parameters, (0.5, 0.1, 0.2), strict=True):
        assert each.interval[0] < truth < each.interval[1] < 2.5 * truth


def test_wide_tables_and_replacements_mean_what_the_long_one_does():
    table = readings(units=6).assign(age=np.tile(np.arange(1, 13), 6))
    long, by_unit = dt.fit(table), table.pivot(index="age", columns="unit", values="wear")
    renewed = table.assign(unit=table.unit.map(lambda name: f"U{int(name[1]) // 2}"))
    with_units = table.assign(wear=table.wear.map("{:.12f} mm".format))
    for other in (by_unit.reset_index(), by_unit.T.reset_index(), renewed, with_units):
        assert dt.fit(other).log_likelihood == pytest.approx(long.log_likelihood)


def test_a_replacement_among_dated_readings_starts_a_new_path():
    table = readings(units=2).assign(unit="A", age=pd.date_range("2010-01-01", periods=24, freq="100D"))
    found = dt.fit(table.rename(columns={"age": "date"}))
    assert [path.times.size for path in found.readings.paths] == [12, 12]


def test_an_event_of_replacement_starts_a_new_path_however_little_has_worn():
    dates = pd.date_range("2010-01-01", periods=9, freq="100D")
    wear, events = [0.1, 0.5, 1.2, 1.4, None, 0.9, 1.1, 1.9, 2.2], [*["inspected"] * 4, "replaced", *["inspected"] * 4]
    found = dt.fit(pd.DataFrame({"asset": "A", "date": dates, "event": events, "wear": wear}))
    assert [path.times.size for path in found.readings.paths] == [4, 4]


def test_readings_of_several_units_need_their_names():
    with pytest.raises(dt.InputError, match="asset-column"):
        dt.fit(pd.read_csv(RECORDS / "wall_thickness.csv").drop(columns="Location"))


def test_misfits_are_named():
    table = readings()
    assert not dt.fit(table.assign(wear=table.wear * table.age)).is_linear
    assert dt.fit(table.assign(wear=table.wear * np.where(table.unit < "U2", 1, 2))).units_differ


def test_one_reading_of_each_unit_needs_a_start():
    table = readings().groupby("unit").tail(1)
    with pytest.raises(dt.DelayTimeError, match=r"degradation\.start"):
        dt.fit(table)
    assert dt.fit(table, scenario={"degradation": {"start": 0}}).degradation["rate"] == pytest.approx(0.5, rel=0.15)


def test_the_liners_of_the_reference():
    found = dt.fit(RECORDS / "wear_readings.csv", scenario={"degradation": {"limit": 8}})
    rate, variance = (found.degradation[name] for name in ("rate", "variance"))
    assert (rate**2 / variance, variance / rate, found.log_likelihood) == pytest.approx(
        (0.0076438, 0.11415, 20.886), rel=5e-5
    )
    assert "Half of all components reach the limit by age 9,213 hours." in found.notes


@pytest.mark.skipif(not PUBLISHED, reason="needs the published data")
def test_the_published_lasers_and_cracks():
    lasers = dt.fit(Path(PUBLISHED, "gaaslaser.csv"))
    assert [each.log_likelihood for each in lasers.ranking] == pytest.approx([75.115, 69.635], abs=1e-3)
    assert lasers.degradation["rate"] == pytest.approx(0.00203791, rel=1e-5)
    assert not dt.fit(Path(PUBLISHED, "alloya.csv")).is_linear


def test_the_work_list_follows_each_reading(tmp_path):
    table = pd.DataFrame({"asset": ["A", "B", "C"], "age": [6, 6, 6], "wear": [1.0, 6.9, 7.5]})
    result = dt.forecast(worn(), horizon=10, assets=table, replications=200, seed=1, work_list=tmp_path / "work.csv")
    items = {item.asset: item for item in result.work_list}
    assert (items["C"].task, items["C"].due_in) == ("replace (past the alarm)", 0)
    assert items["B"].risk == pytest.approx(stats.gamma.sf(3.1, 2, scale=0.5), rel=0.1)
    assert items["A"].risk < 1e-4
    for time, chance in zip(
        (items["A"].remaining_life, *items["A"].remaining_life_range), (0.5, 0.05, 0.95), strict=True
    ):
        assert stats.gamma.sf(9, time, scale=0.5) == pytest.approx(chance, abs=0.005)
    assert "life left" in (tmp_path / "work.csv").read_text()


def test_a_log_of_readings_serves_as_the_list():
    log = RECORDS / "wall_thickness.csv"
    result = dt.forecast("gallery:pipe", horizon=5, assets=log, today="2026-03-03", replications=200, seed=1)
    assert {item.asset: item.reading for item in result.work_list} == {"CML-1": 7.6, "CML-2": 6.6, "CML-3": 8.4}
    assert [item.due_in for item in result.work_list] == pytest.approx([1, 1, 1], abs=0.01)


@pytest.mark.slow
def test_the_sheet_does_not_take_earlier_readings_for_lost_assets():
    log = RECORDS / "wall_thickness.csv"
    result = dt.report("gallery:pipe", own_policy=True, family="age", horizon=5, assets=log, today="2026-03-03", seed=1)
    assert any("earlier readings" in line for line in result.budget.reading)
    assert not any("fewer assets" in caution for caution in Summary(result).cautions())
