"""One step of the bootstrap: the same families, fitted to records drawn with replacement."""

from dataclasses import replace

import numpy as np

from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Maximiser, degeneracy
from analytic.fitting.model_selection import Fit
from delaytime import Distribution, Fixed

_TOLERANCE = 1e-5
"""On the gradient. It is looser than a fit's, since resamples differ by far more than this leaves."""


def refit_to_resample(fit: Fit, rng: np.random.Generator) -> tuple[Distribution, Distribution] | None:
    """The defect and delay distributions fitted to one resample of the records, or None if that fit is degenerate."""
    records, original = fit.records, fit._maximum
    components = records.count.sum()
    count = rng.multinomial(int(components), records.count / components).astype(float)
    maximiser = Maximiser(Likelihood(records, count), original.form, original.level)
    maximum = maximiser.search_from(original.numbers, _TOLERANCE)
    if degeneracy(replace(records, count=count), maximum):
        return None
    defect, delay = maximum.model
    return defect, delay or Fixed(value=0)
