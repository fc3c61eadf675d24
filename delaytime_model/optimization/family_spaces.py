"""The policy families as spaces for the search: K inspections every Δ, opportunities from S, and an age limit T."""

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from delaytime_model.description import describe
from delaytime_model.optimization.families import FREE, LOCKED, ORDERED, Family
from delaytime_model.optimization.options import Option, PolicySpace
from delaytime_model.optimization.time_scales import MOST_INSPECTIONS, count_trials, scales
from delaytime_model.outcomes import TIE
from delaytime_model.policy import NEVER, Policy
from delaytime_model.search import Point, Variable, put
from delaytime_model.system import System

MOST_AGES = 60
"""The search's own limit on freely placed inspections."""

COUNT, INTERVAL, START, LIMIT = range(4)
"""The places of K, Δ, S and T in a point. Policy 2 has M in place of S; freely placed inspections follow T."""

_OVERHANG = 0.6
"""A good T lies about so many intervals after the last inspection."""
_FIRST_SPANS = 3
"""Where there were no inspections, new ones are tried up to every so many of the trial ages."""
_SHARES_OF_A_LIFE = (0.7, 0.85, 1, 1.2)
"""Inspections without end are also tried with an end, at these shares of a typical life."""
_LONGER = 1.15
"""An end spares the oldest components, so the interval is then also tried so many times as long."""
_PUT_OFF = 1.05
"""An inspection is tried in the place of T, with T so many times as late."""
_LATE_START = 0.99
"""S is also tried at this share of T, since a short last chance of a shutdown is cheaper than none."""
_GRAIN = 0.2
"""Leading ages that are within about this much in their logarithm belong to one basin."""
_GRAIN_OFFSET = 0.123
"""This keeps round multiples of the typical life off the borders of basins, where rounding would decide."""
_NEAR_FLOOR = 1.3
"""An age within this factor of the search's lower limit is reported as held there: the cost is flat nearby."""
_SEPARATION = 1.001
"""Freely placed inspections are kept this factor apart, so that they cannot swap or merge."""
_MORE_AT_THE_END = (1, 4, 16)
"""So many freely placed inspections are tried after the last. One at a time would make a long walk."""
_AGES_TO_MOVE = 8
"""Only the first inspections, which matter most, are tried elsewhere."""


def family_space(system: System, family: Family) -> "PeriodicSpace":
    kinds = {LOCKED: LockedSpace, FREE: AperiodicSpace}
    return kinds.get(family.layout, PeriodicSpace)(system, family)


def spread_like(ages: Sequence[float], count: int) -> list[float]:
    """So many ages, spread as the given ones are."""
    places = np.linspace(0, len(ages), count + 1)[1:]
    return list(np.interp(places, np.arange(len(ages) + 1), [0, *ages]).tolist())


class PeriodicSpace(PolicySpace):
    def __init__(self, system: System, family: Family) -> None:
        self.family = family
        self.scales = scales(*system.stages)
        super().__init__(system, self._variables())

    def _variables(self) -> list[Variable]:
        family = self.family
        most, ends = min(family.most, MOST_INSPECTIONS), (NEVER,) if family.most == NEVER else ()
        count = Variable("inspections", 0, most, ends=ends, is_whole=True, interval=INTERVAL)
        return [
            count if family.inspections is None else Variable("inspections", family.inspections, family.inspections),
            self._time("interval", NEVER if family.inspections == 0 else family.interval, (NEVER,)),
            self._time("opportunity_age", family.opportunity_age, (0.0, NEVER)),
            self._time("age_limit", family.age_limit, (NEVER,)),
        ]

    def _time(self, name: str, held: float | None, ends: tuple[float, ...]) -> Variable:
        if held is not None:
            return Variable(name, held, held)
        trials = tuple(sorted([*self.scales.ages.tolist(), *ends]))
        return Variable(name, self.scales.shortest, self.scales.longest, trials, ends, step=self.family.step)

    def policy(self, point: Point) -> Policy:
        count, interval, start, limit = point
        return Policy(inspections=count, interval=interval, opportunity_age=start, age_limit=limit)

    def option(self, point: Point) -> Option:
        return Option(self.system, self.policy(point))

    def locate(self, option: Option) -> Point | None:
        form = describe(option.system, option.policy).recognised
        return None if form is None else self.point_of(form.policy)

    def point_of(self, policy: Policy) -> Point:
        return policy.inspections, policy.interval or NEVER, policy.opportunity_age, policy.age_limit

    def tidy(self, point: Point) -> Point | None:
        family = self.family
        count, interval, start, limit = map(Variable.within, self.variables, point)
        count, interval = self._fitted(count, interval, limit)
        if not count or interval == NEVER:
            count, interval = 0, NEVER
        is_beyond_limits = MOST_INSPECTIONS < count < NEVER and family.inspections is None
        is_too_dense = count == NEVER and family.interval is None and interval < self.scales.shortest_endless_interval
        if family.inspections not in (None, NEVER, count) or is_beyond_limits or is_too_dense:
            return None
        last = count * interval if 0 < count < NEVER else 0
        if family.layout == ORDERED and start * (1 + TIE) < (limit if count == NEVER else last):
            start = self.variables[START].within(last or NEVER)
            if family.opportunity_age is not None:
                return None
        return count, interval, *self._window(last, start, limit)

    def _fitted(self, count: float, interval: float, limit: float) -> tuple[float, float]:
        """K and Δ such that the inspections end in time. A free K gives way first, and then Δ."""
        family = self.family
        if family.layout == ORDERED and family.opportunity_age is not None:
            ceiling = min(family.opportunity_age * (1 + TIE), limit * (1 - TIE))
        else:
            ceiling = limit * (1 - TIE)  # an inspection at T would be wasted
        if interval == NEVER or count * interval <= ceiling:
            return count, interval
        if family.inspections is None:
            return math.floor(ceiling / interval), interval
        held = min(family.age_limit or NEVER, family.opportunity_age or NEVER if family.layout == ORDERED else NEVER)
        if count == NEVER or count * interval <= held * (1 + TIE):
            return count, interval
        if family.interval is not None:
            return 0, NEVER
        fitting = math.floor(held / count / family.step + TIE) * family.step if family.step else held / count
        return count, self.variables[INTERVAL].within(fitting) if fitting else NEVER

    def _window(self, last: float, start: float, limit: float) -> tuple[float, float]:
        """S and T, with a free T after the last inspection and a held S, and a free S that is too late as never."""
        family = self.family
        held_start = start if family.opportunity_age not in (None, NEVER) else 0
        if family.age_limit is None and limit < max(last, held_start):
            limit = self.variables[LIMIT].within(max(last, held_start))
        is_shut = start * (1 + TIE if self.system.regenerative else 1 - TIE) >= limit
        return NEVER if family.opportunity_age is None and is_shut else start, limit

    def order(self, point: Point) -> Sequence[float]:
        count, interval, start, limit = point
        last = count * interval if count else 0
        return (last, start, limit) if self.family.layout == ORDERED else (last, limit)

    def trials(self, point: Point, place: int) -> Sequence[float]:
        count, interval = point[COUNT], point[INTERVAL]
        if self.variables[place].is_whole:
            return self._count_trials(self.variables[place], point[place], interval)
        if place == INTERVAL:
            return self.scales.intervals(count)
        after_last = [(count + _OVERHANG) * interval] if 0 < count < NEVER else []
        just_before_limit = [point[LIMIT] * _LATE_START] if place == START and point[LIMIT] < NEVER else []
        return sorted([*self.variables[place].trials, *after_last, *just_before_limit])

    def _count_trials(self, variable: Variable, count: float, interval: float) -> list[float]:
        """An infinite count is taken as about as many as a component lives to see, and is tried more finely there."""
        if count < NEVER:
            return count_trials(variable, count)
        in_a_life = math.ceil(self.scales.typical / interval)
        nearby = (variable.within(round(share * in_a_life)) for share in _SHARES_OF_A_LIFE)
        return sorted({*count_trials(variable, in_a_life), *nearby})

    def adjacent(self, point: Point) -> Iterator[Point]:
        """The cost has a minimum in S between each two inspections: one more or fewer can come before S."""
        count, interval, start, limit = point
        if not (count and 0 < start < NEVER and start < (count + 1) * interval):
            return
        for shift in (-interval, interval):
            yield count, interval, start + shift, limit
            if start + shift > 0:
                factor = start / (start + shift)
                yield count / factor, interval * factor, start, limit

    def marks(self, point: Point, place: int) -> Sequence[float]:
        return list(self.interval_marks(point[COUNT]) if place == INTERVAL else self.age_marks())

    def recounted(self, point: Point, place: int, count: float) -> Iterator[Point]:
        own, interval, start, limit = point
        if not own and count:
            intervals = self.scales.intervals(count)[::_FIRST_SPANS]
            yield from ((count, each, start, limit) for each in intervals)
            if max(count, limit) < NEVER:
                yield count, limit / count, start, limit * _PUT_OFF
            return
        if count == NEVER:
            yield count, interval, start, NEVER
            return
        yield from super().recounted(point, place, count)
        if count <= 0:
            return
        stretched = interval * _LONGER if own == NEVER else interval
        yield count, stretched, min(start, count * stretched), (count + _OVERHANG) * stretched
        if own == NEVER or limit == NEVER:
            yield count, interval, start, (count + _OVERHANG) * interval
        else:  # T stays, and the inspections are spread before it as they were
            yield count, limit / (limit / interval + count - own), start, limit

    def basin(self, point: Point) -> Hashable:
        count, interval, start, limit = point[: LIMIT + 1]
        leading = interval if count else min(limit, start or NEVER)
        size = round(math.log(leading / self.scales.typical) / _GRAIN + _GRAIN_OFFSET) if leading < NEVER else None
        before_start = min(start // interval, count) if start < NEVER else None
        return count, size, before_start, start == 0, limit < NEVER

    def simpler(self, point: Point) -> Iterator[Point]:
        count, interval, start, limit = point
        yield 0, NEVER, start, limit
        yield put(point, START, NEVER)
        yield put(point, LIMIT, NEVER)
        if 0 < count < NEVER:
            yield NEVER, interval, start, NEVER
            for fewer in {count - 1, count * 3 // 4, count // 2}:
                yield fewer, interval, start, limit
                yield fewer, interval, start, NEVER
        if count < NEVER:  # a cost that keeps falling towards a limit of the search must be seen to reach it
            yield from (put(point, place, floor) for place, floor in self._floors(point))

    def complexity(self, point: Point) -> tuple[float, ...]:
        """How much there is to remember: the numbers in the rule, and then the count of inspections."""
        return sum(value < NEVER for value in point[INTERVAL:]) + (0 < point[COUNT] < NEVER), point[COUNT]

    def _floors(self, point: Point) -> list[tuple[int, float]]:
        """The search's own lower limits on the variables that can move."""
        interval = self.scales.shortest_endless_interval if point[COUNT] == NEVER else self.scales.shortest
        floors = {INTERVAL: interval, LIMIT: self.scales.shortest}
        return [(place, floors[place]) for place in self.moving(point) if place in floors]

    def notes(self, point: Point) -> Iterator[str]:
        count, own_limit = point[COUNT], MOST_AGES if self.family.layout == FREE else MOST_INSPECTIONS
        if self.family.inspections is None and count == self.family.most < NEVER:
            yield f"The cap of {count:g} inspections is reached; more might cost less."
        elif self.family.inspections is None and count == own_limit:
            yield f"The search's limit of {own_limit} inspections binds; more might cost less."
        for place, floor in self._floors(point):
            if point[place] < _NEAR_FLOOR * floor:
                name = self.variables[place].name.replace("_", " ")
                yield f"The search's lower limit on the {name} binds; a shorter one might cost less."
        if self.scales.jumps.size and self.policy(point) != Policy():
            yield (
                "Atoms make the cost jump, so an age may lie just short of one: use the unrounded values of "
                "the JSON or Python result. With many atoms, a slightly better policy may exist."
            )


class LockedSpace(PeriodicSpace):
    """Policy 2: S = MΔ and T = KΔ. A point has M in the place of S, and nothing in that of T."""

    def _variables(self) -> list[Variable]:
        count, interval, start, _ = super()._variables()
        after = Variable("opportunity_after", 1, MOST_INSPECTIONS, ends=(NEVER,), is_whole=True, interval=INTERVAL)
        return [count, interval, start if start.low == NEVER else after, Variable("age_limit", NEVER, NEVER)]

    def policy(self, point: Point) -> Policy:
        count, interval, after, _ = point
        if not count:
            return Policy()
        start, limit = (self._age(multiple * interval) for multiple in (after, count))
        start, limit = self.family.opportunity_age or start, self.family.age_limit or limit
        return Policy(inspections=count, interval=interval, opportunity_age=start, age_limit=limit)

    def _age(self, age: float) -> float:
        return float(f"{age:.15g}") if self.family.step else age

    def point_of(self, policy: Policy) -> Point:
        count, interval, start, _ = super().point_of(policy)
        return count, interval, start / interval if max(start, interval) < NEVER else NEVER, NEVER

    def tidy(self, point: Point) -> Point | None:
        family = self.family
        count, interval, after, _ = map(Variable.within, self.variables, point)
        start, limit = family.opportunity_age, family.age_limit
        if not count or interval == NEVER:  # without inspections, this family can only run to failure
            can_run_to_failure = {start, limit} <= {None, NEVER} and family.inspections in (None, 0, NEVER)
            return (0, NEVER, NEVER, NEVER) if can_run_to_failure else None
        if limit is not None and family.inspections is None and (limit == NEVER or family.interval):
            count = NEVER if limit == NEVER else max(round(limit / interval), 1)
        elif limit is not None and family.interval is None and max(limit, count) < NEVER:
            interval = limit / count
        if start and start < NEVER:
            if family.interval is None and limit in (None, NEVER) and after < NEVER:
                interval = start / min(after, count)
            after = min(max(round(start / interval), 1), count)
        elif after >= count + (not self.system.regenerative):
            after = NEVER
        wanted = (
            (count * interval, limit),
            (after * interval, start),
            (self.variables[INTERVAL].within(interval), interval),
        )
        is_too_dense = count == NEVER and family.interval is None and interval < self.scales.shortest_endless_interval
        if (
            count > family.most
            or is_too_dense
            or any(want is not None and not math.isclose(got, want) for got, want in wanted)
        ):
            return None
        return count, interval, after, NEVER

    def moving(self, point: Point) -> list[int]:
        """S and T are multiples of Δ, so holding either of them holds Δ too."""
        return super().moving(point) if {self.family.opportunity_age, self.family.age_limit} <= {None, NEVER} else []

    def order(self, point: Point) -> Sequence[float]:
        return ()

    def trials(self, point: Point, place: int) -> Sequence[float]:
        if place == START and point[COUNT] < NEVER:
            return [*np.unique(np.linspace(1, max(point[COUNT], 1), 12).round()).tolist(), NEVER]
        return super().trials(point, place)

    def recounted(self, point: Point, place: int, count: float) -> Iterator[Point]:
        yield put(point, place, count)
        if place == COUNT and point[COUNT] == NEVER > count > 0:
            yield put(put(point, COUNT, count), INTERVAL, point[INTERVAL] * _LONGER)
        if not point[COUNT] and place == COUNT and count > 0:
            after = count // 2 + 1 if count < NEVER else NEVER
            yield from ((count, each, after, NEVER) for each in self.scales.intervals(count)[::_FIRST_SPANS])
        elif 0 < count < NEVER and point[place] < NEVER:  # S and T stay about where they are
            ratio = count / point[place]
            other = START if place == COUNT else COUNT
            for shift in (-0.5, 0.5):
                scaled = put(put(point, place, count), INTERVAL, point[INTERVAL] / ratio)
                yield put(scaled, other, point[other] * ratio + shift)

    def adjacent(self, point: Point) -> Iterator[Point]:
        yield from ()

    def kind(self, point: Point) -> Hashable:
        return super().kind(put(point, START, 0))

    def basin(self, point: Point) -> Hashable:
        return point[START], super().basin(put(point, START, NEVER))


class AperiodicSpace(PeriodicSpace):
    """Inspections at any ages. They follow T in a point, in order, and those that are not made are "never"."""

    def _variables(self) -> list[Variable]:
        _, _, start, limit = super()._variables()
        slots = int(self.family.inspections or min(self.family.most, MOST_AGES))
        ages = (self._time(f"inspection_ages[{index}]", None, (NEVER,)) for index in range(slots))
        return [Variable("inspections", 0, 0), Variable("interval", NEVER, NEVER), start, limit, *ages]

    def _point(self, start: float, limit: float, ages: Sequence[float]) -> Point:
        slots = len(self.variables) - LIMIT - 1
        return min(len(ages), slots), NEVER, start, limit, *ages[:slots], *[NEVER] * (slots - len(ages))

    def _ages(self, point: Point) -> list[float]:
        return sorted(age for age in point[LIMIT + 1 :] if age < NEVER)

    def policy(self, point: Point) -> Policy:
        return Policy(inspection_ages=self._ages(point), opportunity_age=point[START], age_limit=point[LIMIT])

    def point_of(self, policy: Policy) -> Point:
        return self._point(
            policy.opportunity_age, policy.age_limit, list(islice(policy.schedule(), len(self.variables)))
        )

    def tidy(self, point: Point) -> Point | None:
        start, limit = (self.variables[place].within(point[place]) for place in (START, LIMIT))
        ceiling = limit * (1 - TIE) if self.family.inspections is None else self.family.age_limit or NEVER
        ages: list[float] = []
        for age in map(self.variables[-1].within, self._ages(point)):
            if age <= ceiling and (not ages or age > ages[-1] * (1 + 10 * TIE)):
                ages.append(age)
        if self.family.inspections not in (None, len(ages)):
            return None
        return self._point(*self._window(max(ages, default=0), start, limit), ages)

    def order(self, point: Point) -> Sequence[float]:
        ages = [age for age in point[LIMIT + 1 :] if age < NEVER]
        return [age / _SEPARATION**index for index, age in enumerate([*ages, point[LIMIT]])]

    def trials(self, point: Point, place: int) -> Sequence[float]:
        """An inspection can be dropped, and one can be added or moved to the middle of any gap."""
        ages, index = self._ages(point), place - LIMIT - 1
        if index > len(ages):
            return []
        if _AGES_TO_MOVE <= index < len(ages):
            return [NEVER]
        edges = [0, *ages, point[LIMIT]]
        middles = [(early + late) / 2 for early, late in pairwise(edges)]
        if 0 <= index < len(ages):
            return [*middles[: _AGES_TO_MOVE + 1], NEVER]
        return sorted([*middles, *self.variables[place].trials])

    def adjacent(self, point: Point) -> Iterator[Point]:
        """More or fewer inspections, spread as before; and more at the end, with T put off to make room for them."""
        start, limit, ages = point[START], point[LIMIT], self._ages(point)
        if not ages:
            return
        gap = min(ages[-1] - [0, *ages][-2], limit - ages[-1])
        for more in _MORE_AT_THE_END:
            later = [ages[-1] + each * gap for each in range(1, more + 1)]
            yield self._point(start, limit + more * gap, [*ages, *later])
        for count in (len(ages) - 1, len(ages) + 1, len(ages) * 3 // 2):
            yield self._point(start, limit, spread_like(ages, count))

    def basin(self, point: Point) -> Hashable:
        ages = self._ages(point)
        early, before_start = (sum(age < end for age in ages) for end in (self.scales.typical / 2, point[START]))
        return len(ages), early, before_start, point[START] < NEVER, point[LIMIT] < NEVER

    def simpler(self, point: Point) -> Iterator[Point]:
        yield put(point, START, NEVER)
        yield put(point, LIMIT, NEVER)
        ages = self._ages(point)
        yield from (self._point(point[START], point[LIMIT], ages[:kept]) for kept in range(len(ages)))
