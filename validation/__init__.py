"""Simulation held against formulas."""

from validation.agreement import Check, Validation, validate, validate_cycles, validate_forecast
from validation.paper import Reproduction, reproduce
from validation.recommendations import Bootstrap, bootstrap, forecast
from validation.stress_tests import Stress, stress
from validation.sweeps import Sweep, sweep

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
