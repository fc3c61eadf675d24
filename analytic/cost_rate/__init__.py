"""One cycle's expected cost and length, and their ratio, the cost-rate."""

from analytic.cost_rate.batch import Evaluations, batched_form, evaluate_many, evaluate_unchecked, needs_no_checks
from analytic.cost_rate.discounting import Discounted, discounted
from analytic.cost_rate.evaluation import Evaluation, covered, evaluate, evaluate_model, reward_matrix
from analytic.cost_rate.expectations import expectations
from analytic.cost_rate.laplace_weights import LaplaceWeights
from analytic.cost_rate.quadrature import NODES, UNDAMPED, WEIGHTS, exposure, measure, quarters, tanh_sinh
from analytic.cost_rate.totals import OUTCOMES, VALUE, Row

__all__ = [
    "NODES",
    "OUTCOMES",
    "UNDAMPED",
    "VALUE",
    "WEIGHTS",
    "Discounted",
    "Evaluation",
    "Evaluations",
    "LaplaceWeights",
    "Row",
    "batched_form",
    "covered",
    "discounted",
    "evaluate",
    "evaluate_many",
    "evaluate_model",
    "evaluate_unchecked",
    "expectations",
    "exposure",
    "measure",
    "needs_no_checks",
    "quarters",
    "reward_matrix",
    "tanh_sinh",
]
