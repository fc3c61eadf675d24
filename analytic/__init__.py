"""Renewal-reward formulas for the delay-time model."""

from analytic import paper
from analytic.batch import Evaluations, evaluate_many
from analytic.comparison import Comparison, compare
from analytic.evaluation import Evaluation, evaluate
from analytic.lowest import Limit, limit
from analytic.optimization import Optimum, optimize

optimise = optimize

__all__ = [
    "Comparison",
    "Evaluation",
    "Evaluations",
    "Limit",
    "Optimum",
    "compare",
    "evaluate",
    "evaluate_many",
    "limit",
    "optimise",
    "optimize",
    "paper",
]
