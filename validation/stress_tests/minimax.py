"""The policy whose worst regret, over all the alternatives, is least."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from delaytime import Policy
from delaytime.search import LocalSearch, Objective, Point, Space, coarse_descent
from delaytime.support.types import Array
from validation.stress_tests.alternative_models import AlternativeModel, FormulaModel

_SOFTNESS = 0.001
"""Regrets within about this much of the worst share in the smoothed maximum, which gives it a gradient."""
_POLISHED_STARTS = 3
"""Of the alternatives' optima, the best few with different K are polished."""
_PLAIN_STARTS = 5
"""This many more are kept as they are, since the simulated alternatives may favour them."""
_STEP_SIZES = (0.08, 0.04, 0.02)
"""The relative step of each round of the last search."""


def _ratios(models: Sequence[AlternativeModel], policies: Sequence[Policy]) -> Array:
    """One plus the regret: a row for each alternative, a column for each policy."""
    points = [*map(Point.of, policies)]
    costs = np.array([np.array(model.objective.score([model.best, *points]))[:, 0] for model in models])
    costs = np.maximum(costs.reshape(len(models), len(points) + 1), 1e-300)
    return np.asarray(costs[:, 1:] / costs[:, :1])


def minimax(models: Sequence[AlternativeModel], space: Space, current: Point) -> Point:
    """First polish a smoothed maximum over the models that have formulas; then search coarsely under all of them."""
    exact = [model for model in models if isinstance(model, FormulaModel)]
    simulated = [model for model in models if not isinstance(model, FormulaModel)]
    system, starts = models[0].system, [model.best for model in models]

    def smoothed(policies: Sequence[Policy]) -> Array:
        soft = _SOFTNESS * logsumexp(_ratios(exact, policies) / _SOFTNESS, axis=0)
        return np.array([soft, np.zeros(len(policies))])

    least = np.inf

    def worst(policies: Sequence[Policy]) -> Array:
        nonlocal least
        found = _ratios(exact, policies).max(axis=0, initial=0)
        for index in np.argsort(found):
            for model in simulated:
                if found[index] < least:  # otherwise it has lost already, and simulating it would be wasted
                    found[index] = max(found[index], _ratios([model], [policies[index]])[0, 0])
            least = min(least, found[index])
        return np.array([found, np.zeros(len(policies))])

    if exact:
        search = LocalSearch(Objective(system, smoothed), space)
        starts = search.admit(starts)
        by_count = {point.inspections: point for point in reversed(starts)}
        promising = sorted(by_count.values(), key=search.objective.merit)[:_POLISHED_STARTS]
        starts = [*map(search.polish, promising), *starts[:_PLAIN_STARTS]]
    search = LocalSearch(Objective(system, worst, smooth=False), space)
    search.objective.score([*starts, current])
    return coarse_descent(search, min([*starts, current], key=search.objective.rank), _STEP_SIZES)
