"""The `compiled` engine: every task table, calendar and line, in a kernel that Numba compiles and caches.

Importing this loads Numba, so it is imported only where it is needed.
"""

from simulator.engines.compiled.feeding import histories, run
from simulator.engines.compiled.kernel import take_stops

__all__ = ["histories", "run", "take_stops"]
