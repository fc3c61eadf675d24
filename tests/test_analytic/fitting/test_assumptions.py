"""Regressions and censored fits against SurPyval; held numbers; and how often the checks of a fit cry wolf."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import analytic
import delaytime as dt
from delaytime_model.records import subset

PLAIN = {"defect": "weibull", "delay": "none"}


def lives(seed, size=150):
    rng = np.random.default_rng(seed)
    load, make = rng.uniform(1, 3, size), rng.choice(["a", "b"], size)
    life = 100 * np.exp(-0.6 * load + 0.4 * (make == "b")) * rng.weibull(2.5, size)
    end = rng.uniform(20, 70, size)
    return pd.DataFrame({"time": np.minimum(life, end), "event": (life < end) * 1, "load": load, "make": make})


@pytest.mark.slow
def test_censored_and_truncated_fits_and_regressions_agree_with_surpyval():
    surpyval, table = pytest.importorskip("surpyval"), lives(1)
    time, censored = table.time.to_numpy(), 1 - table.event.to_numpy()
    theirs = surpyval.Weibull.fit(time, censored, tl=time / 3)
    ours = dt.fit(table.assign(entry=time / 3), **PLAIN).defect
    assert (ours.scale, ours.shape) == pytest.approx(theirs.params, rel=1e-4)
    conditions = np.column_stack([table.load, table.make == "b"])
    theirs = surpyval.WeibullAFT.fit(x=time, Z=conditions, c=censored)
    ours = dt.fit(table, **PLAIN, covariate=["load", "make"], at={"load": 0, "make": "a"})
    slopes = [-each.estimate for each in ours.regression.slopes]  # SurPyval's multiply the age, and not the scale
    assert [ours.defect.scale, ours.defect.shape, *slopes] == pytest.approx(theirs.params, rel=1e-3)


def test_a_lognormal_regression_without_censoring_is_least_squares():
    table = lives(2).assign(event=1)
    line = stats.linregress(np.log(table.load), np.log(table.time))
    fit = dt.fit(table, defect="lognormal", covariate="load:log", at={"load": 1})
    (slope,) = fit.regression.slopes
    assert (math.log(fit.defect.median), slope.estimate) == pytest.approx((line.intercept, line.slope), rel=1e-5)
    assert slope.interval[1] - slope.estimate == pytest.approx(1.96 * line.stderr * math.sqrt(148 / 150), rel=1e-3)


def test_a_held_shape_gives_the_closed_form_scale():
    table = lives(3)
    scale = ((table.time**2).sum() / table.event.sum()) ** 0.5
    scenario = {"defect": {"distribution": "weibull", "shape": 2, "mean": 5}}
    for fit in (dt.fit(table, hold="defect.shape=2"), dt.fit(table, hold=["defect.beta"], scenario=scenario)):
        assert (fit.defect.shape, fit.defect.scale) == pytest.approx((2, scale), rel=1e-6)
    assert dt.fit(table, hold="defect.mean", scenario=scenario).defect.mean == pytest.approx(5)


def test_a_held_delay_is_written_as_it_was_given(tmp_path):
    delay = {"distribution": "fixed", "value": "1 day"}
    table = lives(4).assign(time=lambda table: table.time + 1)
    fit = dt.fit(
        table, defect="weibull", hold="delay", scenario={"time_unit": "day", "delay": delay}, out=tmp_path / "f"
    )
    assert fit.defect.scale == pytest.approx(dt.fit(lives(4), **PLAIN).defect.scale, rel=1e-5)
    assert '"1 day"' in (tmp_path / "f").read_text()


def test_a_regression_with_a_delay_is_the_two_groups_fits_when_they_are_free(system, policy):
    """With an exponential X and a held H, a slope for one name gives each group a mean of its own."""
    parts = []
    for seed, mean in enumerate((2, 5)):
        own = dt.System(defect=dt.Exponential(mean=mean), delay=system.delay, costs=system.costs)
        run = dt.simulate(own, dt.Policy(inspections=3, interval=1, age_limit=4), cycles=200, seed=seed, records=True)
        parts.append(run.maintenance_records().assign(site=f"s{seed}"))
    records, held = dt.read_records(pd.concat(parts)), {"hold": {"delay": system.delay}}
    found = analytic.fit(records, "exponential", covariates=["site"], **held).regression.scales
    apart = [
        analytic.fit(subset(records, records.attributes["site"].texts == row["site"]), "exponential", **held)
        for row in found
    ]
    assert [row["mean"] for row in found] == pytest.approx([each.defect.mean for each in apart], rel=1e-4)


def renewal_log(rng, shape, assets=12):
    rows = []
    for asset in range(assets):
        start = rng.uniform(0, 700)
        times = start + np.cumsum(600 * rng.weibull(shape, 60))
        rows += [(asset, start, "ab"[asset % 2], each) for each in times[times < 3000]]
    table = pd.DataFrame(rows, columns=["asset", "in service", "make", "date"]).assign(event="failed")
    for name in ("in service", "date"):
        table[name] = pd.Timestamp("2010-01-01") + pd.to_timedelta(table[name], unit="D")
    return table


@pytest.mark.slow
@pytest.mark.parametrize("shape", [0.7, 1, 4])
def test_sound_logs_seldom_get_a_warning_or_a_question(shape):
    """Each check is meant to err about once in a hundred, so 7 in 150 would be far out."""
    rng, alarms = np.random.default_rng(1), {"trend": 0, "groups": 0, "since": 0}
    for _ in range(150):
        try:
            fit = analytic.fit(dt.read_records(renewal_log(rng, shape)), **PLAIN)
        except dt.InputError:
            alarms["since"] += 1
            continue
        alarms["trend"] += fit.trend.is_clear
        alarms["groups"] += bool(fit.differences)
    assert max(alarms.values()) < 7, alarms


def test_late_entry_with_missed_defects_is_conditioned_on_its_inspections():
    """With a detection next to 1, the likelihood of whole histories must be that of the last inspections."""
    rows = [(0, "installed"), (2, "inspected"), (4, "inspected"), (6, "found"), (8, "inspected"), (9, "failed")]
    log = pd.DataFrame(
        [(asset, time * (1 + asset / 10), what) for asset in range(9) for time, what in rows],
        columns=["asset", "meter", "event"],
    )
    records, held = dt.read_records(log, since=1.5), {"hold": {"delay": dt.Exponential(mean=1)}}
    sure, nearly = (analytic.fit(records, "weibull", detection=each, **held) for each in (1, 1 - 1e-9))
    assert records.entry.max() == 1.5
    assert nearly.log_likelihood == pytest.approx(sure.log_likelihood, abs=1e-5)
