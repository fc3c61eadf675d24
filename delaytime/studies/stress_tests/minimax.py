"""The policy whose worst regret, over all the alternatives, is least."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from delaytime.studies.optima import candidate
from delaytime.studies.stress_tests.alternative_models import AlternativeModel
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.search import (
    Design,
    DesignSearch,
    LocalSearch,
    Objective,
    Parameters,
    Point,
    Space,
    coarse_descent,
)
from delaytime_model.support.types import Array

_SOFTNESS = 0.001
"""Regrets within about this much of the worst share in the smoothed maximum, which gives it a gradient."""
_POLISHED_STARTS = 3
"""Of the alternatives' optima, the best few with different K are polished."""
_TRIED_STARTS = 20
_DECISIVE = 12
"""The smoothed maximum is over the alternatives under which the best start fares worst."""
_STEP_SIZES = (0.08, 0.04, 0.02)
"""The relative step of each round of the last search."""
_DESIGN_STEPS = (0.05, 0.03, 0.015)
"""The same for a design, as shares of each range."""


def _ratios(models: Sequence[AlternativeModel], policies: Sequence[Rule | None]) -> Array:
    """One plus the regret: a row for each alternative, a column for each policy."""
    costs = np.array([model.costs([model.best, *policies]) for model in models])
    costs = np.maximum(costs.reshape(len(models), len(policies) + 1), 1e-300)
    return np.asarray(costs[:, 1:] / costs[:, :1])


class _WorstRegret:
    """A scorer. A policy is dropped once it has lost, and the alternative that beat it is tried first next time."""

    def __init__(self, models: Sequence[AlternativeModel]) -> None:
        self.models, self.least = list(models), np.inf

    def __call__(self, policies: Sequence[Rule | None]) -> Array:
        found = np.zeros((2, len(policies)))
        for index, policy in enumerate(policies):
            for model in self.models:
                found[0, index] = max(found[0, index], _ratios([model], [policy])[0, 0])
                if found[0, index] >= self.least:
                    self.models.sort(key=lambda each: each is not model)
                    break
            self.least = min(self.least, found[0, index])
        return found


def minimax(models: Sequence[AlternativeModel], space: Space, seeds: Sequence[Point]) -> Policy:
    """First polish a smoothed maximum over the models that have formulas; then search coarsely under all of them."""
    search = LocalSearch(Objective(models[0].system, _WorstRegret(models), smooth=False), space)
    starts = [*seeds, *(Point.of(model.best) for model in models if isinstance(model.best, Policy))]
    search.objective.score(starts)
    starts.sort(key=search.objective.rank)
    exact = [model for model in models if model.is_exact]
    worst_off = _ratios(exact, [starts[0].policy()])[:, 0].argsort()[::-1][:_DECISIVE]
    decisive = [exact[place] for place in worst_off]

    def smoothed(policies: Sequence[Policy]) -> Array:
        soft = _SOFTNESS * logsumexp(_ratios(decisive, policies) / _SOFTNESS, axis=0)
        return np.array([soft, np.zeros(len(policies))])

    if decisive:
        smooth = LocalSearch(Objective(models[0].system, smoothed), space)
        by_count = {point.inspections: point for point in reversed(smooth.admit(starts[:_TRIED_STARTS]))}
        starts += map(smooth.polish, sorted(by_count.values(), key=smooth.objective.merit)[:_POLISHED_STARTS])
        search.objective.score(starts)
    return coarse_descent(search, min(starts, key=search.objective.rank), _STEP_SIZES).policy()


def minimax_of_design(models: Sequence[AlternativeModel], design: Design) -> Rule:
    system, worst = models[0].system, _WorstRegret(models)

    def score(points: Sequence[Parameters]) -> Array:
        return worst([made and made.policy for made in (candidate(design, system, point) for point in points)])

    search = DesignSearch(design, score)
    start = search.admit([search.point(model.parameters) for model in models])[0]
    return design.build(system, search.named(search.descend(start, _DESIGN_STEPS)))[1]
