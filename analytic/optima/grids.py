"""The grid of ages for dynamic programming."""

import math

import numpy as np

from delaytime_model.optimization import far, quantiles, scales
from delaytime_model.support.types import Array
from delaytime_model.system import System

_NEGLIGIBLE = 1e-9
"""The grid ends at an age that is outlived with about this probability."""

# The density of the grid is worked out on a much finer mesh, of a geometric series and quantiles of X.
_MESH_AGES = 4000
_MESH_LEVELS = np.linspace(0, 1, 200)[1:-1]
_MESH_START = 1e-6
"""As a share of the typical life, or of the focus if that is earlier."""

# The shares of the grid that go where components are running, where defects arise, and evenly by ratio.
_RUNNING_SHARE = 0.7
_ARISING_SHARE = 0.22
_RATIO_SHARE = 0.08
_RATIO_START = 1e-3
"""Below this share of the typical life or the focus, the spacing by ratio becomes even."""
_SURVIVAL_SHIFT = 0.7
"""The survival of X plus that of H, both at this share of an age, is a rough guide to the survival of X + H."""
_THINNING_LIVES = 3
"""After this many typical lives the grid thins out, so that a long tail does not take all of it."""

_FOCUS = 1.5
"""Most of the grid lies before this multiple of a good policy's age limit."""
_BEYOND_FOCUS = 0.05
"""The density drops by this factor at the focus, and then falls inversely with age."""

_AGES_PER_JUMP = 4
"""Jumps are thinned to one for this many ages of the grid. Each gets an age just before it and one just after."""
_BEFORE_JUMP, _AFTER_JUMP = 1 - 1e-9, 1 + 2e-9


def age_grid(system: System, size: int, age_limit: float = math.inf) -> Array:
    """About `size` ages from 0, dense where components are likely to be and where their state changes.

    `age_limit` is that of a good policy, if one is known. Few ages are spent far beyond it.
    """
    scale = scales(system.defect, system.delay)
    focus = _FOCUS * age_limit
    end = far(system.defect, _NEGLIGIBLE) + far(system.delay, _NEGLIGIBLE)
    geometric = np.geomspace(min(scale.typical, focus) * _MESH_START, end, _MESH_AGES)
    mesh = np.unique(np.concatenate([[0], geometric, quantiles(system.defect, _MESH_LEVELS)]))
    cumulative = np.append(0, np.cumsum(_cell_shares(system, mesh, scale.typical, focus)))
    ages = np.interp(np.linspace(0, cumulative[-1], size), cumulative, mesh)
    jumps = scale.jumps[:: 1 + _AGES_PER_JUMP * scale.jumps.size // size]
    return np.unique(np.concatenate([ages, jumps, jumps * _BEFORE_JUMP, jumps * _AFTER_JUMP]))


def _cell_shares(system: System, mesh: Array, typical: float, focus: float) -> Array:
    """The share of the grid's ages that each cell of the mesh should get."""
    width = np.diff(mesh)
    middle = (mesh[1:] + mesh[:-1]) / 2
    fading = np.where(middle <= focus, 1, _BEYOND_FOCUS * focus / middle if focus < math.inf else 1)

    def shared_out(share: float, weights: Array) -> Array:
        weights = weights * fading
        return np.asarray(share * weights / max(weights.sum(), 1e-300))  # the weights may all be 0

    earlier = middle * _SURVIVAL_SHIFT
    alive = np.minimum(system.defect.sf(earlier) + system.delay.sf(earlier) + _NEGLIGIBLE, 1)
    running = np.cbrt(alive) * width / (1 + middle / (_THINNING_LIVES * typical))
    arising = np.sqrt(np.abs(np.diff(system.defect.cdf(mesh))) * width) / (1 + middle / typical)
    ratios = np.log1p(width / (mesh[:-1] + min(typical, focus) * _RATIO_START))
    by_state = shared_out(_RUNNING_SHARE, running) + shared_out(_ARISING_SHARE, arising)
    return np.asarray(by_state + _RATIO_SHARE * ratios / ratios.sum())
