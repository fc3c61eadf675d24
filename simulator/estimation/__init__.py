"""Long-run estimates and their intervals, from blocks of simulated cycles."""

from simulator.engines import ENGINES, unsupported
from simulator.estimation.blocks import Row
from simulator.estimation.common_numbers import afresh, plain_engine, sample_size, sampled_figures
from simulator.estimation.estimates import Difference, Simulation, largest_values
from simulator.estimation.planning import plan
from simulator.estimation.simulation import compare, simulate
from simulator.estimation.workload import events_per_cycle, trial

__all__ = [
    "ENGINES",
    "Difference",
    "Row",
    "Simulation",
    "afresh",
    "compare",
    "events_per_cycle",
    "largest_values",
    "plain_engine",
    "plan",
    "sample_size",
    "sampled_figures",
    "simulate",
    "trial",
    "unsupported",
]
