"""Global search over a family.

The cost has a local minimum for each number of inspections, often several. So the search scans
whole ranges in batches, polishes the most promising finds, and then walks through neighbouring counts.
It starts from the optima of the families that this one contains.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from delaytime.search import aperiodic
from delaytime.search.families import NEVER, Point, Space
from delaytime.search.local_search import ALL_SIZES, MANY_AGES, LocalSearch
from delaytime.search.objective import MOST_INSPECTIONS, Objective
from delaytime.support.types import Progress

EQUAL = 1e-7
"""Policies whose cost-rates differ by less than this, relatively, are equally good."""

_WAVES = ((1, 2, 3, 4, 6, 8), (11, 15), (20, 28), (40, 60), (90, 140), (220, 340, MOST_INSPECTIONS))
_PROMISING = 1.03


class Search:
    """Finds, and remembers, the best policy of each space under one objective."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.found: dict[Space, Point | None] = {}

    def best(self, space: Space, progress: Progress | None = None) -> Point | None:
        """The simplest of the best policies. It is infeasible only if all that were tried are."""
        waiting = [each for each in _inside_out(space) if each not in self.found]
        for done, each in enumerate(waiting, start=1):
            seeds = [point for inner in each.inside() if (point := self.found[inner])]
            self.found[each] = GlobalSearch(self.objective, each).run(seeds)
            if progress:
                progress((done / len(waiting)) ** 2)  # the outer ones take longer
        return self.found[space]


def _inside_out(space: Space) -> list[Space]:
    return list(dict.fromkeys([*(each for inner in space.inside() for each in _inside_out(inner)), space]))


class GlobalSearch(LocalSearch):
    """One space's search."""

    def __init__(self, objective: Objective, space: Space) -> None:
        super().__init__(objective, space)
        self.ages: list[float] = objective.scales.ages.tolist()
        self.polished: dict[object, float] = {}
        self.anchors: list[tuple[float, float]] = []
        self.width = 2 if self.jagged or objective.most_failures < math.inf else 1

    def run(self, seeds: list[Point]) -> Point | None:
        self.anchors = [(seed.opportunity_age, seed.age_limit) for seed in seeds if not seed.inspections][:1]
        seeds = self.admit([[Point(), *seeds]])[0]
        if self.space.layout == "free":
            if seeds:
                aperiodic.explore(self, min(seeds, key=self.objective.rank))
        elif self.space.inspections == 0:
            self.polish_best(self._without_inspection())
        else:
            self.polish_best([*self._with_inspection(seeds), *seeds])
            self.walk()
        return self.finish() if self.seen else None

    @property
    def leader(self) -> Point:
        return min(self.seen, key=self.objective.rank)

    def _options(self, name: str, ages: Iterable[float]) -> list[float]:
        fixed = getattr(self.space, name)
        return [*([0.0] if name == "opportunity_age" else []), *ages, NEVER] if fixed is None else [fixed]

    def _without_inspection(self) -> list[Point]:
        starts, limits = (self._options(name, self.ages) for name in ("opportunity_age", "age_limit"))
        if len(starts) > 1 and len(limits) > 1:
            rows = self.admit([Point(0, NEVER, s, t) for s in starts[::2] if s < t] for t in limits)
            return self._dips([row[0] for row in rows if row], "age_limit")
        line = self.admit([[Point(0, NEVER, start, limit) for start in starts for limit in limits]])[0]
        name = "opportunity_age" if len(starts) > 1 else "age_limit"
        dips = self._dips(line, name)
        # One fine scan costs about as much as one step of the polish, and saves it several.
        return self.improve(
            dips, (self.moves(dip, name, np.arange(1, 8) / 50) if dip.get(name) < NEVER else [] for dip in dips)
        )

    def _dips(self, points: list[Point], name: str) -> list[Point]:
        """The local minima along a variable, from the best, each with its better neighbour."""
        line = sorted(points, key=lambda point: point.get(name))
        merit = [math.inf, *map(self.objective.merit, line), math.inf]
        dips = [i for i in range(len(line)) if merit[i] > merit[i + 1] <= merit[i + 2]]
        # "Never" may hide a shallow minimum just short of it.
        dips += [i - 1 for i in dips if i and line[i].get(name) == NEVER]
        return sorted((line[i] for i in dips), key=self.objective.merit)

    def _with_inspection(self, seeds: list[Point]) -> list[Point]:
        space, merit = self.space, self.objective.merit
        if space.inspections is not None:
            return self._scan([space.inspections], seeds)
        endless = space.most == NEVER and space.layout != "ordered"
        found = self._scan([NEVER], seeds) if endless else []
        for wave in _WAVES:
            counts = sorted({min(count, space.most) for count in wave})
            found += (new := self._scan(counts, sorted([*seeds, *found], key=merit)))
            front = min((point for point in new if point.inspections == counts[-1]), key=merit, default=None)
            rest = min((merit(point) for point in found if point.inspections < counts[-1]), default=math.inf)
            # Go on only while more inspections seem to pay, and not just by following the last few components.
            if counts[-1] == space.most or (front and (merit(front) > rest * 1.002 or front.last > self.ages[-3])):
                break
            if front and counts[-1] > 20 and merit(front) > rest * (1 - EQUAL):
                break
        return found

    def _scan(self, counts: Iterable[float], seeds: list[Point]) -> list[Point]:
        """For each count, the best intervals; for each of those, the best T, then S, then small steps."""
        anchors = dict.fromkeys([*self.anchors, *((p.opportunity_age, p.age_limit) for p in seeds[:1]), (NEVER, NEVER)])
        lines = self.admit(
            [Point(count, interval, start, limit) for interval in self._intervals(count)]
            for count in counts
            for start, limit in anchors
        )
        points = [point for line in lines for point in self._dips(line, "interval")[: 1 + self.width]]
        points = self._distinct(points, 0.25)
        for name in ("age_limit", "opportunity_age"):
            if getattr(self.space, name) is None and (self.space.layout, name) != ("locked", "age_limit"):
                points = self.improve(points, (self._line(point, name) for point in points))
        for size in (0.12, 0.05):
            nearby = (
                [p for name in self.space.variables(point) for p in self.moves(point, name, [size])] for point in points
            )
            points = self.improve(points, nearby)
        return points

    def _line(self, point: Point, name: str) -> list[Point]:
        """Values of S or T over their whole range."""
        after = (
            point.last if point.inspections < NEVER and (name == "age_limit" or self.space.layout == "ordered") else 0
        )
        before = point.age_limit if name == "opportunity_age" else NEVER
        ages = [age for age in self.ages if after < age < before]
        ages = ages[:: 1 + len(ages) // 12] + ([after + point.interval] if after else [])
        if name == "opportunity_age" and 0 < point.inspections < NEVER and self.space.layout != "ordered":
            ages += [point.last - point.interval * back for back in (0, 1, 2) if back < point.inspections]
        return [point.put(name, age) for age in self._options(name, ages)]

    def _intervals(self, count: float) -> list[float]:
        if self.space.interval is not None:
            return [self.space.interval]
        if count < NEVER:
            return [age / count for age in self.ages[:: 1 if count < 3 or self.width > 1 else 2]]
        # Going by halves, stop once inspection alone costs more than the best policy so far.
        typical, price = self.objective.scales.typical, self.objective.system.costs.inspection or 0.0
        ceiling = min((self.objective.known[p][0] for p in self.seen if self.objective.feasible(p)), default=math.inf)
        short = np.geomspace(typical / MOST_INSPECTIONS * (1 + 1e-9), typical / 4, 11).tolist()
        return [age for age in (*short, *(a for a in self.ages if a > typical / 4)) if price <= 2 * ceiling * age]

    def _basin(self, point: Point, grain: float) -> object:
        count, interval, start, limit, _ = point
        inside = math.floor(start / interval + 1e-6) if start < point.last else start < NEVER
        lead = min(interval, limit, start or NEVER) if not count else interval
        size = round(math.log(lead / self.objective.scales.typical) / grain + 0.123) if lead < NEVER else None
        return count, size, inside, start < point.last, limit < NEVER

    def _distinct(self, points: Iterable[Point], grain: float) -> list[Point]:
        kept: dict[object, Point] = {}
        for point in sorted(points, key=self.objective.merit):
            kept.setdefault(self._basin(point, grain), point)
        return list(kept.values())

    def polish_best(self, points: Iterable[Point], most: int = 5, margin: float = _PROMISING) -> None:
        if not self.seen:
            return
        merit, done = self.objective.merit, 0
        bar = merit(self.leader) * margin ** (self.width**3)
        for point in self._distinct(points, 0.15):
            # On a planning step, two starts that are alike can still end far apart.
            basin = point if self.space.step else self._basin(point, 0.15)
            promising = self.objective.known[point][0] <= bar  # if it fails too often, mending that may cost little
            if promising and merit(point) < self.polished.get(basin, math.inf) and done < most * self.width:
                end = self.polish(point)
                self.polished |= dict.fromkeys([basin, self._basin(end, 0.15)], min(merit(end), merit(point)))
                done += bool(self.space.variables(point))

    def _neighbours(self, point: Point) -> Iterator[Point]:
        count, interval, start, limit, _ = point
        space = self.space
        if not count:
            return
        if space.inspections is None:
            reach = count if count < NEVER else math.ceil(2 * self.objective.scales.typical / interval)
            for other in {reach + sign * step for sign in (1, -1) for step in (1, max(reach // 6, 1))} - {0}:
                yield space.moved(point, "inspections", other)._replace(
                    age_limit=max(limit + (other - reach) * interval, other * interval) if start < point.last else limit
                )
                yield Point(other, interval * reach / other, start, limit)
            yield Point(NEVER, interval, start, NEVER)
            if start < point.last or start == NEVER:  # the tail is flat, and a shallow dip may lie anywhere along it
                counts = {round(each) for each in np.geomspace(1, min(3 * reach, MOST_INSPECTIONS), 24)}
                for beyond in (0, 0.6):
                    yield from self.admit([[Point(k, interval, start, (k + beyond) * interval) for k in counts]])[0][:1]
        for shift in (-interval, interval):
            if 0 <= start + shift < NEVER and start <= point.last + interval:
                yield point._replace(opportunity_age=start + shift)
                if count < NEVER and count + shift / interval > 0.5 and start > 0 and start + shift > 0:
                    factor = start / (start + shift)  # the same S, with one more or one fewer inspection before it
                    yield Point(round(count / factor) or 1, interval * factor, start, limit)
        for name in ("opportunity_age", "age_limit"):
            yield from self.admit([self._line(point, name)])[0][:2]
            yield point.put(name, NEVER)

    def walk(self) -> None:
        """Polish the leader's neighbours until none takes the lead."""
        for _ in range(60 if self.seen else 0):
            leader = self.leader
            self.polish_best(self.admit([self._neighbours(leader)])[0], most=6, margin=1.015)
            (was_over, was), (over, now) = map(self.objective.rank, (leader, self.leader))
            if over == was_over and now > was * (1 - EQUAL / 10):
                break

    def finish(self) -> Point:
        """Settle the leader, then give up whatever makes no difference."""
        leader = self.leader
        if not leader.ages or (self.jagged and len(leader.ages) <= MANY_AGES):
            self.pattern_search(leader, sizes=ALL_SIZES if self.jagged else ALL_SIZES[1::2])
        chosen = self._simplest()
        while True:
            # A cost that keeps falling towards a limit of the search must be seen to reach it.
            floors = {"interval": self.objective.shortest_interval(chosen), "age_limit": self.objective.scales.shortest}
            free = floors.keys() & self.space.variables(chosen)
            self.admit([_simpler(chosen), [self.space.moved(chosen, name, floors[name]) for name in sorted(free)]])
            if (simpler := self._simplest()) == chosen:
                return chosen
            chosen = simpler

    def _simplest(self) -> Point:
        rank = self.objective.rank
        over, cost = rank(self.leader)
        equals = (point for point in self.seen if rank(point) <= (over, cost * (1 + EQUAL)))
        return min(equals, key=lambda point: (point.complexity, rank(point)))


def _simpler(point: Point) -> Iterator[Point]:
    count, interval, start, limit, ages = point
    yield from (Point(0, NEVER, start, limit), point.put("opportunity_age", NEVER), point.put("age_limit", NEVER))
    if ages:
        yield from (point._replace(ages=ages[:kept]) for kept in range(1, len(ages)))
    elif 0 < count < NEVER:
        yield Point(NEVER, interval, start, NEVER)
        for fewer in {count - 1, count * 3 // 4, count // 2}:
            yield from (Point(fewer, interval, start, limit), Point(fewer, interval, start, NEVER))
