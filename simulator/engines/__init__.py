"""The engines, which turn random inputs into finished cycles."""

from simulator.engines import simpy_engine, sobol_design, sobol_engine, vector_engine
from simulator.engines.choice import ENGINES, ENOUGH_FAILURES, choose_engine, unsupported
from simulator.engines.cycles import CODE, OUTCOMES, Cycles, joined
from simulator.engines.sobol_points import Bins
from simulator.engines.vector_engine import Schedule
from simulator.extensions import Event

__all__ = [
    "CODE",
    "ENGINES",
    "ENOUGH_FAILURES",
    "OUTCOMES",
    "Bins",
    "Cycles",
    "Event",
    "Schedule",
    "choose_engine",
    "joined",
    "simpy_engine",
    "sobol_design",
    "sobol_engine",
    "unsupported",
    "vector_engine",
]
