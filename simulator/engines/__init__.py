"""The engines, which turn random inputs into finished cycles."""

from simulator.engines import simpy_engine, sobol_design, sobol_engine, vector_engine
from simulator.engines.choice import ENOUGH_FAILURES, can_run, choose_engine, plain_engine, slower_engine_notes
from simulator.engines.cycles import (
    CODE,
    INSPECTION_CHARGE,
    OUTCOMES,
    REPAIR_CHARGE,
    SPELL_CHARGE,
    ChargeHistories,
    Cycles,
    joined,
)
from simulator.engines.numba_check import has_compiled, require_compiled
from simulator.engines.running import run_models
from simulator.engines.sobol_points import Bins
from simulator.engines.vector_engine import Schedule
from simulator.extensions import Event, as_passed

__all__ = [
    "CODE",
    "ENOUGH_FAILURES",
    "INSPECTION_CHARGE",
    "OUTCOMES",
    "REPAIR_CHARGE",
    "SPELL_CHARGE",
    "Bins",
    "ChargeHistories",
    "Cycles",
    "Event",
    "Schedule",
    "as_passed",
    "can_run",
    "choose_engine",
    "has_compiled",
    "joined",
    "plain_engine",
    "require_compiled",
    "run_models",
    "simpy_engine",
    "slower_engine_notes",
    "sobol_design",
    "sobol_engine",
    "vector_engine",
]
