"""Intervals, missed defects, and the comparison with the non-parametric estimates."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from cases import make
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import analytic
import simulator
from analytic.fitting import kaplan_meier
from analytic.fitting.likelihood import FitModel, Likelihood
from analytic.fitting.nonparametric import turnbull
from analytic.fitting.parameters import REGULAR, guess
from analytic.plots import probability_plot
from delaytime import (
    Exponential,
    Gamma,
    IdentificationError,
    Inspection,
    Lognormal,
    Mixture,
    Policy,
    Weibull,
    load_scenario,
    read_records,
)

FALLIBLE = make(Weibull(shape=3, scale=4), Exponential(mean=2), inspection=Inspection(false_negative=0.3))
SCHEDULE = Policy(inspection_ages=[1, 1.5, 3, 3.5, 5, 5.5], age_limit=7)


def log_of(cycles, seed):
    return simulator.simulate(FALLIBLE, SCHEDULE, cycles=cycles, seed=seed, log=True).maintenance_log()


def test_the_likelihood_with_misses_against_plain_quadrature():
    x, h, p = stats.weibull_min(2, scale=3), stats.gamma(2), 0.7

    def through(end, function):
        pieces = ((0, 1, 2), (1, 2, 1), (2, end, 0))
        return sum(
            (1 - p) ** k * integrate.quad(lambda a: x.pdf(a) * function(end - a), lo, hi)[0] for lo, hi, k in pieces
        )

    endings = {"failed": 2.5, "found": 3, "replaced": 2.2, "found failed": 4}
    rows = [(word, age, "inspected") for word in endings for age in (1, 2)]
    rows += [(word, age, word) for word, age in endings.items()]
    records = read_records(pd.DataFrame(rows, columns=["asset", "meter", "event"]))
    expected = through(2.5, h.pdf) * p * through(3, h.sf) * (x.sf(2.2) + through(2.2, h.sf)) * through(4, h.cdf)
    model = FitModel(Weibull(shape=2, scale=3), Gamma(shape=2, scale=1), p)
    assert Likelihood(records, misses=True)(model, 1) == pytest.approx(math.log(expected), abs=1e-8)


def test_survivors_far_out_in_a_tail_still_count():
    records = read_records(pd.DataFrame({"time": [1, 800], "event": [1, 0], "count": [1, 500]}))
    assert Likelihood(records)(FitModel(Exponential(mean=1), None), 0) == pytest.approx(-1 - 500 * 800)


@given(st.sampled_from(REGULAR), st.floats(0.2, 1.5), st.floats(1e-9, 1 - 1e-9))
def test_the_logarithms_are_those_of_the_distributions(family, cv, level):
    distribution = guess(family, 3, cv)
    time = distribution.isf([level])
    assert np.exp(distribution._log_sf(time)) == pytest.approx(distribution.sf(time), rel=1e-6)
    assert np.exp(distribution._log_pdf(time)) == pytest.approx(distribution.pdf(time), rel=1e-8)
    with np.errstate(all="ignore"):
        assert -np.inf < distribution._log_sf(np.array([3e4]))[0] < math.log(1e-4)


@pytest.mark.slow
def test_a_simulated_log_gives_back_its_model_and_its_detection(cli):
    path = "s.json"
    with open(path, "w") as file:
        json.dump(FALLIBLE.to_dict() | {"policy": SCHEDULE.to_dict()}, file)
    cli("simulate", path, "--cycles", 3000, "--seed", 1, "--records", "log.csv")
    words = ["fit", "log.csv", "--defect", "weibull", "--delay", "exponential", "--json"]
    result = json.loads(cli(*words, "--detection", "estimate", "--out", "f.toml").stdout)
    for each, value in zip(result["parameters"], [3, 4, 2, 0.7], strict=True):
        assert abs(each["estimate"] - value) < each["interval"][1] - each["interval"][0]
    assert result["fits_the_records"]
    assert 1 - load_scenario("f.toml").system.inspection.false_negative == pytest.approx(result["detection"])
    assert json.loads(cli(*words, "--scenario", path).stdout)["detection"] == 0.7
    assert json.loads(cli(*words).stdout)["log_likelihood"] < result["log_likelihood"] - 10


@pytest.mark.slow
def test_the_intervals_cover_under_imperfect_inspection():
    fits = [analytic.fit(log_of(1500, seed), "weibull", "exponential", detection="estimate") for seed in range(40)]
    hits = [
        low <= value <= high
        for fit in fits
        for each, value in zip(fit.parameters, [3, 4, 2, 0.7], strict=True)
        for low, high in [each.interval]
    ]
    assert 0.87 <= np.mean(hits) < 1  # 0.95 less three standard errors, allowing for correlated parameters
    assert all(fit.fits_the_records for fit in fits)


def test_detection_needs_every_inspection():
    with pytest.raises(IdentificationError, match="a log with a row for each event"):
        analytic.fit(read_records(log_of(200, 1)).to_frame(), "weibull", "exponential", detection=0.7)


def intervals(life, size, seed=1):
    rng = np.random.default_rng(seed)
    lives, step = life.sample(rng, size), rng.uniform(0.3, 1.5, size)
    lower = np.floor(lives / step) * step
    return pd.DataFrame({"lower_bound": lower, "upper_bound": np.where(lower > 6, np.inf, lower + step)})


def test_intervals_against_scipy():
    table = intervals(Weibull(shape=2, scale=4), 300)
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(interval=table.to_numpy()), 2, floc=0, scale=4)
    fit = analytic.fit(table, "weibull")
    assert fit.defect.parameters() == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)
    assert "95% bounds" in [text.get_text() for text in probability_plot(fit).axes[0].get_legend().texts]


def test_turnbull_is_kaplan_meier_for_exact_ages_and_isotonic_for_current_status():
    rng = np.random.default_rng(1)
    entry = rng.uniform(0, 1, 60) * (rng.random(60) < 0.5)
    records = read_records(
        pd.DataFrame({"time": entry + rng.weibull(2, 60), "event": rng.random(60) < 0.7, "entry": entry})
    )
    assert turnbull(records).share == pytest.approx(kaplan_meier(records)[1], abs=1e-4)
    status = pd.DataFrame({"time": [1, 1, 2, 2, 3, 3], "outcome": ["left", "right"] * 3, "n": [2, 8, 6, 4, 4, 6]})
    assert turnbull(read_records(status)).share[:2] == pytest.approx([0.8, 0.5], abs=1e-4)


TWO_KINDS = Mixture([(0.3, Weibull(shape=4, scale=1)), (0.7, Weibull(shape=8, scale=6))])


@pytest.mark.parametrize(("life", "fits"), [(Lognormal(median=3, sigma=0.5), True), (TWO_KINDS, False)])
def test_a_misfit_is_noticed_in_every_kind_of_record_and_a_fit_is_not(life, fits):
    system = make(life, Exponential(mean=0.5), rate=0)
    periodic = simulator.simulate(system, Policy.pure_inspection(interval=1), cycles=2000, seed=1, records=True)
    exact = pd.DataFrame({"time": life.sample(np.random.default_rng(1), 2000)})
    for table, delay in (
        (exact, "none"),
        (intervals(life, 2000), "none"),
        (periodic.maintenance_records(), "exponential"),
    ):
        assert analytic.fit(table, "lognormal", delay).fits_the_records == fits
