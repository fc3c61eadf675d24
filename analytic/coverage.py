"""What each formula covers."""

from delaytime_model.description import Coverage, Feature

_RELAXED = frozenset({Feature.IMPERFECT_INSPECTION, Feature.DURATIONS, Feature.DEFECTIVE_COST})

DISCOUNTING = Coverage(
    "the formulas for a present value",
    _RELAXED | {Feature.HIDDEN_FAILURE, Feature.OTHER_TASKS},
    "give the discount_rate to forecast instead",
)
FORMULAS = Coverage("the formulas", DISCOUNTING.features | {Feature.BLOCK, Feature.MACHINE, Feature.WEAR})
"""The long-run figures, by whichever formula suits the model."""
BATCHED_FORMULA = Coverage("the batched formula", _RELAXED)
"""The fastest of them, which works in the paper's notation and on many policies at once."""
RENEWAL_THEORY = Coverage("the renewal equations", _RELAXED)
LOWER_BOUND = Coverage("dynamic programming", _RELAXED - {Feature.IMPERFECT_INSPECTION}, "optimise a family instead")
PAPER_EQUATIONS = Coverage("the paper's equations", frozenset(), "use evaluate instead")
