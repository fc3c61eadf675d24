"""The shortcuts of the posterior change nothing that its sample can resolve."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import delaytime as dt
from analytic.fitting.likelihood import FitModel, Likelihood
from analytic.fitting.posterior import at_the_mode, sample_posterior


def test_pooled_rounds_give_the_quantiles_of_a_skewed_density():
    def log_density(points):
        return stats.loggamma.logpdf(points, 3).sum(axis=1)

    found = sample_posterior(log_density, at_the_mode(log_density, np.zeros(4)))
    levels = (0.05, 0.5, 0.95)
    # Three times the standard error of the 5% point of 400 independent draws.
    error = 3 * np.sqrt(0.05 * 0.95 / 400) / stats.loggamma.pdf(stats.loggamma.ppf(0.05, 3), 3)
    assert found.effective_size >= 400
    assert found.quantiles(levels) == pytest.approx(np.tile(stats.loggamma.ppf(levels, 3), (4, 1)), abs=error)


def test_pieces_that_count_under_no_model_are_dropped(system):
    system = replace(system, inspection=dt.Inspection(false_negative=0.3))
    run = dt.simulate(system, dt.Policy.pure_inspection(interval=0.2), cycles=60, seed=1, log=True)
    likelihood = Likelihood(dt.read_records(run.maintenance_log()), misses=True)
    models = [FitModel(system.defect, dt.Exponential(mean=mean), 0.7) for mean in (0.5, 2)]
    between = [FitModel(system.defect, system.delay, 0.7)]
    before, pieces = likelihood.log_terms(between, 1), likelihood.owner.size
    likelihood.drop_negligible(models, 1)
    assert likelihood.owner.size < 0.8 * pieces
    assert likelihood.log_terms(between, 1) == pytest.approx(before, abs=2e-4)  # what is dropped falls geometrically
