"""One step of the bootstrap: the same families, fitted to records drawn with replacement."""

from dataclasses import replace

import numpy as np

from analytic.fitting.identification import degeneracy
from analytic.fitting.likelihood import FitModel, Likelihood
from analytic.fitting.maximum_likelihood import Maximiser
from analytic.fitting.results import Fit
from delaytime_model.distributions import Fixed
from delaytime_model.support.errors import IdentificationError
from delaytime_model.system import System

_TOLERANCE = 1e-5
"""The tolerance on the gradient. It is looser than a fit's, since resamples differ by far more than this leaves."""


def refit_to_resample(fit: Fit, system: System, rng: np.random.Generator) -> System | None:
    """The system as fitted to one resample of the records, or None if that fit is degenerate."""
    records, original = fit.records, fit._maximum
    components = records.count.sum()
    count = rng.multinomial(int(components), records.count / components).astype(float)
    maximiser = Maximiser(
        Likelihood(records, count, misses=original.form.detection != 1), original.form, original.level
    )
    maximum = maximiser.search_from(original.numbers, _TOLERANCE)
    if degeneracy(replace(records, count=count), maximum.form, maximum.numbers):
        return None
    return fitted_system(system, maximum.model)


def fitted_system(system: System, model: FitModel) -> System:
    """The system with a fit's distributions, and with its probability of detection if that is not 1."""
    inspection = system.inspection
    if model.detection < 1:
        inspection = replace(inspection, false_negative=1 - model.detection)
    return replace(system, defect=model.defect, delay=model.delay or Fixed(value=0), inspection=inspection)


def system_of(fit: Fit, system: System) -> System:
    if fit.regression or fit.is_bound:
        what = "a regression; resample one group, with --by and --at" if fit.regression else "records with no failure"
        raise IdentificationError(f"the bootstrap does not cover {what}.")
    if fit.delay is None:
        raise IdentificationError("the records do not identify the delay, so no policy can be chosen from them alone.")
    return fitted_system(system, fit._maximum.model)
