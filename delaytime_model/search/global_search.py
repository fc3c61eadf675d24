"""Global search over a family.

The cost has a local minimum for each number of inspections, often several. So the search scans
whole ranges in batches, polishes the most promising finds, and then tries the neighbouring counts.
It starts from the optima of the families that this one contains.
"""

import math
from collections.abc import Iterable

from delaytime_model.search import aperiodic
from delaytime_model.search.families import Space
from delaytime_model.search.local_search import ALL_SIZES, MANY_AGES, LocalSearch
from delaytime_model.search.neighbours import neighbours, simplifications
from delaytime_model.search.objective import EQUAL, Objective, Rank
from delaytime_model.search.points import Point
from delaytime_model.search.scans import Basin, Scanner
from delaytime_model.support.types import Progress

# How many starts are polished, and by what factor each may cost more than the best policy so far.
# The margin for neighbours is narrower, because they come from a policy that is already polished.
_SCANNED_STARTS, _SCANNED_MARGIN = 5, 1.03
_NEIGHBOUR_STARTS, _NEIGHBOUR_MARGIN = 6, 1.015

_QUICK_STARTS, _QUICK_GAIN = 2, 1e-3

_POLISH_GRAIN = 0.15
"""Starts whose intervals are within about this much in their logarithm share a basin, and one polish."""
_MOST_NEIGHBOUR_ROUNDS = 60
_LEAST_GAIN = EQUAL / 10
"""The search among neighbours stops after a round that saves no more than this share of the cost."""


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
            self.found[each] = _GlobalSearch(self.objective, each, seeds).run()
            if progress:
                progress((done / len(waiting)) ** 2)  # the outer ones take longer
        return self.found[space]


def _inside_out(space: Space) -> list[Space]:
    """The space and all that it contains, each after those inside it."""
    contained = [each for inner in space.inside() for each in _inside_out(inner)]
    return list(dict.fromkeys([*contained, space]))


def seeded_search(objective: Objective, space: Space, seeds: list[Point], quick: bool = False) -> Point:
    """A quicker global search, seeded by known policies in place of the optima of all the simpler families.

    There must be a seed. If one is better than all that is found, it is returned, even from outside the space.
    If `quick`, it stops at a policy that is within a small fraction of a percent of the best.
    """
    plain = Search(objective).best(space.narrowed(layout="periodic", inspections=0))
    objective.score(seeds)
    found = _GlobalSearch(objective, space, [plain, *seeds] if plain else seeds, quick).run()
    return min([found, *seeds] if found else seeds, key=objective.rank)


class _GlobalSearch:
    """One space's search."""

    def __init__(self, objective: Objective, space: Space, seeds: list[Point], quick: bool = False) -> None:
        self.quick = quick
        self.objective = objective
        self.space = space
        self.seeds = seeds
        self.local = LocalSearch(objective, space)
        self.scanner = Scanner(self.local, seeds, quick)
        self.polished: dict[Basin | Point, float] = {}  # the best merit reached from each

    def run(self) -> Point | None:
        seeds = self.local.admit([Point(), *self.seeds])
        if self.space.layout == "free":
            if seeds:
                aperiodic.explore(self.local, min(seeds, key=self.objective.rank))
        elif self.space.inspections == 0:
            self._polish_best(self.scanner.without_inspection(), _SCANNED_STARTS, _SCANNED_MARGIN)
        else:
            self._polish_best([*self.scanner.with_inspection(seeds), *seeds], _SCANNED_STARTS, _SCANNED_MARGIN)
            self._search_neighbours()
        if not self.local.seen:
            return None
        if not self.quick:
            self._refine()
        return self._simplify()

    def _polish_best(self, starts: Iterable[Point], most: int, margin: float) -> None:
        """Polish the best start of each promising basin, unless that basin has already given as much."""
        if not self.local.seen:
            return
        merit, breadth = self.objective.merit, self.scanner.breadth
        # Where the cost is rough, a start says far less about where its polish will end.
        ceiling = merit(self.local.incumbent) * margin ** (breadth**3)
        remaining = _QUICK_STARTS if self.quick else most * breadth
        for start in self.scanner.one_per_basin(starts, _POLISH_GRAIN):
            # On a planning step, two starts that are alike can still end far apart.
            basin = start if self.space.step else self.scanner.basin(start, _POLISH_GRAIN)
            promising = self.objective.cost(start) <= ceiling  # if it fails too often, mending that may cost little
            if remaining and promising and merit(start) < self.polished.get(basin, math.inf):
                end = self.local.polish(start)
                reached = min(merit(end), merit(start))
                self.polished[basin] = reached
                self.polished[self.scanner.basin(end, _POLISH_GRAIN)] = reached
                if self.space.variables(start):
                    remaining -= 1

    def _search_neighbours(self) -> None:
        """Polish the neighbours of the best policy until none is better."""
        if not self.local.seen:
            return
        rank = self.objective.rank
        for _ in range(_MOST_NEIGHBOUR_ROUNDS):
            previous = self.local.incumbent
            starts = self.local.admit(neighbours(self.scanner, previous))
            self._polish_best(starts, _NEIGHBOUR_STARTS, _NEIGHBOUR_MARGIN)
            if not rank(self.local.incumbent).improves_on(rank(previous), _QUICK_GAIN if self.quick else _LEAST_GAIN):
                break

    def _refine(self) -> None:
        """Settle the last digits of the best policy by pattern search, since SLSQP stops short at a kink."""
        best, nonsmooth = self.local.incumbent, self.local.nonsmooth
        if not best.ages or (nonsmooth and len(best.ages) <= MANY_AGES):
            self.local.pattern_search(best, sizes=ALL_SIZES if nonsmooth else ALL_SIZES[1::2])

    def _simplify(self) -> Point:
        """Give up whatever makes no difference to the cost."""
        chosen = self._simplest_of_best()
        while True:
            # A cost that keeps falling towards a limit of the search must be seen to reach it.
            floors = self.objective.floors(chosen)
            free = sorted(floors.keys() & self.space.variables(chosen))
            at_floors = [self.space.moved(chosen, name, floors[name]) for name in free]
            self.local.admit_groups([simplifications(chosen), at_floors])
            simpler = self._simplest_of_best()
            if simpler == chosen:
                return chosen
            chosen = simpler

    def _simplest_of_best(self) -> Point:
        rank = self.objective.rank
        best = rank(self.local.incumbent)
        as_good = Rank(best.violation, best.cost_rate * (1 + EQUAL))
        equals = (point for point in self.local.seen if rank(point) <= as_good)
        return min(equals, key=lambda point: (point.complexity, rank(point)))
