"""Renewal-reward formulas for the delay-time model."""

from analytic import paper
from analytic.evaluation import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate", "paper"]
