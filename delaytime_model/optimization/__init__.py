"""The choice of a policy, stated as a problem for the search: what is free, what is required, and the answer."""

from delaytime_model.optimization.curves import MOST_CURVES, CostCurve, trace_curves
from delaytime_model.optimization.families import FAMILIES, Family, missing_cost, variable_named
from delaytime_model.optimization.family_spaces import MOST_AGES, spread_like
from delaytime_model.optimization.free_numbers import Bounds, FreeNumbers, is_time
from delaytime_model.optimization.machine_numbers import (
    NESTED,
    NOT_WORTH_DOING,
    MachineSpace,
    own_numbers,
    proposed_tasks,
)
from delaytime_model.optimization.options import Option, OptionScorer, Parameters, PolicySpace, lined_up
from delaytime_model.optimization.questions import COMPONENT, LINE, OWN_FORMULA, Choices, Question, require_finite_life
from delaytime_model.optimization.ranges import MARGIN, near_optimal_ranges
from delaytime_model.optimization.requirements import (
    FIGURES,
    SIMULATED_SLACK,
    Attainment,
    Requirement,
    UnmetError,
    attainments,
    figure_named,
    figure_of,
    load_of,
    requirements_of,
    unmet,
)
from delaytime_model.optimization.time_scales import far, quantiles, scales

__all__ = [
    "COMPONENT",
    "FAMILIES",
    "FIGURES",
    "LINE",
    "MARGIN",
    "MOST_AGES",
    "MOST_CURVES",
    "NESTED",
    "NOT_WORTH_DOING",
    "OWN_FORMULA",
    "SIMULATED_SLACK",
    "Attainment",
    "Bounds",
    "Choices",
    "CostCurve",
    "Family",
    "FreeNumbers",
    "MachineSpace",
    "Option",
    "OptionScorer",
    "Parameters",
    "PolicySpace",
    "Question",
    "Requirement",
    "UnmetError",
    "attainments",
    "far",
    "figure_named",
    "figure_of",
    "is_time",
    "lined_up",
    "load_of",
    "missing_cost",
    "near_optimal_ranges",
    "own_numbers",
    "proposed_tasks",
    "quantiles",
    "require_finite_life",
    "requirements_of",
    "scales",
    "spread_like",
    "trace_curves",
    "unmet",
    "variable_named",
]
