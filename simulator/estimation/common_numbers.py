"""Score many policies on one set of random numbers, as a search needs, and judge its winner on a fresh set."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from delaytime_model.description import Mode, Model
from delaytime_model.machine_figures import Books
from delaytime_model.performance import time_between
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import Inspection
from simulator.engines import OUTCOMES, Cycles, plain_engine, run_models, vector_engine
from simulator.estimation import estimates, machines
from simulator.estimation.diagnostics import has_no_interval
from simulator.estimation.line_costs import spending
from simulator.estimation.planning import plan
from simulator.estimation.runs import Run
from simulator.estimation.workload import events_per_cycle
from simulator.machines import sampled_rates
from simulator.sampling import UNIFORM, Source, Streams, lives

_SMALLEST_SAMPLE = 2**14
_GROWTH = 4
"""Each level of effort has this many times the cycles of the one before."""
_EVENTS_IN_A_CYCLE = {"compiled": 24, "simpy": 0.15}
"""A sample shrinks if its cycles have more events than this, so that it takes about as long on any engine."""
_FEWEST_CYCLES = 64
_BLOCK = 2**16
_CONFIDENCE = 0.95


class Rivals(NamedTuple):
    """Two policies on fresh random numbers."""

    cost_rate: float
    failure_rate: float
    rival_cost_rate: float
    margin: float
    """The half-width of the 95% interval for `cost_rate / rival_cost_rate`."""


def sample_size(model: Model, level: int) -> int:
    """The cycles on which to compare policies like this one. Each level has four times as many as the last."""
    engine = plain_engine(model)
    share = 1.0 if engine == "vector" else min(_EVENTS_IN_A_CYCLE[engine] / events_per_cycle(model), 1)
    return int(max(2 ** round(math.log2(_SMALLEST_SAMPLE * share)), _FEWEST_CYCLES) * _GROWTH**level)


def sampled_figures(model: Model, seed: int, size: int) -> dict[str, float]:
    """A model's long-run figures on the sample that this seed and size stand for, under the names of requirements."""
    if model.machine:
        return _of_machine(model, seed, size)
    totals = sum(_totals(model, block.run(model)) for block in _blocks(model.main.mode, seed, size))
    cost, others, length, inspections, failures, uptime, defective, *outcomes = (np.asarray(totals) / size).tolist()
    return {
        "cost_rate": cost / length,
        "line_cost_rate": (cost + others) / length,
        "failure_rate": failures / length,
        "mean_time_between_failures": time_between(length, failures),
        "availability": uptime / length,
        "pfd": 1 - uptime / length,
        "share_defective": defective / length,
        "cycle_cost": cost,
        "cycle_length": length,
        "inspections": inspections,
        **{f"p_{outcome}": share for outcome, share in zip(OUTCOMES, outcomes, strict=True)},
    }


def _of_machine(model: Model, seed: int, size: int) -> dict[str, float]:
    figures = Books(model).figures(sampled_rates(model, plain_engine(model), seed, size))
    return {
        **{name: value for name, value in figures.items() if isinstance(value, float)},
        **{f"p_{outcome}": share for outcome, share in figures["probabilities"].items()},
        "line_cost_rate": figures["cost_rate"],
        "failure_rate": 1 / figures["mean_time_between_failures"],
    }


def _totals(model: Model, run: Cycles) -> Array:
    others = sum(each.cost.sum() for each in spending(model, run, np.array([0, run.age.size])))
    uptime = run.age.sum() - (run.accounts.downtime.sum() if run.accounts else 0)
    sums = [run.cost(model).sum(), others, run.length(model.main.durations).sum(), run.inspections.sum(), run.failures]
    return np.array([*sums, uptime, run.time_defective().sum(), *np.bincount(run.outcome, minlength=len(OUTCOMES))])


def _blocks(mode: Mode, seed: int, size: int) -> list["_Block"]:
    """A stress test comes back to the small samples of many systems; of large ones, only the latest is kept."""
    return (_small_samples if size <= _SMALLEST_SAMPLE else _large_sample)(mode, seed, size)


def _drawn(mode: Mode, seed: int, size: int) -> list["_Block"]:
    streams = Streams(seed).child(0).child(size)  # no run of `simulate` uses these
    return [_Block(mode, streams.child(index), min(size, _BLOCK)) for index in range(math.ceil(size / _BLOCK))]


_small_samples, _large_sample = lru_cache(maxsize=100)(_drawn), lru_cache(maxsize=1)(_drawn)


class _Block:
    """Some components, which every policy meets."""

    def __init__(self, mode: Mode, streams: Streams, size: int) -> None:
        from simulator.sampling.even import EvenDraws  # SciPy's statistics are slow to import

        self.draws = EvenDraws(streams, size)
        self.life = lives(mode, self.draws)
        self.errors: dict[Inspection, vector_engine.InspectionErrors | None] = {}

    def run(self, model: Model) -> Cycles:
        engine = plain_engine(model)
        if engine != "vector":
            return run_models(engine, [model], self.draws, self.life)[0]
        if model.is_poisson_plant or not model.heeds_stops(model.main):
            return vector_engine.run(model, self.draws, self.life)
        return self._with_dealt_stops(model)

    def _with_dealt_stops(self, model: Model) -> Cycles:
        """Two policies drift apart on the plant's clock, and then share no random numbers.

        But the wait for a stop does not depend on the component that waits, so one run's waits can be dealt out
        again by rank.
        """
        system, policy, _ = model.paper_form
        if system.inspection not in self.errors:
            self.errors = {system.inspection: vector_engine.inspection_errors(system, self.draws)}
        errors = self.errors[system.inspection]
        undisturbed = vector_engine.resolve(policy, *self.life, math.inf, errors)
        stops = vector_engine.first_stops(system, policy, undisturbed, self.draws)
        stops = np.sort(stops[undisturbed.age >= policy.opportunity_age])
        if not stops.size:
            return undisturbed
        ranks = self.draws.of(UNIFORM, Source.OPPORTUNITY)
        return vector_engine.resolve(policy, *self.life, stops[(ranks * stops.size).astype(int)], errors)


def afresh(model: Model, rival: Model, seed: int, cycles: int) -> Rivals:
    """Two models that differ only in their tasks, in a run on numbers that no sample has seen."""
    if model.machine:
        watched = machines.watch((model, rival), plain_engine(model, rival), seed, cycles)
        own, other = (float(watched.cost_rates(policy).mean()) for policy in range(2))
        failures = float(watched.books.failure_count(watched.totals)) / watched.job.time
        return Rivals(own, failures, other, machines.ratio_margin(watched, _CONFIDENCE))
    job, cycles = plan((model, rival), plain_engine(model, rival), seed, cycles)
    run = Run(job)
    run.complete(cycles)
    if has_no_interval(job, run.tally):
        raise AccuracyError("the plant does not forget its starting phase, so simulation gives no one cost-rate.")
    failure_rate = estimates.failure_rate(run.tally)
    cost, own_weights = estimates.cost_rate(run.tally, 0)
    other, other_weights = estimates.cost_rate(run.tally, 1)
    if not other:
        return Rivals(cost, failure_rate, other, math.inf)
    weights = {row: weight / other for row, weight in own_weights.items()}
    weights |= {row: -weight * cost / other**2 for row, weight in other_weights.items()}
    moments = run.tally.moments
    return Rivals(cost, failure_rate, other, estimates.half_width(moments.error(weights), moments.count, _CONFIDENCE))
