"""Long-run estimates and their intervals, from blocks of simulated cycles."""

from simulator.estimation.common_numbers import afresh, sample_size, sampled_figures
from simulator.estimation.estimates import Difference, Simulation, largest_values
from simulator.estimation.machines import ENOUGH_STOPPAGES
from simulator.estimation.planning import plan
from simulator.estimation.simulation import compare, simulate, simulate_roughly
from simulator.estimation.workload import events_per_cycle, mean_cycle, replaced_at

__all__ = [
    "ENOUGH_STOPPAGES",
    "Difference",
    "Simulation",
    "afresh",
    "compare",
    "events_per_cycle",
    "largest_values",
    "mean_cycle",
    "plan",
    "replaced_at",
    "sample_size",
    "sampled_figures",
    "simulate",
    "simulate_roughly",
]
