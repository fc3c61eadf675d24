"""One cycle's expected cost and length, and their ratio, the cost-rate."""

from analytic.cost_rate.batch import Evaluations, evaluate_many, evaluate_unchecked
from analytic.cost_rate.discounting import Discounted, annual_costs, discounted
from analytic.cost_rate.evaluation import Evaluation, evaluate, evaluate_quietly, tariff
from analytic.cost_rate.expectations import Row, expectations
from analytic.cost_rate.quadrature import NODES, UNDAMPED, WEIGHTS, exposure, measure, quarters
from analytic.cost_rate.segments import LaplaceWeights

__all__ = [
    "NODES",
    "UNDAMPED",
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
    "tariff",
]
