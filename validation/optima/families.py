"""Search a policy family by simulation, on samples that grow as the field narrows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analytic.optima import formula_objective
from delaytime import Calendar, Gamma, Poisson, System
from delaytime.search import (
    NEVER,
    LocalSearch,
    Objective,
    Point,
    Requirement,
    Space,
    coarse_descent,
    seeded_search,
    simplifications,
)
from delaytime.support.types import Progress
from validation.optima.scoring import Scorer

THOROUGH = ((4, (0.5, 0.25, 0.15, 0.15)), (3, (0.15, 0.1, 0.1)), (2, (0.1, 0.05, 0.05)), (1, (0.04,)))
"""For each level of effort: how many starts are followed, and the relative step of each round."""
QUICK = ((1, (0.35, 0.2, 0.15)), (1, (0.1, 0.05)))
_SCANNED_AGES = 14
_MOST_SHUTDOWNS = 16
_SCANNED_LIVES = 1.6
"""S and T are scanned up to so many typical lives."""
_NOISE = 4e-4
"""At the last level, a simpler policy is preferred if it seems dearer by less than this."""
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
    """Starts for a simulated search: the nearest model's best policy, and its best of two simpler kinds."""
    objective = formula_objective(nearest_with_formulas(system), requirements=requirements)
    best = seeded_search(objective, space, [Point()], quick=True)
    kinds = ([point for point in objective.known if point.inspections == count] for count in (0, NEVER))
    return [best, *(min(kind, key=objective.rank) for kind in kinds if kind)]


def search_family(
    scorer: Scorer,
    space: Space,
    seeds: Sequence[Point],
    stages: Sequence[tuple[int, Sequence[float]]] = THOROUGH,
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
            points += [dip for point in points[:followed] for dip in _dips(search, point)]
            points = sorted(dict.fromkeys(points), key=objective.rank)
        ends = [coarse_descent(search, point, sizes) for point in points[:followed]]
        points = [*ends, *points[followed : followed + 1]]
        if progress:
            progress((level + 1) / len(stages))
    points = sorted({*points, *search.admit(simplifications(min(points, key=objective.rank)))}, key=objective.rank)
    violation, cost = objective.rank(points[0])
    equals = [point for point in points if objective.rank(point) <= (violation, cost * (1 + _NOISE))]
    winner = min(equals, key=lambda point: point.complexity)
    close = (point for point in points if objective.feasible(point) and objective.cost(point) < cost * (1 + _CLOSE))
    return [winner, *(point for point in close if point != winner)]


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
