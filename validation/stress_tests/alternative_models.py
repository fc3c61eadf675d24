"""How a policy fares under one alternative, and the best that can be done there: by formulas or by simulation."""

import math
from dataclasses import dataclass

import analytic
from analytic.optima import formula_objective
from delaytime import Policy, System, rules
from delaytime.search import LocalSearch, Objective, Point, Space, coarse_descent, seeded_search
from simulator.estimation import CommonRandomNumbers

_STEP_SIZES = (0.25, 0.15, 0.15, 0.08, 0.08, 0.04, 0.04, 0.02)
"""The relative step of each round of a simulated search. Smaller ones would be lost in the noise."""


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
        self.system, self.objective = system, formula_objective(system)

    def optimise(self, space: Space, seeds: list[Point]) -> Point:
        self.best = seeded_search(self.objective, space, seeds)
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
        best = min([*search.admit(seeds), *seeds], key=self.objective.rank)
        self.best = coarse_descent(search, best, _STEP_SIZES)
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
