"""One policy's long-run figures: computed, simulated, or the one held against the other."""

import os
from collections.abc import Sequence
from pathlib import Path

import simulator
import validation
from delaytime.studies.arguments import ScenarioLike, Subject
from delaytime.studies.doubt import mean_performance
from delaytime.studies.methods import AUTO
from delaytime_model.description import Rule, describe
from delaytime_model.performance import Performance
from delaytime_model.support import files
from delaytime_model.support.types import Progress
from simulator.coverage import MAINTENANCE_LOG, MAINTENANCE_RECORDS
from validation.agreement import Formula

_RECORDED_CYCLES = 1000
"""The default for a file of records: enough for a fit, and few enough to open in a spreadsheet."""


def evaluate(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    method: str = AUTO,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> Performance:
    """A policy's cost-rate and other long-run figures: by the formulas where they apply, and otherwise by simulation.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        method: "auto" for the formulas where they apply, "formulas" or "simulation".
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> result = evaluate("paper:1")
        >>> round(result.cost_rate, 5), result.method
        (0.41763, 'formulas')
    """
    subject = Subject.of(scenario, policy)
    return subject.labelled(
        mean_performance(subject.system, subject.scenario.doubt, subject.policy, method, seed, jobs, progress)
    )


def simulate(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    cycles: int | None = None,
    precision: float | None = None,
    engine: str = "auto",
    confidence: float = 0.95,
    records: bool | str | os.PathLike[str] = False,
    force: bool = False,
    log: bool = False,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> simulator.Simulation:
    """Estimate a policy's long-run figures from simulated renewal cycles.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        cycles: How many renewal cycles to simulate.
        precision: Run until the interval's half-width is at most this share of the estimate, or `cycles` are done.
        engine: "auto" for the fastest that is valid, or "simpy", "compiled", "vector" or "sobol".
        confidence: The level of the interval.
        records: Whether to keep every cycle, for `to_frame()`; or a CSV file, in which they are written for `fit`.
        force: Replace that file if it exists.
        log: Keep SimPy's events too.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        scheduler: The address of a Dask scheduler to send the work to.
        progress: A function that is told, from time to time, the share of the work that is done.
    """
    subject = Subject.of(scenario, policy).at_medians()
    path, needs_events = None if isinstance(records, bool) else Path(records), False
    if path:
        files.require_new(path, force)
        model = describe(subject.system, subject.policy)
        if not model.machine:  # whose simulation says for itself that it keeps no records
            MAINTENANCE_LOG.require(model)
            needs_events = not MAINTENANCE_RECORDS.covers(model)
        if cycles is None and precision is None:
            cycles = _RECORDED_CYCLES
    result = simulator.simulate(
        subject.system,
        subject.policy,
        cycles=cycles,
        precision=precision,
        seed=seed,
        engine=engine,
        confidence=confidence,
        records=bool(records),
        log=log or needs_events,
        jobs=jobs,
        scheduler=scheduler,
        progress=progress,
    )
    if path:
        files.write_frame(path, result.maintenance_log() if needs_events else result.maintenance_records())
    return subject.labelled(result)


def validate(
    scenario: ScenarioLike,
    policy: Rule | None = None,
    *,
    cycles: int | None = None,
    formula: Formula | None = None,
    claim: str | float | None = None,
    false_alarm_rate: float = 0.001,
    engine: str | Sequence[str] | None = None,
    seed: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
) -> validation.Validation:
    """Test the formulas, your own formula or a claimed cost-rate against simulation.

    Where there are no formulas, the SimPy model and the fast engine are held against each other instead.

    Args:
        scenario: A `Scenario`, a `System`, a scenario file, or a name such as "paper:1".
        policy: The policy in question; by default the scenario's own, and for a `System` running to failure.
        cycles: How many renewal cycles each engine runs; by default, enough to expose an error of 1%.
        formula: Your own function of the system and the policy, which returns a cost-rate or a mapping of figures.
        claim: A cost-rate to test. It is allowed the rounding of its last digit.
        false_alarm_rate: The chance, over all checks together, that a right formula fails.
        engine: One or more of "simpy", "compiled" and "vector"; by default SimPy and the fastest.
        seed: Fixes the random numbers. Without it, one is drawn, and the result reports it.
        jobs: How many processes share the work; -1 for all cores. The result is the same.
        progress: A function that is told, from time to time, the share of the work that is done.

    Examples:
        >>> validate("paper:1", claim="0.418", cycles=2000, seed=1).passed
        True
    """
    subject = Subject.of(scenario, policy).at_medians()
    result = validation.validate(
        subject.system,
        subject.policy,
        cycles=cycles,
        seed=seed,
        formula=formula,
        claim=claim,
        false_alarm_rate=false_alarm_rate,
        engines=[engine] if isinstance(engine, str) else engine,
        jobs=jobs,
        progress=progress,
    )
    return subject.labelled(result)
