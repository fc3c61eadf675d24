"""The same machine, compiled with Numba. It follows the SimPy model event by event, on the same random numbers."""

from simulator.machines.kernel.driver import CompiledEngine

__all__ = ["CompiledEngine"]
