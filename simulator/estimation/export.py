"""Simulated cycles as the records that a maintainer would keep."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from delaytime_model.description import Model
from delaytime_model.outcomes import Outcome
from delaytime_model.support.errors import NotApplicableError
from simulator.coverage import MAINTENANCE_LOG, MAINTENANCE_RECORDS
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


def as_records(model: Model, cycles: Cycles) -> "pd.DataFrame":
    """A row for each life. Inspection must be perfect, so that the last clean one is known."""
    import pandas as pd

    MAINTENANCE_RECORDS.require(model)
    failed, found = (cycles.outcome == CODE[outcome] for outcome in (Outcome.FAILURE, Outcome.DEFECT_FOUND))
    clean = cycles.inspections - found
    last = np.minimum(Schedule(model.paper_form.policy).age_of(np.maximum(clean - 1, 0)), cycles.age)
    return pd.DataFrame(
        {
            "age": cycles.age,
            "outcome": np.select([failed, found], ["failed", "defect found"], "replaced"),
            "last_clean_inspection": np.where(clean > 0, last, np.nan),
            "source": "simulated",
        }
    )


def as_log(model: Model, events: Sequence[Event]) -> "pd.DataFrame":
    """A row for each event that a maintainer would see. Each cycle is an asset, with its age as the meter."""
    import pandas as pd

    MAINTENANCE_LOG.require(model)
    if model.paper_form.system.inspection.false_positive:
        raise NotApplicableError("a maintenance log is for fitting, which does not cover inspection.false_positive.")
    rows: list[tuple[int, float, str]] = []
    for event in events:
        if not rows or rows[-1][0] != event.cycle + 1:
            rows.append((event.cycle + 1, 0.0, "installed"))
        if event.event == Outcome.DEFECT_FOUND:
            rows.pop()  # that inspection was not clean
        if event.event in _LOGGED_AS:
            rows.append((event.cycle + 1, event.age, _LOGGED_AS[event.event]))
    return pd.DataFrame(rows, columns=["asset", "meter", "event"]).assign(source="simulated")
