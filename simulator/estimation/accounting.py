"""Where a policy's time and money go: the availability, the failure rate and the split of the cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from delaytime_model.description import Model
from delaytime_model.outcomes import Outcome
from delaytime_model.performance import availability, cost_split, service_figures, split_by_outcome, time_between
from delaytime_model.support.types import Array
from simulator.engines import CODE, Cycles
from simulator.estimation.moments import Moments

_LENGTH, _UPTIME, _FAILURES = range(3)


@dataclass(frozen=True)
class Accounting:
    """Totals over some cycles. Under the paper's rules, the outcomes tell all but the time spent defective."""

    time_defective: float
    spent: Array | None = None
    moments: Moments | None = None

    @classmethod
    def of(cls, run: Cycles, lengths: Array, as_one: bool) -> "Accounting":
        """`as_one` makes the run a single unit of the statistics."""
        if not run.accounts:
            return cls(float(run.age.sum() - np.minimum(run.age, run.defect_age).sum()))
        failures = run.accounts.repairs + (run.outcome == CODE[Outcome.FAILURE])
        rows = [lengths, run.age - run.accounts.downtime, failures]
        moments = Moments.of_one(np.array([row.mean() for row in rows])) if as_one else Moments.of(rows)
        return cls(float(run.accounts.time_defective.sum()), run.spent, moments)

    def __add__(self, other: "Accounting") -> "Accounting":
        time_defective = self.time_defective + other.time_defective
        if self.moments is None or other.moments is None or self.spent is None:
            return Accounting(time_defective)
        return Accounting(time_defective, self.spent + other.spent, self.moments + other.moments)

    def figures(self, model: Model, means: Mapping[str, float], cycles: float) -> dict[str, Any]:
        """The fields of a `Performance`. `means` are per cycle, and hold each outcome's probability too."""
        length = means["cycle_length"]
        figures: dict[str, Any] = {"share_defective": self.time_defective / cycles / length}
        if self.moments is None or self.spent is None:
            shares = {name: value for name, value in means.items() if name in tuple(Outcome)}
            return figures | {
                "mean_time_between_failures": time_between(length, means[Outcome.FAILURE]),
                "availability": availability(model.main.durations, shares, length),
                "cost_split": split_by_outcome(model.paper_form, means, self.time_defective / cycles),
            }
        *by_task, failure, defective, downtime = (self.spent / cycles / length).tolist()
        return figures | {
            "mean_time_between_failures": time_between(length, float(self.moments.mean[_FAILURES])),
            **service_figures(model, self.moments.ratio(_UPTIME, _LENGTH)[0]),
            "cost_split": cost_split(by_task, failure, defective, downtime),
        }

    def errors(self) -> dict[str, float]:
        """The standard errors that are known."""
        if self.moments is None or (uptime := self.moments.ratio(_UPTIME, _LENGTH))[0] == 1:
            return {}
        return {"availability": self.moments.error(uptime[1])}
