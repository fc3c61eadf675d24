"""Simulated renewal cycles: a SimPy process model, and array engines that give the same cycles faster."""

from simulator.engines import Event
from simulator.estimation import Difference, Simulation, compare, simulate
from simulator.horizon import SimulatedForecast, forecast

__all__ = ["Difference", "Event", "SimulatedForecast", "Simulation", "compare", "forecast", "simulate"]
