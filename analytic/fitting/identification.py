"""Why some records cannot identify a model."""

import math

import numpy as np

from analytic.fitting.likelihood import FitModel
from analytic.fitting.parameters import Form
from delaytime_model.distributions import Fixed
from delaytime_model.records import Ending, Records
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.results import number
from delaytime_model.support.types import Array

_MIXTURE_EVENTS, _MIXTURE_AGES, _LIMITED_EVENTS = 30, 15, 10
"""The fewest events and distinct ages for a mixture, and the fewest events if one of its parts never fails."""
_FEWEST_IN_A_PART = 5
"""A sub-population that rests on fewer components than this is an accident of the sample."""
_WIDEST = 1.2
"""The largest standard error on the log scale: past it, the 95% interval spans a factor of more than 100."""
_STEP = 1e-5
_AT_THE_LIMIT = 0.98
"""A parameter that is past this share of its limit was stopped by the limit, and not by the records."""


def require_enough(records: Records, form: Form) -> None:
    seen = (records.ending != Ending.RUNNING) & (records.count > 0)
    events, ages = int(records.count[seen].sum()), np.unique(records.age[seen]).size
    what = _events_in_words(records, form)
    fewest = _LIMITED_EVENTS if form.is_limited else _MIXTURE_EVENTS
    if form.is_mixed and events < fewest:
        raise IdentificationError(f"there are only {events} {what}, and a mixture needs at least {fewest}")
    if form.is_mixed and not form.is_limited and ages < _MIXTURE_AGES:
        raise IdentificationError(
            f"the {what} are heavily tied, at only {ages} distinct ages; a mixture needs {_MIXTURE_AGES}"
        )
    outlived = ages and (records.age[~seen] > records.age[seen].max()).any() and events > 2 and not form.delay
    if ages < len(form.axes()) - len(form.covariates) and not outlived:
        raise IdentificationError(
            f"the {what} fall at only {ages} distinct age(s), too few for {len(form.axes())} parameters"
        )


def _events_in_words(records: Records, form: Form) -> str:
    if form.delay:
        return "failures and findings"
    if records.total(Ending.FOUND):
        return "findings"
    return "failures"


def degeneracy(records: Records, form: Form, numbers: Array) -> str | None:
    """Why a maximum at these numbers is degenerate, if it is."""
    for axis, value in zip(form.axes(), numbers, strict=True):
        if abs(value) > _AT_THE_LIMIT * axis.limit:
            if value < 0:
                return f"{axis.key} runs off towards zero"
            top = "one" if axis.key.endswith(("weight", "detection")) else "infinity"
            return f"{axis.key} runs off towards {top}"
    return _thin_part(records, form.model(numbers)) if form.is_mixed else None


def _thin_part(records: Records, model: FitModel) -> str | None:
    exact = np.unique(records.age[records.ending == Ending.FAILED])
    for weight, part in model.defect.parts():
        if weight * records.count.sum() < _FEWEST_IN_A_PART:
            return f"one sub-population would have fewer than {_FEWEST_IN_A_PART} components"
        if isinstance(part, Fixed):
            continue
        expected = weight * float(records.count @ (part.cdf(records.age) - part.cdf(records.entry)))
        if expected < _FEWEST_IN_A_PART and not records.entry.any():
            return f"fewer than {_FEWEST_IN_A_PART} of one sub-population would have failed within the records"
        low, high = part.ppf([0.01, 0.99])
        inside = np.count_nonzero((exact >= low) & (exact <= high))
        if not model.delay and exact.size and high < records.age.max() and inside < _FEWEST_IN_A_PART:
            return f"one sub-population collapses onto a few tied ages near {number(float(part.ppf(0.5)), 3)}"
    return None


def vagueness(form: Form, numbers: Array, covariance: Array, *, but_for_size: bool = False) -> str | None:
    """Which parameter the records hardly pin down, if there is one."""
    for axis, value, variance in zip(form.axes(), numbers.tolist(), np.diag(covariance).tolist(), strict=True):
        if but_for_size and axis.is_size_of_defect:
            continue
        error = math.sqrt(variance)
        allowed = _WIDEST
        if axis.key.endswith(".mu"):  # it is not on a log scale, so its error is judged against its size
            allowed *= max(abs(value), 1)
        if error > allowed:
            low, high = (number(axis.value(float(np.clip(value + z * error, -99, 99))), 2) for z in (-1.96, 1.96))
            return f"{axis.key} could be anything from {low} to {high}"
    return None


def hazard_error(form: Form, numbers: Array, covariance: Array, age: float) -> float:
    """The standard error of the logarithm of X's cumulative hazard at an age, by the delta method."""

    def height(point: Array) -> float:
        return float(np.log(max(float(form.model(point).defect.cumulative_hazard(age)), np.finfo(float).tiny)))

    slopes = np.array([height(numbers + _STEP * step) - height(numbers) for step in np.eye(numbers.size)]) / _STEP
    return math.sqrt(slopes @ covariance @ slopes)


def is_known_within(records: Records, form: Form, numbers: Array, covariance: Array) -> bool:
    """Whether only the size is vague. Where few fail it lies far past the records, which still show how many do."""
    if form.is_mixed or vagueness(form, numbers, covariance, but_for_size=True):
        return False
    return hazard_error(form, numbers, covariance, float(records.age.max())) <= _WIDEST
