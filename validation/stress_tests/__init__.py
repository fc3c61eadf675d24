"""What a policy loses when the assumptions behind it are false."""

from validation.stress_tests.alternative_models import FormulaModel
from validation.stress_tests.regret import AS_ASSUMED, Stress, stress

__all__ = ["AS_ASSUMED", "FormulaModel", "Stress", "stress"]
