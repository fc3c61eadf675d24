"""Starts for a simulated search, from the nearest model that has formulas."""

import math
from dataclasses import replace

from analytic.optima import FormulaScorer, search
from delaytime_model.description import describe_system
from delaytime_model.distributions import Gamma
from delaytime_model.opportunities import Poisson
from delaytime_model.optimization import Option, Question
from delaytime_model.search import Effort
from delaytime_model.system import System

_ROUGH = Effort(generations=1, leaders=6, polished=1, rounds=1, tolerance=1e-4)
"""The model is only near, so its optimum need be only near too."""
_FAILING_SHARE = 0.25
"""A rough guess at the share of a neighbour's cycles that end in a failure."""


def nearest_with_formulas(system: System) -> System:
    """The system with Poisson stops at the same rate, independent stages, and all the defective stages as one."""
    model = describe_system(system)
    failure_rate = sum(_FAILING_SHARE * part.count / part.mode.mean_life for part in model.neighbours)
    defect, delay, *later = model.main.mode.stages.values()
    if model.main.mode.wear:
        defect = Gamma(mean=defect.mean, cv=defect.cv)
    mean, variance = (sum(getattr(stage, moment) for stage in (delay, *later)) for moment in ("mean", "variance"))
    if later and 0 < variance < math.inf:
        delay = Gamma(mean=mean, cv=math.sqrt(variance) / mean)
    return System(
        defect=defect,
        delay=delay,
        opportunities=Poisson(rate=model.opportunity_rate + failure_rate),
        costs=system.costs,
        inspection=replace(system.inspection, induces=0),
        durations=system.durations,
        hidden_failure=system.hidden_failure,
    )


def nearest_optima(question: Question) -> list[Option]:
    """The best policy of a family in the nearest model, and its best of each kind."""
    nearest = question.about(nearest_with_formulas(question.system))
    space, problem, best = search(nearest, FormulaScorer(question.requirements), effort=_ROUGH)
    points = dict.fromkeys([best, *problem.best_of_each(space.kind, problem.ranks)])
    return [Option(question.system, space.option(point).policy) for point in points]
