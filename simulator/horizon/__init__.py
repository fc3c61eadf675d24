"""Simulated costs and counts up to a finite horizon."""

from simulator.horizon.forecasting import SimulatedForecast, forecast, forecast_over
from simulator.horizon.in_service import RAREST
from simulator.horizon.machine_fleets import by_machine, plan_machine_work
from simulator.horizon.pasts import Past
from simulator.horizon.work_lists import Work, plan_work

__all__ = [
    "RAREST",
    "Past",
    "SimulatedForecast",
    "Work",
    "by_machine",
    "forecast",
    "forecast_over",
    "plan_machine_work",
    "plan_work",
]
