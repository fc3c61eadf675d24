"""Simulate one policy, or two on common random numbers."""

from dataclasses import replace

from delaytime import NotApplicableError, System, checks, limits, rules
from delaytime.rules import Rule
from delaytime.types import Progress
from simulator import estimates
from simulator.blocks import Tally
from simulator.engines import plan
from simulator.estimates import Difference, Simulation
from simulator.runs import Run
from simulator.streams import settle_seed

_PATIENCE = {"simpy": 1e6, "vector": 1e7}
"""The cycles to run for no other reason than that too few failures have been seen."""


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
    progress: Progress | None = None,
) -> Simulation:
    """Estimate a policy's long-run figures from simulated renewal cycles.

    Runs `cycles` cycles, or until the half-width of the cost-rate's interval is at most `precision`
    times the estimate; given both, it stops at whichever comes first. `records` keeps every cycle for
    `to_frame()`, and `log` keeps SimPy's `events` too. Otherwise memory does not grow with the run.
    Where cycles are not independent, `cycles` is rounded up to whole replications.
    """
    rules.check(system, policy)
    confidence = checks.fraction("confidence", confidence)
    job, total = plan(system, (policy,), engine, settle_seed(seed), cycles, records=records, log=log)
    run = Run(job, progress)
    if precision is None:
        run.extend_to(total, total)
        return estimates.simulation(job, run.tally, confidence, tuple(run.kept))
    wanted = checks.fraction("precision", precision)
    if estimates.infinite_variance(system, policy):
        raise NotApplicableError("the length of a cycle has infinite variance, so no precision can be promised.")

    def too_wide(tally: Tally) -> float:
        rate, weights = estimates.cost_rate(tally)
        margin = estimates.half_width(tally.moments.error(weights), tally.moments.count, confidence)
        return (margin / (wanted * rate)) ** 2 if rate else 0.0

    def shortfall(tally: Tally) -> float:
        # An interval can look narrow only because failures are yet to come; but they may never come.
        for_failures = estimates.ENOUGH_FAILURES / max(estimates.fewest_failures(tally), 1)
        return max(too_wide(tally), min(for_failures, _PATIENCE[job.engine] / tally.cycles))

    most = total if cycles is not None else limits.RECORDS if job.keep else None
    run.extend_until(shortfall, wanted, most)
    result = estimates.simulation(job, run.tally, confidence, tuple(run.kept))
    if too_wide(run.tally) > 1:
        warning = f"The run stopped at {run.cycles:,} cycles, before reaching the precision of {wanted:g}."
        return replace(result, warnings=(*result.warnings, warning))
    return result


def compare(
    system: System,
    first: Rule,
    second: Rule,
    *,
    cycles: int | None = None,
    seed: int | None = None,
    engine: str = "auto",
    confidence: float = 0.95,
    progress: Progress | None = None,
) -> Difference:
    """The first policy's cost-rate minus the second's, with an interval.

    Both meet the same components, so most of the noise cancels.
    """
    rules.check(system, first)
    rules.check(system, second)
    confidence = checks.fraction("confidence", confidence)
    job, total = plan(system, (first, second), engine, settle_seed(seed), cycles)
    run = Run(job, progress)
    run.extend_to(total, total)
    return estimates.difference(job, run.tally, confidence)
