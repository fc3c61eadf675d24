"""Ranges, decisions under them, and records that update them. The reference values are by Gauss–Hermite quadrature."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import delaytime as dt

AGE = {
    "defect": {"distribution": "weibull", "shape": "1.5 to 4", "scale": "500 to 2000"},
    "delay": {"distribution": "fixed", "value": 0},
    "costs": {"preventive": 1, "failure": 10},
    "policy": {"age_limit": 700},
}
INSPECTION = {
    "time_unit": "month",
    "defect": {"distribution": "weibull", "shape": 2, "mean": "24 to 48"},
    "delay": {"distribution": "exponential", "mean": "1 to 3"},
    "inspection": {"detection": "85%"},
    "costs": {"inspection": 60, "preventive": 3000, "failure": 40000},
    "policy": {"inspections": "inf", "interval": 1},
}
Z = stats.norm.ppf(0.95)


def scenario(tables, **changes):
    return dt.Scenario.from_dict(tables | changes)


@pytest.mark.parametrize(
    ("key", "text", "ends"),
    [
        ("delay.mean", "1 to 3 years", (12, 36)),
        ("delay.mean", "365.25 days to 2 years", (12, 24)),
        ("delay.mean", "1–4", (1, 4)),
        ("inspection.detection", "70 to 95%", (0.7, 0.95)),
        ("opportunities.rate", "1 to 3 per year", (1 / 12, 3 / 12)),
    ],
)
def test_a_range_gives_its_5_and_95_percent_points(key, text, ends):
    (found,) = (each for each in scenario(INSPECTION).with_ranges({key: text}).doubt.ranges if each.key == key)
    assert found.at([-Z, Z]) == pytest.approx(ends)
    odds = [end / (1 - end) if "%" in text else end for end in (*ends, found.median)]
    assert odds[2] == pytest.approx(math.sqrt(odds[0] * odds[1]))


@pytest.mark.parametrize(
    ("key", "text", "rule"),
    [
        ("delay.mean", "3 to 1", "lower number"),
        ("delay.mean", "0 to 1", "greater than 0"),
        ("inspection.detection", "70% to 100%", "strictly between"),
        ("policy.interval", "1 to 2", "--free"),
        ("costs.failure", "1 to 2 days", "no unit"),
        ("delay.mean", "1 to 3 (median 5)", "median must lie between"),
    ],
)
def test_a_bad_range_is_refused_by_its_key(key, text, rule):
    with pytest.raises(dt.InputError, match=f"{key}.*{rule}"):
        scenario(INSPECTION).with_ranges({key: text})


def test_ranges_are_saved_and_are_never_lost_in_silence(tmp_path):
    own = replace(scenario(INSPECTION), policy=dt.Policy(age_limit=9), name="Other")
    dt.save_scenario(own, tmp_path / "s.toml")
    assert dt.load_scenario(tmp_path / "s.toml") == own
    with pytest.raises(dt.InputError, match="ranges are about"):
        replace(own, system=scenario(AGE).system)
    with pytest.warns(dt.DelayTimeWarning, match="each range at its median"):
        dt.simulate(own, cycles=100, seed=1)
    assert "uncertainty" not in dt.evaluate(own.at_medians()).to_dict()


def test_a_weight_in_doubt_takes_from_the_others():
    parts = [
        {"weight": weight, "distribution": "exponential", "mean": mean}
        for weight, mean in (("10% to 40%", 1), (0.8, 9))
    ]
    doubt = scenario(AGE, defect={"distribution": "mixture", "components": parts}).doubt
    assert [weight for weight, _ in doubt.at(np.array([Z])).system.defect.parts()] == pytest.approx([0.4, 0.6])


@pytest.mark.slow
def test_age_replacement_against_the_reference():
    own = dt.evaluate(scenario(AGE))
    assert abs(own.cost_rate - 0.008490) < 3 * own.uncertainty.numerical_error < 1e-4
    assert own.uncertainty.interval == pytest.approx((0.00213, 0.0210), rel=0.02)
    assert own.uncertainty.at_medians == pytest.approx(0.0065173, rel=1e-5)
    assert own.cycle_cost / own.cycle_length == pytest.approx(own.cost_rate)
    best = dt.optimize(scenario(AGE), family="age")
    found = json.loads(json.dumps(best.to_dict()))["uncertainty"]
    assert (best.policy.age_limit, best.cost_rate) == (
        pytest.approx(306.3, rel=0.02),
        pytest.approx(0.006289, rel=0.005),
    )
    low, high = found["saving"]["interval"]
    assert low == pytest.approx(-0.00132, abs=1e-4)
    assert high == pytest.approx(0.00940, abs=3 * 1.1e-4)  # the standard error of that point on 1,024 draws
    assert (found["saving"]["mean"], found["saving"]["probability"]) == pytest.approx((0.002201, 0.70), rel=0.02)
    assert found["value_of_information"] == pytest.approx(0.000668, rel=0.05)
    values = {each["key"]: each["value_of_information"] for each in found["drivers"]}
    assert values == pytest.approx({"defect.scale": 0.000624, "defect.shape": 0.000028}, abs=3e-5)


@pytest.mark.slow
def test_inspection_against_the_reference():
    assert dt.evaluate(scenario(INSPECTION)).cost_rate == pytest.approx(478.63, rel=1e-3)
    best = dt.optimize(scenario(INSPECTION), family="inspection")
    assert (best.policy.interval, best.cost_rate) == pytest.approx((0.4224, 398.09), rel=2e-3)
    values = [best.uncertainty.value_of_information, *(each.value_of_information for each in best.uncertainty.drivers)]
    assert values == pytest.approx([4.28, 2.54, 1.76], rel=0.07)


@pytest.mark.slow
def test_simulation_gives_the_same_within_its_stated_error():
    run = dt.evaluate(scenario(AGE), method="simulation", seed=1)
    assert abs(run.cost_rate - 0.008490) < 4 * run.standard_error < 4e-4
    best = dt.optimize(scenario(AGE), family="age", method="simulation", seed=1)
    assert dt.evaluate(scenario(AGE), best.policy).cost_rate == pytest.approx(0.006289, rel=0.01)
    assert best.uncertainty.drivers[0].key == "defect.scale"
    assert best.uncertainty.value_of_information == pytest.approx(0.000668, rel=0.25)


@pytest.mark.slow
def test_a_requirement_holds_for_the_mean():
    best = dt.optimize(scenario(AGE), family="age", require="failure_rate<=1e-4")
    assert 0.99e-4 < dt.evaluate(scenario(AGE), best.policy).failure_rate <= 1e-4


@pytest.mark.slow
def test_a_tasks_own_terms_can_be_in_doubt():
    """The cost-rate is linear in a price, so its mean is that at the price's mean."""
    task = {"do": "replace", "at": [700]}
    plain = scenario(AGE).at_medians().to_dict()
    price = 2 * math.exp((math.log(2) / Z) ** 2 / 2)
    found, exact = (
        dt.evaluate(scenario(plain, policy={"tasks": [task | {"cost": cost}]})) for cost in ("1 to 4", price)
    )
    assert found.cost_rate == pytest.approx(exact.cost_rate, rel=1e-3)


@pytest.mark.slow
def test_a_fleet_shares_one_draw_so_its_band_does_not_shrink_away():
    asked = {"horizon": 3000, "period": 3000, "fleet": 200, "replications": 256, "seed": 1}
    doubtful, plain = (dt.forecast(each, **asked) for each in (scenario(AGE), scenario(AGE).at_medians()))
    assert np.ptp(doubtful.periods[0].band) > 10 * np.ptp(plain.periods[0].band)
    simulated = dt.forecast(scenario(AGE), method="simulation", **asked)
    assert simulated.expected_cost == pytest.approx(doubtful.expected_cost, rel=0.01)


def exponential_prior(mean="50 to 400"):
    return AGE | {"defect": {"distribution": "exponential", "mean": mean}}


@pytest.mark.parametrize("failures", [0, 5])
def test_the_posterior_is_that_of_a_grid(failures):
    table = pd.DataFrame({"time": 100, "event": [1] * failures + [0] * 6})
    means = np.geomspace(5, 1e4, 20_001)
    density = stats.norm.pdf(np.log(means), math.log(50 * 400) / 2, math.log(8) / (2 * Z))
    shares = np.cumsum(density * means**-failures * np.exp(-table.time.sum() / means))
    found = dt.fit(table, scenario=exponential_prior()).posterior["defect.mean"]
    assert np.array([*found.interval, found.median]) == pytest.approx(
        np.interp([0.05, 0.95, 0.5], shares / shares[-1], means), rel=0.01
    )


def test_records_that_contradict_a_range_get_a_warning():
    table = pd.DataFrame({"time": np.linspace(1, 10, 30), "event": 1})
    fit = dt.fit(table, scenario=exponential_prior())
    assert "records contradict the range of defect.mean" in fit.notes[0] and "contradict" in fit.scenario.warning
    assert not dt.fit(table, scenario=exponential_prior("3 to 9")).scenario.warning
    assert dt.fit(table, scenario=exponential_prior(), hold="defect").scenario.doubt.ranges[0].high == 400


def test_the_fitted_file_keeps_the_correlations_and_can_be_edited(tmp_path):
    table = pd.DataFrame({"time": [200, 310, 400, 400], "event": [1, 1, 1, 0], "count": [1, 1, 1, 60]})
    fit = dt.fit(table, scenario=AGE, out=tmp_path / "f.toml")
    doubt = dt.load_scenario(tmp_path / "f.toml").doubt
    assert doubt.matrix[0, 1] < -0.6
    assert doubt.ranges[1].median == pytest.approx(fit.posterior["defect.scale"].median, rel=0.01)
    assert dt.load_scenario(tmp_path / "f.toml", {"defect.shape": 2}).doubt.keys == ["defect.scale"]


def route_log(truth, rng):
    """Six components on a route that misses a fifth of the defects."""
    rows = []
    for asset in range(6):
        defect, delay = (stage.sample(rng, 1)[0] for stage in (truth.defect, truth.delay))
        rows.append((asset, 0, "installed"))
        for visit in range(2, 40, 2):
            if visit > defect + delay:
                rows.append((asset, defect + delay, "failed"))
                break
            is_found = visit > defect and rng.random() < 0.8
            rows.append((asset, visit, "found" if is_found else "inspected"))
            if is_found:
                break
    return pd.DataFrame(rows, columns=["asset", "meter", "event"])


def lives(truth, rng, watched):
    ages = truth.defect.sample(rng, 12)
    return pd.DataFrame({"time": np.minimum(ages, watched), "event": (ages < watched) * 1})


ROUTE = INSPECTION | {
    "defect": {"distribution": "weibull", "shape": 2, "scale": "8 to 24"},
    "inspection": {"detection": 0.8},
}


@pytest.mark.slow
def test_the_posterior_is_calibrated():
    """The truth is drawn from the prior, so 90% of the intervals must hold it. Many short watches see no failure."""
    rng = np.random.default_rng(1)
    kinds = [
        (ROUTE, route_log),
        (AGE, lambda truth, rng: lives(truth, rng, 900)),
        (AGE, lambda truth, rng: lives(truth, rng, 300)),
    ]
    covered, uneventful = {}, 0
    for case in range(210):
        tables, simulated = kinds[case % 3]
        doubt, scores = scenario(tables).doubt, rng.standard_normal(2)
        fit = dt.fit(simulated(doubt.at(scores).system, rng), scenario=tables)
        uneventful += not (fit.records.ending != 2).any()
        for each, score in zip(doubt.ranges, scores, strict=True):
            low, high = fit.posterior[each.key].interval
            covered.setdefault((case % 3, each.key), []).append(low < each.at(score) < high)
    assert uneventful > 15
    for hits in (*covered.values(), np.concatenate(list(covered.values()))):
        assert abs(np.mean(hits) - 0.9) < 3.3 * math.sqrt(0.09 / len(hits))
