"""The best policy of any scenario: by the formulas where they exist, and otherwise by simulation."""

from validation.optima.comparing import compare
from validation.optima.curves import CostCurve, cost_curves
from validation.optima.families import QUICK, nearest_optimum, search_family
from validation.optima.fronts import Front, front
from validation.optima.optimizing import optimize
from validation.optima.plannable import plannable
from validation.optima.problems import USUAL_FAMILY, Candidate, Family, Problem, design_for, performance
from validation.optima.results import BestPolicy, described
from validation.optima.scoring import Scorer, candidate
from validation.optima.solving import scorer_for, search_design, solve

__all__ = [
    "QUICK",
    "USUAL_FAMILY",
    "BestPolicy",
    "Candidate",
    "CostCurve",
    "Family",
    "Front",
    "Problem",
    "Scorer",
    "candidate",
    "compare",
    "cost_curves",
    "described",
    "design_for",
    "front",
    "nearest_optimum",
    "optimize",
    "performance",
    "plannable",
    "scorer_for",
    "search_design",
    "search_family",
    "solve",
]
