"""What is modelled: distributions, the system and its costs, policies, and scenario files."""

from delaytime.distributions import (
    Distribution,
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
from delaytime.errors import AccuracyError, DelayTimeError, DelayTimeWarning, InputError, NotApplicableError
from delaytime.opportunities import Poisson
from delaytime.outcomes import Outcome
from delaytime.policy import Policy
from delaytime.scenario import Scenario, load_scenario, paper_case
from delaytime.system import Costs, System

__version__ = "0.1.0"

__all__ = [
    "AccuracyError",
    "Costs",
    "DelayTimeError",
    "DelayTimeWarning",
    "Distribution",
    "Empirical",
    "Exponential",
    "Fixed",
    "Gamma",
    "InputError",
    "InverseGaussian",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "NotApplicableError",
    "Outcome",
    "Poisson",
    "Policy",
    "Scenario",
    "Scipy",
    "System",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
    "load_scenario",
    "paper_case",
]
