"""Simulation held against formulas."""

from validation.agreement import Validation, validate
from validation.hypotheses import Check

__all__ = ["Check", "Validation", "validate"]
