"""Hold two engines against each other, for models that have no formulas."""

import math

import numpy as np

from delaytime_model.description import Model
from simulator import Simulation
from simulator.engines import run_models
from simulator.estimation import events_per_cycle
from simulator.machines import run_for
from simulator.sampling import Draws, Streams
from validation.agreement.hypotheses import Check, jumps, normal_check

_SHARED_EVENTS = 50_000
_FEWEST_SHARED_CYCLES = 20
_ROUNDING = 1e-7


def same_cycles(model: Model, seed: int) -> Check:
    """On the same draws, SimPy and the compiled engine must give each cycle the same outcome, length and cost."""
    size = max(round(_SHARED_EVENTS / events_per_cycle(model)), _FEWEST_SHARED_CYCLES)
    same, size = (_alike_lives if model.machine else _alike_cycles)(model, Streams(seed), size)
    return Check(
        engine="simpy",
        quantity="cycles_alike_on_the_same_draws",
        expected=size,
        estimate=same,
        tolerance=0.0,
        detectable_error=1.0,
        test="cycle by cycle",
        passed=same == size,
    )


def _alike_cycles(model: Model, streams: Streams, size: int) -> tuple[int, int]:
    (slow,), (fast,) = (run_models(engine, [model], Draws(streams, size)) for engine in ("simpy", "compiled"))
    ours, theirs = (np.array([run.outcome, run.length(model.main.durations), run.cost(model)]) for run in (slow, fast))
    return int(np.isclose(ours, theirs, rtol=_ROUNDING, atol=0).all(axis=0).sum()), size


def _alike_lives(model: Model, streams: Streams, size: int) -> tuple[int, int]:
    """The same copies must be replaced at the same times and in the same way. The books are one more thing to match."""
    slow, fast = (run_for(model, engine, streams, size) for engine in ("simpy", "compiled"))
    fewest, most = sorted(len(run.replacements) for run in (slow, fast))
    same = np.isclose(slow.replacements[:fewest], fast.replacements[:fewest], rtol=_ROUNDING, atol=0).all(axis=1).sum()
    return int(same) + np.allclose(slow.totals, fast.totals, rtol=_ROUNDING, atol=_ROUNDING), most + 1


def two_sample_checks(model: Model, run: Simulation, reference: Simulation, false_alarm_rate: float) -> list[Check]:
    """Each figure of one run against that of an independent one."""
    expected, estimates = reference.quantities(), run.quantities()
    names = [name for name in reference.standard_errors if name in expected]
    jump = jumps(model, reference, set(reference.counts))
    return [
        normal_check(
            run.engine,
            name,
            expected[name],
            estimates.get(name, 1.0),  # an availability of 1 is not listed
            error=math.hypot(run.standard_errors.get(name, 0.0), reference.standard_errors[name]),
            units=min(each.replications or each.cycles for each in (run, reference)),
            level=false_alarm_rate / len(names),  # Bonferroni
            unseen=jump.get(name, 1) / min(run.cycles, reference.cycles),
            rounding=0.0,
        )
        for name in names
    ]
