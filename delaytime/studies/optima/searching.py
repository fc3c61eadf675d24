"""Run the search that suits a way of scoring: the exact one, or the one for noisy scores."""

from collections.abc import Sequence
from dataclasses import replace

import analytic.optima
from delaytime.studies.doubt import is_quick
from delaytime.studies.methods import SIMULATION
from delaytime.studies.optima.nearest import nearest_optima
from delaytime.studies.optima.scoring import Scoring
from delaytime_model.description import describe
from delaytime_model.optimization import MachineSpace, Option
from delaytime_model.search import (
    QUICK_STAGES,
    THOROUGH,
    THOROUGH_STAGES,
    Effort,
    Point,
    Problem,
    Stage,
    by_coordinates,
    minimize_noisy,
)
from delaytime_model.support.types import Progress

LOCAL_STAGES = tuple(stage._replace(followed=1, scanned=0) for stage in QUICK_STAGES)
_FEW_DRAWS, _MORE_DRAWS, _MORE_QUICK_DRAWS = 8, 16, 64
_SCAN_LEVELS = (-1, 0)
"""The sample of each pass over a machine's numbers. The first only has to find their orders of magnitude."""
_MACHINE_LEVELS = 3
"""A further level would take as long as all the others, for steps that change a machine's cost by less than noise."""
_KINDS = 6
"""The best policies of so many kinds at the medians are starts for the search over the draws."""
_AMONG_BASINS = Effort(generations=0, leaders=0, polished=2, rounds=2, tolerance=1e-4)
_POLISH = Effort(generations=0, leaders=0, polished=1, rounds=0, tolerance=1e-4)


def starts_for(scoring: Scoring) -> list[Option]:
    """Where a search starts if nothing is known. An exact one, or one over free numbers, explores for itself."""
    space = scoring.question.space() if scoring.question.numbers else None
    if isinstance(space, MachineSpace):
        return _first_plans(scoring, space)
    is_needed = scoring.method == SIMULATION and not scoring.question.numbers
    return nearest_optima(scoring.question) if is_needed else []


def _first_plans(scoring: Scoring, space: MachineSpace) -> list[Option]:
    """A machine has many numbers, but each matters mostly to its own parts."""
    doubt = scoring.question.doubt
    at_medians = replace(scoring, draws=(doubt.medians,) if doubt else ())
    points = [space.usual, *space.points(scoring.question.current_options)]
    for level in _SCAN_LEVELS:
        problem = space.problem(at_medians.scorer(level))
        points = [by_coordinates(problem, point) for point in dict.fromkeys(points)]
    return [space.option(point) for point in dict.fromkeys(points) if space.option_if_any(point)]


def finalists(
    scoring: Scoring,
    starts: Sequence[Option],
    effort: Effort = THOROUGH,
    stages: Sequence[Stage] = THOROUGH_STAGES,
    progress: Progress | None = None,
) -> list[Option]:
    """The winner, and if it was simulated its closest rivals. `effort` is for exact scores, and `stages` for noisy."""
    question = scoring.question
    if question.numbers and question.numbers.space:  # its starts are as good as scans can make them
        effort = effort._replace(generations=0, leaders=min(effort.leaders, 2), polished=min(effort.polished, 2))
        stages = [
            stage._replace(followed=min(stage.followed, 2 - bool(level)), scanned=0)
            for level, stage in enumerate(stages[:_MACHINE_LEVELS])
        ]
    if scoring.method != SIMULATION:
        if question.doubt and not scoring.draws:
            return [_over_more_and_more_draws(scoring, starts, effort, progress)]
        return [analytic.optima.search(question, scoring.scorer(), starts, effort, progress).option]
    space = question.space()

    def problem_at(level: int, typical: Point | None) -> Problem:
        return space.problem(scoring.scorer(level, space.option_if_any(typical) if typical else None))

    points = minimize_noisy(problem_at, space.points(starts), stages, space.points(question.current_options), progress)
    if not points:
        raise question.no_policy(has_points=question.has_hidden_failure)
    return [space.option(point) for point in points]


def nearby_best(scoring: Scoring, starts: Sequence[Option]) -> Option:
    """The best option in the basin of the best of these."""
    alone = replace(scoring, question=replace(scoring.question, current=None))
    return finalists(alone, starts, _POLISH, LOCAL_STAGES)[0]


def _over_more_and_more_draws(
    scoring: Scoring, starts: Sequence[Option], effort: Effort, progress: Progress | None
) -> Option:
    """Explore at the medians, choose the basin on a few draws, and polish on more."""
    question = scoring.question
    assert question.doubt is not None
    at_medians = replace(scoring, draws=(question.doubt.medians,))
    space, problem, best = analytic.optima.search(
        question, at_medians.scorer(), starts, effort, progress and (lambda done: progress(done / 2))
    )
    leaders = [*starts, *map(space.option, [best, *problem.leaders(_KINDS, problem.ranks)])]
    on_few = replace(scoring, draws=question.doubt.draws(_FEW_DRAWS))
    (rough,) = finalists(on_few, leaders, _AMONG_BASINS if space.dimension > 1 else _POLISH)
    more = question.doubt.draws(_MORE_QUICK_DRAWS if is_quick(describe(rough.system, rough.policy)) else _MORE_DRAWS)
    return finalists(replace(scoring, draws=more), [rough], _POLISH)[0]
