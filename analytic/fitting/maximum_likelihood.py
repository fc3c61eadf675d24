"""The maximum of the likelihood for one choice of families, or the reason why there is none to trust."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from analytic.fitting.likelihood import LEVELS, Likelihood, Model
from analytic.fitting.parameters import Form, guess
from delaytime import Distribution, IdentificationError, Mixture
from delaytime.records import Ending, Records
from delaytime.support.results import number
from delaytime.support.types import Array

FEWEST_FOR_A_MIXTURE = 30
_SAMPLE = 1200
_WIDEST = 1.2
"""The largest standard error on the log scale: past it, the 95% interval spans a factor of more than 100."""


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
        return self.likelihood.log_terms(models, self.level)

    def _scores(self, numbers: Array, step: float = 1e-7) -> tuple[float, Array]:
        """The log-likelihood, and each term's gradient."""
        terms = self._terms(numbers + step * np.eye(numbers.size + 1, numbers.size, -1))
        return float(terms[0] @ self.likelihood.weights), (terms[1:] - terms[0]) / step

    def search_from(self, start: Array, tolerance: float = 1e-6, iterations: int = 150) -> Maximum:
        weights, size = self.likelihood.weights, self.likelihood.size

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


def typical_age(records: Records) -> float:
    seen = records.ending != Ending.RUNNING
    return float(np.quantile(records.age[seen], 0.5, weights=records.count[seen], method="inverted_cdf"))


def _starts(records: Records, form: Form) -> Iterator[Model]:
    unit, longest = form.unit, float(records.age.max())
    events = records.count[records.ending != Ending.RUNNING].sum()
    exposure = float(records.count @ (records.age - records.entry) / events) or unit
    found, failed = records.total(Ending.FOUND), records.total(Ending.FAILED)
    gap = np.average(records.age - records.inspection, weights=records.count * (records.ending != Ending.RUNNING))
    delay: Distribution | None = None
    if form.delay:
        delay = guess(form.delay[0], longest if form.delay == ("uniform",) else gap * math.sqrt(found / failed) / 2, 1)
    if len(form.defect) == 1:
        for mean, cv in ((exposure, 1), (1.2 * longest, 0.4), (unit, 0.3)):
            yield guess(form.defect[0], max(mean, longest) if form.defect == ("uniform",) else mean, cv), delay
        return
    seen, share = records.age[records.ending != Ending.RUNNING], events / records.count.sum()
    for level, cv in ((0.05, 0.5), (0.2, 0.5), (0.45, 0.35), (0.75, 0.6)):
        early, late = (
            float(np.quantile(seen, level / 2 + 0.02)),
            max(float(np.quantile(seen, (1 + level) / 2)), longest * (share < 0.5)),
        )
        for first, second in dict.fromkeys([form.defect, form.defect[::-1]]):
            parts = [(level * share, guess(first, early, cv)), (1 - level * share, guess(second, late, 0.3))]
            yield Mixture(parts if first == form.defect[0] else parts[::-1]), delay


def _thinned(records: Records) -> Likelihood:
    """A systematic sample of each ending, weighted back up: enough to choose among starting points."""
    count = np.zeros(records.count.size)
    for ending in Ending:
        rows = np.flatnonzero(records.ending == ending)
        rows = rows[np.lexsort((records.entry[rows], records.inspection[rows], records.age[rows]))]
        running, marks = records.count[rows].cumsum(), (np.arange(_SAMPLE // 3) + 0.5) / (_SAMPLE // 3)
        if rows.size and running[-1]:
            np.add.at(count, rows[running.searchsorted(marks * running[-1])], running[-1] / marks.size)
    return Likelihood(records, count if records.count.size > _SAMPLE else None)


def maximise(records: Records, likelihood: Likelihood, form: Form) -> Maximum:
    _require_enough(records, form)
    coarse = Maximiser(_thinned(records) if form.is_regular else likelihood, form)
    maxima = sorted(
        (coarse.search_from(form.numbers(model), 1e-4, 60) for model in _starts(records, form)),
        key=lambda maximum: maximum.aic,
    )
    # A spike on a few ages is always the likeliest mixture, and never the one that is wanted.
    maximum = next((each for each in maxima if not degeneracy(records, each)), maxima[0])
    for level in range(LEVELS):
        maximiser = Maximiser(likelihood, form, level)
        maximum = maximiser.search_from(_weak_first(maximum))
        if reason := degeneracy(records, maximum):
            raise IdentificationError(reason)
        if (
            not form.delay
            or abs(likelihood(maximum.model, level + 1) - maximum.log_likelihood) < 0.01 + 1e-6 * likelihood.size
        ):
            break
    else:
        raise IdentificationError("one of its distributions grows too narrow to integrate")
    if form.is_regular:
        maximum = maximiser.with_covariance(maximum)
        for axis, value, error in zip(form.axes(), maximum.numbers, np.sqrt(np.diag(maximum.covariance)), strict=True):  # type: ignore[arg-type]
            if error > _WIDEST * (max(abs(value), 1) if axis.key.endswith(".mu") else 1):
                low, high = (number(axis.value(float(np.clip(value + z * error, -50, 50))), 2) for z in (-1.96, 1.96))
                raise IdentificationError(f"{axis.key} could be anything from {low} to {high}")
    return replace(maximum, log_likelihood=likelihood(maximum.model, maximum.level + 1))


def _weak_first(maximum: Maximum) -> Array:
    (defect, delay), form = maximum.model, maximum.form
    parts = defect.parts()
    if len(set(form.defect)) < len(parts) and parts[0][1].ppf(0.5) > parts[1][1].ppf(0.5):
        return form.numbers((Mixture(parts[::-1]), delay))
    return maximum.numbers


def _require_enough(records: Records, form: Form) -> None:
    seen = (records.ending != Ending.RUNNING) & (records.count > 0)
    events, ages = int(records.count[seen].sum()), np.unique(records.age[seen]).size
    what = "failures and findings" if form.delay else "failures"
    if len(form.defect) == 2 and events < FEWEST_FOR_A_MIXTURE:
        raise IdentificationError(
            f"there are only {events} {what}, and a mixture needs at least {FEWEST_FOR_A_MIXTURE}"
        )
    if len(form.defect) == 2 and ages < 15:
        raise IdentificationError(f"the {what} are heavily tied, at only {ages} distinct ages; a mixture needs 15")
    if ages < len(form.axes()) and not (
        ages and (records.age[~seen] > records.age[seen].max()).any() and events > 2 and not form.delay
    ):
        raise IdentificationError(
            f"the {what} fall at only {ages} distinct age(s), too few for {len(form.axes())} parameters"
        )


def degeneracy(records: Records, maximum: Maximum) -> str | None:
    """Why this maximum is degenerate, if it is."""
    for axis, value in zip(maximum.form.axes(), maximum.numbers, strict=True):
        if abs(value) > 0.98 * axis.limit:
            return f"{axis.key} runs off towards {'infinity' if value > 0 else 'zero'}"
    parts, ages = maximum.model[0].parts(), np.unique(records.age[records.ending != Ending.RUNNING])
    for weight, part in parts if len(parts) == 2 else ():
        low, high = part.ppf([0.01, 0.99])
        expected = weight * float(records.count @ (part.cdf(records.age) - part.cdf(records.entry)))
        if not maximum.form.delay and np.count_nonzero((ages >= low) & (ages <= high)) < 5:
            return f"one part collapses onto a few tied ages near {number(float(part.ppf(0.5)), 3)}"
        if weight * records.count.sum() < 5 or (expected < 5 and not records.entry.any()):
            return "one part would rest on fewer than 5 components"
    return None
