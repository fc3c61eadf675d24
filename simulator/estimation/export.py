"""Simulated cycles as the records that a maintainer would keep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from delaytime_model.outcomes import Outcome
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule, beyond_three_states
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.system import PERFECT, System
from simulator.engines import CODE, Cycles, Event, Schedule

if TYPE_CHECKING:
    import pandas as pd


_LOGGED_AS: dict[str, str] = {
    "inspection": "inspected",
    Outcome.FAILURE: "failed",
    Outcome.DEFECT_FOUND: "defect found",
    Outcome.OPPORTUNITY: "replaced",
    Outcome.AGE_LIMIT: "replaced",
}


def _require_three_states(system: System, policy: Rule) -> None:
    if settings := beyond_three_states(system, policy):
        raise NotApplicableError(
            f"maintenance records are for fitting, which does not cover {' or '.join(settings)}. Keep the cycles or "
            "the event log instead."
        )


def as_records(system: System, policy: Rule, cycles: Cycles) -> "pd.DataFrame":
    import pandas as pd

    _require_three_states(system, policy)
    if system.inspection != PERFECT or not isinstance(policy, Policy):
        raise NotApplicableError(
            "maintenance records need perfect inspection ([inspection]) and a built-in policy, so that the last "
            "clean inspection is known. For imperfect inspection, use maintenance_log()."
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


def as_log(system: System, policy: Rule, events: Sequence[Event]) -> "pd.DataFrame":
    """A row for each event that a maintainer would see. Each cycle is an asset, with its age as the meter."""
    import pandas as pd

    _require_three_states(system, policy)
    if system.inspection.false_positive or not isinstance(policy, Policy):
        raise NotApplicableError(
            "a maintenance log needs a built-in policy and no false alarms (inspection.false_positive), which a fit "
            "does not cover."
        )
    rows: list[tuple[int, float, str]] = []
    for event in events:
        if not rows or rows[-1][0] != event.cycle + 1:
            rows.append((event.cycle + 1, 0.0, "installed"))
        if event.event == Outcome.DEFECT_FOUND:
            rows.pop()  # that inspection was not clean
        if event.event in _LOGGED_AS:
            rows.append((event.cycle + 1, event.age, _LOGGED_AS[event.event]))
    return pd.DataFrame(rows, columns=["asset", "meter", "event"]).assign(source="simulated")
