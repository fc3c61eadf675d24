"""Simulated cycles as the records that a maintainer would keep."""

from typing import TYPE_CHECKING

import numpy as np

from delaytime import NotApplicableError, Outcome, Policy, System
from delaytime.rules import Rule
from delaytime.system import PERFECT
from simulator.engines import CODE, Cycles, Schedule

if TYPE_CHECKING:
    import pandas as pd


def as_records(system: System, policy: Rule, cycles: Cycles) -> "pd.DataFrame":
    import pandas as pd

    if system.inspection != PERFECT or not isinstance(policy, Policy):
        raise NotApplicableError(
            "maintenance records need perfect inspection ([inspection]) and a built-in policy, so that the last "
            "clean inspection is known."
        )
    failed, found = (cycles.outcome == CODE[outcome] for outcome in (Outcome.FAILURE, Outcome.DEFECT_FOUND))
    clean = cycles.inspections - found
    last = np.minimum(Schedule(policy).age_of(np.maximum(clean - 1, 0)), cycles.age)
    return pd.DataFrame(
        {
            "age": cycles.age,
            "outcome": np.select([failed, found], ["failed", "defect found"], "replaced"),
            "last_clean_inspection": np.where(clean > 0, last, np.nan),
            "source": "simulated",
        }
    )
