"""Hold two engines against each other, for models that have no formulas."""

import math

import numpy as np

from delaytime_model.description import Model
from simulator import Simulation
from simulator.engines import run_models
from simulator.estimation import events_per_cycle
from simulator.sampling import Draws, Streams
from validation.agreement.hypotheses import Check, jumps, normal_check

_SHARED_EVENTS = 50_000
_FEWEST_SHARED_CYCLES = 20
_ROUNDING = 1e-7


def same_cycles(model: Model, seed: int) -> Check:
    """On the same draws, SimPy and the compiled engine must give each cycle the same outcome, length and cost."""
    draws = Draws(Streams(seed), max(round(_SHARED_EVENTS / events_per_cycle(model)), _FEWEST_SHARED_CYCLES))
    (slow,), (fast,) = (run_models(engine, [model], draws) for engine in ("simpy", "compiled"))
    ours, theirs = (np.array([run.outcome, run.length(model.main.durations), run.cost(model)]) for run in (slow, fast))
    same = int(np.isclose(ours, theirs, rtol=_ROUNDING, atol=0).all(axis=0).sum())
    return Check(
        engine="simpy",
        quantity="cycles_alike_on_the_same_draws",
        expected=draws.size,
        estimate=same,
        tolerance=0.0,
        detectable_error=1.0,
        test="cycle by cycle",
        passed=same == draws.size,
    )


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
