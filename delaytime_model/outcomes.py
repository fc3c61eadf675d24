"""The ways in which a renewal cycle can end."""

from enum import StrEnum

TIE = 1e-12
"""Ages closer than this, relatively, differ only by rounding (3 × 0.1 and 0.3) and are the same age."""


class Outcome(StrEnum):
    """How a cycle ends. At equal ages, the one listed first happens."""

    FAILURE = "failure"
    DEFECT_FOUND = "defect_found"
    OPPORTUNITY = "opportunity"
    AGE_LIMIT = "age_limit"
    FALSE_ALARM = "false_alarm"
    """An inspection condemns a good component. At equal ages it ranks with a defect found."""
