"""The best policy of each family by the formulas, and the lower bound for all policies."""

from analytic.optima.comparison import Comparison, Contender, compare, compare_families
from analytic.optima.lower_bound import Limit, limit, require_finite_life
from analytic.optima.optimization import Optimizer, Optimum, optimize
from analytic.optima.scoring import formula_objective, formula_scorer

__all__ = [
    "Comparison",
    "Contender",
    "Limit",
    "Optimizer",
    "Optimum",
    "compare",
    "compare_families",
    "formula_objective",
    "formula_scorer",
    "limit",
    "optimize",
    "require_finite_life",
]
