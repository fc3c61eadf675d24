"""The engines, which turn random inputs into finished cycles."""

from simulator.engines import simpy_engine, sobol_design, sobol_engine, vector_engine
from simulator.engines.choice import ENOUGH_FAILURES, choose_engine, plain_engine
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
    "choose_engine",
    "joined",
    "plain_engine",
    "run_models",
    "simpy_engine",
    "sobol_design",
    "sobol_engine",
    "vector_engine",
]
