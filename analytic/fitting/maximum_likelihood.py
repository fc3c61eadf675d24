"""The maximum of the likelihood for one choice of families, or the reason why there is none to trust."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from analytic.fitting.identification import degeneracy, is_known_within, require_enough, vagueness
from analytic.fitting.integrals import LEVELS
from analytic.fitting.likelihood import FitModel, Likelihood
from analytic.fitting.parameters import Form
from analytic.fitting.starts import starts, thinned
from delaytime_model.distributions import Mixture
from delaytime_model.records import Records
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.results import number
from delaytime_model.support.types import Array

_ROUGH_TOLERANCE, _ROUGH_ITERATIONS = 1e-4, 60
"""These are enough to choose among starting points."""
_FLAT = 1e-3
"""With no more information than this in some direction, the likelihood is a ridge and not a peak."""
_STILL_RISING = 0.05
"""A point is no maximum if a Newton step from it promises to raise twice the log-likelihood by more than this."""
_MODELS_AT_A_TIME = 32
"""Models that are evaluated together share work, but each needs its own memory."""


@dataclass(frozen=True)
class Maximum:
    form: Form
    numbers: Array
    log_likelihood: float
    level: int
    covariance: Array | None = None

    @property
    def model(self) -> FitModel:
        return self.form.model(self.numbers)

    @property
    def aic(self) -> float:
        return 2 * self.numbers.size - 2 * self.log_likelihood


class Maximiser:
    """The search for the maximum of one likelihood over the parameters of one form."""

    def __init__(self, likelihood: Likelihood, form: Form, level: int = 0) -> None:
        self.likelihood, self.form, self.level = likelihood, form, level
        self.limits = np.array([axis.limit for axis in form.axes()])

    def _terms(self, points: Array) -> Array:
        models = [self.form.model(np.clip(point, -self.limits, self.limits)) for point in points]
        return self.likelihood.softened(self.likelihood.log_terms(models, self.level))

    def _scores(self, numbers: Array, step: float = 1e-7) -> tuple[float, Array]:
        """The log-likelihood, and each term's gradient."""
        terms = self._terms(numbers + step * np.eye(numbers.size + 1, numbers.size, -1))
        return float(terms[0] @ self.likelihood.weights), (terms[1:] - terms[0]) / step

    def search_from(self, start: Array, tolerance: float = 1e-6, iterations: int = 150) -> Maximum:
        with warnings.catch_warnings(action="ignore"):  # line searches complain far from the maximum
            found = self._by_gradient(start, tolerance, iterations) if self.form.is_regular else self._by_simplex(start)
        return self._at(np.clip(found, -self.limits, self.limits))

    def _at(self, numbers: Array, covariance: Array | None = None) -> Maximum:
        log_likelihood = self.likelihood(self.form.model(numbers), self.level)
        return Maximum(self.form, numbers, log_likelihood, self.level, covariance)

    def _by_gradient(self, start: Array, tolerance: float, iterations: int) -> Array:
        """Search by BFGS, with the outer product of the scores as its first guess at the curvature."""
        weights, size = self.likelihood.weights, self.likelihood.events

        def cost(numbers: Array) -> tuple[float, Array]:
            value, scores = self._scores(numbers)
            over = numbers - np.clip(numbers, -self.limits, self.limits)
            return -value / size + over @ over, -scores @ weights / size + 2 * over

        scores = np.clip(self._scores(start)[1], -1e3, 1e3)
        inverse = np.linalg.inv((scores * np.abs(weights)) @ scores.T / size + 1e-3 * np.eye(start.size))
        options = {"gtol": tolerance, "maxiter": iterations, "hess_inv0": (inverse + inverse.T) / 2}
        return np.asarray(minimize(cost, start, jac=True, method="BFGS", options=options).x)

    def _by_simplex(self, start: Array) -> Array:
        """Search by Nelder–Mead, since the likelihood has no gradient at the ends of a uniform distribution."""

        def cost(numbers: Array) -> float:
            return float(-self._terms(numbers[None])[0] @ self.likelihood.weights / self.likelihood.events)

        found = start
        for _ in range(2):  # a simplex can collapse at an edge, and a new one goes on
            simplex = found + 0.1 * np.eye(start.size + 1, start.size, -1)
            options = {"xatol": 1e-8, "fatol": 1e-10, "maxfev": 1000, "initial_simplex": simplex}
            found = minimize(cost, found, method="Nelder-Mead", options=options).x
        return found

    def with_covariance(self, maximum: Maximum) -> Maximum:
        """Add the inverse of the observed information, and use it for a last Newton step."""
        numbers, step, unit = maximum.numbers, 1e-4, np.eye(maximum.numbers.size)
        signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
        rows, columns = np.triu_indices(numbers.size)
        points = np.concatenate([numbers + step * (a * unit[rows] + b * unit[columns]) for a, b in signs])
        batches = np.array_split(points, 1 + len(points) // _MODELS_AT_A_TIME)
        values = np.concatenate([self._terms(batch) @ self.likelihood.weights for batch in batches])
        up, across, back, down = values.reshape(4, -1)
        information = np.zeros_like(unit)
        information[rows, columns] = information[columns, rows] = (across + back - up - down) / (4 * step**2)
        if np.linalg.eigvalsh(information)[0] <= _FLAT:
            raise IdentificationError("many values of its parameters fit the records equally well")
        covariance, slope = np.linalg.inv(information), (up - down)[rows == columns] / (4 * step)
        if slope @ covariance @ slope > _STILL_RISING:
            raise IdentificationError("the likelihood has no clear maximum")
        return self._at(numbers + covariance @ slope, covariance)


def maximise(records: Records, likelihood: Likelihood, form: Form) -> Maximum:
    """Find the maximum, or raise `IdentificationError` with the reason why there is none to trust."""
    if not form.axes():  # all is held
        return Maximum(form, np.empty(0), likelihood(form.model(np.empty(0)), 1), 1, np.empty((0, 0)))
    require_enough(records, form)
    maximum = _refined(records, likelihood, _best_start(records, likelihood, form))
    if form.is_regular:
        maximum = Maximiser(likelihood, form, maximum.level).with_covariance(maximum)
        assert maximum.covariance is not None
        reason = vagueness(form, maximum.numbers, maximum.covariance)
        if reason and not is_known_within(records, form, maximum.numbers, maximum.covariance):
            raise IdentificationError(reason)
    ages = likelihood.impossible_ages(maximum.model, maximum.level + 1)
    if ages.size:
        raise IdentificationError(f"it gives no chance to the records that end at age {number(ages[0])}")
    return replace(maximum, log_likelihood=likelihood(maximum.model, maximum.level + 1))


def _best_start(records: Records, likelihood: Likelihood, form: Form) -> Maximum:
    rough = Maximiser(thinned(records, form) if form.is_regular else likelihood, form)
    maxima = [
        rough.search_from(form.numbers(each), _ROUGH_TOLERANCE, _ROUGH_ITERATIONS) for each in starts(records, form)
    ]
    maxima.sort(key=lambda maximum: maximum.aic)
    # A spike on a few ages is always the likeliest mixture, and never the one that is wanted.
    return next((each for each in maxima if not degeneracy(records, form, each.numbers)), maxima[0])


def _refined(records: Records, likelihood: Likelihood, maximum: Maximum) -> Maximum:
    """Search again on all the records, with finer rules until a still finer one changes nothing."""
    form, allowed = maximum.form, 0.01 + 1e-6 * likelihood.size
    for level in range(LEVELS):
        maximum = Maximiser(likelihood, form, level).search_from(_weak_first(maximum))
        reason = degeneracy(records, form, maximum.numbers)
        if reason:
            raise IdentificationError(reason)
        if not form.delay or abs(likelihood(maximum.model, level + 1) - maximum.log_likelihood) < allowed:
            return maximum
    raise IdentificationError("one of its distributions grows too narrow to integrate")


def _weak_first(maximum: Maximum) -> Array:
    """The maximum's numbers, with the shorter-lived first if two sub-populations are of one family."""
    model, form = maximum.model, maximum.form
    parts = model.defect.parts()
    if form.is_mixed and len(set(form.defect)) == 1 and parts[0][1].ppf(0.5) > parts[1][1].ppf(0.5):
        return form.numbers(model._replace(defect=Mixture(parts[::-1])))
    return maximum.numbers
