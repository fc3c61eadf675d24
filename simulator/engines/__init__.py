"""The engines, which turn random inputs into finished cycles."""

from simulator.engines.cycles import CODE, OUTCOMES, Cycles, joined
from simulator.engines.vector_engine import Schedule
from simulator.extensions import Event

__all__ = ["CODE", "OUTCOMES", "Cycles", "Event", "Schedule", "joined"]
