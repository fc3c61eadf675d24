"""Policy families, and the search over them, given any way to score a policy."""

from delaytime.search.aperiodic import MOST_AGES
from delaytime.search.coarse_search import coarse_descent
from delaytime.search.constraints import missing_cost, space_for
from delaytime.search.families import FAMILIES, Space
from delaytime.search.global_search import Search, seeded_search
from delaytime.search.local_search import LocalSearch
from delaytime.search.near_optimal import MARGIN, near_optimal_ranges
from delaytime.search.objective import EQUAL, MOST_INSPECTIONS, Objective, Schedule, Scorer
from delaytime.search.points import NEVER, Point
from delaytime.search.time_scales import far, quantiles, scales

__all__ = [
    "EQUAL",
    "FAMILIES",
    "MARGIN",
    "MOST_AGES",
    "MOST_INSPECTIONS",
    "NEVER",
    "LocalSearch",
    "Objective",
    "Point",
    "Schedule",
    "Scorer",
    "Search",
    "Space",
    "coarse_descent",
    "far",
    "missing_cost",
    "near_optimal_ranges",
    "quantiles",
    "scales",
    "seeded_search",
    "space_for",
]
