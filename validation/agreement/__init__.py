"""Statistical tests of formulas against simulation."""

from validation.agreement.hypotheses import Check
from validation.agreement.long_run import Validation, validate
from validation.agreement.renewal_checks import validate_cycles, validate_forecast

__all__ = ["Check", "Validation", "validate", "validate_cycles", "validate_forecast"]
