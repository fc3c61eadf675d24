"""The accounts of a simulated forecast: every event is booked to its replication and its period."""

from typing import NamedTuple

import numpy as np

from delaytime_model.description import Model
from delaytime_model.forecasts import Horizon
from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array
from simulator.engines import INSPECTION_CHARGE, OUTCOMES, SPELL_CHARGE, ChargeHistories, Cycles

ROUNDING = 1 + 2 * TIE
"""An event at most this factor past the end of a period is taken to fall at its end."""


class _Booked(NamedTuple):
    within: Array
    """Which of the events fall within the horizon. The other fields cover only those."""
    replication: Array
    period: Array


class Ledger:
    """The accounts of some replications. Component number c belongs to replication c // fleet."""

    def __init__(self, model: Model, horizon: Horizon, replications: int) -> None:
        self.model = model
        self.horizon = horizon
        self.components = replications * horizon.fleet
        self.cost = np.zeros((replications, horizon.ends.size))
        """Discounted, in each period."""
        self.undiscounted = np.zeros(replications)
        self.counts = np.zeros((replications, SPELL_CHARGE))
        """Of each outcome, then of inspections and of repairs."""
        self.counts_by_period = np.zeros((SPELL_CHARGE, horizon.ends.size))
        self.renewals = np.zeros((replications, horizon.ends.size))
        self.age = np.zeros(self.components)
        """Of the cycle under way at the horizon."""
        self.residual = np.zeros(self.components)
        """The rest of that cycle."""

    def book_inspections(self, component: Array, time: Array) -> None:
        kind = np.full(time.size, INSPECTION_CHARGE)
        self._book_events(component, time, self.model.paper_form.system.costs.inspection or 0.0, kind)

    def book_histories(self, histories: ChargeHistories) -> None:
        component, kind = histories.charges[:, [0, 4]].astype(int).T
        start, end, amount = histories.charges[:, 1:4].T
        event, spell = kind != SPELL_CHARGE, (kind == SPELL_CHARGE) & (end > start)
        self._book_events(component[event], start[event], amount[event], kind[event])
        self._book_spells(component[spell], start[spell], end[spell], amount[spell] / (end - start)[spell])
        self._note_cycles_under_way(np.arange(self.components), *histories.last_cycles.T)

    def book_cycles(self, component: Array, installed: Array, cycles: Cycles) -> Array:
        """Book the replacements and the time spent defective; return when each cycle ends."""
        costs = self.model.paper_form.system.costs
        replaced = installed + cycles.age
        prices = np.array([costs.of(outcome) for outcome in OUTCOMES])
        self._book_events(component, replaced, prices[cycles.outcome], cycles.outcome)
        if costs.defective:
            spell = (installed + cycles.defect_age, replaced)
            self._book_spells(component, *spell, np.full(component.size, costs.defective))
        ended = installed + cycles.length(self.model.main.durations)
        self._note_cycles_under_way(component, installed, ended)
        return ended

    def _book_events(self, component: Array, time: Array, price: Array | float, kind: Array) -> None:
        booked = self._book_costs(component, time, price)
        kind = kind[booked.within].astype(int)
        np.add.at(self.counts.ravel(), booked.replication * SPELL_CHARGE + kind, 1.0)
        np.add.at(self.counts_by_period.ravel(), kind * self.horizon.ends.size + booked.period, 1.0)
        if self.horizon.service_level:
            np.add.at(self.renewals, (booked.replication, booked.period), kind < len(OUTCOMES))

    def _book_costs(self, component: Array, time: Array, price: Array | float) -> _Booked:
        periods = self.horizon.ends.size
        period = (self.horizon.ends * ROUNDING).searchsorted(time)
        within = period < periods
        booked = _Booked(within, component[within] // self.horizon.fleet, period[within])
        amount = np.broadcast_to(price, time.shape)[within]
        present_value = amount * np.exp(-self.horizon.discount_rate * time[within])
        np.add.at(self.undiscounted, booked.replication, amount)
        cell = booked.replication * periods + booked.period  # `add.at` is much quicker with a flat index
        np.add.at(self.cost.ravel(), cell, present_value)
        return booked

    def _book_spells(self, component: Array, start: Array, stop: Array, price: Array) -> None:
        """Spread the cost of each spell over the periods that it touches, one period a pass. `price` is a rate."""
        ends, rate = self.horizon.ends, self.horizon.discount_rate
        replication = component // self.horizon.fleet
        start = np.maximum(start, 0)
        period = ends.searchsorted(start, side="right")
        while (going := (start < stop) & (period < ends.size)).any():
            replication, start, stop, period, price = (
                each[going] for each in (replication, start, stop, period, price)
            )
            time = np.minimum(stop, ends[period]) - start
            discounted_time = np.exp(-rate * start) * -np.expm1(-rate * time) / rate if rate else time
            np.add.at(self.undiscounted, replication, price * time)
            np.add.at(self.cost, (replication, period), price * discounted_time)
            start = ends[period]
            period = period + 1

    def _note_cycles_under_way(self, component: Array, installed: Array, ended: Array) -> None:
        end = self.horizon.length
        under_way = (installed <= end * ROUNDING) & (ended > end * ROUNDING)
        self.age[component[under_way]] = np.maximum(end - installed[under_way], 0)
        self.residual[component[under_way]] = ended[under_way] - end
