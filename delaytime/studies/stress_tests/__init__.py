"""What a policy loses when the assumptions behind it are false."""

from delaytime.studies.stress_tests.alternative_models import AlternativeModel
from delaytime.studies.stress_tests.regret import AS_ASSUMED, Stress, stress, stress_test
from delaytime.studies.stress_tests.wording import in_plain_words

__all__ = ["AS_ASSUMED", "AlternativeModel", "Stress", "in_plain_words", "stress", "stress_test"]
