"""A whole machine as a SimPy model. It is the readable statement of the rules in the manual's page on machines."""

from simulator.machines.process.machine import SimpyEngine

__all__ = ["SimpyEngine"]
