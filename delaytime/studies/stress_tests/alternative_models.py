"""How a policy fares under one alternative, and the best that can be done there: by formulas or by simulation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analytic.cost_rate import evaluate_model
from delaytime.studies.methods import FORMULAS, SIMULATION, chosen_method
from delaytime.studies.optima import LOCAL_STAGES, Scoring, finalists
from delaytime_model.description import Model, Rule, describe
from delaytime_model.distributions import Exponential
from delaytime_model.optimization import SIMULATED_SLACK, Attainment, Option, OptionScorer, Question, attainments
from delaytime_model.policy import Policy
from delaytime_model.search import LOCAL, QUICK, QUICK_STAGES, THOROUGH
from delaytime_model.support.types import Array
from simulator.engines import plain_engine
from simulator.estimation import afresh, sample_size, sampled_figures

_FRESH_LEVEL = 2
"""The level of the sample on which a regret is judged. It is one more where cycles are cheap."""


@dataclass(frozen=True)
class Verdict:
    """A policy beside the best one found."""

    cost_rate: float
    failure_rate: float
    best_cost_rate: float
    method: str
    interval: tuple[float, float] | None = None
    """The 95% interval of the regret, if it was simulated."""
    requirements: tuple[Attainment, ...] = ()
    """What the policy reaches. If it misses one, it may well cost less than the best policy, which does not."""

    @property
    def regret(self) -> float:
        if not self.best_cost_rate:
            return math.inf if self.cost_rate else 0.0
        return self.cost_rate / self.best_cost_rate - 1


class AlternativeModel:
    """Where it is simulated, policies are compared on one set of random numbers, and judged on a fresh one."""

    best: Option
    can_be_met: bool
    """Whether the best policy meets the requirements. If none was found that does, it is the one that comes closest."""

    def __init__(
        self, question: Question, method: str, seed: int, adjust: Callable[[Rule], Rule] | None = None
    ) -> None:
        """The question is about the alternative's system. `adjust` changes the tasks' own terms to match."""
        self.scoring = Scoring.of(replace(question, current=None), method, seed=seed, adjust=adjust)
        self.system, self.asked_method = question.system, method
        self._scores: dict[Policy, Array] = {}

    @property
    def is_exact(self) -> bool:
        return self.scoring.method == FORMULAS

    def optimise(self, starts: Sequence[Option]) -> None:
        """Find the best policy from good starts. The dearer a policy is to score, the shorter is the search."""
        if self.scoring.question.numbers:
            effort, stages = LOCAL, LOCAL_STAGES
        else:
            is_cheap = isinstance(self.system.delay, Exponential) and not self.system.hidden_failure
            effort, stages = THOROUGH if is_cheap else QUICK, QUICK_STAGES
        self.best = finalists(self.scoring, starts, effort, stages)[0]
        self.can_be_met = not self.scoring.question.requirements or self.scores([self.best.policy])[1, 0] <= 1

    @cached_property
    def _scorer(self) -> OptionScorer:
        return self.scoring.scorer(typical=self.best)

    def scores(self, policies: Sequence[Rule]) -> Array:
        """A row of costs and one of loads. A `Strategy` may not be hashable, so only a `Policy` is remembered."""
        new = list(dict.fromkeys(each for each in policies if isinstance(each, Policy) and each not in self._scores))
        self._scores |= zip(new, self._scored(new), strict=True)
        return np.transpose(
            [self._scores[each] if isinstance(each, Policy) else self._scored([each])[0] for each in policies]
        )

    def _scored(self, policies: Sequence[Rule]) -> list[Array]:
        if not policies:
            return []
        costs, loads = self._scorer([Option(self.system, each) for each in policies])
        return list(np.column_stack([costs, loads if self.is_exact else loads / (1 + SIMULATED_SLACK)]))

    def model_of(self, policy: Rule) -> Model:
        return describe(self.system, self.scoring.adjust(policy) if self.scoring.adjust else policy)

    def judge(self, policy: Rule) -> Verdict:
        model, rival = self.model_of(policy), self.model_of(self.best.policy)
        is_exact = chosen_method(self.asked_method, model, rival) == FORMULAS
        verdict = self._computed(model, rival) if is_exact else self._simulated(model, rival)
        if not all(each.is_met for each in verdict.requirements):
            return replace(verdict, interval=None)
        # If the policy beats the winner of the search, it is itself the best that is known.
        return replace(verdict, best_cost_rate=min(verdict.best_cost_rate, verdict.cost_rate))

    def _computed(self, model: Model, rival: Model) -> Verdict:
        own, best = evaluate_model(model), evaluate_model(rival).cost_rate
        reached = attainments(self.scoring.question.requirements, own)
        return Verdict(own.cost_rate, own.failure_rate, best, FORMULAS, requirements=reached)

    def _simulated(self, model: Model, rival: Model) -> Verdict:
        is_cheap = model.is_poisson_plant and plain_engine(model) == "vector"
        cycles, seed = sample_size(model, _FRESH_LEVEL + 1 if is_cheap else _FRESH_LEVEL), self.scoring.seed
        cost, failure_rate, best, margin = afresh(model, rival, seed, cycles)
        verdict = Verdict(cost, failure_rate, best, SIMULATION)
        if required := self.scoring.question.requirements:
            figures = sampled_figures(model, seed, cycles)
            reached = tuple(each.reached_by(figures[each.figure], SIMULATED_SLACK) for each in required)
            verdict = replace(verdict, requirements=reached)
        if not best:
            return verdict
        return replace(verdict, interval=(max(verdict.regret - margin, 0), max(verdict.regret + margin, 0)))
