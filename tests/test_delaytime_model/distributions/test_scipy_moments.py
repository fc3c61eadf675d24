"""SciPy's moments are not trusted."""

import math

import mpmath
import pytest
from cases import make
from scipy import special, stats

import analytic
import simulator
from delaytime import AccuracyError, Fixed, NotApplicableError, Policy
from delaytime_model.distributions import as_distribution


@pytest.mark.parametrize(
    ("frozen", "mean", "variance"),
    [
        (stats.invweibull(0.4), math.inf, math.inf),
        (stats.invweibull(1.5), special.gamma(1 / 3), math.inf),
        (stats.pareto(1), math.inf, math.inf),
        (stats.pareto(1.01, scale=1e-9), 101e-9, math.inf),
        (stats.pareto(3), 1.5, 0.75),
        (stats.lognorm(5), math.exp(12.5), math.exp(25) * math.expm1(25)),
        (stats.beta(0.1, 0.1), 0.5, 0.25 / 1.2),
        (stats.triang(0.3, loc=2), 2 + 1.3 / 3, 0.79 / 18),
        (stats.gamma(0.02), 0.02, 0.02),
        (stats.invgauss(0.15), 0.15, 0.15**3),
    ],
)
def test_against_closed_forms(frozen, mean, variance):
    found = as_distribution("defect", frozen)
    assert (found.mean, found.variance) == pytest.approx((mean, variance), rel=1e-8, abs=0)


def test_an_infinite_mean_has_no_cost_rate():
    with pytest.raises(NotApplicableError, match="infinite mean"):
        analytic.evaluate(make(stats.invweibull(0.4), Fixed(value=0)), Policy())


def test_the_stated_error_holds_where_scipys_mean_is_off():
    mean = mpmath.quad(lambda z: 2 * mpmath.exp(2 * z) * mpmath.ncdf(-z) ** 0.3, mpmath.linspace(-40, 60, 21))
    found = analytic.evaluate(make(stats.powerlognorm(c=0.3, s=2), Fixed(value=0)), Policy())
    assert found.cost_rate == pytest.approx(5 / float(mean), rel=found.error_estimate, abs=0)


def test_a_distribution_that_scipy_cannot_compute_is_refused_by_the_formulas_but_simulated():
    system = make(stats.recipinvgauss(mu=1e-3), Fixed(value=0))
    with pytest.raises(AccuracyError, match="recipinvgauss"):
        analytic.evaluate(system, Policy())
    run = simulator.simulate(system, Policy(), cycles=1000, seed=1, engine="vector")
    assert run.cycle_length == pytest.approx(1001, abs=5 * run.standard_errors["cycle_length"])
