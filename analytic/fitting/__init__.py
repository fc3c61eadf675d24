"""Maximum-likelihood fits of the model to maintenance records."""

from analytic.fitting.model_selection import Fit, fit
from analytic.fitting.resampling import refit_to_resample

__all__ = ["Fit", "fit", "refit_to_resample"]
