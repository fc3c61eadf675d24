"""Maximum-likelihood fits of the model to maintenance records."""

from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Ascent, flaw
from analytic.fitting.model_selection import Fit, fit

__all__ = ["Ascent", "Fit", "Likelihood", "fit", "flaw"]
