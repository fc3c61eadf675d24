"""Simulated costs and counts up to a finite horizon."""

from simulator.horizon.forecasting import SimulatedForecast, forecast, forecast_over

__all__ = ["SimulatedForecast", "forecast", "forecast_over"]
