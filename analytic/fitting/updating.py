"""Records update a prior. The distributions that have none are integrated over too, with a flat one."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from analytic.fitting.likelihood import FitModel, Likelihood
from analytic.fitting.posterior import at_the_mode, sample_posterior
from analytic.fitting.results import Fit
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array, Progress

_LEVELS = (0.05, 0.5, 0.95)
_MODELS_AT_A_TIME = 32


class Prior(NamedTuple):
    """Some numbers, each given by a standard normal score."""

    correlations: Array
    fields: Callable[[Array], Mapping[str, Any]]
    """From the scores to the `defect`, `delay` or `detection` that they give."""


class Update(NamedTuple):
    scores: Array
    """For each number of the prior, the 5%, 50% and 95% points of its score."""
    fresh: dict[str, list[float]]
    """The same points of each number that had no prior, by its key."""
    correlations: Array
    """Of the first, and then the others."""


def update(first: Fit, prior: Prior, progress: Progress | None = None) -> Update:
    """`first` is the fit in which all that has a prior is held at its medians."""
    maximum, size = first._maximum, len(prior.correlations)
    form, precision = maximum.form, np.linalg.inv(prior.correlations)
    likelihood, axes = Likelihood(first.records, misses=form.detection != 1), form.axes()
    limits = np.array([axis.limit for axis in axes])

    def model_at(point: Array) -> FitModel | None:
        with suppress(InputError, OverflowError):
            if (np.abs(point[size:]) <= limits).all():
                return form.model(point[size:])._replace(**prior.fields(point[:size]))
        return None

    def log_density(points: Array) -> Array:
        logs = np.full(len(points), -math.inf)
        models = {place: model for place, model in enumerate(map(model_at, points)) if model}
        for start in range(0, len(models), _MODELS_AT_A_TIME):
            places = list(models)[start : start + _MODELS_AT_A_TIME]
            terms = likelihood.log_terms([models[place] for place in places], maximum.level)
            logs[places] = likelihood.softened(terms) @ likelihood.weights
        scores = points[:, :size]
        return np.asarray(logs - np.einsum("ni,ij,nj->n", scores, precision, scores) / 2)

    proposal = at_the_mode(log_density, np.append(np.zeros(size), maximum.numbers))
    likelihood.drop_negligible(list(filter(None, map(model_at, proposal.far_points()))), maximum.level)
    posterior = sample_posterior(log_density, proposal, progress)
    points = posterior.quantiles(_LEVELS)
    fresh = {axis.key: [float(axis.value(each)) for each in row] for axis, row in zip(axes, points[size:], strict=True)}
    return Update(points[:size], fresh, posterior.correlations())
