"""Renewal-reward formulas for the delay-time model."""

from analytic import paper
from analytic.batch import Evaluations, evaluate_many
from analytic.comparison import Comparison, compare
from analytic.cycle import CycleLength, cycle_length, variance_constant
from analytic.discounting import Discounted, discounted
from analytic.evaluation import Evaluation, evaluate
from analytic.fitting import Fit, fit
from analytic.horizon import forecast, renewal_function
from analytic.lowest import Limit, limit
from analytic.optimization import Optimum, optimize

optimise = optimize

__all__ = [
    "Comparison",
    "CycleLength",
    "Discounted",
    "Evaluation",
    "Evaluations",
    "Fit",
    "Limit",
    "Optimum",
    "compare",
    "cycle_length",
    "discounted",
    "evaluate",
    "evaluate_many",
    "fit",
    "forecast",
    "limit",
    "optimise",
    "optimize",
    "paper",
    "renewal_function",
    "variance_constant",
]
