"""Policy families, and the search over them, given any way to score a policy."""

from delaytime_model.search.aperiodic import MOST_AGES
from delaytime_model.search.coarse_search import coarse_descent, thorough_descent
from delaytime_model.search.constraints import missing_cost, space_for
from delaytime_model.search.design_search import DesignSearch
from delaytime_model.search.designs import Bounds, Design, Parameters, Variable, is_time
from delaytime_model.search.families import FAMILIES, Space
from delaytime_model.search.global_search import Search, seeded_search
from delaytime_model.search.local_search import LocalSearch
from delaytime_model.search.near_optimal import MARGIN, near_optimal_ranges
from delaytime_model.search.neighbours import simplifications
from delaytime_model.search.objective import EQUAL, MOST_INSPECTIONS, Objective, Schedule, Scorer
from delaytime_model.search.points import NEVER, Point
from delaytime_model.search.requirements import (
    FIGURES,
    Requirement,
    figure_named,
    figure_of,
    load_of,
    requirements_of,
    unmet,
)
from delaytime_model.search.time_scales import far, quantiles, scales

__all__ = [
    "EQUAL",
    "FAMILIES",
    "FIGURES",
    "MARGIN",
    "MOST_AGES",
    "MOST_INSPECTIONS",
    "NEVER",
    "Bounds",
    "Design",
    "DesignSearch",
    "LocalSearch",
    "Objective",
    "Parameters",
    "Point",
    "Requirement",
    "Schedule",
    "Scorer",
    "Search",
    "Space",
    "Variable",
    "coarse_descent",
    "far",
    "figure_named",
    "figure_of",
    "is_time",
    "load_of",
    "missing_cost",
    "near_optimal_ranges",
    "quantiles",
    "requirements_of",
    "scales",
    "seeded_search",
    "simplifications",
    "space_for",
    "thorough_descent",
    "unmet",
]
