"""One cycle's expected cost and length, and their ratio, the cost-rate."""

from analytic.cost_rate.batch import Evaluations, evaluate_many, evaluate_unchecked
from analytic.cost_rate.discounting import Discounted, annual_costs, discounted
from analytic.cost_rate.evaluation import Evaluation, evaluate, evaluate_quietly, reward_matrix
from analytic.cost_rate.expectations import expectations
from analytic.cost_rate.laplace_weights import LaplaceWeights
from analytic.cost_rate.quadrature import NODES, UNDAMPED, WEIGHTS, exposure, measure, quarters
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
    "annual_costs",
    "discounted",
    "evaluate",
    "evaluate_many",
    "evaluate_quietly",
    "evaluate_unchecked",
    "expectations",
    "exposure",
    "measure",
    "quarters",
    "reward_matrix",
]
