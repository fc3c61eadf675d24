"""From maintenance records to a scenario."""

from delaytime.studies.fitting.bootstrapping import Bootstrap, bootstrap
from delaytime.studies.fitting.fitted_scenario import before_the_fit, given_tables
from delaytime.studies.fitting.fitting import READING_OPTIONS, fit, read, read_either
from delaytime.studies.fitting.results import ComponentFits, FittedScenario, GroupFits
from delaytime.studies.fitting.wear import FittedWear

__all__ = [
    "READING_OPTIONS",
    "Bootstrap",
    "ComponentFits",
    "FittedScenario",
    "FittedWear",
    "GroupFits",
    "before_the_fit",
    "bootstrap",
    "fit",
    "given_tables",
    "read",
    "read_either",
]
