"""Renewal-reward formulas for the delay-time model."""

from analytic import paper
from analytic.comparison import Comparison, compare
from analytic.evaluation import Evaluation, evaluate
from analytic.lowest import Limit, limit
from analytic.optimization import Optimum, optimize

optimise = optimize

__all__ = [
    "Comparison",
    "Evaluation",
    "Limit",
    "Optimum",
    "compare",
    "evaluate",
    "limit",
    "optimise",
    "optimize",
    "paper",
]
