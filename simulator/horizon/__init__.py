"""Simulated costs and counts up to a finite horizon."""

from simulator.horizon.forecasting import SimulatedForecast, forecast, forecast_over
from simulator.horizon.work_lists import work_list

__all__ = ["SimulatedForecast", "forecast", "forecast_over", "work_list"]
