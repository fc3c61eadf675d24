"""Simulation held against formulas."""

from validation.agreement import Validation, validate
from validation.hypotheses import Check
from validation.reproduction import Reproduction, reproduce
from validation.stressing import Stress, stress
from validation.sweeping import Sweep, sweep

__all__ = ["Check", "Reproduction", "Stress", "Sweep", "Validation", "reproduce", "stress", "sweep", "validate"]
