"""Distributions of the time to a defect (X) and of the delay from defect to failure (H)."""

from delaytime.distributions.base import Distribution
from delaytime.distributions.composite import Earliest, Shifted, shifted
from delaytime.distributions.discrete import Discrete, Empirical, Fixed
from delaytime.distributions.families import Exponential, Gamma, LogLogistic, Lognormal, Weibull
from delaytime.distributions.foreign import Scipy, as_distribution
from delaytime.distributions.mixture import Mixture
from delaytime.distributions.other_families import InverseGaussian, TruncatedNormal, Uniform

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
    "Scipy",
    "Shifted",
    "TruncatedNormal",
    "Uniform",
    "Weibull",
    "as_distribution",
    "shifted",
]
