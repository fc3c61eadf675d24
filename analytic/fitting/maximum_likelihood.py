"""The maximum of the likelihood for one choice of families, or the reason why there is none to trust."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from analytic.fitting.identification import degeneracy, require_enough, vagueness
from analytic.fitting.integrals import LEVELS
from analytic.fitting.likelihood import Likelihood, Model
from analytic.fitting.parameters import Form
from analytic.fitting.starts import starts, thinned
from delaytime_model.distributions import Mixture
from delaytime_model.records import Records
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.results import number
from delaytime_model.support.types import Array

_ROUGH_TOLERANCE, _ROUGH_ITERATIONS = 1e-4, 60
"""Enough to choose among starting points."""


@dataclass(frozen=True)
class Maximum:
    form: Form
    numbers: Array
    log_likelihood: float
    level: int
    covariance: Array | None = None

    @property
    def model(self) -> Model:
        return self.form.model(self.numbers)

    @property
    def aic(self) -> float:
        return 2 * self.numbers.size - 2 * self.log_likelihood


class Maximiser:
    """Maximises one likelihood over the parameters of one form."""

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
        weights, size = self.likelihood.weights, self.likelihood.events

        def cost(numbers: Array) -> tuple[float, Array]:
            (value, scores), over = self._scores(numbers), numbers - np.clip(numbers, -self.limits, self.limits)
            return -value / size + over @ over, -scores @ weights / size + 2 * over

        with warnings.catch_warnings(action="ignore"):  # line searches complain far from the maximum
            if self.form.is_regular:
                scores = np.clip(self._scores(start)[1], -1e3, 1e3)
                inverse = np.linalg.inv((scores * np.abs(weights)) @ scores.T / size + 1e-3 * np.eye(start.size))
                options = {"gtol": tolerance, "maxiter": iterations, "hess_inv0": (inverse + inverse.T) / 2}
                found = minimize(cost, start, jac=True, method="BFGS", options=options).x
            else:
                found, options = start, {"xatol": 1e-8, "fatol": 1e-10, "maxfev": 1000}
                for _ in range(2):  # a simplex can collapse at an edge, and a new one goes on
                    simplex = found + 0.1 * np.eye(start.size + 1, start.size, -1)
                    value = lambda x: -self._terms(x[None])[0] @ weights / size  # noqa: E731
                    found = minimize(
                        value, found, method="Nelder-Mead", options=options | {"initial_simplex": simplex}
                    ).x
        found = np.clip(found, -self.limits, self.limits)
        return Maximum(self.form, found, self.likelihood(self.form.model(found), self.level), self.level)

    def with_covariance(self, maximum: Maximum) -> Maximum:
        """Add the inverse of the observed information, and use it for a last Newton step."""
        numbers, step, unit = maximum.numbers, 1e-4, np.eye(maximum.numbers.size)
        signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
        rows, columns = np.triu_indices(numbers.size)
        points = np.concatenate([numbers + step * (a * unit[rows] + b * unit[columns]) for a, b in signs])
        values = np.concatenate(
            [self._terms(part) @ self.likelihood.weights for part in np.array_split(points, 1 + len(points) // 32)]
        )
        up, across, back, down = values.reshape(4, -1)
        information = np.zeros_like(unit)
        information[rows, columns] = information[columns, rows] = (across + back - up - down) / (4 * step**2)
        if np.linalg.eigvalsh(information)[0] <= 1e-3:
            raise IdentificationError("many values of its parameters fit the records equally well")
        covariance, slope = np.linalg.inv(information), (up - down)[rows == columns] / (4 * step)
        if slope @ covariance @ slope > 0.05:
            raise IdentificationError("the likelihood has no clear maximum")
        better = numbers + covariance @ slope
        return Maximum(self.form, better, self.likelihood(self.form.model(better), self.level), self.level, covariance)


def maximise(records: Records, likelihood: Likelihood, form: Form) -> Maximum:
    """Raises `IdentificationError` with the reason, if there is no maximum to trust."""
    require_enough(records, form)
    maximum = _refined(records, likelihood, _best_start(records, likelihood, form))
    if form.is_regular:
        maximum = Maximiser(likelihood, form, maximum.level).with_covariance(maximum)
        assert maximum.covariance is not None
        if reason := vagueness(form, maximum.numbers, maximum.covariance):
            raise IdentificationError(reason)
    if (ages := likelihood.impossible_ages(maximum.model, maximum.level + 1)).size:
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
    """On all the records, with finer rules until a still finer one changes nothing."""
    form, allowed = maximum.form, 0.01 + 1e-6 * likelihood.size
    for level in range(LEVELS):
        maximum = Maximiser(likelihood, form, level).search_from(_weak_first(maximum))
        if reason := degeneracy(records, form, maximum.numbers):
            raise IdentificationError(reason)
        if not form.delay or abs(likelihood(maximum.model, level + 1) - maximum.log_likelihood) < allowed:
            return maximum
    raise IdentificationError("one of its distributions grows too narrow to integrate")


def _weak_first(maximum: Maximum) -> Array:
    model, form = maximum.model, maximum.form
    parts = model.defect.parts()
    if len(set(form.defect)) < len(parts) and parts[0][1].ppf(0.5) > parts[1][1].ppf(0.5):
        return form.numbers(model._replace(defect=Mixture(parts[::-1])))
    return maximum.numbers
