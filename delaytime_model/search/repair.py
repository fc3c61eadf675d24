"""From any point to a nearby policy that belongs to a space, so that the search's moves can ignore the rules."""

import math

from delaytime_model.outcomes import TIE
from delaytime_model.search.families import Space
from delaytime_model.search.points import NEVER, Point

_DISTINCT = 1 + 10 * TIE
"""An inspection must be later than the one before by this factor, so that the two never count as one age."""


def repair(space: Space, point: Point) -> Point | None:
    """A policy of the space near the point, or None if there is no obvious one."""
    count = min(point.inspections, space.most) if space.inspections is None else space.inspections
    interval = space.snap(point.interval) if space.interval is None else space.interval
    start = space.snap(point.opportunity_age, 0) if space.opportunity_age is None else space.opportunity_age
    limit = space.snap(point.age_limit) if space.age_limit is None else space.age_limit
    if point.ages:
        found = _free(space, point.ages, start, limit)
    elif space.layout == "locked" and count and interval < NEVER:
        found = _locked(space, count, interval, start)
    else:
        found = _periodic(space, count, interval, start, limit)
    if found and space.opportunity_age is None and found.opportunity_age * (1 + TIE) >= found.age_limit:
        return found._replace(opportunity_age=NEVER)  # no opportunity can come between S and T
    return found


def _free(space: Space, given: tuple[float, ...], start: float, limit: float) -> Point | None:
    """Sort the inspections, and drop those that repeat or lie after a fixed T."""
    ages: list[float] = []
    for age in sorted(map(space.snap, given)):
        previous = ages[-1] if ages else 0
        if previous * _DISTINCT < age <= (space.age_limit or NEVER):
            ages.append(age)
    if space.layout != "free" or len(ages) > space.most or space.inspections not in (None, len(ages)):
        return None
    return Point(len(ages), NEVER, start, max([limit, *ages]), tuple(ages))


def _periodic(space: Space, count: float, interval: float, start: float, limit: float) -> Point | None:
    """Fit the inspections before the fixed ages, and then move the free ages after the inspections."""
    if count == NEVER and space.inspections is None and limit < NEVER and interval < NEVER:
        count = math.floor(limit / interval * (1 - TIE))  # an inspection at T would be wasted
    count, interval = _fitted_before_fixed_ages(space, count, interval)
    if not count or interval == NEVER:
        count, interval = 0, NEVER
    if space.inspections not in (None, NEVER, count):
        return None
    if space.layout == "locked":  # without inspections, this family can only run to failure
        return Point() if space.may_never_replace else None
    last = Point(count, interval, start, limit).last
    if space.layout == "ordered" and start * (1 + TIE) < last:
        if space.opportunity_age is not None:
            return None
        start = space.snap(last)
    if space.age_limit is None:
        fixed_start = start if space.opportunity_age not in (None, NEVER) else 0
        limit = max(limit, space.snap(last, 0), fixed_start)
    return Point(count, interval, start, limit)


def _fitted_before_fixed_ages(space: Space, count: float, interval: float) -> tuple[float, float]:
    """K and Δ such that KΔ is not after a fixed T, nor an ordered family's fixed S. Δ gives way first."""
    ceiling = NEVER if space.age_limit is None else space.age_limit
    if space.layout == "ordered" and space.opportunity_age is not None:
        ceiling = min(ceiling, space.opportunity_age)
    overshoots = 0 < count < NEVER and ceiling * (1 + TIE) < count * interval < NEVER
    if not overshoots:
        return count, interval
    if space.interval is None:
        interval = ceiling / count
        if space.step:
            interval = space.snap(math.floor(interval / space.step + TIE) * space.step)
    if not 0 < count * interval <= ceiling * (1 + TIE):
        count = math.floor(ceiling / interval * (1 + TIE)) if interval else 0
    return count, interval


def _locked(space: Space, count: float, interval: float, start: float) -> Point | None:
    """Make S = MΔ and T = KΔ, by changing whichever of K and Δ is free."""
    limit = space.age_limit
    start_is_fixed = space.opportunity_age not in (None, NEVER)
    if limit == NEVER and space.inspections is None:
        count = NEVER
    elif limit is not None and space.interval is not None and space.inspections is None:
        count = max(round(limit / interval), 1)
    elif limit is not None and limit < NEVER and space.interval is None and count < NEVER:
        interval = limit / count
    elif start_is_fixed and start > 0 and space.interval is None:
        interval = start / _nearest_inspection(start, count, interval)
    opens = _nearest_inspection(start, count, interval) * interval if start < NEVER else NEVER
    constraints = ((count * interval, limit), (opens, space.opportunity_age), (interval, space.snap(interval)))
    if count > space.most or any(want is not None and not math.isclose(got, want) for got, want in constraints):
        return None
    return Point(count, interval, start if start_is_fixed else space.snap(opens), limit or space.snap(count * interval))


def _nearest_inspection(age: float, count: float, interval: float) -> float:
    """The number, from 1 to K, of the inspection nearest to an age."""
    return min(max(round(age / interval), 1), count)
