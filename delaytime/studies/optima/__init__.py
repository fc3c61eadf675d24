"""The best policy of any scenario: by the formulas where they exist, and otherwise by simulation."""

from delaytime.studies.optima.degeneracy import unpriced_downtime, with_cautions
from delaytime.studies.optima.fronts import Front, trace_front
from delaytime.studies.optima.information import with_advice
from delaytime.studies.optima.optimizing import best_of_families, compare, optimize, solved_with_margin
from delaytime.studies.optima.rounding import rounded_for_planners
from delaytime.studies.optima.scoring import Scoring
from delaytime.studies.optima.searching import LOCAL_STAGES, finalists, starts_for
from delaytime.studies.optima.solving import JUST_MISSES, curves_through, solve

__all__ = [
    "JUST_MISSES",
    "LOCAL_STAGES",
    "Front",
    "Scoring",
    "best_of_families",
    "compare",
    "curves_through",
    "finalists",
    "optimize",
    "rounded_for_planners",
    "solve",
    "solved_with_margin",
    "starts_for",
    "trace_front",
    "unpriced_downtime",
    "with_advice",
    "with_cautions",
]
