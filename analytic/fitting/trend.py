"""Do an asset's failures speed up or slow down? If so, the gaps between them are not lives of one distribution.

Laplace's statistic compares the times of the failures with the middle of their spell. It is standard normal if failures
come at a constant rate, but lives that wear out or scatter widely upset that too. So a trend is reported only if the
gaps also grow or shrink in order, or the power-law process clearly fits better than independent Weibull lives.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Maximum, maximise
from analytic.fitting.parameters import Form
from analytic.fitting.starts import typical_age
from delaytime_model.records import Ending, Records, as_repaired, subset
from delaytime_model.support.errors import DelayTimeError
from delaytime_model.support.results import Record, number
from delaytime_model.support.types import Array

_FEWEST_REPEATS = 3
"""A trend needs so many failures that follow another of the same asset."""
_LAPLACE, _IN_ORDER = 1.96, 2.58
"""The normal points that 5% and 1% exceed in size."""
_CLEAR_GAIN = 4
"""In log-likelihood, between two models of two parameters each."""


@dataclass(frozen=True, kw_only=True)
class Trend(Record):
    laplace: float
    """It is positive if failures speed up."""
    p_value: float
    """Laplace's, against failures at a constant rate."""
    is_clear: bool
    power_law: Mapping[str, float] | None
    """If the trend is clear, the shape and scale with which an asset has had (age/scale)^shape failures."""
    notes: tuple[str, ...] = field(default=(), repr=False)


def trend_in(records: Records) -> Trend | None:
    """None unless the records are a log in which assets fail again and again."""
    spells, failed = records.spells, records.ending == Ending.FAILED
    if spells is None or records.total(Ending.FOUND_FAILED) or (failed & (spells.offset > 0)).sum() < _FEWEST_REPEATS:
        return None
    spell = np.unique(spells.number, return_inverse=True)[1]
    laplace = _laplace(spell, spells.offset + records.entry, spells.offset + records.age, failed)
    whole = failed & (records.entry == 0)
    is_clear, power_law = False, None
    if abs(laplace) > _LAPLACE:
        process, gain = _power_law(records)
        is_clear = gain > _CLEAR_GAIN or _shrinking(spell[whole], records.age[whole]) * np.sign(laplace) > _IN_ORDER
        power_law = process.model.defect.parameters() if process and is_clear else None
    chance = float(2 * special.ndtr(-abs(laplace)))
    notes = (_warning(laplace, power_law),) if is_clear else ()
    return Trend(laplace=laplace, p_value=chance, is_clear=bool(is_clear), power_law=power_law, notes=notes)


def _laplace(spell: Array, begin: Array, end: Array, failed: Array) -> float:
    """The statistic for several spells. A failure that ends its spell only says when the watching stopped."""
    first, last = np.flatnonzero(np.diff(spell, prepend=-1)), np.flatnonzero(np.diff(spell, append=spell[-1] + 1))
    counts = failed.copy()
    counts[last] = False
    start, stop = begin[first][spell[counts]], end[last][spell[counts]]
    variance = ((stop - start) ** 2).sum() / 12
    return float((end[counts] - (start + stop) / 2).sum() / math.sqrt(variance)) if variance else 0.0


def _shrinking(spell: Array, gaps: Array) -> float:
    """How clearly the gaps shrink within their spells, by their ranks. Any order is as likely if they are lives."""
    if not gaps.size:
        return 0.0
    spell = np.unique(spell, return_inverse=True)[1]
    sizes = np.bincount(spell)
    middles = (np.cumsum(sizes) - (sizes + 1) / 2)[spell]
    rank = np.empty(gaps.size)
    rank[np.lexsort((-np.arange(gaps.size) % 2, gaps, spell))] = np.arange(gaps.size)
    scores = (np.arange(gaps.size) - middles) * (rank - middles) / sizes[spell]
    variance = (((sizes**2 - 1) / 12) ** 2 / np.maximum(sizes - 1, 1)).sum()
    return float(-scores.sum() / math.sqrt(variance)) if variance else 0.0


def _power_law(records: Records) -> tuple[Maximum | None, float]:
    """The power-law process, and how much better it fits than independent lives. It is a Weibull with late entry."""

    def weibull(lives: Records) -> Maximum:
        return maximise(lives, Likelihood(lives), Form(("weibull",), (), typical_age(lives)))

    assert records.spells is not None
    with suppress(DelayTimeError):
        ending = np.where(records.ending == Ending.FAILED, Ending.FAILED, Ending.RUNNING)
        plain = replace(records, ending=ending, conditions=None, attributes=None)
        repaired = as_repaired(plain)
        if repaired.total(Ending.FAILED):
            process = weibull(repaired)
            return process, process.log_likelihood - weibull(subset(plain, records.spells.is_from_new)).log_likelihood
    return None, 0.0


def _warning(laplace: float, power_law: Mapping[str, float] | None) -> str:
    way = "speeding up" if laplace > 0 else "slowing down"
    warning = (
        f"Warning: there is a trend. Failures are {way} (Laplace statistic {laplace:.3f}), so the gaps between them "
        "are not lives of one distribution, and this fit should not be used."
    )
    if power_law is None:
        return f"{warning} Given the assets' ages (--installed), --minimal-repair would fit a power-law process."
    return (
        f"{warning} If a repair leaves an asset as old as it was, they follow a power-law process, with shape "
        f"{number(power_law['shape'])} and scale {number(power_law['scale'])}. Give --minimal-repair to fit that."
    )
