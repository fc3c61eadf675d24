"""One piece of work at every point of a grid of scenarios, saved as it goes."""

from validation.sweeps.grid import parse_values
from validation.sweeps.sweeping import sweep
from validation.sweeps.tables import Sweep

__all__ = ["Sweep", "parse_values", "sweep"]
