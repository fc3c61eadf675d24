"""Renewal theory: the distribution of a cycle, the renewal function and finite horizons."""

from analytic.renewal.cost_variance import variance_constant
from analytic.renewal.cycle_moments import CycleLength, cycle_length
from analytic.renewal.horizon import forecast, forecast_over, renewal_function

__all__ = ["CycleLength", "cycle_length", "forecast", "forecast_over", "renewal_function", "variance_constant"]
