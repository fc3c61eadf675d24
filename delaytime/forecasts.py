"""What is asked about a finite horizon, and the form of the answer, whether computed or simulated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from delaytime import limits
from delaytime.outcomes import TIE, Outcome
from delaytime.rules import Rule
from delaytime.support import checks
from delaytime.support.results import Record, Result, View, frame, number, span
from delaytime.support.types import Array
from delaytime.support.values import FrozenMap
from delaytime.system import System

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Outlook:
    """`fleet` independent components, each `age` old now, followed to the end of each period."""

    ends: Array
    discount_rate: float
    age: float
    fleet: int

    @classmethod
    def checked(
        cls, policy: Rule, horizon: float, period: float | None, discount_rate: float, age: float, fleet: int
    ) -> "Outlook":
        horizon, age = checks.positive("horizon", horizon), checks.non_negative("age", age)
        if age * (1 + TIE) >= policy.age_limit:
            raise checks.refuse("age", age, f"it must be under the policy's age limit ({policy.age_limit:g})")
        step = _round_period(horizon) if period is None else checks.positive("period", period)
        if horizon / step > limits.PERIODS * (1 + TIE):
            raise checks.refuse("period", step, f"the horizon may hold at most {limits.PERIODS:,} periods")
        ends = [float(f"{step * index:.15g}") for index in range(1, math.ceil(horizon / step * (1 - TIE)))]
        rate = checks.non_negative("discount_rate", discount_rate)
        return cls(np.array([*ends, horizon]), rate, age, checks.whole("fleet", fleet, least=1, most=limits.FLEET))

    @property
    def horizon(self) -> float:
        return float(self.ends[-1])


def _round_period(horizon: float) -> float:
    if 1 <= horizon <= 60:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(horizon / 12))
    return next(unit * factor for factor in (1, 2, 5, 10) if horizon / (unit * factor) <= 12)


@dataclass(frozen=True, kw_only=True)
class Period(Record):
    """Expected figures for the time after `start`, up to and including `end`."""

    start: float
    end: float
    cost: float
    cumulative_cost: float
    renewals: float
    failures: float
    band: tuple[float, float] | None = None
    """The 5th and 95th percentiles of the cost, if it was simulated."""
    cumulative_band: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Forecast(Result):
    """Expected totals for the whole fleet up to the horizon, events at the horizon included."""

    expected_cost: float
    """A present value, if there is a discount rate; so are the periods' costs."""
    undiscounted_cost: float
    equivalent_annual_cost: float
    """The steady payment per unit of time that has the same present value."""
    expected_renewals: float
    expected_failures: float
    expected_inspections: float
    replacements: Mapping[str, float]
    """The expected number that end in each outcome."""
    horizon: float
    discount_rate: float
    age: float
    fleet: int
    periods: tuple[Period, ...]
    error_estimate: float | None = None
    """Of the formulas, relative."""
    seed: int | None = None
    notes: tuple[str, ...] = ()

    def quantities(self) -> dict[str, float]:
        means = ("expected_cost", "undiscounted_cost", "expected_renewals", "expected_inspections")
        return {name: getattr(self, name) for name in means} | {f"{k}_count": n for k, n in self.replacements.items()}

    def view(self) -> View:
        def band(bounds: tuple[float, float] | None) -> list[str]:
            return [span(bounds, 4)] if bounds else []

        rows = [
            (
                span((each.start, each.end)),
                number(each.cost, 4),
                *band(each.band),
                number(each.renewals, 3),
                number(each.failures, 3),
            )
            for each in self.periods
        ]
        whole = band(self.periods[-1].cumulative_band)
        rows.append(
            (
                "total",
                number(self.expected_cost),
                *whole,
                number(self.expected_renewals, 4),
                number(self.expected_failures, 4),
            )
        )
        notes = list(self.notes)
        if self.discount_rate:
            notes.append(
                f"Costs are present values at a continuous rate of {self.discount_rate:g}. Undiscounted they total "
                f"{number(self.undiscounted_cost)}; the equivalent annual cost is "
                f"{number(self.equivalent_annual_cost)}."
            )
        who = f"{self.fleet:,} components" if self.fleet > 1 else "one component"
        header = ("period", "expected cost", *(["5–95% band"] if whole else []), "replacements", "failures")
        return View(f"Budget for {who}, {f'now aged {self.age:g}' if self.age else 'from new'}", header, rows, notes)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.periods)


def forecast_fields(
    system: System, outlook: Outlook, cost: Array, undiscounted: float, inspections: float, counts: Array
) -> dict[str, Any]:
    """From the fleet's totals up to each period's end: its cost, and a row of counts for each `Outcome`."""
    rate, horizon, starts = outlook.discount_rate, outlook.horizon, [0.0, *outlook.ends.tolist()]
    each_cost, each_renewals, each_failures = np.maximum(
        np.diff([cost, counts.sum(axis=0), counts[0]], prepend=0), 0
    ).tolist()
    periods = (
        Period(
            start=starts[i],
            end=starts[i + 1],
            cost=each_cost[i],
            cumulative_cost=float(cost[i]),
            renewals=each_renewals[i],
            failures=each_failures[i],
        )
        for i in range(cost.size)
    )
    replacements = FrozenMap(dict(zip(system.outcomes, counts[:, -1].tolist(), strict=False)))
    return {
        "expected_cost": float(cost[-1]),
        "undiscounted_cost": undiscounted,
        "equivalent_annual_cost": float(cost[-1]) / (-math.expm1(-rate * horizon) / rate if rate else horizon),
        "expected_renewals": float(counts[:, -1].sum()),
        "expected_failures": replacements[Outcome.FAILURE],
        "expected_inspections": inspections,
        "replacements": replacements,
        "horizon": horizon,
        "discount_rate": rate,
        "age": outlook.age,
        "fleet": outlook.fleet,
        "periods": tuple(periods),
    }
