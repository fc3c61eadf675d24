"""Policy families, and the search over them, given any way to score a policy."""

from delaytime.search.aperiodic import MOST_AGES
from delaytime.search.constraints import missing_cost, space_for
from delaytime.search.families import FAMILIES, NEVER, Point, Space
from delaytime.search.global_search import EQUAL, GlobalSearch, Search
from delaytime.search.local_search import LocalSearch
from delaytime.search.near_optimal import MARGIN, near_optimal_ranges
from delaytime.search.objective import MOST_INSPECTIONS, Objective, Scorer
from delaytime.search.scales import far, quantiles, scales

__all__ = [
    "EQUAL",
    "FAMILIES",
    "MARGIN",
    "MOST_AGES",
    "MOST_INSPECTIONS",
    "NEVER",
    "GlobalSearch",
    "LocalSearch",
    "Objective",
    "Point",
    "Scorer",
    "Search",
    "Space",
    "far",
    "missing_cost",
    "near_optimal_ranges",
    "quantiles",
    "scales",
    "space_for",
]
