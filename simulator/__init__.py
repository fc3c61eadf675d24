"""Simulated renewal cycles: a SimPy process model, and array engines that give the same cycles faster."""

from simulator.cycles import Event
from simulator.estimates import Difference, Simulation
from simulator.horizon import SimulatedForecast, forecast
from simulator.simulation import compare, simulate

__all__ = ["Difference", "Event", "SimulatedForecast", "Simulation", "compare", "forecast", "simulate"]
