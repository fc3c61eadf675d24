"""The survival curves that a fit implies, for figures."""

from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.fitting.misfit import running, shared_schedule
from analytic.fitting.results import Fit
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

_STEP = 1e-5
"""The step in each parameter for the finite differences of the delta method."""


class Curves(NamedTuple):
    as_recorded: Array | None
    """What the non-parametric estimate should follow; None if the records do not share their inspections."""
    never_inspected: Array | None
    free_of_defects: Array | None
    """This curve and the one before bound the recorded one. Plain lifetimes have neither."""


def curves(fit: Fit, ages: Array) -> Curves:
    """The fit's survival curves. If all records entered late, they are given survival to the first of the ages."""
    model = fit._maximum.model
    if fit.records.conditions is not None:
        raise InputError("a regression with a delay has no one curve to draw. Draw a group's, with --by and --at.")

    def given_entry(share: Array) -> Array:
        return share / share[0] if fit.records.entry.min() else share

    good = given_entry(model.defect.sf(ages))
    if model.delay is None:
        return Curves(good, None, None)
    schedule = shared_schedule(fit.records)
    as_recorded = None if schedule is None else given_entry(running(model, schedule, ages))
    return Curves(as_recorded, given_entry(running(model, [], ages)), good)


def defect_band(fit: Fit, ages: Array) -> Array | None:
    """Pointwise bounds on the survival function of X, by the delta method on the scale of Weibull paper."""
    maximum = fit._maximum
    if maximum.covariance is None or not maximum.covariance.size:
        return None

    def height(numbers: Array) -> Array:
        defect = maximum.form.model(numbers).defect
        return np.asarray(np.log(defect._log_sf(fit.records.entry.min(keepdims=True)) - defect._log_sf(ages)))

    with np.errstate(all="ignore"):
        centre = height(maximum.numbers)
        moved = np.array([height(maximum.numbers + _STEP * step) for step in np.eye(maximum.numbers.size)])
        slopes = (moved - centre) / _STEP
        error = np.sqrt(np.einsum("in,ij,jn->n", slopes, maximum.covariance, slopes))
        margin = special.ndtri((1 + fit.confidence) / 2) * error
        return np.exp(-np.exp([centre + margin, centre - margin]))
