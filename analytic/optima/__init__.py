"""The best policy of each family by the formulas, and the lower bound for all policies."""

from analytic.optima.comparison import Comparison, compare
from analytic.optima.dynamic_programming import DynamicProgramme, age_grid
from analytic.optima.lower_bound import Limit, limit, require_finite_life
from analytic.optima.optimization import Optimizer, Optimum, optimize
from analytic.optima.scoring import formula_scorer

__all__ = [
    "Comparison",
    "DynamicProgramme",
    "Limit",
    "Optimizer",
    "Optimum",
    "age_grid",
    "compare",
    "formula_scorer",
    "limit",
    "optimize",
    "require_finite_life",
]
