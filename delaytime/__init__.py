"""What is modelled: distributions, the system and its costs, policies, and scenario files."""

from delaytime import moved
from delaytime.distributions import (
    Distribution,
    Earliest,
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    InverseGaussian,
    LogLogistic,
    Lognormal,
    Mixture,
    Scipy,
    TruncatedNormal,
    Uniform,
    Weibull,
)
from delaytime.forecasts import Forecast
from delaytime.opportunities import Calendar, Poisson, Renewal
from delaytime.outcomes import Outcome
from delaytime.policy import Policy
from delaytime.records import Asset, Records, read_assets, read_records
from delaytime.scenarios import Alternative, Scenario, load_scenario, paper_case, save_scenario
from delaytime.strategy import Action, Situation, Strategy
from delaytime.support.errors import (
    AccuracyError,
    DelayTimeError,
    DelayTimeWarning,
    IdentificationError,
    InputError,
    NotApplicableError,
)
from delaytime.support.version import __version__ as __version__
from delaytime.system import Costs, Durations, Inspection, Neighbour, System
from delaytime.tasks import Task

__all__ = [
    "AccuracyError",
    "Action",
    "Alternative",
    "Asset",
    "Calendar",
    "Costs",
    "DelayTimeError",
    "DelayTimeWarning",
    "Distribution",
    "Durations",
    "Earliest",
    "Empirical",
    "Exponential",
    "Fixed",
    "Forecast",
    "Gamma",
    "IdentificationError",
    "InputError",
    "Inspection",
    "InverseGaussian",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "Neighbour",
    "NotApplicableError",
    "Outcome",
    "Poisson",
    "Policy",
    "Records",
    "Renewal",
    "Scenario",
    "Scipy",
    "Situation",
    "Strategy",
    "System",
    "Task",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
    "load_scenario",
    "paper_case",
    "read_assets",
    "read_records",
    "save_scenario",
]

moved.install()
