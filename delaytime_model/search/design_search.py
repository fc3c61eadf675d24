"""Search over a design's variables: SciPy's differential evolution finds the basin, and a local search its bottom."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import optimize

from delaytime_model.search.designs import Design, Parameters, Variable
from delaytime_model.search.objective import EQUAL, Rank
from delaytime_model.support.types import Array

Values = tuple[float, ...]
DesignScorer = Callable[[Sequence[Parameters]], Array]
"""From parameters to two rows: the cost-rates, and the loads on the requirements, which must not pass 1."""

_POPULATION = 10
"""For each variable."""
_CONVERGED = 2e-4
_PENALTY = 30
"""The share by which the merit rises with each unit of excess load. It is steep enough to be exact."""
_INVALID = 1e150
_SIMPLEX = 0.03
"""The size of the first simplex, as a share of each range."""
_SIMPLEX_SIZE = 100
"""A simplex has converged when it is smaller than this many tolerances, as a share of each range."""
_MOST_ROUNDS = 20
_MOST_DIGITS, _MOST_LOWER_COUNTS = 5, 30
_APART = 0.12
"""Points this far apart in some variable, as a share of its range, are taken to lie in different basins."""


class DesignSearch:
    """Moves among a design's points under one scorer, remembering all that it has scored."""

    def __init__(self, design: Design, scorer: DesignScorer) -> None:
        self.design, self.variables, self.scorer = design, design.variables, scorer
        self.ranks: dict[Values, Rank] = {}

    def named(self, point: Values) -> dict[str, float]:
        return {each.name: value for each, value in zip(self.variables, point, strict=True)}

    def point(self, parameters: Parameters) -> Values:
        return tuple(each.within(parameters[each.name]) for each in self.variables)

    def admit(self, points: Sequence[Values]) -> list[Values]:
        """The distinct points, scored and sorted from the best."""
        distinct = list(dict.fromkeys(points))
        if new := [point for point in distinct if point not in self.ranks]:
            rows = np.nan_to_num(self.scorer([self.named(point) for point in new]), nan=math.inf, posinf=math.inf)
            for point, (cost, load) in zip(new, rows.T.tolist(), strict=True):
                self.ranks[point] = Rank(max(load - 1, 0) if cost < math.inf else math.inf, cost)
        return sorted(distinct, key=self.ranks.__getitem__)

    def leaders(self, most: int) -> list[Values]:
        """The best point so far in each of the best basins."""
        kept: list[Values] = []
        for point in sorted(self.ranks, key=self.ranks.__getitem__):
            is_new = all(np.abs(self._shares(point) - self._shares(other)).max() > _APART for other in kept)
            if len(kept) < most and is_new and (not kept or self.ranks[point].cost_rate < math.inf):
                kept.append(point)
        return kept

    def evolve(self, start: Values, generations: int) -> None:
        optimize.differential_evolution(
            lambda columns: self._merits([self._at(shares) for shares in columns.T]),
            [(0, 1)] * len(self.variables),
            x0=self._shares(start).clip(1e-9, 1 - 1e-9),
            popsize=_POPULATION,
            maxiter=generations,
            tol=_CONVERGED,
            init="sobol",
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=0,
        )
        self.admit([start])

    def polish(self, point: Values, tolerance: float = EQUAL) -> Values:
        """For exact scores: Nelder and Mead's method, again with each whole number one up or down, while that pays.

        Cost-rates that differ by less than the share `tolerance` count as equal.
        """
        best, settled = self._simplex(point, tolerance), set()
        for _ in range(_MOST_ROUNDS):
            settled.add(self._counts(best))
            steps = [each for each in self._whole_steps(best) if self._counts(each) not in settled]
            nearby = [self._simplex(each, tolerance) for each in steps]
            previous, best = best, self.admit([best, *nearby])[0]
            if not self.ranks[best].improves_on(self.ranks[previous], tolerance):
                break
        return best

    def descend(self, point: Values, sizes: Sequence[float]) -> Values:
        """For noisy scores: a round of pattern search for each step size, which is a share of the range."""
        for size in sizes:
            point = self.admit([point, *self._whole_steps(point)])[0]
            moving = np.array([not each.is_whole for each in self.variables], float)
            for direction in (*np.diag(moving)[moving > 0], moving):
                steps = (self._at(self._shares(point) + sign * size * direction, like=point) for sign in (1, -1))
                point = self.admit([point, *steps])[0]
        return point

    def rounded(self, point: Values, tolerance: float = EQUAL) -> Values:
        """With each count as low, and each other number in as few digits, as makes no difference to the cost."""
        violation, cost = self.ranks[point]
        for place, variable in enumerate(self.variables):
            for value in _plainer(variable, point[place]):
                (other,) = self.admit([_with(point, place, variable.within(value))])
                if self.ranks[other] <= Rank(violation, cost * (1 + tolerance)):
                    point = other
                    break
        return point

    def _counts(self, point: Values) -> Values:
        return tuple(value for each, value in zip(self.variables, point, strict=True) if each.is_whole)

    def _simplex(self, point: Values, tolerance: float) -> Values:
        shares, tried = self._shares(point), [point]
        moving = [place for place, each in enumerate(self.variables) if not each.is_whole]

        def merit(values: Array) -> float:
            moved = shares.copy()
            moved[moving] = values
            tried.append(self._at(moved))
            return float(self._merits(tried[-1:])[0] * (1 + np.abs(values - values.clip(0, 1)).sum()))

        if moving:
            start = shares[moving]
            simplex = np.vstack([start, start + np.diag(np.where(start < 0.5, _SIMPLEX, -_SIMPLEX))])
            scale = float(self._merits([point])[0])
            options = {"initial_simplex": simplex, "xatol": _SIMPLEX_SIZE * tolerance, "fatol": tolerance * scale / 10}
            optimize.minimize(merit, start, method="Nelder-Mead", options=options)
        return self.admit(tried)[0]

    def _whole_steps(self, point: Values) -> list[Values]:
        """A count one up or down; and the same with another number changed in inverse proportion, to span as much."""
        found = []
        for place, variable in enumerate(self.variables):
            for count in {variable.within(point[place] + step) for step in (1, -1) if variable.is_whole} - {
                point[place]
            }:
                found.append(moved := _with(point, place, count))
                others = [(i, each) for i, each in enumerate(self.variables) if not each.is_whole and count]
                options = [_with(moved, i, each.within(point[i] * point[place] / count)) for i, each in others]
                found[-1] = self.admit([moved, *options])[0]
        return found

    def _merits(self, points: Sequence[Values]) -> Array:
        self.admit(points)
        ranks = (self.ranks[point] for point in points)
        return np.array(
            [min(cost * (1 + _PENALTY * violation), _INVALID) if cost else violation for violation, cost in ranks]
        )

    def _shares(self, point: Values) -> Array:
        return np.array([each.share(value) for each, value in zip(self.variables, point, strict=True)])

    def _at(self, shares: Array, like: Values | None = None) -> Values:
        """Values that have not moved from those of `like` are kept exactly."""
        values = tuple(each.at(share) for each, share in zip(self.variables, shares.tolist(), strict=True))
        return tuple(old if math.isclose(old, new) else new for old, new in zip(like or values, values, strict=True))


def _with(point: Values, place: int, value: float) -> Values:
    return (*point[:place], value, *point[place + 1 :])


def _plainer(variable: Variable, value: float) -> Iterator[float]:
    """From the plainest."""
    if variable.is_whole:
        yield from range(int(variable.low), int(value))[-_MOST_LOWER_COUNTS:]
        return
    for digits in range(_MOST_DIGITS if value else 0):
        unit = 10.0 ** (math.floor(math.log10(abs(value))) - digits)
        both = (float(f"{each(value / unit) * unit:.12g}") for each in (math.floor, math.ceil))
        yield from sorted(both, key=lambda each: abs(each - value))
