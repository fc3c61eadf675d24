import math
import pickle

import numpy as np
import pytest
from scipy import stats

from delaytime import (
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    InputError,
    InverseGaussian,
    LogLogistic,
    Lognormal,
    Mixture,
    Scipy,
    TruncatedNormal,
    Uniform,
    Weibull,
)
from delaytime_model.distributions import as_distribution

PAIRS = [
    (Weibull(shape=2.5, scale=0.8), stats.weibull_min(2.5, scale=0.8)),
    (Weibull(shape=0.6, scale=4), stats.weibull_min(0.6, scale=4)),
    (Weibull(shape=1, scale=4), stats.expon(scale=4)),
    (Weibull(shape=150, scale=4), stats.weibull_min(150, scale=4)),
    (Gamma(shape=0.5, scale=2), stats.gamma(0.5, scale=2)),
    (Gamma(shape=400, scale=2), stats.gamma(400, scale=2)),
    (LogLogistic(shape=3, scale=2), stats.fisk(3, scale=2)),
    (Lognormal(median=3, sigma=0.5), stats.lognorm(0.5, scale=3)),
    (InverseGaussian(mean=2, cv=0.5), stats.invgauss(0.25, scale=8)),
    (Exponential(rate=4), stats.expon(scale=0.25)),
    (Uniform(low=1, high=4), stats.uniform(1, 3)),
    (TruncatedNormal(mu=1, sigma=2), stats.truncnorm(-0.5, np.inf, 1, 2)),
    (TruncatedNormal(mu=-6, sigma=2), stats.truncnorm(3, np.inf, -6, 2)),
    (Scipy(name="Rayleigh", parameters={"scale": 2}), stats.rayleigh(scale=2)),
    (Mixture([(0.5, Uniform(low=0, high=1)), (0.5, Uniform(low=1, high=2))]), stats.uniform(0, 2)),
]
LEVELS = np.array([1e-6, 0.01, 0.3, 0.7, 0.99])


@pytest.mark.parametrize(("ours", "theirs"), PAIRS, ids=lambda value: getattr(value, "family", ""))
class TestAgainstScipy:
    def test_functions(self, ours, theirs):
        times = np.append(theirs.ppf(LEVELS), [-1, np.inf])
        for name in ("cdf", "sf"):
            assert getattr(ours, name)(times) == pytest.approx(getattr(theirs, name)(times), rel=1e-8)
        assert ours.pdf(times[:-1]) == pytest.approx(theirs.pdf(times[:-1]), rel=1e-9)
        assert ours.ppf(LEVELS) == pytest.approx(theirs.ppf(LEVELS), rel=1e-7)
        assert ours.isf(LEVELS) == pytest.approx(theirs.isf(LEVELS), rel=1e-7)
        assert (ours.mean, ours.variance) == pytest.approx((theirs.mean(), theirs.var()), rel=1e-9)

    def test_draws(self, ours, theirs):
        assert stats.kstest(ours.sample(np.random.default_rng(1), 20_000), theirs.cdf).pvalue > 1e-5

    def test_is_a_value(self, ours, theirs):
        copy = pickle.loads(pickle.dumps(ours))
        assert copy == ours
        assert hash(copy) == hash(ours)
        assert copy.scaled(3).sf(3 * theirs.median()) == pytest.approx(0.5)
        with pytest.raises(AttributeError):
            ours.mean = 1


@pytest.mark.parametrize("kind", [Weibull, Gamma, LogLogistic, Lognormal, InverseGaussian])
@pytest.mark.parametrize("cv", [1e-4, 0.3, 1, 8])
def test_mean_and_cv_are_matched(kind, cv):
    matched = kind(mean=7, cv=cv)
    assert (matched.mean, matched.cv) == pytest.approx((7, cv), rel=1e-9)


def test_atoms():
    empirical = Empirical(samples=[3, 1, 1, 2])
    assert empirical.cdf([0.9, 1, 2.5, 3]).tolist() == [0, 0.5, 0.75, 1]
    assert empirical.ppf([0, 0.5, 0.51, 1]).tolist() == [1, 1, 2, 3]
    assert empirical.isf([1, 0.5, 0.49, 0]).tolist() == [1, 1, 2, 3]
    assert (empirical.mean, empirical.variance) == (1.75, 0.6875)
    assert Mixture([(0.4, Fixed(value=2)), (0.6, Exponential(mean=1))]).ppf(0.7) == 2


def test_heavy_tails_have_infinite_moments():
    assert LogLogistic(shape=1, scale=1).mean == math.inf
    assert LogLogistic(shape=2, scale=1).variance == math.inf
    assert as_distribution("x", stats.fisk(0.8)).mean == math.inf
    assert Mixture([(0, LogLogistic(shape=1, scale=1)), (1, Fixed(value=2))]).mean == 2


def test_frozen_scipy_keeps_its_parameters():
    wrapped = as_distribution("x", stats.gamma(2, 1, 3))
    assert wrapped == Scipy(name="gamma", parameters={"a": 2, "loc": 1, "scale": 3})
    assert pickle.loads(pickle.dumps(wrapped)).mean == 7


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Weibull(shape=-1, scale=1), "shape is -1; it must be greater than 0"),
        (lambda: Weibull(shape=2), "scale is missing"),
        (lambda: Weibull(shape=2, mean=1, cv=1), "shape cannot be combined"),
        (lambda: LogLogistic(mean=1, cv=1e6), "can match only a cv from"),
        (lambda: Exponential(mean=math.nan), "not NaN"),
        (lambda: Exponential(mean=True), "must be a number"),
        (lambda: Uniform(low=2, high=1), "greater than low"),
        (lambda: Empirical(samples=[]), "needs at least 1"),
        (lambda: Scipy(name="norm"), "cannot be negative"),
        (lambda: Scipy(name="gamma"), "parameters.a is missing"),
        (lambda: Scipy(name="gamma", parameters={"a": -1}), "does not allow"),
        (lambda: as_distribution("defect", stats.poisson(2)), "frozen continuous"),
        (lambda: Mixture([(0.5, Fixed(value=1))]), "add up to 0.5"),
    ],
)
def test_bad_parameters(build, message):
    with pytest.raises(InputError, match=message):
        build()
