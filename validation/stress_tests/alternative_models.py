"""How a policy fares under one truth, and the best that can be done there: by formulas or by simulation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import analytic
from analytic.optima import formula_scorer
from delaytime import Policy, System, rules
from delaytime.search import NEVER, GlobalSearch, LocalSearch, Objective, Point, Search, Space
from simulator.estimation import CommonRandomNumbers


@dataclass(frozen=True)
class Verdict:
    """A policy beside the best one found."""

    cost_rate: float
    failure_rate: float
    best_cost_rate: float
    interval: tuple[float, float] | None = None
    """Of the regret, at 95%, if it was simulated."""

    @property
    def regret(self) -> float:
        if not self.best_cost_rate:
            return math.inf if self.cost_rate else 0.0
        return self.cost_rate / self.best_cost_rate - 1


class FormulaModel:
    method = "formulas"

    def __init__(self, system: System) -> None:
        self.system, self.objective = system, Objective(system, formula_scorer(system))

    def optimise(self, space: Space, seeds: list[Point]) -> Point:
        """The global search, seeded by what is known in place of the optima of all the simpler families."""
        plain = Search(self.objective).best(space.narrowed(layout="periodic", inspections=0))
        self.objective.score(seeds)
        found = GlobalSearch(self.objective, space).run([*filter(None, [plain]), *seeds])
        self.best = min([*filter(None, [found]), *seeds], key=self.objective.rank)
        return self.best

    def judge(self, policy: Policy) -> Verdict:
        own, best = (analytic.evaluate(self.system, each) for each in (policy, self.best.policy()))
        return Verdict(own.cost_rate, own.failure_rate, best.cost_rate)


class SimulatedModel:
    """Policies are compared on one set of random numbers, and the winner is scored on a fresh one."""

    method = "simulation"

    def __init__(self, system: System, policy: Policy, seed: int) -> None:
        self.system = system
        self.sample = CommonRandomNumbers(system, policy, seed)
        self.objective = Objective(system, self.sample.score, smooth=False)

    def optimise(self, space: Space, seeds: list[Point]) -> Point:
        search = LocalSearch(self.objective, space)
        self.objective.score(seeds)
        best = min([*search.admit([seeds])[0], *seeds], key=self.objective.rank)
        self.best = coarse_descent(search, best, (0.25, 0.15, 0.15, 0.08, 0.08, 0.04, 0.04, 0.02))
        return self.best

    def judge(self, policy: Policy) -> Verdict:
        cost, failure_rate, best, margin = self.sample.afresh(policy, self.best.policy())
        if not best:
            return Verdict(cost, failure_rate, best)
        regret = cost / best - 1
        # If the policy beats the winner on fresh numbers, it is itself the best that is known.
        return Verdict(cost, failure_rate, min(best, cost), (max(regret - margin, 0), max(regret + margin, 0)))


AlternativeModel = FormulaModel | SimulatedModel


def model_for(system: System, policy: Policy, seed: int) -> AlternativeModel:
    return SimulatedModel(system, policy, seed) if rules.without_formulas(system) else FormulaModel(system)


def coarse_descent(search: LocalSearch, point: Point, sizes: Sequence[float]) -> Point:
    """A few rounds of steps, each variable in turn, for objectives that are dear or rough."""
    rank = search.objective.rank
    for size in sizes:
        point = min([point, *search.admit([_leaps(search, point)])[0]], key=rank)
        for name in search.space.variables(point)[-8:]:
            if name in search.space.variables(point):
                point = min([point, *search.admit([search.moves(point, name, [size])[:8]])[0]], key=rank)
    return point


def _leaps(search: LocalSearch, point: Point) -> Iterator[Point]:
    """The changes that small steps cannot make."""
    count, interval, start, limit, ages = point
    typical = search.objective.scales.typical
    if 0 < count < NEVER and not ages:
        for other in (count - 1, count + 1):
            yield search.space.moved(point, "inspections", other)
            yield Point(other, interval * count / max(other, 1), start, limit)
    elif not count:
        yield from (Point(k, min(start, limit, typical) / (k + 1), start, limit) for k in (1, 3))
    yield point.put("age_limit", NEVER if limit < NEVER else max(typical, 1.5 * start if start < NEVER else 0))
    if start == NEVER:
        yield point.put("opportunity_age", min(limit, typical) / 2)
