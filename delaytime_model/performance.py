"""The long-run figures of a policy, whether computed or simulated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from delaytime_model import safety
from delaytime_model.description import Model, PaperForm, Role
from delaytime_model.machine_figures import PartFigures, quantity_names
from delaytime_model.outcomes import Outcome
from delaytime_model.support.results import IF_GIVEN, Result, number
from delaytime_model.support.values import FrozenMap
from delaytime_model.system import Durations
from delaytime_model.uncertainty import Uncertainty

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Performance(Result):
    cost_rate: float
    """The long-run cost per unit of time, E[U] / E[V]."""
    cycle_cost: float
    """E[U]."""
    cycle_length: float
    """E[V]."""
    inspections: float
    """The mean number in a cycle."""
    probabilities: Mapping[str, float]
    """The probability that a cycle ends in each `Outcome`."""
    mean_time_between_failures: float
    availability: float
    """The share of time neither failed nor being replaced."""
    cost_split: Mapping[str, float] = FrozenMap({})
    """The cost-rate by where it arises: "tasks[0]" and so on, with the replacements that each leads to; "failure";
    "defective", for time spent so; and "downtime". A `Policy` has the tasks of its `task_table()`."""
    share_defective: float | None = None
    """The share of time that the component runs with a defect."""
    method: str = "formulas"
    """How the figures were found: "formulas" or "simulation"."""
    pfd: float | None = None
    """For a hidden failure, the average probability of failure on demand: 1 − `availability`."""
    parts: tuple[PartFigures, ...] | None = field(default=None, metadata=IF_GIVEN)
    """For a machine, a row for each part and mode. The other figures are the whole machine's."""
    uncertainty: Uncertainty | None = field(default=None, metadata=IF_GIVEN)
    """If some numbers are ranges, the other figures are means over them, and this is the cost-rate's spread."""

    @property
    def is_protective(self) -> bool:
        """Whether it can fail unseen, so that its PFD says how likely it is to fail when called on."""
        return any(row.hidden_failure for row in self.parts) if self.parts else self.pfd is not None

    @property
    def sil(self) -> int | None:
        """The band of IEC 61508 in which the PFD lies: from 1 to 4, or 0 for none."""
        return safety.sil_band(self.pfd) if self.pfd is not None and self.is_protective else None

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "sil": self.sil}

    def safety_notes(self) -> list[str]:
        if self.pfd is None or not self.is_protective:
            return []
        return [f"{safety.pfd_in_words(self.pfd)}. {self.left_out_of_pfd}"]

    @property
    def left_out_of_pfd(self) -> str:
        return safety.LEFT_OUT_OF_A_MACHINE if self.parts else safety.LEFT_OUT

    def doubt_notes(self) -> list[str]:
        return list(self.uncertainty.sentences(self.time_unit)) if self.uncertainty else []

    @property
    def failure_rate(self) -> float:
        """Failures per unit of time, those that are repaired included."""
        return 1 / self.mean_time_between_failures

    def plot(self) -> "Figure":
        """How cycles end, as bars."""
        from delaytime_model.plots import outcome_mix

        return outcome_mix(self)

    def split_rows(self) -> list[tuple[str, str]]:
        return [(f"cost-rate from {name}", number(value)) for name, value in self.cost_split.items() if value]

    def quantities(self) -> dict[str, float]:
        """Every figure under one flat set of names."""
        means = ("cost_rate", "cycle_cost", "cycle_length", "inspections")
        return {
            **{name: getattr(self, name) for name in means},
            **self.probabilities,
            "mean_time_between_failures": self.mean_time_between_failures,
            **({"availability": self.availability} if self.availability < 1 else {}),
            **self.machine_quantities(),
        }

    def machine_quantities(self) -> dict[str, float]:
        found = {"pfd": self.pfd} if self.parts and self.pfd else {}
        for row in self.parts or ():
            found.update(zip(quantity_names(row), (row.cost_rate, row.failure_rate), strict=True))
        return found


def cost_split(by_task: Sequence[float], failure: float, defective: float, downtime: float) -> Mapping[str, float]:
    named = {f"tasks[{index}]": cost for index, cost in enumerate(by_task)}
    return FrozenMap({**named, "failure": failure, "defective": defective, "downtime": downtime})


def split_by_outcome(form: PaperForm, means: Mapping[str, float], time_defective: float) -> Mapping[str, float]:
    """The split under the paper's rules, where each task has an outcome of its own. `means` are per cycle."""
    costs, length = form.system.costs, means["cycle_length"]

    def rate(*outcomes: Outcome) -> float:
        return sum(costs.of(outcome) * means.get(outcome, 0.0) for outcome in outcomes) / length

    inspecting = (costs.inspection or 0) * means["inspections"] / length
    by_role = {
        Role.INSPECTION: inspecting + rate(Outcome.DEFECT_FOUND, Outcome.FALSE_ALARM),
        Role.OPPORTUNITY: rate(Outcome.OPPORTUNITY),
        Role.AGE_LIMIT: rate(Outcome.AGE_LIMIT),
    }
    by_task = [by_role[role] for role in form.roles]
    return cost_split(by_task, rate(Outcome.FAILURE), costs.defective * time_defective / length, 0.0)


def service_figures(model: Model, share_up: float) -> dict[str, Any]:
    """The fields of a `Performance` that follow from the share of time in which the component works."""
    return {"availability": share_up, "pfd": 1 - share_up if model.main.mode.hidden_failure else None}


def time_between(cycle_length: float, probability: float) -> float:
    """The mean time between the cycles that end in one way."""
    return cycle_length / probability if probability > 0 else math.inf


def availability(durations: Durations, probabilities: Mapping[str, float], cycle_length: float) -> float:
    down = sum(durations.of(Outcome(outcome)) * share for outcome, share in probabilities.items())
    return 1 - down / cycle_length


LABELS = {
    "cost_rate": "cost-rate",
    "cycle_cost": "cycle cost E[U]",
    "cycle_length": "cycle length E[V]",
    "inspections": "inspections per cycle",
    "pfd": "PFD",
}


def label(quantity: str) -> str:
    """The name people see for a quantity or an outcome's probability."""
    words = quantity if " " in quantity else quantity.replace("_", " ")
    return f"P({words})" if quantity in tuple(Outcome) else LABELS.get(quantity, words)
