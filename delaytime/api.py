"""The names that `import delaytime` gives."""

from analytic import Comparison, Evaluation, Fit, Optimum
from delaytime.reports import report
from delaytime.studies.evaluation import evaluate, simulate, validate
from delaytime.studies.fitting import Bootstrap, ComponentFits, FittedScenario, FittedWear, GroupFits, fit
from delaytime.studies.forecasting import forecast
from delaytime.studies.optima import Front, compare, optimize
from delaytime.studies.recommendation import Recommendation
from delaytime.studies.stress_tests import Stress, stress
from delaytime.studies.sweeps import Sweep, sweep
from delaytime_model.degradation import Degradation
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
from delaytime_model.machines import Mode, Part
from delaytime_model.opportunities import Calendar, Poisson, Renewal
from delaytime_model.outcomes import Outcome
from delaytime_model.performance import Performance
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
from simulator import SimulatedForecast, Simulation
from validation import Reproduction, Validation, reproduce

__all__ = [
    "AccuracyError",
    "Action",
    "Alternative",
    "Asset",
    "Bootstrap",
    "Calendar",
    "Comparison",
    "ComponentFits",
    "Costs",
    "Degradation",
    "DelayTimeError",
    "DelayTimeWarning",
    "Distribution",
    "Durations",
    "Earliest",
    "Empirical",
    "Evaluation",
    "Exponential",
    "Fit",
    "FittedScenario",
    "FittedWear",
    "Fixed",
    "Forecast",
    "Front",
    "Gamma",
    "GroupFits",
    "IdentificationError",
    "InputError",
    "Inspection",
    "InverseGaussian",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "Mode",
    "Neighbour",
    "NotApplicableError",
    "Optimum",
    "Outcome",
    "Part",
    "Performance",
    "Poisson",
    "Policy",
    "Recommendation",
    "Records",
    "Renewal",
    "Reproduction",
    "Scenario",
    "Scipy",
    "SimulatedForecast",
    "Simulation",
    "Situation",
    "Strategy",
    "Stress",
    "Sweep",
    "System",
    "Task",
    "TruncatedNormal",
    "Uniform",
    "Validation",
    "Weibull",
    "compare",
    "evaluate",
    "fit",
    "forecast",
    "load_scenario",
    "optimize",
    "paper_case",
    "read_assets",
    "read_records",
    "report",
    "reproduce",
    "save_scenario",
    "simulate",
    "stress",
    "sweep",
    "validate",
]
