"""Where the search for a maximum of the likelihood begins."""

import math
from collections.abc import Iterator

import numpy as np

from analytic.fitting.likelihood import FitModel, Likelihood
from analytic.fitting.parameters import Form, guess
from delaytime_model.distributions import Distribution, Fixed, Mixture
from delaytime_model.records import Ending, Records

_SAMPLE = 1200
"""About this many records are enough to choose among starting points."""
_DETECTION = 0.75
"""An estimate of the probability of detection starts here, well inside its range."""
_WEAK_SHARES = ((0.05, 0.5), (0.2, 0.5), (0.45, 0.35), (0.75, 0.6))
"""Guesses at the share of the events that the weak sub-population has, each with one at its cv."""


def typical_age(records: Records) -> float:
    seen = records.ending != Ending.RUNNING
    if not seen.any():
        return float(records.age.max())
    return float(np.quantile(records.age[seen], 0.5, weights=records.count[seen], method="inverted_cdf"))


def starts(records: Records, form: Form) -> Iterator[FitModel]:
    delay = _delay(records, form) if form.delay else None
    defects = _mixtures(records, form) if form.is_mixed else _single(records, form)
    return (FitModel(defect, delay, _DETECTION) for defect in defects)


def _delay(records: Records, form: Form) -> Distribution:
    """Guess the delay. The more defects are found before they fail, the longer it is against the inspection gap."""
    if form.delay == ("uniform",):
        return guess("uniform", float(records.age.max()), 1)
    found, failed = records.total(Ending.FOUND), records.total(Ending.FAILED) + records.total(Ending.FOUND_FAILED)
    gap = np.average(records.age - records.inspection, weights=records.count * (records.ending != Ending.RUNNING))
    return guess(form.delay[0], gap * math.sqrt(max(found, 0.5) / max(failed, 0.5)) / 2, 1)


def _single(records: Records, form: Form) -> Iterator[Distribution]:
    longest, events = float(records.age.max()), records.count[records.ending != Ending.RUNNING].sum()
    exposure = float(records.count @ (records.age - records.entry) / events) or form.unit
    for mean, cv in ((exposure, 1), (1.2 * longest, 0.4), (form.unit, 0.3)):
        yield guess(form.defect[0], max(mean, longest) if form.defect == ("uniform",) else mean, cv)


def _mixtures(records: Records, form: Form) -> Iterator[Distribution]:
    ended = records.ending != Ending.RUNNING
    seen, share = records.age[ended], min(records.count[ended].sum() / records.count.sum(), 0.95)
    if form.is_limited:
        for weight, mean, cv in ((share, seen.mean(), 1), (math.sqrt(share), seen.max(), 0.6)):
            yield Mixture([(weight, guess(form.defect[0], float(mean), cv)), (1 - weight, Fixed(value=form.never))])
        return
    for level, cv in _WEAK_SHARES:
        early = float(np.quantile(seen, level / 2 + 0.02))
        late = float(np.quantile(seen, (1 + level) / 2))
        if share < 0.5:  # most are still running, so the strong outlast the records
            late = max(late, float(records.age.max()))
        for weak, strong in dict.fromkeys([form.defect, form.defect[::-1]]):
            parts = [(level * share, guess(weak, early, cv)), (1 - level * share, guess(strong, late, 0.3))]
            yield Mixture(parts if weak == form.defect[0] else parts[::-1])


def thinned(records: Records, form: Form) -> Likelihood:
    """A systematic sample of each ending, weighted back up: enough to choose among starting points."""
    count = np.zeros(records.count.size)
    marks = (np.arange(_SAMPLE // 3) + 0.5) / (_SAMPLE // 3)
    for ending in Ending:
        rows = np.flatnonzero(records.ending == ending)
        rows = rows[np.lexsort((records.entry[rows], records.inspection[rows], records.age[rows]))]
        running = records.count[rows].cumsum()
        if rows.size and running[-1]:
            np.add.at(count, rows[running.searchsorted(marks * running[-1])], running[-1] / marks.size)
    return Likelihood(records, count if records.count.size > _SAMPLE else None, misses=form.detection != 1)
