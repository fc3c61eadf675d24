"""Whole machines. They seldom renew as a whole, so they are run for a time, and not for a number of cycles."""

from simulator.machines.pace import events_per_life
from simulator.machines.replications import MachineJob, engine_for, machine_job
from simulator.machines.samples import run_for, sampled_rates

__all__ = ["MachineJob", "engine_for", "events_per_life", "machine_job", "run_for", "sampled_rates"]
