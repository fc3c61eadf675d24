"""The policy whose worst regret, over all the truths, is least."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from delaytime import Policy
from delaytime.search import LocalSearch, Objective, Point, Space
from delaytime.support.types import Array
from validation.stress_tests.alternative_models import AlternativeModel, FormulaModel, coarse_descent

_SOFTNESS = 0.001


def _ratios(truths: Sequence[AlternativeModel], policies: Sequence[Policy]) -> Array:
    """One plus the regret: a row for each truth, a column for each policy."""
    points = [*map(Point.of, policies)]
    costs = np.array([np.array(truth.objective.score([truth.best, *points]))[:, 0] for truth in truths])
    costs = np.maximum(costs.reshape(len(truths), len(points) + 1), 1e-300)
    return np.asarray(costs[:, 1:] / costs[:, :1])


def minimax(truths: Sequence[AlternativeModel], space: Space, current: Point) -> Point:
    """First polish a smoothed maximum over the truths that have formulas; then feel around under all of them."""
    exact = [truth for truth in truths if isinstance(truth, FormulaModel)]
    rough = [truth for truth in truths if not isinstance(truth, FormulaModel)]
    system, starts = truths[0].system, [truth.best for truth in truths]

    def smoothed(policies: Sequence[Policy]) -> Array:
        soft = _SOFTNESS * logsumexp(_ratios(exact, policies) / _SOFTNESS, axis=0)
        return np.array([soft, np.zeros(len(policies))])

    least = np.inf

    def worst(policies: Sequence[Policy]) -> Array:
        nonlocal least
        found = _ratios(exact, policies).max(axis=0, initial=0)
        for index in np.argsort(found):
            for truth in rough:
                if found[index] < least:  # otherwise it has lost already, and simulating it would be wasted
                    found[index] = max(found[index], _ratios([truth], [policies[index]])[0, 0])
            least = min(least, found[index])
        return np.array([found, np.zeros(len(policies))])

    if exact:
        search = LocalSearch(Objective(system, smoothed), space)
        starts = search.admit([starts])[0]
        by_count = {point.inspections: point for point in reversed(starts)}
        starts = [*map(search.polish, sorted(by_count.values(), key=search.objective.merit)[:3]), *starts[:5]]
    search = LocalSearch(Objective(system, worst, smooth=False), space)
    search.objective.score([*starts, current])
    return coarse_descent(search, min([*starts, current], key=search.objective.rank), (0.08, 0.04, 0.02))
