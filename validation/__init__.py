"""Formulas and simulation together: checks of one against the other, optima of any scenario, and studies."""

from validation.agreement import Check, Validation, validate, validate_cycles, validate_forecast
from validation.optima import BestPolicy, Front, compare, cost_curves, front, optimize
from validation.paper import Reproduction, reproduce
from validation.recommendations import Bootstrap, bootstrap, forecast
from validation.stress_tests import Stress, stress
from validation.sweeps import Sweep, sweep

__all__ = [
    "BestPolicy",
    "Bootstrap",
    "Check",
    "Front",
    "Reproduction",
    "Stress",
    "Sweep",
    "Validation",
    "bootstrap",
    "compare",
    "cost_curves",
    "forecast",
    "front",
    "optimize",
    "reproduce",
    "stress",
    "sweep",
    "validate",
    "validate_cycles",
    "validate_forecast",
]
