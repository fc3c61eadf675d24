"""Long-run estimates and their intervals, from blocks of simulated cycles."""

from simulator.estimation.blocks import Row
from simulator.estimation.common_numbers import CommonRandomNumbers
from simulator.estimation.estimates import Difference, Simulation, largest_values
from simulator.estimation.planning import ENGINES, events_per_cycle, plan, trial, unsupported
from simulator.estimation.runs import Run
from simulator.estimation.simulation import compare, simulate

__all__ = [
    "ENGINES",
    "CommonRandomNumbers",
    "Difference",
    "Row",
    "Run",
    "Simulation",
    "compare",
    "events_per_cycle",
    "largest_values",
    "plan",
    "simulate",
    "trial",
    "unsupported",
]
