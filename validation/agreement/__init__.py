"""Statistical tests of formulas against simulation."""

from validation.agreement.claims import Formula
from validation.agreement.hypotheses import Check
from validation.agreement.long_run import Validation, validate
from validation.agreement.renewal_checks import validate_cycles, validate_forecast

__all__ = ["Check", "Formula", "Validation", "validate", "validate_cycles", "validate_forecast"]
