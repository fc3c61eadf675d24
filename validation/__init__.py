"""Formulas against simulation, and the paper recomputed.

The studies that `__all__` also names now live in `delaytime`, and are found through the table in `moved`.
"""

from functools import partial

from delaytime_model import moved
from validation.agreement import Check, Validation, validate, validate_cycles, validate_forecast
from validation.paper import Reproduction, reproduce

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

__getattr__ = partial(moved.find, __name__)
