import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import ROOT, make
from scipy import integrate, stats

import analytic
import simulator
import validation
from analytic.fitting.likelihood import Likelihood
from analytic.plots import kaplan_meier
from delaytime import (
    Exponential,
    Fixed,
    Gamma,
    IdentificationError,
    Inspection,
    InverseGaussian,
    LogLogistic,
    Lognormal,
    NotApplicableError,
    Policy,
    TruncatedNormal,
    Uniform,
    Weibull,
    load_scenario,
    read_records,
)

TRANSFORMERS = ROOT.parent / "shared" / "data" / "power_transformer.csv"


def simulated(system, policy, count, seed=1):
    return simulator.simulate(system, policy, cycles=count, seed=seed, records=True).maintenance_records()


def lifetimes(times, events=1, **more):
    return pd.DataFrame({"time": times, "event": events, **more})


@pytest.mark.skipif(not TRANSFORMERS.exists(), reason="ReLife's transformer data is not part of this project")
def test_the_power_transformers(cli):
    result = json.loads(cli("fit", TRANSFORMERS, "--defect", "weibull", "--delay", "none", "--json").stdout)
    assert (result["defect"]["shape"], result["defect"]["scale"]) == pytest.approx((3.465972, 81.4432), rel=2e-6)
    assert result["log_likelihood"] == pytest.approx(-1698.2428, abs=1e-4)
    assert result["delay"] == {"distribution": "fixed", "value": 0}


@pytest.mark.slow
def test_intervals_cover_and_the_chosen_policy_has_little_regret(system, policy):
    truth, hits, regrets = [0.1, 2.5, 0.8, 5, 3.6, 1], [], []
    for seed in range(25):
        fit = analytic.fit(simulated(system, policy, 5000, seed), "mixture", "exponential")
        hits += [
            each.interval[0] <= value <= each.interval[1] for each, value in zip(fit.parameters, truth, strict=True)
        ]
        if seed < 9:
            fitted = analytic.optimize(replace(system, defect=fit.defect, delay=fit.delay))
            regrets.append(analytic.evaluate(system, fitted.policy).cost_rate / 0.407577068 - 1)
    assert 0.87 <= np.mean(hits) < 1  # 0.95 less three standard errors, allowing for correlated parameters
    assert np.median(regrets) < 0.01


def test_the_likelihood_against_plain_quadrature():
    x, h = stats.weibull_min(0.7, scale=3), stats.gamma(0.5, scale=2)

    def between(start, end, function):
        return integrate.quad(lambda age: x.pdf(age) * function(end - age), start, end, epsabs=1e-12)[0]

    def running(start, end):
        return x.sf(end) + between(start, end, h.sf)

    table = pd.DataFrame(
        [(2, "failed", 0, 0, 1), (2, "found", 1, 0.5, 2), (3, "running", 1, 1.5, 1)],
        columns=["age", "outcome", "last_clean_inspection", "entry", "count"],
    )
    terms = between(0, 2, h.pdf) * (between(1, 2, h.sf) / running(0, 0.5)) ** 2 * running(1, 3) / running(1, 1.5)
    model = Weibull(shape=0.7, scale=3), Gamma(shape=0.5, scale=2)
    assert Likelihood(read_records(table))(model, 1) == pytest.approx(math.log(terms), abs=1e-7)


def test_an_exponential_life_has_a_closed_form():
    fit = analytic.fit(
        lifetimes([3, 5, 9, 4], [1, 1, 0, 1], entry=[0, 1, 2, 0], count=[2, 1, 3, 1]), "exponential", "none"
    )
    mean = (2 * 3 + 4 + 3 * 7 + 4) / 4
    assert fit.defect.mean == pytest.approx(mean, rel=1e-7)
    assert fit.parameters[0].interval == pytest.approx(
        (mean / math.exp(1.959964 / 2), mean * math.exp(1.959964 / 2)), rel=1e-4
    )


def test_censored_lifetimes_and_kaplan_meier_against_scipy():
    lives = np.random.default_rng(1).gamma(3, 2, 300).round(1)
    table, data = (
        lifetimes(np.minimum(lives, 8), lives < 8),
        stats.CensoredData.right_censored(np.minimum(lives, 8), lives >= 8),
    )
    shape, _, scale = stats.gamma.fit(data, floc=0)
    assert analytic.fit(table, "gamma", "none").defect.parameters() == pytest.approx(
        {"shape": shape, "scale": scale}, rel=1e-3
    )
    ages, share = kaplan_meier(read_records(table))
    assert share == pytest.approx(stats.ecdf(data).sf.evaluate(ages))


@pytest.mark.parametrize(
    ("defect", "delay"),
    [
        (Lognormal(median=3, sigma=0.5), Gamma(shape=0.6, scale=1)),
        (LogLogistic(shape=4, scale=3), Weibull(shape=2, scale=0.3)),
        (InverseGaussian(mean=3, cv=0.6), Lognormal(median=0.5, sigma=0.4)),
        (TruncatedNormal(mu=2, sigma=2), Exponential(mean=0.05)),
    ],
)
def test_other_families_are_recovered_in_any_unit(defect, delay):
    table = simulated(make(defect, delay), Policy(inspections=4, interval=1, age_limit=5), 1500)
    fit = analytic.fit(table, defect.family, delay.family)
    for each, value in zip(fit.parameters, [*defect.parameters().values(), *delay.parameters().values()], strict=True):
        assert abs(each.estimate - value) < each.interval[1] - each.interval[0]
    hours = table.assign(age=table.age * 1e6, last_clean_inspection=table.last_clean_inspection * 1e6)
    assert analytic.fit(hours, defect.family, delay.family).delay.mean == pytest.approx(fit.delay.mean * 1e6, rel=1e-4)


def test_a_uniform_life_ends_at_the_extremes():
    lives = Uniform(low=2, high=5).sample(np.random.default_rng(1), 100)
    fit = analytic.fit(lifetimes(lives), "uniform", "none")
    assert (fit.defect.low, fit.defect.high) == pytest.approx((lives.min(), lives.max()), rel=1e-4)
    assert fit.parameters[0].interval is None


def test_the_ranking_finds_the_family_and_no_second_population():
    fit = analytic.fit(lifetimes(Lognormal(median=3, sigma=0.8).sample(np.random.default_rng(1), 2000)))
    scores = [each.aic for each in fit.ranking if each.aic is not None]
    assert (fit.defect.family, fit.delay, scores) == ("lognormal", Fixed(value=0), sorted(scores))
    assert "A delay cannot be identified" in fit.notes[0]


RANDOM = np.random.default_rng(2).weibull(2, 400)


@pytest.mark.parametrize(
    ("table", "defect", "delay", "message"),
    [
        (lifetimes(RANDOM), "weibull", "exponential", "the records hold no inspections"),
        (lifetimes(RANDOM[:12]), "mixture", "none", "only 12 failures"),
        (lifetimes(np.ceil(3 * RANDOM)), "mixture", "none", "heavily tied"),
        (lifetimes(RANDOM), "mixture", "none", "cannot identify"),
        (lifetimes([*RANDOM, *[0.5] * 200]), "mixture", "none", "cannot identify"),
        (lifetimes([4] * 20), "weibull", "none", "only 1 distinct age"),
        (lifetimes(RANDOM, 0), "weibull", "none", "nothing to fit"),
        (pd.DataFrame({"age": RANDOM, "outcome": "found"}), "weibull", "exponential", "no component failed"),
        (pd.DataFrame({"age": RANDOM, "outcome": "found"}), "weibull", "none", "cannot happen without a delay"),
    ],
)
def test_what_cannot_be_identified_is_refused(table, defect, delay, message):
    with pytest.raises(IdentificationError, match=message):
        analytic.fit(table, defect, delay)


@pytest.mark.slow
def test_the_bootstrap_matches_the_sampling_error_of_a_mean():
    system = make(Exponential(mean=2), Fixed(value=0))
    fit = analytic.fit(simulated(system, Policy(), 400), "exponential", "none")
    spread = validation.bootstrap(fit, system, family="age", samples=200, seed=1)
    assert (spread.policy, spread.high_regret) == (Policy(), pytest.approx(0, abs=1e-7))
    assert spread.cost_rates.std() / spread.cost_rate == pytest.approx(1 / 20, rel=0.25)


def test_from_simulated_records_to_a_scenario_and_a_policy(cli):
    Path("s.json").write_text(json.dumps(make(Weibull(shape=3, scale=3), Exponential(mean=1)).to_dict()))
    cli("simulate", "s.json", "--set", "policy={inspections=4, interval=1}", "--seed", 1, "--records", "r.csv")
    words = [
        "fit",
        "r.csv",
        "--defect",
        "weibull",
        "--delay",
        "exponential",
        "--out",
        "f.toml",
        "--plot",
        "f.png",
        "--json",
    ]
    result = json.loads(
        cli(*words, "--scenario", "s.json", "--bootstrap", 20, "--family", "opportunistic-age", "--seed", 1).stdout
    )
    assert load_scenario("f.toml").system.defect.to_dict() == result["defect"]
    low, high = result["bootstrap"]["cost_rate_interval"]
    assert low < result["bootstrap"]["cost_rate"] < high
    assert 0 < result["bootstrap"]["median_regret"] < result["bootstrap"]["high_regret"] < 0.02
    assert cli(*words).exit_code == cli(*words[:6], "--out", "r.csv", "--force").exit_code == 2
    assert cli(*words, "--force").exit_code == 0
    with pytest.warns(UserWarning, match="the costs are placeholders"):
        load_scenario("f.toml")


def test_records_are_not_exported_where_they_would_mislead(system, policy):
    with pytest.raises(NotApplicableError, match="perfect inspection"):
        simulated(replace(system, inspection=Inspection(skipped=0.1)), policy, 10)
