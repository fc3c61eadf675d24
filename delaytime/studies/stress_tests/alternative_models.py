"""How a policy fares under one alternative, and the best that can be done there: by formulas or by simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import analytic
from analytic.optima import formula_objective
from delaytime.studies.optima import QUICK, Candidate, Scorer, search_design, search_family
from delaytime_model import rules
from delaytime_model.distributions import Exponential
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.search import Design, Parameters, Point, Space, seeded_search
from delaytime_model.support.types import Array
from delaytime_model.system import System
from simulator.estimation import afresh, plain_engine, sample_size

_FRESH_LEVEL = 2
"""The size of the sample on which a regret is judged. It is one level more where cycles are cheap."""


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


class AlternativeModel:
    """Where it is simulated, policies are compared on one set of random numbers, and judged on a fresh one."""

    best: Rule
    parameters: Parameters

    def __init__(self, system: System, policies: Sequence[Rule], seed: int = 0) -> None:
        """`policies` are typical of those that will be scored."""
        self.system, self.seed = system, seed
        self.scorer = Scorer.of([Candidate(system, policy) for policy in policies], seed=seed)
        self.method = self.scorer.method
        self.is_exact = self.method == "formulas"
        self._costs: dict[Policy, float] = {}

    def optimise(self, space: Space, seeds: list[Point]) -> None:
        """Within a family."""
        if rules.without_formulas(self.system):
            self.best = search_family(self.scorer, space, seeds, QUICK)[0].policy()
        else:
            is_dear = not isinstance(self.system.delay, Exponential) or self.system.hidden_failure
            self.best = seeded_search(formula_objective(self.system), space, seeds, quick=is_dear).policy()

    def optimise_design(self, design: Design, start: Parameters) -> None:
        self.parameters = search_design(design, self.system, self.scorer, start)[0]
        self.best = design.build(self.system, self.parameters)[1]

    def costs(self, policies: Sequence[Rule | None]) -> Array:
        """Of None, infinity. A `Strategy` may not be hashable, so only the costs of a `Policy` are remembered."""
        new = list(dict.fromkeys(each for each in policies if isinstance(each, Policy) and each not in self._costs))
        self._costs |= zip(new, self._scored(new), strict=True)
        return np.array(
            [self._costs[each] if isinstance(each, Policy) else self._scored([each])[0] for each in policies]
        )

    def _scored(self, policies: Sequence[Rule | None]) -> list[float]:
        return list(
            self.scorer([None if each is None else Candidate(self.system, each) for each in policies])[0].tolist()
        )

    def judge(self, policy: Rule) -> Verdict:
        if self.is_exact and isinstance(policy, Policy) and isinstance(self.best, Policy):
            own, rival = (analytic.evaluate(self.system, each) for each in (policy, self.best))
            return Verdict(own.cost_rate, own.failure_rate, min(rival.cost_rate, own.cost_rate))
        is_cheap = self.system.regenerative and plain_engine(self.system, policy) == "vector"
        cycles = sample_size(self.system, policy, _FRESH_LEVEL + is_cheap)
        cost, failure_rate, best, margin = afresh(self.system, policy, self.best, self.seed, cycles)
        if not best:
            return Verdict(cost, failure_rate, best)
        regret = cost / best - 1
        # If the policy beats the winner on fresh numbers, it is itself the best that is known.
        return Verdict(cost, failure_rate, min(best, cost), (max(regret - margin, 0), max(regret + margin, 0)))
