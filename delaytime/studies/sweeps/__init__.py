"""One piece of work at every point of a grid of scenarios, saved as it goes."""

from delaytime.studies.sweeps.sweeping import sweep
from delaytime.studies.sweeps.tables import Sweep

__all__ = ["Sweep", "sweep"]
