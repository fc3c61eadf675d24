"""Fit the delay-time model, or plain lifetimes, to maintenance records."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from analytic.fitting.bounds import lower_bound
from analytic.fitting.delay_shapes import whatever_the_shape
from analytic.fitting.groups import Difference, differences_in
from analytic.fitting.holding import Held
from analytic.fitting.identification import hazard_error, vagueness
from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Maximum, maximise
from analytic.fitting.misfit import at_stated_conditions, misfit
from analytic.fitting.parameters import HELD, NEVER, REGULAR, Form, Parameter, families_in
from analytic.fitting.regression import Design
from analytic.fitting.results import CLEAR_LEAD, Candidate, Fit
from analytic.fitting.rivals import disagreement
from analytic.fitting.starts import typical_age
from analytic.fitting.trend import Trend, trend_in
from delaytime_model.distributions import Distribution, Fixed
from delaytime_model.records import Ending, Records, read_records
from delaytime_model.support import checks
from delaytime_model.support.errors import IdentificationError, InputError
from delaytime_model.support.results import number, span
from delaytime_model.support.types import Progress
from delaytime_model.system import Costs

if TYPE_CHECKING:
    import pandas as pd

_DEFECTS = (*((family,) for family in REGULAR), ("weibull", "weibull"), ("weibull", NEVER))
_DELAYS: tuple[tuple[str, ...], ...] = (("exponential",), ("weibull",), ("gamma",), ("lognormal",))
_MIXTURE_GAIN, _LIMITED_GAIN = 6, 3
"""The least gains in log-likelihood over one population: chance alone seldom gives more."""
_FAR_PAST_THE_RECORDS = 1000
"""A life that stands for never is at least this many times the oldest record."""
_EVENTS_PER_PARAMETER = 10
"""With fewer events than this for each parameter, Wald intervals tend to be too narrow."""
_NEARLY_ALL = 0.9
_UNTESTED_SHARE = 0.25
"""A fit gets a caution if it puts more than this share of a distribution past what the records could show."""


class _Fits:
    """The fits that have been tried on some records."""

    def __init__(self, records: Records, detection: float | None, held: Held, covariates: tuple[str, ...]) -> None:
        self.records, self.likelihood = records, Likelihood(records, misses=detection != 1)
        never = _FAR_PAST_THE_RECORDS * 10.0 ** math.ceil(math.log10(records.age.max()))
        self.form = partial(
            Form, unit=typical_age(records), detection=detection, never=never, held=held.items, covariates=covariates
        )
        self.tried: dict[Form, Maximum | str] = {}

    def attempt(self, defect: tuple[str, ...], delay: tuple[str, ...]) -> Maximum | str:
        """The maximum, or why there is none to trust."""
        form = self.form(defect, delay)
        if form not in self.tried:
            try:
                self.tried[form] = self._checked(maximise(self.records, self.likelihood, form))
            except IdentificationError as error:
                self.tried[form] = str(error)
        return self.tried[form]

    def _checked(self, maximum: Maximum) -> Maximum:
        form = maximum.form
        if not form.is_mixed:
            vague = maximum.covariance is not None and vagueness(form, maximum.numbers, maximum.covariance)
            if vague and misfit(self.records, maximum):  # then not even the share that fails is right
                raise IdentificationError(vague)
            return maximum
        needed = _LIMITED_GAIN if form.is_limited else _MIXTURE_GAIN
        for family in (each for each in form.defect if each != NEVER):
            single = self.attempt((family,), form.delay)
            if isinstance(single, Maximum) and maximum.log_likelihood - single.log_likelihood < needed:
                raise IdentificationError(f"one {family} population explains the records about as well")
        return maximum

    def close(self, defects: Sequence[tuple[str, ...]]) -> list[Maximum]:
        """The maxima that are near the lowest AIC, the simplest first."""
        found = [each for form, each in self.tried.items() if isinstance(each, Maximum) and form.defect in defects]
        close = (each for each in found if each.aic <= min(other.aic for other in found) + CLEAR_LEAD)
        return sorted(close, key=lambda each: (each.numbers.size, each.aic))


def fit(
    records: "Records | pd.DataFrame | str | os.PathLike[str]",
    defect: str | Sequence[str] = "auto",
    delay: str | Sequence[str] | None = "auto",
    *,
    confidence: float = 0.95,
    detection: float | str = 1.0,
    costs: Costs | None = None,
    progress: Progress | None = None,
    hold: Mapping[str, float | Distribution] | None = None,
    covariates: Sequence[str] = (),
    at: Mapping[str, object] | None = None,
) -> Fit:
    """Fit X and H by maximum likelihood.

    Args:
        records: What `delaytime.read_records` takes, or what it returns.
        defect: A family, several to rank by AIC, or "auto". It may have two sub-populations: "mixture" (two
            Weibulls), "weibull+lognormal" and so on, or "limited" (a Weibull, and some that never fail).
        delay: A family, several to rank, "auto", or "none" for plain lifetimes.
        confidence: The level of the parameters' intervals.
        detection: The probability that an inspection finds a defect, or "estimate". Any but 1 needs a log of events.
        costs: By which to judge whether models that fit about equally would lead to different policies.
        progress: Called with the share of the work that is done.
        hold: What is known, and so not estimated, as in `{"defect.shape": 2}` or `{"delay": Exponential(mean=1)}`.
        covariates: Columns of the records in which the logarithm of the scale of X is linear. A temperature enters
            by Arrhenius' law. A name may end in ":log", ":linear", ":celsius", ":kelvin" or ":fahrenheit".
        at: The value of each covariate for which the fit is stated; by default their averages.

    Raises:
        IdentificationError: If the records support none of the models asked for.
    """
    confidence = checks.fraction("confidence", confidence)
    notes: list[str] = []
    held, names = Held(hold or {}), _listed("defect", defect)
    auto = [name.lower() for name in names] == ["auto"]
    defects = list(_DEFECTS) if auto else [families_in("defect", name, mixtures=True) for name in names]
    defects = held.families("defect", defects, is_auto=auto, notes=notes)
    if not isinstance(records, Records):
        records = read_records(records)
    design = Design(records, covariates, at or {})
    if design.names:
        defects, records = design.families(defects, is_auto=auto), replace(records, conditions=design.conditions)
    delays = _delays(records, delay, held, notes)
    only_findings = bool(records.total(Ending.FOUND)) and delays == [()]
    if only_findings:
        records = _up_to_last_inspection(records, notes)
    elif delays == [()]:
        records = _entered_alive(records)
    fits = _Fits(records, _detection(records, detection, held.concerns("delay")), held, design.names)
    if (records.ending == Ending.RUNNING).all() and fits.form(defects[0], delays[0]).axes():
        return lower_bound(records, fits.likelihood, fits.form(defects[0], delays[0]), confidence, notes)

    def forms() -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
        """Try each defect under the first delay, then each other delay under the best defect."""
        yield from ((each, delays[0]) for each in defects)
        leader = next((each.form.defect for each in fits.close(defects)), defects[0])
        yield from ((leader, each) for each in delays[1:])

    for done, form in enumerate(forms(), start=1):
        fits.attempt(*form)
        if progress:
            progress(done / (len(defects) + len(delays) - 1))
    ranking = sorted(
        (_candidate(form, each) for form, each in fits.tried.items() if form.defect in defects),
        key=lambda each: math.inf if each.aic is None else each.aic,
    )
    if not fits.close(defects):
        first = ranking[0]
        way_on = "Try a simpler family, or more records." if auto else "Try --defect auto, or more records."
        raise IdentificationError(
            f'the records cannot identify the model with defect "{first.defect}" and delay "{first.delay}": '
            f"{first.problem}. {way_on}"
        )
    best, *rivals = fits.close(defects)
    rivals.sort(key=lambda each: (each.form.defect != ("weibull",), each.aic))  # engineers look for that one first
    other_policy = None if only_findings or design.names else disagreement(best, rivals, costs)
    cautions = list(_cautions(records, best, confidence))
    parameters, regression = list(_parameters(best, confidence)), None
    if len(delays) > 1 and _is_delay_untested(records, best):
        parameters, doubt = whatever_the_shape(fits.likelihood, best, parameters, confidence)
        cautions += doubt
    if design.names:
        best, records, regression = design.stated(best, records, confidence)
        parameters = [*_parameters(best, confidence), *regression.slopes]
    departure, trend, differences = (
        misfit(records, best),
        trend_in(records),
        differences_in(records, best, design.columns),
    )
    notes += held.notes()
    notes += regression.notes if regression else ()
    notes += cautions
    notes += trend.notes if trend else ()
    notes += (each.note for each in differences)
    notes += filter(None, [other_policy, departure and f"{departure} {_way_on(records, trend, differences)}"])
    return Fit(
        defect=best.model.defect,
        delay=None if only_findings else best.model.delay or Fixed(value=0),
        detection=best.model.detection,
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        parameters=tuple(parameters),
        confidence=confidence,
        ranking=tuple(ranking),
        reading=records.reading,
        fits_the_records=departure is None,
        trend=trend,
        differences=differences,
        regression=regression,
        notes=tuple(notes),
        records=at_stated_conditions(records, best.model) if best.model.delay is None else records,
        _maximum=best,
    )


def _way_on(records: Records, trend: Trend | None, differences: Sequence[Difference]) -> str:
    """What to do about a misfit. Lives that are not of one kind are a likelier cause than a wrong family."""
    causes = [f'the lives differ by "{each.column}"' for each in differences]
    if trend and trend.is_clear:
        causes.append("there is a trend")
    if len(records.mode_names()) > 1:
        causes.append("several failure modes are mixed")
    if causes:
        return f"The likely cause is that {', or that '.join(causes)}. Deal with that before you try other families."
    return (
        "First check whether the records mix failure modes, makes or conditions, have a trend, or go on counting "
        "assets that had left service. If not, try other families, and look at --plot."
    )


def _listed(key: str, given: str | Sequence[str]) -> list[str]:
    names = given.split(",") if isinstance(given, str) else map(str, checks.listed(key, given, most=50))
    return [name.strip() for name in names]


def _delays(records: Records, given: str | Sequence[str] | None, held: Held, notes: list[str]) -> list[tuple[str, ...]]:
    names = _listed("delay", given or "none")
    asked = [name.lower() for name in names]
    found, failed = records.total(Ending.FOUND), records.total(Ending.FAILED) + records.total(Ending.FOUND_FAILED)
    if held.concerns("delay"):
        if asked == ["none"]:
            raise InputError("{key} names the delay, and --delay none says that there is none; give one.", "hold")
        if held.delay_is_zero:
            asked = ["none"]
        else:
            delays = _DELAYS if asked == ["auto"] else [families_in("delay", name, mixtures=False) for name in names]
            return held.families("delay", delays, is_auto=asked == ["auto"], notes=notes)
    if not found + failed:
        return [()]
    if asked == ["none"]:
        if found:
            raise IdentificationError(
                f"{found:,} records end with a defect found, which cannot happen without a delay. Leave out --delay."
            )
        return [()]
    delays = list(_DELAYS) if asked == ["auto"] else [families_in("delay", name, mixtures=False) for name in names]
    if found and failed:
        if ((records.inspection > records.entry) & (records.entry > 0)).any():
            notes.append(
                "Components that entered late are taken not to have been inspected before, unless their row says so."
            )
        return delays
    if found:
        reason, instead = "no component failed: any long delay fits", "Only the age at a defect was fitted."
        way_on = "Leave out --delay to fit the age at a defect alone."
    else:
        reason = "no inspection ever found a defect" if records.inspection.any() else "the records hold no inspections"
        instead = "Plain lifetimes were fitted instead."
        way_on = "Fit plain lifetimes with --delay none."
    if asked != ["auto"]:
        raise IdentificationError(f"a delay cannot be identified, because {reason}. {way_on}")
    notes.append(f"A delay cannot be identified, because {reason}. {instead}")
    return [()]


def _up_to_last_inspection(records: Records, notes: list[str]) -> Records:
    """End each running record at its last inspection: if no defect shows by itself, nothing is known after that."""
    running = records.ending == Ending.RUNNING
    if not records.inspection[running].any() and records.histories is None:
        notes.append("No last clean inspection is given, so those with no finding are taken as clean at their age.")
        return replace(records, inspection=np.where(running, records.age, records.inspection))
    age = np.where(running, records.inspection, records.age)
    return replace(records, age=age, entry=np.where(records.inspection >= records.entry, records.entry, 0))


def _entered_alive(records: Records) -> Records:
    """Narrow the intervals of plain lives: one that was found failed did not end before it came under observation."""
    found_failed = records.ending == Ending.FOUND_FAILED
    return replace(records, inspection=np.maximum(records.inspection, records.entry * found_failed))


def _detection(records: Records, given: float | str, has_delay: bool) -> float | None:
    """The probability that an inspection finds a defect, or None if it is to be estimated."""
    detection = None if given == "estimate" else checks.probability("detection", given)
    if detection == 0:
        raise checks.refuse("detection", given, 'it must be greater than 0, or "estimate"')
    if detection != 1 and records.histories is None:
        raise IdentificationError(
            "a defect that can be missed may be older than the last clean inspection, so detection needs all of each "
            "component's inspections. Give a log with a row for each event, or leave out --detection."
        )
    if detection != 1 and not (records.total(Ending.FOUND) or has_delay):
        raise IdentificationError(
            "no inspection ever found a defect, so detection plays no part; leave out --detection."
        )
    return detection


def _candidate(form: Form, found: Maximum | str) -> Candidate:
    defect, delay = form.names
    if isinstance(found, str):
        return Candidate(defect=defect, delay=delay, log_likelihood=None, aic=None, problem=found)
    return Candidate(defect=defect, delay=delay, log_likelihood=found.log_likelihood, aic=found.aic, problem=None)


def _parameters(maximum: Maximum, confidence: float) -> Iterator[Parameter]:
    """The estimates with Wald intervals, on the scales on which the search ran."""
    z, numbers = float(special.ndtri((1 + confidence) / 2)), maximum.form.numbers(maximum.model)
    for index, (axis, value) in enumerate(zip(maximum.form.axes(), numbers.tolist(), strict=True)):
        if index >= numbers.size - len(maximum.form.covariates):  # the regression gives its slopes in their own units
            return
        interval = None
        if maximum.covariance is not None:
            margin = z * float(maximum.covariance[index, index]) ** 0.5
            interval = (float(axis.value(value - margin)), float(axis.value(value + margin)))
        yield Parameter(name=axis.key, estimate=float(axis.value(value)), interval=interval)


def _cautions(records: Records, maximum: Maximum, confidence: float) -> Iterator[str]:
    events = int(records.count[records.ending != Ending.RUNNING].sum())
    defect, delay, *_ = maximum.model
    if events < _EVENTS_PER_PARAMETER * maximum.numbers.size:
        yield f"Only {events} failures and findings: the estimates are rough, and the intervals may be too narrow."
    if maximum.covariance is None:
        yield "The ends of a uniform distribution rest on the most extreme records, so no intervals are given."
    oldest = number(records.age.max(), 4)
    beyond = 0.0 if maximum.form.defect == (HELD,) else float(defect.sf(records.age.max()))
    if maximum.form.is_limited:
        yield (
            f"This is a limited-failure population: a share of {number(defect.parts()[0][0], 4)} is weak, and the rest "
            f"show no sign of failing by age {oldest}. They are given a fixed life of {number(maximum.form.never)}, "
            "which stands for never; put in their real life before you choose a policy."
        )
    elif beyond > _NEARLY_ALL and maximum.covariance is not None and not maximum.form.covariates:
        yield _about_rare_failures(records, maximum, confidence)
    elif beyond > _UNTESTED_SHARE and not maximum.form.covariates:
        what = "defects" if records.total(Ending.FOUND) else "lives"
        yield f"The fit puts {beyond:.0%} of {what} past the oldest record ({oldest}), where it is untested."
    if delay is None or maximum.form.delay == (HELD,):
        return
    longest = float((records.age - records.inspection).max())
    beyond = float(delay.sf(longest))
    if beyond > _UNTESTED_SHARE:
        yield f"The fit puts {beyond:.0%} of delays past {number(longest, 4)}, longer than any record could show."


def _is_delay_untested(records: Records, maximum: Maximum) -> bool:
    delay = maximum.model.delay
    return delay is not None and float(delay.sf((records.age - records.inspection).max())) > _UNTESTED_SHARE


def _about_rare_failures(records: Records, maximum: Maximum, confidence: float) -> str:
    assert maximum.covariance is not None
    age = 10.0 ** math.floor(math.log10(records.age.max()))
    age *= math.floor(records.age.max() / age)
    margin = special.ndtri((1 + confidence) / 2) * hazard_error(maximum.form, maximum.numbers, maximum.covariance, age)
    hazard = float(maximum.model.defect.cumulative_hazard(age))
    share, *ends = (-math.expm1(-hazard * math.exp(side * margin)) for side in (0, -1, 1))
    return (
        f"Caution: few have failed, so the scale lies far past the oldest record ({number(records.age.max(), 4)}), "
        f"where it is untested. What the records do show is the share that has a defect or fails by age {number(age)}: "
        f"{number(share, 4)} ({span(ends, 2)}). Do not choose an age limit beyond the records from this fit."
    )
