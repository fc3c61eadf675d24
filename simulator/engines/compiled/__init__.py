"""The `compiled` engine: the rules of the general SimPy model as plain loops, which Numba compiles and caches.

The kernel draws no random numbers. It takes them from each socket's queues, in the order in which the SimPy model takes
them, and returns to the `driver` whenever a queue needs to be filled or emptied. Importing this loads Numba, so it is
imported only where it is needed.
"""

from simulator.engines.compiled.driver import final_conditions, histories, run
from simulator.engines.compiled.stops import take_stops

__all__ = ["final_conditions", "histories", "run", "take_stops"]
