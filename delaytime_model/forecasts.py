"""What is asked about a finite horizon, and the form of the answer, whether computed or simulated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from delaytime_model import limits
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.support import checks
from delaytime_model.support.results import Record, Result, View, frame, number, span
from delaytime_model.support.types import Array
from delaytime_model.support.values import FrozenMap
from delaytime_model.wording import steady_payment
from delaytime_model.work_lists import Job, WorkItem, batches_view, main_batches, next_tasks_view

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


_MOST_UNIT_PERIODS = 60
"""Up to this horizon a period is one unit of time by default: five years of months still make a readable table."""
_MOST_ROUND_PERIODS = 12
"""Any other horizon is cut into at most this many periods of a round length."""
_MOST_BATCHES = 12


@dataclass(frozen=True)
class Horizon:
    """What a forecast is asked about. Every function that takes these arguments means the same by them:

    horizon        how far ahead to look, in the scenario's unit of time
    discount_rate  continuous: a cost at time t counts exp(−discount_rate × t)
    age            of each component now; it has passed the inspections that the policy has had for it.
                   One that is past the policy's age limit is replaced at once.
    fleet          the number of such components, which are independent
    period         the length of a budget period; by default, a round one
    """

    ends: Array
    """Of the periods. The last is the horizon itself."""
    discount_rate: float
    age: float
    fleet: int
    ages: tuple[float, ...] = ()
    """Of each component, if they differ."""
    service_level: float | None = None
    """The chance of not running out, for which the spares are to be counted."""

    @classmethod
    def checked(
        cls,
        horizon: float,
        discount_rate: float = 0.0,
        age: float = 0.0,
        fleet: int = 1,
        period: float | None = None,
    ) -> "Horizon":
        horizon = checks.positive("horizon", horizon)
        age = checks.non_negative("age", age)
        return cls(
            ends=_period_ends(horizon, period),
            discount_rate=checks.non_negative("discount_rate", discount_rate),
            age=age,
            fleet=checks.whole("fleet", fleet, least=1, most=limits.FLEET),
        )

    def for_assets(self, ages: Sequence[float]) -> "Horizon":
        return replace(self, age=0.0, fleet=len(ages), ages=tuple(ages))

    @property
    def length(self) -> float:
        return float(self.ends[-1])

    @property
    def annuity_factor(self) -> float:
        """The present value of paying 1 per unit of time up to the horizon."""
        rate = self.discount_rate
        return -math.expm1(-rate * self.length) / rate if rate else self.length


def _period_ends(horizon: float, period: float | None) -> Array:
    period = _round_period(horizon) if period is None else checks.positive("period", period)
    if horizon / period > limits.PERIODS * (1 + TIE):
        raise checks.refuse("period", period, f"the horizon may hold at most {limits.PERIODS:,} periods")
    count = math.ceil(horizon / period * (1 - TIE))
    ends = [float(f"{period * index:.15g}") for index in range(1, count)]  # so that 3 × 0.1 is 0.3
    return np.array([*ends, horizon])


def _round_period(horizon: float) -> float:
    if 1 <= horizon <= _MOST_UNIT_PERIODS:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(horizon / _MOST_ROUND_PERIODS))
    return next(unit * factor for factor in (1, 2, 5, 10) if horizon / (unit * factor) <= _MOST_ROUND_PERIODS)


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
    spares: int | None = None
    """Enough for this period alone, at the forecast's service level."""
    standard_error: float | None = None
    """Of the cost, if it was simulated."""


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
    """Those that are repaired included."""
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
    service_level: float | None = None
    spares: int | None = None
    """Enough for the whole horizon, with that chance of not running out."""
    work_list: tuple[WorkItem, ...] = ()
    """For a fleet of assets, the next task of each, from the most urgent."""
    jobs: tuple[Job, ...] = ()
    """For a fleet of assets, all the work that falls due, in order of time."""
    work_notes: tuple[str, ...] = ()
    """How far ahead the jobs are listed, and what they and the budget assume of the assets."""
    reading: tuple[str, ...] = ()
    """How the list of assets was understood."""
    method: str = "formulas"
    """How the expected values were found: "formulas" or "simulation"."""
    noun: str = field(default="component", repr=False)
    """What the fleet is made of."""

    def quantities(self) -> dict[str, float]:
        means = ("expected_cost", "undiscounted_cost", "expected_renewals", "expected_inspections")
        return {name: getattr(self, name) for name in means} | {f"{k}_count": n for k, n in self.replacements.items()}

    def view(self) -> View:
        def band(bounds: tuple[float, float] | None) -> list[str]:
            return [span(bounds, 4)] if bounds else []

        def spares(count: int | None) -> list[str]:
            return [] if count is None else [f"{count:,}"]

        rows = [
            (
                span((each.start, each.end)),
                number(each.cost, 4),
                *band(each.band),
                number(each.renewals, 3),
                number(each.failures, 3),
                *spares(each.spares),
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
                *spares(self.spares),
            )
        )
        notes = [*self.reading, *self.notes]
        if self.discount_rate:
            notes.append(
                f"Costs are present values; undiscounted they total {number(self.undiscounted_cost)}. "
                + steady_payment(number(self.equivalent_annual_cost), self.discount_rate)
            )
        who = f"{self.fleet:,} {self.noun}s" if self.fleet > 1 else f"one {self.noun}"
        header = ["period", "expected cost", *(["5–95% band"] if whole else []), "replacements", "failures"]
        if self.service_level:
            header.append("spares")
            notes.append(
                f"With so many spares, the chance of not running out is at least {100 * self.service_level:g}%."
            )
        return View(f"Budget for {who}, {self._start()}", header, rows, notes)

    def _start(self) -> str:
        if self.work_list:
            return "at their present ages"
        return f"now aged {self.age:g}" if self.age else "from new"

    def work_view(self, time_unit: str = "", most: int | None = None) -> View:
        """Each asset's next task as a table, or its first `most` rows."""
        view = next_tasks_view(self.work_list[:most], time_unit or self.time_unit)
        if len(view.rows) < len(self.work_list):
            return replace(view, notes=[f"The first {len(view.rows)} of {len(self.work_list):,} are shown."])
        return view

    def jobs_view(self, most: int = _MOST_BATCHES) -> View:
        """The first rounds, replacements and overdue work, each with its assets."""
        view = batches_view(main_batches(self.jobs, self.time_unit, most), len(self.work_list), self.time_unit)
        return replace(view, notes=[f"The whole list has {len(self.jobs):,} jobs."])

    def plot(self) -> "Figure":
        """The expected cost of each period, inside its band."""
        from delaytime_model.plots import budget

        return budget(self, time_unit=self.time_unit)

    def to_frame(self) -> "pd.DataFrame":
        return frame(self.periods)


def forecast_fields(
    outcomes: Sequence[Outcome],
    horizon: Horizon,
    cost: Array,
    undiscounted: float,
    inspections: float,
    counts: Array,
    repairs: Array | float = 0.0,
) -> dict[str, Any]:
    """From the fleet's totals up to each period's end: its cost, and a row of counts for each `Outcome`."""
    starts = [0.0, *horizon.ends.tolist()]
    renewals, failures = counts.sum(axis=0), counts[0] + repairs
    increments = np.diff([cost, renewals, failures], prepend=0)
    each_cost, each_renewals, each_failures = np.maximum(increments, 0).tolist()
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
    replacements = FrozenMap(dict(zip(outcomes, counts[:, -1].tolist(), strict=False)))
    return {
        "expected_cost": float(cost[-1]),
        "undiscounted_cost": undiscounted,
        "equivalent_annual_cost": float(cost[-1]) / horizon.annuity_factor,
        "expected_renewals": float(counts[:, -1].sum()),
        "expected_failures": float(failures[-1]),
        "expected_inspections": inspections,
        "replacements": replacements,
        "horizon": horizon.length,
        "discount_rate": horizon.discount_rate,
        "age": horizon.age,
        "fleet": horizon.fleet,
        "periods": tuple(periods),
    }
