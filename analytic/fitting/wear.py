"""Fit a process of wear to readings, and test what it assumes."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import optimize, special

from analytic.fitting.results import Parameter
from analytic.fitting.wear_likelihood import Steps, exact_log_likelihood, noisy_log_likelihood
from delaytime_model.distributions import PROCESSES, WearProcess
from delaytime_model.records import Readings
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.results import Record, Result, View, number, span
from delaytime_model.support.types import Array
from delaytime_model.support.values import FrozenMap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_STEPS, _FEW_STEPS = 3, 20
_SIGNIFICANCE = 0.01
_ZIGZAG = 2.6
"""Steps that alternate by more than so many standard errors show an error of measurement."""
_FROM_ZERO = 3
"""Readings start from 0 if the first ones point to it within so many standard errors."""
_LOG_REACH, _LOG_STEP = 7.0, 0.02
_WIDEST = 3.0
"""The most that a standard error is taken to be, in the logarithm."""
NAMES = ("rate", "variance", "error")


@dataclass(frozen=True, kw_only=True)
class Ranked(Record):
    process: str
    log_likelihood: float
    aic: float
    rate: float
    variance: float
    error: float


@dataclass(frozen=True, kw_only=True, repr=False)
class WearFit(Result):
    """The process that fits some readings best."""

    degradation: Mapping[str, Any]
    """As in a scenario file."""
    log_likelihood: float
    measurement_error: float
    """Its standard deviation; 0 if the readings show none."""
    parameters: tuple[Parameter, ...]
    confidence: float
    ranking: tuple[Ranked, ...]
    is_linear: bool
    units_differ: bool
    notes: tuple[str, ...]
    readings: Readings = field(repr=False)
    log_errors: Mapping[str, float] = field(repr=False)
    """The standard error of the logarithm of each number."""

    @property
    def law(self) -> WearProcess:
        return PROCESSES[self.ranking[0].process](self.ranking[0].rate, self.ranking[0].variance)

    def view(self) -> View:
        rows = [
            (each.name, number(each.estimate), span(each.interval, 3) if each.interval else "-")
            for each in self.parameters
        ]
        ranks = ", ".join(f"{_in_words(each.process)} {each.log_likelihood:.3f}" for each in self.ranking)
        header = ("parameter", "estimate", f"{100 * self.confidence:g}% interval")
        title = f"Measured wear: the {_in_words(self.ranking[0].process)} process"
        return View(title, header, rows, [f"Log-likelihoods: {ranks}.", *self.notes])

    def plot(self) -> "Figure":
        """The paths, in the band that should hold nine readings in ten."""
        from analytic.plots import wear_paths

        return wear_paths(self)


def _in_words(process: str) -> str:
    return process.replace("_gaussian", " Gaussian")


class _Found(NamedTuple):
    ranked: Ranked
    log_errors: Array


def fit_wear(
    readings: Readings, start: float | None = None, process: str | None = None, confidence: float = 0.95
) -> WearFit:
    """`start` is the reading when new, if that is known."""
    start, steps, notes = _steps(readings, start)
    if steps.span.size < _FEWEST_STEPS or not steps.span.any():
        raise IdentificationError(
            "there are too few steps from one reading to the next to fit the wear. Give two or more readings of each "
            "unit; or their ages, and the reading when new as --set degradation.start=VALUE."
        )
    if not steps.gain.sum() > 0 or not np.ptp(steps.gain - steps.span * steps.gain.sum() / steps.span.sum()) > 0:
        raise IdentificationError("the readings show no wear, or no scatter in it, so no process can be fitted.")
    is_noisy = bool((steps.gain <= 0).any() or not steps.span.all() or _zigzags(steps))
    found = sorted(
        (_maximise(name, steps, is_noisy) for name in ([process] if process else PROCESSES)),
        key=lambda each: each.ranked.aic,
    )
    best, errors = found[0].ranked, dict(zip(NAMES, found[0].log_errors.tolist(), strict=False))
    score = float(special.ndtri((1 + confidence) / 2))
    parameters = [
        Parameter(
            name=name, estimate=value, interval=(value / math.exp(score * error), value * math.exp(score * error))
        )
        for name, error in errors.items()
        for value in [getattr(best, name)]
    ]
    trend, spread = _trend(steps, best), _spread_of_units(steps, best)
    table = {"process": best.process, "rate": best.rate, "variance": best.variance, "start": start}
    return WearFit(
        degradation=FrozenMap(table | ({"unit": readings.reading_unit} if readings.reading_unit else {})),
        log_likelihood=best.log_likelihood,
        measurement_error=best.error,
        parameters=tuple(parameters),
        confidence=confidence,
        ranking=tuple(each.ranked for each in found),
        is_linear=not trend,
        units_differ=bool(spread),
        notes=(*filter(None, [trend, spread]), *notes, *_remarks(steps, best)),
        readings=readings,
        log_errors=FrozenMap(errors),
    )


def _steps(readings: Readings, start: float | None) -> tuple[float, Steps, list[str]]:
    """The start, the steps, and what was assumed. A path by age begins at the start, if that is known."""
    sign, notes = readings.direction, []
    is_known = start is not None
    if start is None:
        start, is_known, note = _guess_the_start(readings)
        notes.append(note)
    paths = []
    for path in readings.paths:
        times, worn = path.times, sign * (path.readings - start)
        if is_known and path.from_new and times[0] > 0:
            times, worn = np.append(0, times), np.append(0, worn)
        paths.append((times, worn, is_known and path.from_new and not times[0] and not worn[0]))
    return start, Steps.of(paths), notes


def _guess_the_start(readings: Readings) -> tuple[float, bool, str]:
    """The reading when new, whether it is exact, and a note."""
    aged = [path for path in readings.paths if path.from_new]
    firsts = np.array([[path.times[0] * path.from_new, path.readings[0]] for path in aged or readings.paths])
    if aged and not firsts[:, 0].any() and not np.ptp(firsts[:, 1]):
        return float(firsts[0, 1]), True, f"Every unit starts at {number(firsts[0, 1])}."
    gains, spans = (np.concatenate([np.diff(path[column]) for path in readings.paths]) for column in (2, 1))
    if not spans.any():
        return 0.0, False, ""
    rate = gains.sum() / spans.sum()
    variance = ((gains - rate * spans) ** 2).sum() / spans.sum()
    start, age = float((firsts[:, 1] - rate * firsts[:, 0]).mean()), firsts[:, 0].mean()
    error = math.sqrt(
        variance * (age / len(firsts) + age**2 / spans.sum()) + firsts[:, 1].var() / len(firsts) * (not age)
    )
    way_on = "If that is wrong, give --set degradation.start=VALUE."
    if aged and readings.direction > 0 and abs(start) <= _FROM_ZERO * error:
        return 0.0, True, f"Wear is taken to start from 0 at age 0, as the readings suggest. {way_on}"
    source = "the readings, traced back to age 0" if aged else "the mean of the first readings"
    return start, False, f"The start, {number(start, 4)}, is from {source}. {way_on}"


def _residuals(steps: Steps, rate: float) -> Array:
    return np.asarray(steps.gain - rate * steps.span)


def _zigzags(steps: Steps) -> bool:
    """An error makes one step too long and the next too short."""
    scores = _residuals(steps, steps.gain.sum() / steps.span.sum()) / np.sqrt(steps.span)
    pairs = (scores[1:] * scores[:-1])[steps.place[1:] > 0]
    return bool(pairs.size and pairs.sum() < -_ZIGZAG * math.sqrt(pairs.size) * scores.var())


def _maximise(process: str, steps: Steps, is_noisy: bool) -> _Found:
    rate = steps.gain.sum() / steps.span.sum()
    squares = _residuals(steps, rate) ** 2
    variance = squares.sum() / steps.span.sum()
    first = np.log([rate, variance / 2, math.sqrt(squares.mean() / 3)] if is_noisy else [rate, variance])

    def loss(logs: Array) -> float:
        rate, variance, *error = np.exp(logs).tolist()
        law = PROCESSES[process](rate, variance)
        return -(noisy_log_likelihood(law, error[0], steps) if error else exact_log_likelihood(law, steps))

    simplex = first + np.vstack([np.zeros(first.size), np.diag([0.05, 0.5, 0.4][: first.size])])
    options = {"initial_simplex": simplex, "xatol": 1e-3 if is_noisy else 1e-8, "fatol": 1e-3 if is_noisy else 1e-10}
    bounds = [(each - _LOG_REACH, each + _LOG_REACH) for each in first.tolist()]
    found = optimize.minimize(loss, first, method="Nelder-Mead", bounds=bounds, options=options)
    values = dict(zip(NAMES, [*np.exp(found.x).tolist(), 0.0], strict=False))
    ranked = Ranked(process=process, log_likelihood=-float(found.fun), aic=2 * float(found.fun + first.size), **values)
    return _Found(ranked, _standard_errors(loss, found.x))


def _standard_errors(loss: Callable[[Array], float], at: Array) -> Array:
    moves = _LOG_STEP * np.eye(at.size)
    curvature = np.array(
        [[loss(at + a + b) - loss(at + a - b) - loss(at - a + b) + loss(at - a - b) for a in moves] for b in moves]
    )
    values, vectors = np.linalg.eigh(curvature / (2 * _LOG_STEP) ** 2)
    return np.asarray(np.sqrt(vectors**2 @ (1 / np.maximum(values, _WIDEST**-2))))


def _weights(steps: Steps, fit: Ranked) -> Array:
    return np.asarray(1 / (fit.variance * steps.span + 2 * fit.error**2))


def _trend(steps: Steps, fit: Ranked) -> str:
    """Regress each step's wear on its age, within each path."""
    weights, middle = _weights(steps, fit), steps.start + steps.span / 2
    information = np.maximum(np.bincount(steps.path, weights * steps.span**2), np.finfo(float).tiny)
    ages = steps.span * (middle - (np.bincount(steps.path, weights * steps.span**2 * middle) / information)[steps.path])
    own = (
        steps.gain - steps.span * (np.bincount(steps.path, weights * steps.span * steps.gain) / information)[steps.path]
    )
    freedom, size = steps.span.size - np.unique(steps.path).size - 1, float(weights @ ages**2)
    if freedom < _FEWEST_STEPS or not size > 0:
        return ""
    slope = float(weights @ (ages * own)) / size
    scatter = float(weights @ (own - slope * ages) ** 2) / freedom
    p_value = 2 * float(special.stdtr(freedom, -abs(slope) * math.sqrt(size / max(scatter, 1e-300))))
    if p_value >= _SIGNIFICANCE:
        return ""
    return (
        f"MISFIT: wear is not linear in time, but {'speeds up' if slope > 0 else 'slows down'} "
        f"(p = {p_value:.1g}). Fit a function of the reading that does grow steadily, such as its logarithm, "
        "and state the levels in that."
    )


def _spread_of_units(steps: Steps, fit: Ranked) -> str:
    """Whether the paths' own rates scatter more than the steps within them can explain."""
    spans, gains = (np.bincount(steps.path, each) for each in (steps.span, steps.gain))
    rates, used = gains / np.where(spans > 0, spans, 1), spans > 0
    between, within = int(used.sum()) - 1, steps.span.size - int(used.sum())
    if between < 1 or within < _FEWEST_STEPS:
        return ""
    among = ((gains - fit.rate * spans)[used] ** 2 / (fit.variance * spans[used] + 2 * fit.error**2)).sum() / between
    inside = _weights(steps, fit) @ (steps.gain - rates[steps.path] * steps.span) ** 2 / within
    p_value = float(special.fdtrc(between, within, among / max(inside, 1e-300)))
    if p_value >= _SIGNIFICANCE:
        return ""
    return (
        f"The units differ: their rates run from {span((rates[used].min(), rates[used].max()), 2)} "
        f"(p = {p_value:.1g}). One process for all understates the risk to the fastest, so "
        "plan those with a rate of their own."
    )


def _remarks(steps: Steps, fit: Ranked) -> Iterator[str]:
    if fit.process == "gamma":
        shape, scale = number(fit.rate**2 / fit.variance), number(fit.variance / fit.rate)
        yield f"That is a shape of {shape} in a unit of time, and a scale of {scale}."
    if fit.error:
        yield (
            f"The readings have an error of about {number(fit.error, 2)}; {(steps.gain < 0).sum():,} of "
            f"{steps.gain.size:,} steps go backwards. The fit allows for that, but a plan takes "
            "each reading as exact."
        )
    if steps.span.size < _FEW_STEPS:
        yield f"There are only {steps.span.size} steps, so the variance is rough, and the intervals are approximate."
