"""Renewal-reward formulas for the delay-time model."""

from analytic import paper
from analytic.cost_rate import Discounted, Evaluation, Evaluations, discounted, evaluate, evaluate_many
from analytic.fitting import Fit, fit
from analytic.optima import Comparison, Limit, Optimum, compare, limit, optimize
from analytic.renewal import CycleLength, cycle_length, forecast, renewal_function, variance_constant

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
