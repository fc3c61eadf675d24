"""A machine's totals, as the formulas and the engines both hand them over, and the figures that follow from them."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from delaytime_model.description import Model
from delaytime_model.outcomes import Outcome
from delaytime_model.support.results import Record, View, number
from delaytime_model.support.types import Array
from delaytime_model.support.values import FrozenMap


class Total(IntEnum):
    """The first entries of a vector of totals. `Books` says where the others are."""

    FAILURE_COST = 0
    DEFECTIVE_COST = 1
    DOWNTIME_COST = 2
    SETUP_COST = 3
    INSPECTIONS = 4
    TIME_DOWN = 5
    TIME_DEFECTIVE = 6
    """Summed over the copies."""
    STOPPAGES = 7
    """The times that the machine has gone down for a while."""
    PRESENT_VALUE = 8
    REPAIRS = 9
    OUTCOMES = 10
    """The first of the counts of replacements, in the order of `Outcome`."""


COUNT_OF = {outcome: Total.OUTCOMES + place for place, outcome in enumerate(Outcome)}
"""The place of the count of each outcome."""
_ACCOUNTS = {
    "failure": Total.FAILURE_COST,
    "defective": Total.DEFECTIVE_COST,
    "downtime": Total.DOWNTIME_COST,
    "setup": Total.SETUP_COST,
}


@dataclass(frozen=True, kw_only=True)
class PartFigures(Record):
    """One mode of one part, over all its copies and per unit of time."""

    part: str
    mode: str
    count: int
    failure_rate: float
    found_rate: float
    """The defects that inspections find in time."""
    planned_rate: float
    """The part's other replacements. They renew all its modes, so each mode has the same figure."""
    cost_rate: float
    """That of its failures and findings, and an equal share of the part's other replacements."""
    hidden_failure: bool = False

    @property
    def name(self) -> str:
        return self.part if self.mode == self.part else f"{self.part}: {self.mode}"


def quantity_names(row: PartFigures) -> tuple[str, str]:
    """The names of a row's cost-rate and failure rate among a result's `quantities()`."""
    return f"cost-rate of {row.name}", f"failure rate of {row.name}"


class Books:
    """Where each total of a machine is. Each attribute is the first place of a run of them."""

    def __init__(self, model: Model) -> None:
        assert model.machine is not None
        self.model, modes, parts = model, len(model.modes), len(model.parts)
        self.tasks = Total.OUTCOMES + len(Outcome)
        self.failures = self.tasks + len(model.machine.tasks)
        self.findings = self.failures + modes
        self.mode_costs = self.findings + modes
        self.planned = self.mode_costs + modes
        self.planned_costs = self.planned + parts
        self.renewals = self.planned_costs + parts
        self.size = self.renewals + parts
        self.first_mode = np.cumsum([0, *(len(part.modes) for part in model.parts)]).tolist()
        """For each part, the number of its first mode among all the modes."""

    def cost(self, totals: Array) -> Any:
        return totals[..., : Total.INSPECTIONS].sum(axis=-1) + totals[..., self.tasks : self.failures].sum(axis=-1)

    def outcomes(self, totals: Array) -> Array:
        return totals[..., Total.OUTCOMES : self.tasks]

    def failure_count(self, totals: Array) -> Any:
        return totals[..., self.failures : self.findings].sum(axis=-1)

    def figures(self, rates: Array) -> dict[str, Any]:
        """The fields of a `Performance`, from totals per unit of time. A cycle is the life of any one copy."""
        cost_rate, renewals, failures = (
            float(self.cost(rates)),
            float(self.outcomes(rates).sum()),
            float(self.failure_count(rates)),
        )
        length = 1 / renewals if renewals else math.inf
        split = {f"tasks[{index}]": cost for index, cost in enumerate(rates[self.tasks : self.failures].tolist())}
        shares = (self.outcomes(rates) / (renewals or 1)).tolist()
        return {
            "cost_rate": cost_rate,
            "cycle_cost": cost_rate * length if cost_rate else 0.0,
            "cycle_length": length,
            "inspections": float(rates[Total.INSPECTIONS]) / (renewals or 1),
            "probabilities": FrozenMap(dict(zip(Outcome, shares, strict=True))),
            "mean_time_between_failures": 1 / failures if failures else math.inf,
            "availability": 1 - float(rates[Total.TIME_DOWN]),
            "pfd": abs(float(rates[Total.TIME_DOWN])),
            "cost_split": FrozenMap(split | {name: float(rates[place]) for name, place in _ACCOUNTS.items()}),
            "share_defective": float(rates[Total.TIME_DEFECTIVE]) / self.model.components,
            "parts": tuple(self.rows(rates.tolist())),
        }

    def rows(self, rates: list[float]) -> list[PartFigures]:
        return [
            PartFigures(
                part=part.name,
                mode=mode.name,
                count=part.count,
                failure_rate=rates[self.failures + place],
                found_rate=rates[self.findings + place],
                planned_rate=rates[self.planned + index],
                cost_rate=rates[self.mode_costs + place] + rates[self.planned_costs + index] / len(part.modes),
                hidden_failure=mode.hidden_failure,
            )
            for index, part in enumerate(self.model.parts)
            for place, mode in enumerate(part.modes, start=self.first_mode[index])
        ]


def parts_view(rows: tuple[PartFigures, ...], scale: float = 1.0, period: str = "per unit of time") -> View:
    header = ("part and mode", f"cost {period}", f"failures {period}", "found in time", "other replacements")
    cells = [
        (
            row.name,
            *(number(scale * rate, 3) for rate in (row.cost_rate, row.failure_rate, row.found_rate, row.planned_rate)),
        )
        for row in rows
    ]
    return View(
        "By part and mode", header, cells, ["Visits, set-ups and downtime are shared, and are not in these costs."]
    )
