"""Search for freely placed inspections.

For a given S, the best schedule on a grid of ages is a shortest path, which dynamic programming finds
exactly (for perfect inspection, and otherwise as a start).
Those schedules are polished off the grid, and then inspections are added and dropped.
"""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from delaytime.search.families import NEVER, Point
from delaytime.search.local_search import MANY_AGES, LocalSearch

MOST_AGES = 60
"""The search's own limit on freely placed inspections."""


def explore(search: LocalSearch, periodic: Point) -> None:
    """Improve on the best periodic policy."""
    objective, space = search.objective, search.space
    most = int(space.inspections or min(space.most, MOST_AGES)) if space.inspections != NEVER else 0
    if not most:
        return
    own = periodic._replace(interval=NEVER, ages=tuple(islice(periodic.policy().schedule(), most)))
    planned = search.admit([_planned(search, periodic, most)])[0]
    starts = list({len(point.ages): point for point in reversed(planned)}.values())  # the best of each count
    starts = sorted([*starts, *search.admit([[own]])[0]], key=objective.merit)
    many = bool(starts) and len(starts[0].ages) > MANY_AGES
    best = min([search.polish(point) for point in starts[: 2 if many else 4]] or [periodic], key=objective.rank)
    for _ in range(5 if many else most):
        more, fewer, moved = search.admit(_changes(best, most, objective.scales.ages.tolist()))
        tried = sorted([*more[:2], *fewer[:1], *moved[:1]], key=objective.merit)
        tried = tried if len(best.ages) <= MANY_AGES else [min([best, *tried], key=objective.merit)]
        better = min([best, *map(search.polish, tried)], key=objective.rank)
        (was_over, was), (over, now) = objective.rank(best), objective.rank(better)
        if over == was_over and now > was * (1 - 1e-5):
            break
        best = better


def _planned(search: LocalSearch, periodic: Point, most: int) -> Iterator[Point]:
    objective, space = search.objective, search.space
    system, rate = objective.system, objective.known[periodic][0]
    from analytic.optima import DynamicProgramme, age_grid

    if system.mean_life == NEVER or rate == NEVER:
        return
    programme = DynamicProgramme(system, age_grid(system, 500, 1.5 * periodic.age_limit))
    near = periodic.opportunity_age * np.array([0.8, 0.9, 0.95, 1, 1.05, 1.1, 1.25])
    free = {0.0, NEVER, *near.tolist(), *objective.scales.ages[::3].tolist()}
    for start in sorted(free) if space.opportunity_age is None else [space.opportunity_age]:
        ages, limit = programme.path(rate, start)
        yield Point(0, NEVER, start, limit, ages[:most])
        if ages and (len(ages) > most or space.inspections):  # the same spread, with the count that is allowed
            spread = np.interp(np.linspace(0, len(ages), most + 1)[1:], np.arange(len(ages) + 1), [0, *ages])
            yield Point(0, NEVER, start, limit, tuple(spread.tolist()))


def _changes(point: Point, most: int, grid: list[float]) -> list[list[Point]]:
    """The point with one more inspection, with one fewer, and with one moved or S elsewhere."""
    ages, limit = point.ages, point.age_limit
    gap = ages[-1] - (0, *ages)[-2] if ages else 0.0
    places = [(early + late) / 2 for early, late in pairwise((0, *ages, limit)) if late < NEVER]
    places += [age for age in grid if age < limit]
    bare = point._replace(interval=NEVER)
    more = [bare._replace(ages=(*ages, age)) for age in places]
    if ages:
        more.append(bare._replace(ages=(*ages, ages[-1] + gap), age_limit=limit + gap))
    fewer = [bare._replace(ages=ages[:index] + ages[index + 1 :]) for index in range(len(ages))]
    moved = [each._replace(ages=(*each.ages, age)) for each in fewer[:8] for age in places[:9]]
    moved += [bare.put("opportunity_age", age) for age in places if abs(age - point.opportunity_age) > gap / 2]
    return [more if len(ages) < most else [], fewer, moved]
