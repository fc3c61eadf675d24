"""Simulation held against formulas."""

from validation.agreement import Validation, validate
from validation.bootstrapping import Bootstrap, bootstrap
from validation.budgeting import forecast
from validation.hypotheses import Check
from validation.renewal_checks import validate_cycles, validate_forecast
from validation.reproduction import Reproduction, reproduce
from validation.stressing import Stress, stress
from validation.sweeping import Sweep, sweep

__all__ = [
    "Bootstrap",
    "Check",
    "Reproduction",
    "Stress",
    "Sweep",
    "Validation",
    "bootstrap",
    "forecast",
    "reproduce",
    "stress",
    "sweep",
    "validate",
    "validate_cycles",
    "validate_forecast",
]
