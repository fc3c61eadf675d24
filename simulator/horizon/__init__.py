"""Simulated costs and counts up to a finite horizon."""

from simulator.horizon.forecasting import SimulatedForecast, forecast

__all__ = ["SimulatedForecast", "forecast"]
