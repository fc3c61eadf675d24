"""The budgets of two plans, side by side."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from delaytime_model.forecasts import Forecast, Period
from delaytime_model.support import units
from delaytime_model.support.results import View, number, rounded, span
from delaytime_model.wording import time_in_words

_DIGITS = 3
_CLEAR = 2
"""A difference counts if it is more than so many standard errors."""


class Pair(NamedTuple):
    """One period under both plans. The costs are rounded alike, so that the saving is their difference."""

    name: str
    phrase: str
    """Its name inside a sentence."""
    before: float
    after: float
    saving: float
    is_clear: bool


@dataclass(frozen=True)
class BothBudgets:
    current: Forecast
    proposed: Forecast
    current_name: str

    @cached_property
    def periods(self) -> list[Pair]:
        return [self._pair(*each) for each in zip(self.current.periods, self.proposed.periods, strict=True)]

    def _pair(self, now: Period, then: Period) -> Pair:
        places = _DIGITS - 1 - math.floor(math.log10(max(now.cost, then.cost) or 1))
        before, after = round(now.cost, places), round(then.cost, places)
        noise = math.hypot(now.standard_error or 0, then.standard_error or 0)
        is_clear = before != after and abs(now.cost - then.cost) > _CLEAR * noise
        return Pair(*self._names(then), before, after, round(before - after, places), is_clear)

    def _names(self, period: Period) -> tuple[str, str]:
        unit, length = self.proposed.time_unit, period.end - period.start
        year = units.years_in(unit)
        if year and math.isclose(length, year):
            return f"Year {round(period.end / year)}", "the first year"
        in_words = time_in_words(length, unit, 3)
        first = f"the first {in_words.removeprefix('1 ') if unit else in_words + ' units of time'}"
        if year and period.start and math.isclose(self.proposed.periods[0].end, year):
            return f"The last {in_words}", first
        return f"{span((period.start, period.end))} {units.plural(unit)}".strip(), first

    def _heading(self) -> str:
        details = [self.proposed.currency, "present value" if self.proposed.discount_rate else ""]
        return f"Budget ({', '.join(filter(None, details))})" if any(details) else "Budget"

    def first_periods(self, count: int) -> View:
        rows = [
            (each.name, *(number(amount + 0.0, 12) for amount in (each.before, each.after, each.saving)))
            for each in self.periods[:count]
        ]
        return View("", (self._heading(), self.current_name, "This plan", "Saving"), rows)

    def in_full(self, most: int) -> View:
        """With this plan's band, work and spares. If there are many periods, the first few and the total."""
        budget = self.proposed
        rows = [
            _row(pair.name, now.cost, then)
            for pair, now, then in zip(self.periods, self.current.periods, budget.periods, strict=True)
        ]
        header = [self._heading(), self.current_name, "This plan", "9 times in 10"]
        header += ["Replacements", "Failures", "Spares"]
        if len(rows) > most:
            rows[most - 1 :] = [[f"{len(rows) - most + 1} more", *[""] * (len(header) - 1)]]
        whole = replace(
            budget.periods[-1],
            cost=budget.expected_cost,
            band=budget.periods[-1].cumulative_band,
            renewals=budget.expected_renewals,
            failures=budget.expected_failures,
            spares=budget.spares,
        )
        rows.append(_row("Total", self.current.expected_cost, whole))
        notes = budget.view().with_units(budget.time_unit, budget.currency).notes[len(budget.reading) :]
        return View("", header, rows, ["The last four columns are for this plan.", *notes])


def _row(name: str, current_cost: float, period: Period) -> list[str]:
    band = " to ".join(map(rounded, period.band or ()))
    counts = [rounded(period.renewals), rounded(period.failures), number(period.spares, 9)]
    return [name, rounded(current_cost), rounded(period.cost), band, *counts]
