"""Distributions of the time to a defect (X) and of the delay from defect to failure (H)."""

from delaytime_model.distributions.base import Distribution, Shifted, shifted
from delaytime_model.distributions.composite import Earliest
from delaytime_model.distributions.discrete import Discrete, Empirical, Fixed
from delaytime_model.distributions.families import Exponential, Gamma, LogLogistic, Lognormal, Weibull
from delaytime_model.distributions.foreign import Scipy, as_distribution
from delaytime_model.distributions.mixture import Mixture
from delaytime_model.distributions.other_families import InverseGaussian, TruncatedNormal, Uniform
from delaytime_model.distributions.wear import PROCESSES, Passage, WearProcess

FAMILIES: dict[str, type[Distribution]] = {
    kind.family: kind
    for kind in (
        Weibull,
        Gamma,
        LogLogistic,
        Lognormal,
        InverseGaussian,
        Exponential,
        Uniform,
        TruncatedNormal,
        Fixed,
        Empirical,
        Mixture,
        Earliest,
        Scipy,
    )
}

__all__ = [
    "FAMILIES",
    "PROCESSES",
    "Discrete",
    "Distribution",
    "Earliest",
    "Empirical",
    "Exponential",
    "Fixed",
    "Gamma",
    "InverseGaussian",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "Passage",
    "Scipy",
    "Shifted",
    "TruncatedNormal",
    "Uniform",
    "WearProcess",
    "Weibull",
    "as_distribution",
    "shifted",
]
