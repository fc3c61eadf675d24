"""Moments of the age at which a component is replaced, which is V without the time that the replacement takes."""

import math
from typing import NamedTuple

import numpy as np

from analytic.cost_rate import NODES, OUTCOMES, WEIGHTS, Evaluation
from analytic.renewal.cumulative_curves import CumulativeCurves
from analytic.renewal.totals_by_age import RUNNING
from delaytime_model.description import describe, infinite_variance
from delaytime_model.policy import Policy
from delaytime_model.support.types import Array
from delaytime_model.system import System

_REST, _REST_IF_ENDLESS = 1e-15, 1e-11
"""The probability left beyond the curves. An endless schedule costs a panel an inspection, so it stops sooner."""
_FAR_TAIL = 1e4
"""In mean cycles. Beyond it E[age; outcome] would lose its digits, and only failures are left to happen."""
_NOTHING_LEFT = 1e-30
"""An R below this at the end of the curves has no tail worth extrapolating."""


class AgeMoments(NamedTuple):
    curves: CumulativeCurves
    probabilities: Array
    """Of each outcome."""
    mean_by_outcome: Array
    """E[age; outcome]."""
    mean_square: float
    """E[age²]."""


def age_moments(system: System, policy: Policy, evaluation: Evaluation) -> AgeMoments:
    rest = _REST_IF_ENDLESS if policy.inspections == math.inf else _REST
    curves = CumulativeCurves(system, policy, math.inf, rest=rest)
    probabilities = curves(np.array([curves.end]))[OUTCOMES, 0]

    cutoff = np.array([min(curves.end, _FAR_TAIL * evaluation.cycle_length)])
    by_parts = cutoff * curves(cutoff) - curves.integral(cutoff)  # ∫ t dG = t·G − ∫ G dt
    mean_by_outcome = by_parts[OUTCOMES, 0]
    mean_age = evaluation.availability * evaluation.cycle_length
    mean_by_outcome[0] += mean_age - mean_by_outcome.sum()  # the far tail goes to failure, the first outcome

    mean_square = math.inf if infinite_variance(describe(system, policy)) else _mean_square(curves)
    return AgeMoments(curves, probabilities, mean_by_outcome, mean_square)


def _mean_square(curves: CumulativeCurves) -> float:
    """E[age²] = 2 ∫ t R(t) dt. Past the table, R is taken to go on falling as the same power of t."""
    edges = curves.curve.x[:-1] * curves.unit
    widths = np.diff(edges)
    times = edges[:-1, None] + widths[:, None] * NODES
    tabulated = 2 * float((times * curves(times)[RUNNING]) @ WEIGHTS @ widths)
    halfway, at_end = curves(np.array([curves.end / 2, curves.end]))[RUNNING]
    power = math.log2(halfway / at_end) if at_end > _NOTHING_LEFT else math.inf
    tail = 2 * curves.end**2 * at_end / (power - 2) if power > 2 else 0
    return tabulated + tail
