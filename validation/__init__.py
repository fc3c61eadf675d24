"""Simulation held against formulas."""

from validation.agreement import Validation, validate
from validation.hypotheses import Check
from validation.reproduction import Reproduction, reproduce

__all__ = ["Check", "Reproduction", "Validation", "reproduce", "validate"]
