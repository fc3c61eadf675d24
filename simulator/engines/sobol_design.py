"""Where the `sobol` engine puts its points: evenly, or towards rare failures and heavy tails.

The pilot runs have a fixed seed and are not part of any estimate, so they cannot bias one.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from delaytime_model.description import Model, takes_opportunities
from delaytime_model.distributions import Distribution
from delaytime_model.outcomes import Outcome
from delaytime_model.support.types import Array
from simulator.engines import sobol_engine, vector_engine
from simulator.engines.cycles import CODE
from simulator.engines.sobol_points import Bins
from simulator.sampling import UNIFORM, Draws, Source, Streams

RARE = 0.01
"""Below this probability of failure, importance sampling pays."""
_FIRST_PILOT, _LATER_PILOT, _PILOT_ROUNDS = 2**12, 2**15, 3

_TAIL = 10.0 ** np.arange(-15, -0.6, 0.5)
_LEVELS = np.concatenate([[0], _TAIL, [0.25, 0.5, 0.75], 1 - _TAIL[:5:-1], [1]])
"""The edges of a stretched coordinate's bins: two to each factor of ten in both tails."""
_BLUR = [1, 3, 6, 3, 1]
"""The bin in which failures begin counts for much and is easily missed, so its neighbours get a share."""
_KEPT, _AIMED, _EVERYWHERE = 0.5, 0.45, 0.05
"""Shares of the points. Those kept as they were bound the weights; a few go everywhere, in case the pilot missed."""

_FAR = 1e-6
_HEAVY = 15
"""A tail is heavy if one cycle in a million is this many times the mean. An exponential one has 13.8."""


class Design(NamedTuple):
    coordinates: tuple[Bins, ...]
    failure_probability: float
    """Roughly the least of the policies'."""


class _Pilot(NamedTuple):
    failure_probability: float
    failures_by_bin: list[Array]


class _Census(Draws):
    """Notes which sources a cycle draws on."""

    def __init__(self) -> None:
        super().__init__(Streams(0), 1)
        self.used: dict[Source, Distribution] = {}

    def of(self, distribution: Distribution, source: Source) -> Array:
        self.used[source] = distribution
        return super().of(distribution, source)


@lru_cache(maxsize=64)
def design(models: tuple[Model, ...]) -> Design:
    census = _Census()
    for model in models:
        vector_engine.run(model, census)
    tails = _heavy_tails(models, census.used)
    plain = tuple(
        _towards(Bins.natural(source, each, _LEVELS), tails[source])
        if source in tails
        else Bins.natural(source, each, np.array([0.0, 1.0]))
        for source, each in census.used.items()
    )
    chance = _pilot(models, 0, plain, _FIRST_PILOT).failure_probability
    if chance >= RARE:
        return Design(plain, chance)

    sources = dict(census.used)
    if any(model.paper_form.policy.inspections_due for model in models):
        sources[Source.POSITION] = UNIFORM
    natural = [Bins.natural(source, each, _LEVELS) for source, each in sources.items()]
    aims: list[Array] = [np.ones(bins.share.size) for bins in natural]
    for attempt in range(1, _PILOT_ROUNDS + 1):
        chance, failures = _pilot(models, attempt, tuple(map(_towards, natural, aims)), _LATER_PILOT)
        if not chance and not failures[0].any():
            return Design(plain, 0.0)  # failure seems impossible
        aims = [np.convolve(np.sqrt(each), _BLUR, mode="same") for each in failures]
    aims = [aim / aim.sum() + tails.get(bins.source, 0) for bins, aim in zip(natural, aims, strict=True)]
    return Design(tuple(map(_towards, natural, aims)), chance)


def _towards(natural: Bins, aim: Array) -> Bins:
    return replace(natural, share=_KEPT * natural.share + _AIMED * aim / aim.sum() + _EVERYWHERE / aim.size)


def _heavy_tails(models: tuple[Model, ...], used: dict[Source, Distribution]) -> dict[Source, Array]:
    """For X and H, if its tail is heavy and cycles can reach it: each bin's share of the mean.

    Left alone, a scrambling's error would be that of its one most extreme point, which is far from normal.
    """
    mode, reach = models[0].main.mode, max(map(_longest_cycle, models))
    middles = (_LEVELS[1:] + _LEVELS[:-1]) / 2
    by_bin = {}
    for source, each in ((Source.DEFECT, mode.defect), (Source.DELAY, mode.delay)):
        by_bin[source] = np.concatenate(
            [weight * np.diff(_LEVELS) * np.minimum(part.ppf(middles), reach) for weight, part in each.parts()]
        )
    mean = sum(shares.sum() for shares in by_bin.values())
    found = {}
    for source, each in ((Source.DEFECT, mode.defect), (Source.DELAY, mode.delay)):
        farthest = max(float(part.isf(min(_FAR / weight, 0.5))) for weight, part in each.parts())
        if _HEAVY * mean < min(farthest, reach) and mean < math.inf:
            # Under dependence, H is drawn from a uniform coordinate, whose tails it shares.
            found[source] = by_bin[source] / by_bin[source].sum() if used[source] is each else np.diff(_LEVELS)
    return found


def _longest_cycle(model: Model) -> float:
    """The age that the policy lets one cycle in a million reach, however long the component would last."""
    system, policy, _ = model.paper_form
    if not takes_opportunities(system, policy):
        return policy.age_limit
    return min(policy.age_limit, policy.opportunity_age - math.log(_FAR) / system.opportunity_rate)


def _pilot(models: tuple[Model, ...], attempt: int, coordinates: tuple[Bins, ...], size: int) -> _Pilot:
    chances = np.zeros(len(models))
    by_bin = [np.zeros(bins.share.size) for bins in coordinates]
    for runs, draws in sobol_engine.run(models, Streams(0).child(0).child(attempt), size, coordinates):
        weight = 1.0 if draws.weight is None else draws.weight
        failing = np.array([weight * (each.outcome == CODE[Outcome.FAILURE]) for each in runs])
        chances += failing.sum(axis=1) / size
        for total, bins in zip(by_bin, coordinates, strict=True):
            if bins.source in draws.places:
                total += np.bincount(draws.places[bins.source], failing.sum(axis=0), total.size)
    return _Pilot(float(chances.min()), by_bin)
