"""The engines, which turn random inputs into finished cycles."""

from simulator.engines import simpy_engine, sobol_design, sobol_engine, vector_engine
from simulator.engines.choice import ENGINES, ENOUGH_FAILURES, choose_engine, unsupported
from simulator.engines.cycles import (
    CODE,
    INSPECTION_CHARGE,
    OUTCOMES,
    REPAIR_CHARGE,
    SPELL_CHARGE,
    Cycles,
    Histories,
    joined,
)
from simulator.engines.running import run_policies
from simulator.engines.sobol_points import Bins
from simulator.engines.vector_engine import Schedule
from simulator.extensions import Event

__all__ = [
    "CODE",
    "ENGINES",
    "ENOUGH_FAILURES",
    "INSPECTION_CHARGE",
    "OUTCOMES",
    "REPAIR_CHARGE",
    "SPELL_CHARGE",
    "Bins",
    "Cycles",
    "Event",
    "Histories",
    "Schedule",
    "choose_engine",
    "joined",
    "run_policies",
    "simpy_engine",
    "sobol_design",
    "sobol_engine",
    "unsupported",
    "vector_engine",
]
