"""The time to the next defect after a minimal repair: X given X > age, by inverting the cumulative hazard Λ.

If E is a unit exponential, that X solves Λ(X) = Λ(age) + E. Both engines read Λ from one table, between whose points
it is taken to be straight. That moves X by about one part in a million, and leaves atoms exactly where they are.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from delaytime_model.distributions import Discrete, Distribution
from delaytime_model.support.types import Array

_LEVELS = np.exp(-np.geomspace(1e-12, 700, 2**14))
"""The survival probabilities at whose ages Λ is tabulated. They reach almost to the smallest float."""
_BEYOND = np.geomspace(1, 1e6, 2**12)
"""Multiples of the last of those ages, for a component that is repaired hundreds of times."""


class HazardTable(NamedTuple):
    ages: Array
    hazards: Array


NO_HAZARD = HazardTable(np.empty(0), np.empty(0))


@lru_cache(maxsize=16)
def hazard_table(defect: Distribution) -> HazardTable:
    ages = np.concatenate([[0.0], *(_ages_of(part) for _, part in defect.parts())])
    ages = ages[np.isfinite(ages)]
    ages = np.unique(np.append(ages, ages.max() * _BEYOND))
    hazards = np.maximum.accumulate(defect.cumulative_hazard(ages))
    reached = np.count_nonzero(np.isfinite(hazards))
    if reached == ages.size:
        return HazardTable(ages, hazards)
    if defect.isf(0.0) < math.inf:  # X has a greatest value, and past it a repaired component is defective at once
        last = hazards[reached - 1] if reached else 0.0
        return HazardTable(ages[: reached + 1], np.append(hazards[:reached], last + 1e-9))
    # The survival function has underflowed, so Λ goes on at the last rate that is known.
    rate = (hazards[reached - 1] - hazards[reached - 2]) / (ages[reached - 1] - ages[reached - 2])
    return HazardTable(
        ages, np.append(hazards[:reached], hazards[reached - 1] + rate * (ages - ages[reached - 1])[reached:])
    )


def _ages_of(part: Distribution) -> Array:
    if isinstance(part, Discrete):
        atoms = part.atoms[0]
        return np.append(np.nextafter(atoms, 0), atoms)
    return part.isf(_LEVELS)
