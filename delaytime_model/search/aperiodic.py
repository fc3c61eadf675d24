"""Search for freely placed inspections.

It starts from the best periodic policy, and from the schedules that the objective's planner proposes, if
it has one. The best starts are polished, and then inspections are added, dropped and moved.
"""

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from delaytime_model.search.local_search import MANY_AGES, LocalSearch
from delaytime_model.search.points import NEVER, Point

MOST_AGES = 60
"""The search's own limit on freely placed inspections."""

_STARTS = 4
"""This many starts are polished. With many ages, starts and rounds are dear, so there are fewer."""
_STARTS_WITH_MANY_AGES = 2
_ROUNDS_WITH_MANY_AGES = 5
_LEAST_GAIN = 1e-5
"""The search stops after a round that saves no more than this share of the cost."""

# The planner is asked about these multiples of the periodic optimum's S, and about every third trial age.
_NEAR_FACTORS = np.array([0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.25])
_TRIAL_STRIDE = 3

# Only the first inspections, which matter most, are moved, and only to the first few places.
_INSPECTIONS_TO_MOVE = 8
_PLACES_TO_MOVE_TO = 9


class _Changes(NamedTuple):
    added: list[Point]
    dropped: list[Point]
    moved: list[Point]


def explore(search: LocalSearch, periodic: Point) -> None:
    """Improve on the best periodic policy. What is found stays in the search's memory."""
    space, rank = search.space, search.objective.rank
    if space.inspections == NEVER:
        return
    most = int(space.inspections or min(space.most, MOST_AGES))
    if not most:
        return
    starts = _starts(search, periodic, most)
    many = bool(starts) and len(starts[0].ages) > MANY_AGES
    polished = [search.polish(point) for point in starts[: _STARTS_WITH_MANY_AGES if many else _STARTS]]
    best = min(polished, key=rank, default=periodic)
    for _ in range(_ROUNDS_WITH_MANY_AGES if many else most):
        better = _best_change(search, best, most)
        if not rank(better).improves_on(rank(best), _LEAST_GAIN):
            break
        best = better


def _starts(search: LocalSearch, periodic: Point, most: int) -> list[Point]:
    """The periodic policy's own schedule and the best planned one of each length, from the best."""
    planned = search.admit(_planned(search, periodic, most))
    best_by_count = {len(point.ages): point for point in reversed(planned)}
    own_ages = tuple(islice(periodic.policy().schedule(), most))
    own = search.admit([periodic._replace(interval=NEVER, ages=own_ages)])
    return sorted([*best_by_count.values(), *own], key=search.objective.merit)


def _planned(search: LocalSearch, periodic: Point, most: int) -> Iterator[Point]:
    """The planner's schedules for a range of S, with no more than `most` inspections."""
    objective, space = search.objective, search.space
    if objective.planner is None:
        return
    if space.opportunity_age is None:
        near = periodic.opportunity_age * _NEAR_FACTORS
        starts = sorted({0.0, NEVER, *near.tolist(), *objective.scales.ages[::_TRIAL_STRIDE].tolist()})
    else:
        starts = [space.opportunity_age]
    schedules = objective.planner(objective.cost(periodic), periodic.age_limit, starts)
    for start, (ages, limit) in zip(starts, schedules, strict=False):
        yield Point(0, NEVER, start, limit, ages[:most])
        if ages and (len(ages) > most or space.inspections):
            yield Point(0, NEVER, start, limit, _resampled(ages, most))


def _resampled(ages: tuple[float, ...], count: int) -> tuple[float, ...]:
    """This many ages, spread as the given ones are."""
    positions = np.linspace(0, len(ages), count + 1)[1:]
    return tuple(np.interp(positions, np.arange(len(ages) + 1), [0, *ages]).tolist())


def _best_change(search: LocalSearch, point: Point, most: int) -> Point:
    """Polish the most promising changes of each kind, and return the best of them and the point."""
    objective = search.objective
    added, dropped, moved = search.admit_groups(_changes(point, most, objective.scales.ages.tolist()))
    promising = sorted([*added[:2], *dropped[:1], *moved[:1]], key=objective.merit)
    if len(point.ages) > MANY_AGES:
        promising = [min([point, *promising], key=objective.merit)]
    return min([point, *map(search.polish, promising)], key=objective.rank)


def _changes(point: Point, most: int, trial_ages: list[float]) -> _Changes:
    """The point with one more inspection, with one fewer, and with one moved or S elsewhere."""
    ages, limit = point.ages, point.age_limit
    last_gap = ages[-1] - (0, *ages)[-2] if ages else 0.0
    midpoints = [(early + late) / 2 for early, late in pairwise((0, *ages, limit)) if late < NEVER]
    places = midpoints + [age for age in trial_ages if age < limit]
    base = point._replace(interval=NEVER)

    added = [base._replace(ages=(*ages, age)) for age in places]
    if ages:
        added.append(base._replace(ages=(*ages, ages[-1] + last_gap), age_limit=limit + last_gap))
    dropped = [base._replace(ages=ages[:index] + ages[index + 1 :]) for index in range(len(ages))]
    moved = [
        rest._replace(ages=(*rest.ages, age))
        for rest in dropped[:_INSPECTIONS_TO_MOVE]
        for age in places[:_PLACES_TO_MOVE_TO]
    ]
    moved += [base.put("opportunity_age", age) for age in places if abs(age - point.opportunity_age) > last_gap / 2]
    return _Changes(added if len(ages) < most else [], dropped, moved)
