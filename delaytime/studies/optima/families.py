"""Search a policy family by simulation, on samples that grow as the field narrows."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic.optima import formula_objective
from delaytime.studies.optima.scoring import Scorer
from delaytime_model.distributions import Gamma
from delaytime_model.opportunities import Calendar, Poisson
from delaytime_model.search import (
    MOST_INSPECTIONS,
    NEVER,
    LocalSearch,
    Objective,
    Point,
    Requirement,
    Space,
    seeded_search,
    simplifications,
    thorough_descent,
)
from delaytime_model.support.types import Progress
from delaytime_model.system import System


class Stage(NamedTuple):
    """One level of effort. Each has a sample four times as large as the one before."""

    followed: int
    """How many starts are followed downhill."""
    sizes: Sequence[float]
    """The relative step of each round."""


THOROUGH = (Stage(5, (0.3, 0.15, 0.07)), Stage(3, (0.1, 0.05)), Stage(2, (0.06, 0.03)), Stage(1, (0.02,)))
QUICK = (Stage(2, (0.3, 0.12)), Stage(1, (0.07,)))
_KINDS = (0, 1, 3, 8, MOST_INSPECTIONS, NEVER)
"""Policies are of one kind if their numbers of inspections lie between the same two of these."""
_SCANNED_AGES = 14
_MOST_SHUTDOWNS = 16
_SCANNED_LIVES = 1.6
"""S and T are scanned up to so many typical lives."""
_NOISE = 4e-4
"""At the last level, a simpler policy is preferred if it seems dearer by less than this."""
_ALIKE = 1e-5
"""Policies whose costs on one sample agree this closely are the same in effect."""
_CLOSE = 0.03
"""A policy that seems dearer by more than this is no rival."""
_FAILING_SHARE = 0.25
"""A rough guess at the share of a neighbour's cycles that end in a failure."""


def nearest_with_formulas(system: System) -> System:
    """With Poisson stops at the same rate, independent stages, and the two defective stages as one."""
    failures = sum(_FAILING_SHARE * each.count / each.beside(system).mean_life for each in system.neighbours)
    rate, delay, severe = system.opportunity_rate + failures, system.delay, system.severe
    if severe and 0 < (variance := delay.variance + severe.variance) < math.inf:
        delay = Gamma(mean=delay.mean + severe.mean, cv=math.sqrt(variance) / (delay.mean + severe.mean))
    return replace(
        system,
        neighbours=(),
        rank_correlation=0,
        opportunities=Poisson(rate=rate),
        delay=delay,
        severe=None,
        inspection=replace(system.inspection, induces=0),
    )


def nearest_optimum(system: System, space: Space, requirements: Sequence[Requirement] = ()) -> list[Point]:
    """Starts for a simulated search: the nearest model's best policy, and its best of each kind."""
    objective = formula_objective(nearest_with_formulas(system), requirements=requirements)
    best = seeded_search(objective, space, [Point()], quick=True)
    return [best, *_best_of_each_kind(objective, objective.known)]


def _best_of_each_kind(objective: Objective, points: Iterable[Point]) -> list[Point]:
    """From the best. The cost has a basin for each, which a local search seldom leaves."""
    kept: dict[int, Point] = {}
    for point in sorted(points, key=objective.rank):
        kept.setdefault(bisect_left(_KINDS, point.inspections), point)
    return list(kept.values())


def search_family(
    scorer: Scorer,
    space: Space,
    seeds: Sequence[Point],
    stages: Sequence[Stage] = THOROUGH,
    progress: Progress | None = None,
) -> list[Point]:
    """The winner, and then its closest rivals. There are none if no seed can be made to fit the space."""
    points: list[Point] = list(seeds)
    for level, (followed, sizes) in enumerate(stages):
        objective = Objective(scorer.typical.system, scorer.at_level(level).of_policies, most_failures=1, smooth=False)
        search = LocalSearch(objective, space)
        points = sorted(search.admit(points), key=objective.rank)
        if not points:
            return []
        if level == 0:
            scanned = points[: math.ceil(followed / 2)]
            dips = [dip for point in scanned for dip in _dips(search, point)]
            points = _varied(objective, [*points, *dips], followed)
        ends = [thorough_descent(search, point, sizes) for point in points[:followed]]
        points = [*ends, *points[followed : followed + 1]]
        if progress:
            progress((level + 1) / len(stages))
    points = sorted({*points, *search.admit(simplifications(min(points, key=objective.rank)))}, key=objective.rank)
    violation, cost = objective.rank(points[0])
    equals = [point for point in points if objective.rank(point) <= (violation, cost * (1 + _NOISE))]
    winner = min(equals, key=lambda point: point.complexity)
    close = (point for point in points if objective.feasible(point) and objective.cost(point) < cost * (1 + _CLOSE))
    return _distinct(objective, [winner, *close])


def _distinct(objective: Objective, points: Sequence[Point]) -> list[Point]:
    """Without those that act just as an earlier one does, as when they differ only at ages that nothing reaches."""
    kept: list[Point] = []
    for point in points:
        if not any(math.isclose(objective.cost(point), objective.cost(each), rel_tol=_ALIKE) for each in kept):
            kept.append(point)
    return kept


def _varied(objective: Objective, points: Sequence[Point], followed: int) -> list[Point]:
    """From the best; but most of the places of those that are followed go to the best of different kinds."""
    leaders = _best_of_each_kind(objective, points)[: max(followed - 1, 1)]
    return list(dict.fromkeys([*leaders, *sorted(points, key=objective.rank)]))


def _dips(search: LocalSearch, point: Point) -> Iterator[Point]:
    """The two best local minima along all of S, and of T. Under a calendar there is one at each shutdown."""
    objective, plant = search.objective, search.objective.system.opportunities
    longest = _SCANNED_LIVES * objective.scales.typical
    ages = np.linspace(0, longest, _SCANNED_AGES + 1)[1:]
    if isinstance(plant, Calendar):
        dates = np.array(plant.dates or [plant.period])
        spans = np.unique((dates[:_MOST_SHUTDOWNS, None] - dates[:_MOST_SHUTDOWNS]) % plant.period)
        stops = np.sort((spans + plant.period * np.arange(_MOST_SHUTDOWNS + 1)[:, None]).ravel())[1:]
        ages = np.append(ages, stops[stops < longest][:_MOST_SHUTDOWNS])
    for name in ("opportunity_age", "age_limit"):
        if getattr(search.space, name) is None:
            line = search.admit(point.put(name, age) for age in [*ages.tolist(), NEVER])
            line.sort(key=lambda each: each.get(name))
            ranks = [objective.rank(each) for each in line]
            minima = [each for i, each in enumerate(line) if ranks[i] <= min(ranks[max(i - 1, 0) : i + 2])]
            yield from sorted(minima, key=objective.rank)[:2]
