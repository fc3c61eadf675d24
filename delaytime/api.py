"""The names that `import delaytime` gives."""

from delaytime_model.distributions import (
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
from delaytime_model.forecasts import Forecast
from delaytime_model.opportunities import Calendar, Poisson, Renewal
from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.records import Asset, Records, read_assets, read_records
from delaytime_model.scenarios import Alternative, Scenario, load_scenario, paper_case, save_scenario
from delaytime_model.strategy import Action, Situation, Strategy
from delaytime_model.support.errors import (
    AccuracyError,
    DelayTimeError,
    DelayTimeWarning,
    IdentificationError,
    InputError,
    NotApplicableError,
)
from delaytime_model.system import Costs, Durations, Inspection, Neighbour, System
from delaytime_model.tasks import Task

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
