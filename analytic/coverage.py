"""What each formula covers."""

from delaytime_model.description import Coverage, Feature

_RELAXED = frozenset({Feature.IMPERFECT_INSPECTION, Feature.DURATIONS, Feature.DEFECTIVE_COST})

FORMULAS = Coverage(
    "the formulas", _RELAXED | {Feature.HIDDEN_FAILURE, Feature.OTHER_TASKS, Feature.MACHINE, Feature.WEAR}
)
"""The cost-rate and its discounted form, by either of two formulas."""
BATCHED_FORMULA = Coverage("the batched formula", _RELAXED)
"""The faster of the two, which works in the paper's notation and on many policies at once."""
RENEWAL_THEORY = Coverage("the renewal equations", _RELAXED)
LOWER_BOUND = Coverage("dynamic programming", _RELAXED - {Feature.IMPERFECT_INSPECTION}, "optimise a family instead")
PAPER_EQUATIONS = Coverage("the paper's equations", frozenset(), "use evaluate instead")
