"""With no failure there is no estimate, but a known shape gives a lower bound on the scale (Weibayes).

The bound is the scale at which the chance of seeing no failure is one minus the confidence.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Maximum
from analytic.fitting.parameters import Form, Parameter
from analytic.fitting.results import Fit
from delaytime_model.distributions import Fixed
from delaytime_model.records import Records
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.results import number

_OTHER_CONFIDENCE = 0.9
"""The bound is usually quoted at this level too."""
_LEVEL = 2


def lower_bound(records: Records, likelihood: Likelihood, form: Form, confidence: float, notes: Sequence[str]) -> Fit:
    axes = form.axes()
    if len(axes) != 1 or not axes[0].is_size_of_defect:
        raise IdentificationError(
            "no component has failed or been found defective, so there is nothing to fit. A known shape would give "
            "a lower bound on the scale: give it as in --hold defect.shape=2."
        )

    def bound(level: float) -> float:
        def excess(size: float) -> float:
            return likelihood(form.model(np.array([size])), _LEVEL) - math.log1p(-level)

        if not excess(-axes[0].limit) < 0 < excess(axes[0].limit):
            raise IdentificationError("the components were watched for too short a time to give any bound.")
        return float(brentq(excess, -axes[0].limit, axes[0].limit, xtol=1e-12))

    maximum = Maximum(form, np.array([bound(confidence)]), math.log1p(-confidence), _LEVEL)
    levels = dict.fromkeys((confidence, _OTHER_CONFIDENCE))
    bounds = ", or ".join(f"{number(axes[0].value(bound(level)), 5)} with {100 * level:g}%" for level in levels)
    least = float(axes[0].value(maximum.numbers[0]))
    return Fit(
        defect=maximum.model.defect,
        delay=maximum.model.delay or Fixed(value=0),
        log_likelihood=maximum.log_likelihood,
        aic=maximum.aic,
        parameters=(Parameter(name=axes[0].key, estimate=least, interval=(least, math.inf)),),
        confidence=confidence,
        ranking=(),
        reading=records.reading,
        is_bound=True,
        notes=(*notes, f"Nothing failed, so this is a lower bound: {axes[0].key} is at least {bounds} confidence."),
        records=records,
        _maximum=maximum,
    )
