"""The search: one type of problem, one global search, and a second route for noisy scores.

It knows nothing of maintenance. `optimization` states the choice of a policy as such a problem.
"""

from delaytime_model.search.exploration import by_coordinates, sampled
from delaytime_model.search.global_search import LOCAL, QUICK, THOROUGH, Effort, minimize
from delaytime_model.search.noisy_search import QUICK_STAGES, THOROUGH_STAGES, Stage, minimize_noisy
from delaytime_model.search.pattern_search import descend
from delaytime_model.search.problem import EQUAL, Problem
from delaytime_model.search.slsqp import polish
from delaytime_model.search.space import Point, Space, Variable, put, spread

__all__ = [
    "EQUAL",
    "LOCAL",
    "QUICK",
    "QUICK_STAGES",
    "THOROUGH",
    "THOROUGH_STAGES",
    "Effort",
    "Point",
    "Problem",
    "Space",
    "Stage",
    "Variable",
    "by_coordinates",
    "descend",
    "minimize",
    "minimize_noisy",
    "polish",
    "put",
    "sampled",
    "spread",
]
