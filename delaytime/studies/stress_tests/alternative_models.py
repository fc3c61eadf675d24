"""How a policy fares under one alternative, and the best that can be done there: by formulas or by simulation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.cost_rate import evaluate_model
from delaytime.studies.methods import FORMULAS, SIMULATION, chosen_method
from delaytime.studies.optima import Scoring, finalists
from delaytime_model.description import Model, Rule, describe
from delaytime_model.distributions import Exponential
from delaytime_model.optimization import Option, OptionScorer, Question
from delaytime_model.policy import Policy
from delaytime_model.search import LOCAL, QUICK, QUICK_STAGES, THOROUGH
from delaytime_model.support.types import Array
from simulator.engines import plain_engine
from simulator.estimation import afresh, sample_size

_FRESH_LEVEL = 2
"""The level of the sample on which a regret is judged. It is one more where cycles are cheap."""
_LOCAL_STAGES = tuple(stage._replace(followed=1, scanned=0) for stage in QUICK_STAGES)


@dataclass(frozen=True)
class Verdict:
    """A policy beside the best one found."""

    cost_rate: float
    failure_rate: float
    best_cost_rate: float
    method: str
    interval: tuple[float, float] | None = None
    """The 95% interval of the regret, if it was simulated."""

    @property
    def regret(self) -> float:
        if not self.best_cost_rate:
            return math.inf if self.cost_rate else 0.0
        return self.cost_rate / self.best_cost_rate - 1


class AlternativeModel:
    """Where it is simulated, policies are compared on one set of random numbers, and judged on a fresh one."""

    best: Option

    def __init__(
        self, question: Question, method: str, seed: int, adjust: Callable[[Rule], Rule] | None = None
    ) -> None:
        """The question is about the alternative's system. `adjust` changes the tasks' own terms to match."""
        self.scoring = Scoring.of(replace(question, current=None), method, seed=seed, adjust=adjust)
        self.system, self.asked_method = question.system, method
        self._costs: dict[Policy, float] = {}

    @property
    def is_exact(self) -> bool:
        return self.scoring.method == FORMULAS

    def optimise(self, starts: Sequence[Option]) -> None:
        """Find the best policy from good starts. The dearer a policy is to score, the shorter is the search."""
        if self.scoring.question.numbers:
            effort, stages = LOCAL, _LOCAL_STAGES
        else:
            is_cheap = isinstance(self.system.delay, Exponential) and not self.system.hidden_failure
            effort, stages = THOROUGH if is_cheap else QUICK, QUICK_STAGES
        self.best = finalists(self.scoring, starts, effort, stages)[0]

    @cached_property
    def _scorer(self) -> OptionScorer:
        return self.scoring.scorer(typical=self.best)

    def costs(self, policies: Sequence[Rule]) -> Array:
        """A `Strategy` may not be hashable, so only the costs of a `Policy` are remembered."""
        new = list(dict.fromkeys(each for each in policies if isinstance(each, Policy) and each not in self._costs))
        self._costs |= zip(new, self._scored(new), strict=True)
        return np.array(
            [self._costs[each] if isinstance(each, Policy) else self._scored([each])[0] for each in policies]
        )

    def _scored(self, policies: Sequence[Rule]) -> list[float]:
        return list(self._scorer([Option(self.system, each) for each in policies])[0].tolist()) if policies else []

    def model_of(self, policy: Rule) -> Model:
        return describe(self.system, self.scoring.adjust(policy) if self.scoring.adjust else policy)

    def judge(self, policy: Rule) -> Verdict:
        model, rival = self.model_of(policy), self.model_of(self.best.policy)
        if chosen_method(self.asked_method, model, rival) == FORMULAS:
            own, best = evaluate_model(model), evaluate_model(rival).cost_rate
            return Verdict(own.cost_rate, own.failure_rate, min(best, own.cost_rate), FORMULAS)
        is_cheap = model.is_poisson_plant and plain_engine(model) == "vector"
        cycles = sample_size(model, _FRESH_LEVEL + 1 if is_cheap else _FRESH_LEVEL)
        cost, failure_rate, best, margin = afresh(model, rival, self.scoring.seed, cycles)
        if not best:
            return Verdict(cost, failure_rate, best, SIMULATION)
        regret = cost / best - 1
        interval = max(regret - margin, 0), max(regret + margin, 0)
        # If the policy beats the winner on fresh numbers, it is itself the best that is known.
        return Verdict(cost, failure_rate, min(best, cost), SIMULATION, interval)
