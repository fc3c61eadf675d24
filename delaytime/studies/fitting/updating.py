"""Records update a scenario's ranges, and do not overwrite them."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analytic import Fit
from analytic.fitting import Prior, update
from delaytime_model.scenarios import (
    END_SCORE,
    Document,
    Doubt,
    Range,
    correlation_tables,
    distribution_from_table,
    key_path,
    override,
)
from delaytime_model.support.results import Record, number, percent, span
from delaytime_model.support.types import Array, Progress

STAGES = ("defect", "delay")
_DETECTION_KEYS = ("detection", "false_negative")
_DIGITS = 4
_WEAK = 0.1
"""A weaker correlation is not written, since it is no more than the error of the sampling."""
_LITTLE = 0.1
"""Records that narrow a range by less than this share have taught next to nothing."""
_SURPRISE = 2.58
"""If the range is right, the records pull its median by more than so many standard errors once in a hundred times."""


@dataclass(frozen=True, kw_only=True)
class Estimate(Record):
    """What is known of one number after the records."""

    median: float
    interval: tuple[float, float]
    """Its 5% and 95% points."""
    prior_interval: tuple[float, float] | None = None
    narrowed_by: float | None = None
    """The share of the range's width that the records took away."""
    contradicts_the_range: bool = False

    def sentence(self, key: str) -> str:
        if self.prior_interval is None or self.narrowed_by is None:
            return f"{key} had no range, so it rests on the records alone."
        before = span(self.prior_interval, 3)
        if self.contradicts_the_range:
            return (
                f"Warning: the records contradict the range of {key}, which was {before}: they pull it to "
                f"{number(self.median, 3)}. Check the range, its unit and the records."
            )
        if self.narrowed_by < _LITTLE:
            return f"The records taught little about {key}, so it rests on your range of {before}."
        return f"The records narrowed {key} by {percent(self.narrowed_by, 0)}, from {before}."


class Updated(NamedTuple):
    posterior: dict[str, Estimate]
    correlations: list[tuple[str, str, float]]


def with_ranges(scenario_ranges: Doubt | None) -> list[str]:
    """The distributions that have a range."""
    return [
        stage for stage in STAGES if scenario_ranges and any(each.path[0] == stage for each in scenario_ranges.ranges)
    ]


def updated(
    first: Fit, doubt: Doubt, held: Collection[str], is_detection_own: bool, progress: Progress | None
) -> Updated:
    """The posterior. `first` is the fit with each distribution that has a range held at its medians."""
    detections = [each for each in doubt.ranges if each.path[-1] in _DETECTION_KEYS]
    informed = [each for each in doubt.ranges if each.path[0] in STAGES and not _is_held(each, held)]
    detection = detections[0] if is_detection_own and len(detections) == 1 and first.detection < 1 else None
    informed += [detection] if detection else []
    direct = [doubt.ranges.index(each) for each in informed]
    places = np.flatnonzero(doubt.matrix[direct].any(axis=0))  # with those that are correlated with them
    ranges, stages = [doubt.ranges[place] for place in places], with_ranges(doubt)

    def fields(own_scores: Array) -> dict[str, Any]:
        scores = np.zeros(len(doubt.ranges))
        scores[places] = own_scores
        tables = doubt.tables_at(scores)
        found: dict[str, Any] = {stage: distribution_from_table(stage, tables[stage]) for stage in stages}
        if detection:
            chance = float(detection.at(scores[doubt.ranges.index(detection)]))
            found["detection"] = chance if detection.path[-1] == "detection" else 1 - chance
        return found

    found = update(first, Prior(doubt.matrix[np.ix_(places, places)], fields), progress)
    posterior = {each.key: _against_the_range(each, scores) for each, scores in zip(ranges, found.scores, strict=True)}
    posterior |= {
        key: Estimate(median=median, interval=(low, high)) for key, (low, median, high) in found.fresh.items()
    }
    untouched = [each for each in doubt.correlations if each[0] not in posterior and each[1] not in posterior]
    return Updated(posterior, [*untouched, *_correlations(list(posterior), found.correlations)])


def _is_held(own: Range, held: Collection[str]) -> bool:
    return own.key in held or own.path[0] in held


def _against_the_range(prior: Range, scores: Array) -> Estimate:
    low, median, high = prior.at(scores).tolist()
    spread = float(scores[2] - scores[0]) / (2 * END_SCORE)
    surprise = abs(scores[1]) / math.sqrt(max(1 - spread**2, _LITTLE))
    return Estimate(
        median=median,
        interval=(low, high),
        prior_interval=(prior.low, prior.high),
        narrowed_by=max(1 - spread, 0),
        contradicts_the_range=bool(surprise > _SURPRISE and abs(scores[1]) > END_SCORE),
    )


def _correlations(keys: list[str], matrix: Array) -> Iterator[tuple[str, str, float]]:
    """Those that are worth writing; or all, and with more digits, if the rest could not hold without them."""
    written = np.where(np.abs(matrix) < _WEAK, 0, matrix.round(3))
    if np.linalg.eigvalsh(written)[0] < np.linalg.eigvalsh(matrix)[0] / 2:
        written = matrix.round(8)
    for one, other in zip(*np.nonzero(np.triu(written, 1)), strict=True):
        yield keys[one], keys[other], float(written[one, other])


def with_posterior(tables: Document, found: Updated) -> Document:
    """The tables with each updated number as a range, in the scenario's unit, and with their correlations."""
    texts = {}
    for key, estimate in found.posterior.items():
        path = tuple(int(step) if step.isdecimal() else step for step in key_path(key))
        low, high = estimate.interval
        digits = _DIGITS + max(-math.floor(math.log10(abs(high - low) / max(abs(low), abs(high)))) - 1, 0)
        texts[key] = Range(path, low, estimate.median, high).text(digits)
    written = override(tables, texts)
    written.pop("correlations", None)
    return written | correlation_tables(found.correlations)
