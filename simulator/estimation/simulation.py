"""Simulate one policy, or two on common random numbers."""

import math
from dataclasses import replace
from functools import partial

from delaytime_model import limits
from delaytime_model.description import Rule, checked, infinite_variance
from delaytime_model.support import checks
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.support.types import Progress
from delaytime_model.support.workers import workers
from delaytime_model.system import System
from simulator.engines import ENOUGH_FAILURES
from simulator.estimation import estimates, machines
from simulator.estimation.blocks import Job, Tally
from simulator.estimation.diagnostics import effective_failures, extremes
from simulator.estimation.estimates import Difference, Simulation
from simulator.estimation.planning import plan
from simulator.estimation.runs import Run
from simulator.estimation.skewness import ENOUGH_EXTREMES
from simulator.sampling import settle_seed

_PATIENCE = {"simpy": 1e6, "compiled": 1e7, "vector": 1e7, "sobol": 1e6}
"""The cycles to run for no other reason than that too few failures, or extreme cycles, have been seen."""
_ROUGH_REPLICATIONS, _ROUGH_CONFIDENCE = 4, 0.95


def simulate(
    system: System,
    policy: Rule,
    *,
    cycles: int | None = None,
    precision: float | None = None,
    seed: int | None = None,
    engine: str = "auto",
    confidence: float = 0.95,
    records: bool = False,
    log: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Estimate a policy's long-run figures from simulated renewal cycles.

    Given both `cycles` and `precision`, it stops at whichever comes first. Unless cycles are kept, memory does not grow
    with the run. Where cycles are not independent, `cycles` is rounded up to whole replications, and those are
    lengthened until the plant has forgotten how it started. In a machine, a cycle is the life of any one copy.

    Args:
        system: The component, its plant and its costs.
        policy: When to inspect and when to replace.
        cycles: How many renewal cycles to simulate.
        precision: Run until the interval's half-width is at most this share of the estimate.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        engine: "auto" for the fastest that is valid, or "simpy", "compiled", "vector" or "sobol".
        confidence: The level of the interval.
        records: Keep every cycle, for `to_frame()`.
        log: Keep SimPy's events too.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        scheduler: The address of a Dask scheduler to send the work to.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> from delaytime import paper_case
        >>> case = paper_case(1)
        >>> low, high = simulate(case.system, case.policy, cycles=100_000, seed=1).confidence_interval
        >>> low < 0.41763 < high
        True
    """
    model = checked(system, policy)
    confidence = checks.fraction("confidence", confidence)
    wanted = None if precision is None else checks.fraction("precision", precision)
    if wanted and infinite_variance(model):
        raise NotApplicableError("the length of a cycle has infinite variance, so no precision can be promised.")
    seed = settle_seed(seed)
    if model.machine:
        machines.refuse_records(records, log)
        with workers(jobs, scheduler) as mapper:
            watched = machines.watch((model,), engine, seed, cycles, mapper, progress, wanted, confidence)
        result = machines.simulation(watched, confidence, system, policy)
        return _short_of(result, wanted) if wanted and watched.too_wide(wanted, confidence) > 1 else result
    job, total = plan((model,), engine, seed, cycles, records=records, log=log, to_precision=bool(wanted))
    with workers(jobs, scheduler) as mapper:
        run = Run(job, progress, mapper)
        if wanted:
            longest = limits.RECORDS if job.keep else None
            most = longest if cycles is None else int(cycles)
            run.extend_until(partial(_shortfall, job, wanted, confidence), wanted, most)
        else:
            run.complete(total)
    result = estimates.simulation(run, confidence, system, policy)
    if wanted and result.has_interval and _too_wide(wanted, confidence, run.tally) > 1:
        return _short_of(result, wanted)
    return result


def simulate_roughly(system: System, policy: Rule, *, cycles: int, seed: int, engine: str) -> Simulation:
    """`simulate`, for a caller that needs only the means, and knows that the plant soon forgets how it started.

    Most of the time of a short run goes into setting up the many replications that an interval needs.
    It does not take a machine.
    """
    job, total = plan((checked(system, policy),), engine, seed, cycles)
    run = Run(replace(job, block_size=math.ceil(total / _ROUGH_REPLICATIONS)) if job.rhythm else job)
    run.extend_to(total, total)
    return estimates.simulation(run, _ROUGH_CONFIDENCE, system, policy)


def _short_of(result: Simulation, precision: float) -> Simulation:
    warning = f"The run stopped at {result.cycles:,} cycles, before reaching the precision of {precision:g}."
    return replace(result, warnings=(*result.warnings, warning))


def _too_wide(precision: float, confidence: float, tally: Tally) -> float:
    """The factor by which the variance must yet fall."""
    rate, weights = estimates.cost_rate(tally)
    margin = estimates.half_width(tally.moments.error(weights), tally.moments.count, confidence)
    return (margin / (precision * rate)) ** 2 if rate else 0.0


def _shortfall(job: Job, precision: float, confidence: float, tally: Tally) -> float:
    # An interval can look narrow only because failures or extreme cycles are yet to come; but they may never come.
    for_rare_cycles = max(
        ENOUGH_FAILURES / max(effective_failures(tally), 1), ENOUGH_EXTREMES / max(extremes(tally), 1)
    )
    return max(_too_wide(precision, confidence, tally), min(for_rare_cycles, _PATIENCE[job.engine] / tally.cycles))


def compare(
    system: System,
    first: Rule,
    second: Rule,
    *,
    cycles: int | None = None,
    seed: int | None = None,
    engine: str = "auto",
    confidence: float = 0.95,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Difference:
    """The first policy's cost-rate minus the second's, with an interval.

    Both meet the same components, so most of the noise cancels.

    Args:
        system: The component, its plant and its costs.
        first: One policy.
        second: The policy that it is held against.
        cycles: How many renewal cycles to simulate.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        engine: "auto" for the fastest that is valid, or "simpy", "compiled", "vector" or "sobol".
        confidence: The level of the interval.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        scheduler: The address of a Dask scheduler to send the work to.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    models = checked(system, first), checked(system, second)
    confidence = checks.fraction("confidence", confidence)
    if models[0].machine:
        with workers(jobs, scheduler) as mapper:
            return machines.difference(
                machines.watch(models, engine, settle_seed(seed), cycles, mapper, progress), confidence
            )
    job, total = plan(models, engine, settle_seed(seed), cycles)
    with workers(jobs, scheduler) as mapper:
        run = Run(job, progress, mapper)
        run.complete(total)
    return estimates.difference(run, confidence)
