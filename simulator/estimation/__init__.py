"""Long-run estimates and their intervals, from blocks of simulated cycles."""

from simulator.engines import ENGINES, unsupported
from simulator.estimation.blocks import Row
from simulator.estimation.common_numbers import CommonRandomNumbers
from simulator.estimation.estimates import Difference, Simulation, largest_values
from simulator.estimation.planning import plan
from simulator.estimation.simulation import compare, simulate
from simulator.estimation.workload import events_per_cycle, trial

__all__ = [
    "ENGINES",
    "CommonRandomNumbers",
    "Difference",
    "Row",
    "Simulation",
    "compare",
    "events_per_cycle",
    "largest_values",
    "plan",
    "simulate",
    "trial",
    "unsupported",
]
