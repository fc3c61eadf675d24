"""Maximum-likelihood fits of the model to maintenance records."""

from analytic.fitting.curves import curves, defect_band
from analytic.fitting.groups import MOST_GROUPS_TESTED
from analytic.fitting.model_selection import fit
from analytic.fitting.nonparametric import estimate, kaplan_meier
from analytic.fitting.regression import attribute_named
from analytic.fitting.resampling import refit_to_resample, system_of
from analytic.fitting.results import Fit, Parameter
from analytic.fitting.updating import Prior, update
from analytic.fitting.wear import WearFit, fit_wear

__all__ = [
    "MOST_GROUPS_TESTED",
    "Fit",
    "Parameter",
    "Prior",
    "WearFit",
    "attribute_named",
    "curves",
    "defect_band",
    "estimate",
    "fit",
    "fit_wear",
    "kaplan_meier",
    "refit_to_resample",
    "system_of",
    "update",
]
