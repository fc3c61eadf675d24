"""Fit the delay-time model, or plain lifetimes, to maintenance records."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Maximum, maximise, typical_age
from analytic.fitting.parameters import REGULAR, Form, families_in
from delaytime import Distribution, Fixed, IdentificationError, Records, read_records
from delaytime.records import Ending
from delaytime.support import checks
from delaytime.support.results import Record, Result, View, frame, number, span
from delaytime.support.types import Progress

if TYPE_CHECKING:
    import pandas as pd

_DEFECTS = (*((family,) for family in REGULAR), ("weibull", "weibull"))
_DELAYS: tuple[tuple[str, ...], ...] = (("exponential",), ("weibull",), ("gamma",), ("lognormal",))
_CLEAR_LEAD = 4
"""In AIC. A further parameter that gains less mostly moves a tail that the records do not see."""
_MIXTURE_GAIN = 6
"""The least gain in log-likelihood over one population: chance alone seldom gives a mixture more."""


@dataclass(frozen=True, kw_only=True)
class Parameter(Record):
    name: str
    """Its key in a scenario."""
    estimate: float
    interval: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class Candidate(Record):
    defect: str
    delay: str
    log_likelihood: float | None
    aic: float | None
    problem: str | None
    """Why the records cannot identify it, if they cannot."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Result):
    """Of the models that the records can identify and that are within 4 of the lowest AIC, the simplest."""

    defect: Distribution
    delay: Distribution
    """`Fixed(value=0)` for plain lifetimes."""
    log_likelihood: float
    aic: float
    parameters: tuple[Parameter, ...]
    confidence: float
    ranking: tuple[Candidate, ...]
    reading: tuple[str, ...]
    notes: tuple[str, ...]
    records: Records = field(repr=False, compare=False)
    _maximum: Maximum = field(repr=False, compare=False)

    def view(self) -> View:
        rows = [
            (each.name, number(each.estimate, 6), span(each.interval, 4) if each.interval else "-")
            for each in self.parameters
        ]
        header = ("parameter", "estimate", f"{100 * self.confidence:g}% interval")
        summary = f"Log-likelihood {self.log_likelihood:.4f}; AIC {self.aic:.2f}."
        title = "Fit: defect {}, delay {}".format(*self._maximum.form.names)
        return View(title, header, rows, [summary, *self.notes])

    def ranking_view(self) -> View:
        lowest = self.ranking[0].aic or 0.0
        rows = [
            (each.defect, each.delay, "-" if each.aic is None else f"{each.aic - lowest:.1f}", each.problem or "")
            for each in self.ranking
        ]
        note = f"Of those within {_CLEAR_LEAD} of the best, the one with the fewest parameters is chosen."
        return View(
            "Families ranked by AIC", ("defect", "delay", "AIC above the best", "not identified because"), rows, [note]
        )

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.parameters)


class _Fits:
    """The fits that have been tried on some records."""

    def __init__(self, records: Records) -> None:
        self.records, self.likelihood, self.unit = records, Likelihood(records), typical_age(records)
        self.tried: dict[Form, Maximum | str] = {}

    def attempt(self, defect: tuple[str, ...], delay: tuple[str, ...]) -> Maximum | str:
        form = Form(defect, delay, self.unit)
        if form not in self.tried:
            try:
                maximum = self.tried[form] = maximise(self.records, self.likelihood, form)
            except IdentificationError as error:
                self.tried[form] = str(error)
                return str(error)
            for single in (self.attempt((family,), delay) for family in defect if len(defect) == 2):
                if isinstance(single, Maximum) and maximum.log_likelihood - single.log_likelihood < _MIXTURE_GAIN:
                    self.tried[form] = f"one {single.form.defect[0]} population explains the records about as well"
        return self.tried[form]

    def best(self, defects: Sequence[tuple[str, ...]]) -> Maximum | None:
        found = [each for form, each in self.tried.items() if isinstance(each, Maximum) and form.defect in defects]
        close = (each for each in found if each.aic <= min(other.aic for other in found) + _CLEAR_LEAD)
        return min(close, key=lambda each: (each.numbers.size, each.aic), default=None)


def _listed(key: str, given: str | Sequence[str]) -> list[str]:
    return [
        name.strip()
        for name in (given.split(",") if isinstance(given, str) else map(str, checks.listed(key, given, most=50)))
    ]


def _delays(records: Records, given: str | Sequence[str] | None, notes: list[str]) -> list[tuple[str, ...]]:
    names = _listed("delay", given or "none")
    asked = [name.lower() for name in names]
    found, failed, inspected = records.total(Ending.FOUND), records.total(Ending.FAILED), bool(records.inspection.any())
    if not found + failed:
        raise IdentificationError("no component has failed or been found defective, so there is nothing to fit.")
    reason = None
    if not found:
        reason = "no inspection ever found a defect" if inspected else "the records hold no inspections"
    if asked == ["none"] or (asked == ["auto"] and reason):
        if found:
            raise IdentificationError(
                f"{found:,} records end with a defect found, which cannot happen without a delay. Fit one with "
                "--delay, or mark those records as failed or as running."
            )
        if asked == ["auto"]:
            notes.append(f"A delay cannot be identified, because {reason}. Plain lifetimes were fitted instead.")
        return [()]
    delays = list(_DELAYS) if asked == ["auto"] else [families_in("delay", name, mixtures=False) for name in names]
    if reason:
        raise IdentificationError(
            f"a delay cannot be identified, because {reason}. Fit plain lifetimes with --delay none."
        )
    if not failed:
        raise IdentificationError("a delay cannot be identified, because no component failed: any long delay fits.")
    if ((records.inspection > records.entry) & (records.entry > 0)).any():
        notes.append(
            "Components that entered late are taken not to have been inspected before, unless their row says so."
        )
    return delays


def fit(
    records: "Records | pd.DataFrame | str | os.PathLike[str]",
    defect: str | Sequence[str] = "auto",
    delay: str | Sequence[str] | None = "auto",
    *,
    confidence: float = 0.95,
    progress: Progress | None = None,
) -> Fit:
    """Fit X and H by maximum likelihood.

    Each of `defect` and `delay` is a family, several to rank by AIC, or "auto". The defect may be a mixture
    of two parts: "mixture" (two Weibulls) or, say, "weibull+lognormal". A `delay` of "none" fits plain
    lifetimes. Raises `IdentificationError` if the records support none of the models asked for.
    """
    confidence, notes = checks.fraction("confidence", confidence), list[str]()
    names = _listed("defect", defect)
    auto = [name.lower() for name in names] == ["auto"]
    defects = list(_DEFECTS) if auto else [families_in("defect", name, mixtures=True) for name in names]
    records = records if isinstance(records, Records) else read_records(records)
    delays, fits = _delays(records, delay, notes), _Fits(records)

    def forms() -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
        """Each defect under the first delay, then each other delay under the best defect."""
        yield from ((each, delays[0]) for each in defects)
        leader = fits.best(defects)
        yield from ((leader.form.defect if leader else defects[0], each) for each in delays[1:])

    for done, form in enumerate(forms(), start=1):
        fits.attempt(*form)
        if progress:
            progress(done / (len(defects) + len(delays) - 1))
    ranking = sorted(
        (_candidate(form, each) for form, each in fits.tried.items() if form.defect in defects),
        key=lambda each: np.inf if each.aic is None else each.aic,
    )
    if (best := fits.best(defects)) is None:
        first = ranking[0]
        raise IdentificationError(
            f'the records cannot identify the model with defect "{first.defect}" and delay "{first.delay}": '
            f"{first.problem}. Try a simpler family, or more records."
        )
    return Fit(
        defect=best.model[0],
        delay=best.model[1] or Fixed(value=0),
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        parameters=tuple(_parameters(best, confidence)),
        confidence=confidence,
        ranking=tuple(ranking),
        reading=records.reading,
        notes=(*notes, *_cautions(records, best)),
        records=records,
        _maximum=best,
    )


def _candidate(form: Form, found: Maximum | str) -> Candidate:
    defect, delay = form.names
    if isinstance(found, str):
        return Candidate(defect=defect, delay=delay, log_likelihood=None, aic=None, problem=found)
    return Candidate(defect=defect, delay=delay, log_likelihood=found.log_likelihood, aic=found.aic, problem=None)


def _parameters(maximum: Maximum, confidence: float) -> Iterator[Parameter]:
    """Wald intervals, on the scales on which the search ran."""
    z, numbers = float(special.ndtri((1 + confidence) / 2)), maximum.form.numbers(maximum.model)
    for index, (axis, value) in enumerate(zip(maximum.form.axes(), numbers.tolist(), strict=True)):
        margin = None if maximum.covariance is None else z * float(maximum.covariance[index, index]) ** 0.5
        interval = None if margin is None else (float(axis.value(value - margin)), float(axis.value(value + margin)))
        yield Parameter(name=axis.key, estimate=float(axis.value(value)), interval=interval)


def _cautions(records: Records, maximum: Maximum) -> Iterator[str]:
    events = records.total(Ending.FAILED) + records.total(Ending.FOUND)
    if events < 10 * maximum.numbers.size:
        yield f"Only {events} failures and findings: the estimates are rough, and the intervals may be too narrow."
    if maximum.covariance is None:
        yield "The ends of a uniform distribution rest on the most extreme records, so no intervals are given."
    if (beyond := float(maximum.model[0].sf(records.age.max()))) > 0.25:
        oldest = number(records.age.max(), 4)
        what = "defects" if maximum.form.delay else "lives"
        yield f"The fit puts {beyond:.0%} of {what} past the oldest record ({oldest}), where it is untested."
    longest, delay = float((records.age - records.inspection).max()), maximum.model[1]
    if delay and (beyond := float(delay.sf(longest))) > 0.25:
        yield f"The fit puts {beyond:.0%} of delays past {number(longest, 4)}, longer than any record could show."
