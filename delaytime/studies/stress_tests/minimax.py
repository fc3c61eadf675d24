"""The policy whose worst regret, over all the alternatives, is least, among those that meet the requirements in all."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from delaytime.studies.stress_tests.alternative_models import AlternativeModel
from delaytime_model.description import Rule
from delaytime_model.optimization import Option, Question
from delaytime_model.search import LOCAL, descend, minimize, polish
from delaytime_model.support.types import Array

_SOFTNESS = 0.001
"""Regrets within about this much of the worst share in the smoothed maximum, which gives it a gradient."""
_TOLERANCE = 1e-6
_TRIED_STARTS, _POLISHED_STARTS = 20, 3
"""Of the alternatives' optima, the best are tried under the smoothed maximum, and the best of those are polished."""
_DECISIVE, _MOST_LOADED = 12, 4
"""The smoothed maximum is over the alternatives under which the best start fares worst, in cost and in load."""
_STEP_SIZES = (0.08, 0.04, 0.02)
"""The relative step of each round of the last search."""
_SMALLEST_COST = 1e-300


def _ratios_and_loads(models: Sequence[AlternativeModel], options: Sequence[Option]) -> Array:
    """One plus the regret, and the load: each with a row for each alternative and a column for each option."""
    found = np.zeros((2, len(models), len(options)))
    for place, model in enumerate(models):
        costs, loads = model.scores([each.policy for each in (model.best, *options)])
        costs = np.maximum(costs, _SMALLEST_COST)
        found[:, place] = costs[1:] / costs[0], loads[1:]
    return found


class _WorstRegret:
    """A scorer. An option is dropped once it has lost, and the alternative that beat it is tried first next time."""

    def __init__(self, models: Sequence[AlternativeModel]) -> None:
        self.models, self.least = list(models), (np.inf, np.inf)

    def __call__(self, options: Sequence[Option]) -> Array:
        found = np.zeros((2, len(options)))
        for index, option in enumerate(options):
            for model in self.models:
                found[:, index] = np.maximum(found[:, index], _ratios_and_loads([model], [option])[:, 0, 0])
                ratio, load = found[:, index].tolist()
                rank = (max(load, 1), ratio)
                if rank >= self.least:
                    self.models.sort(key=lambda each: each is not model)
                    break
            self.least = min(self.least, rank)
        return found


def minimax(models: Sequence[AlternativeModel], question: Question) -> Rule:
    """First minimise a smoothed maximum over the models that have formulas; then search coarsely under all of them."""
    space = question.space()
    worst = space.problem(_WorstRegret(models))
    starts = sorted(
        worst.admit(space.points([*question.current_options, *(each.best for each in models)])), key=worst.rank
    )
    exact = [model for model in models if model.is_exact]
    ratios, loads = _ratios_and_loads(exact, [space.option(starts[0])])[:, :, 0]
    worst_off = ratios.argsort()[::-1][:_DECISIVE].tolist()
    if question.requirements:
        worst_off += loads.argsort()[::-1][:_MOST_LOADED].tolist()
    decisive = [exact[place] for place in dict.fromkeys(worst_off)]

    def smoothed(options: Sequence[Option]) -> Array:
        ratios, loads = _ratios_and_loads(decisive, options)
        return np.array([_SOFTNESS * logsumexp(ratios / _SOFTNESS, axis=0), loads.max(axis=0)])

    if decisive:
        smooth = space.problem(smoothed)
        leaders = smooth.best_of_each(space.basin, smooth.admit(starts[:_TRIED_STARTS]))
        ends = [polish(smooth, start, _TOLERANCE) for start in leaders[:_POLISHED_STARTS]]
        worst.admit([*ends, minimize(smooth, ends, LOCAL) or ends[0]])
    point = worst.best
    for size in _STEP_SIZES:
        point = descend(worst, point, [size], recount=True)
    return space.option(point).policy
