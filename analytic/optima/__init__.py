"""The best policy by the formulas, and the lower bound for all policies."""

from analytic.optima.comparison import Comparison, Contender, compare, compare_families
from analytic.optima.lower_bound import Limit, limit
from analytic.optima.optimization import BINDING_NOTES, optimize, search, solve
from analytic.optima.results import Caution, Optimum, Rival, described
from analytic.optima.scoring import FormulaScorer

__all__ = [
    "BINDING_NOTES",
    "Caution",
    "Comparison",
    "Contender",
    "FormulaScorer",
    "Limit",
    "Optimum",
    "Rival",
    "compare",
    "compare_families",
    "described",
    "limit",
    "optimize",
    "search",
    "solve",
]
