"""The best policy of any scenario: by the formulas where they exist, and otherwise by simulation."""

from delaytime.studies.optima.comparing import compare
from delaytime.studies.optima.curves import CostCurve, cost_curves
from delaytime.studies.optima.families import QUICK, nearest_optimum, search_family
from delaytime.studies.optima.fronts import Front, front
from delaytime.studies.optima.optimizing import optimize
from delaytime.studies.optima.plannable import plannable
from delaytime.studies.optima.problems import USUAL_FAMILY, Candidate, Family, Problem, design_for, performance
from delaytime.studies.optima.results import BestPolicy, described
from delaytime.studies.optima.scoring import Scorer, candidate
from delaytime.studies.optima.solving import scorer_for, search_design, solve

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
