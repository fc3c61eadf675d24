"""What a policy loses when the assumptions behind it are false, and the policy that loses least."""

from delaytime.studies.stress_tests.alternative_models import AlternativeModel
from delaytime.studies.stress_tests.regret import stress, stress_test
from delaytime.studies.stress_tests.results import AS_ASSUMED, Stress, StressRow

__all__ = ["AS_ASSUMED", "AlternativeModel", "Stress", "StressRow", "stress", "stress_test"]
