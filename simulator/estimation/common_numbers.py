"""Score many policies on one set of random numbers, as a search needs, and judge its winner on a fresh set."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from delaytime_model import rules
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule
from delaytime_model.support.errors import AccuracyError
from delaytime_model.support.types import Array
from delaytime_model.system import System
from simulator.engines import OUTCOMES, Cycles, run_policies, unsupported, vector_engine
from simulator.estimation import estimates
from simulator.estimation.planning import plan
from simulator.estimation.runs import Run
from simulator.estimation.workload import events_per_cycle
from simulator.sampling import UNIFORM, Source, Streams, lives

_SMALLEST_SAMPLE = 2**14
_GROWTH = 4
"""From one level of effort to the next."""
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


def plain_engine(system: System, policy: Rule) -> str:
    """The fastest that samples plainly."""
    return next(engine for engine in ("vector", "compiled", "simpy") if not unsupported(engine, system, policy))


def sample_size(system: System, policy: Rule, level: int) -> int:
    """The cycles on which to compare policies like this one. Each level has four times as many as the last."""
    engine = plain_engine(system, policy)
    share = 1.0 if engine == "vector" else min(_EVENTS_IN_A_CYCLE[engine] / events_per_cycle(system, policy), 1)
    return int(max(2 ** round(math.log2(_SMALLEST_SAMPLE * share)), _FEWEST_CYCLES) * _GROWTH**level)


def sampled_figures(system: System, policy: Rule, seed: int, size: int) -> dict[str, float]:
    """A policy's long-run figures on the sample that this seed and size stand for, under the names of requirements."""
    totals = sum(_totals(system, block.run(policy)) for block in _blocks(system, seed, size))
    cost, length, inspections, failures, uptime, defective, *outcomes = (np.asarray(totals) / size).tolist()
    return {
        "cost_rate": cost / length,
        "failure_rate": failures / length,
        "mean_time_between_failures": length / failures if failures else math.inf,
        "availability": uptime / length,
        "share_defective": defective / length,
        "cycle_cost": cost,
        "cycle_length": length,
        "inspections": inspections,
        **{f"p_{outcome}": share for outcome, share in zip(OUTCOMES, outcomes, strict=True)},
    }


def _totals(system: System, run: Cycles) -> Array:
    uptime = run.age.sum() - (run.accounts.downtime.sum() if run.accounts else 0)
    sums = [run.cost(system).sum(), run.length(system).sum(), run.inspections.sum(), run.failures, uptime]
    return np.array([*sums, run.time_defective().sum(), *np.bincount(run.outcome, minlength=len(OUTCOMES))])


def _blocks(system: System, seed: int, size: int) -> list["_Block"]:
    """A stress test comes back to the small samples of many systems; of large ones, only the latest is kept."""
    return (_small_samples if size <= _SMALLEST_SAMPLE else _large_sample)(system, seed, size)


def _drawn(system: System, seed: int, size: int) -> list["_Block"]:
    streams = Streams(seed).child(0).child(size)  # no run of `simulate` uses these
    return [_Block(system, streams.child(index), min(size, _BLOCK)) for index in range(math.ceil(size / _BLOCK))]


_small_samples, _large_sample = lru_cache(maxsize=100)(_drawn), lru_cache(maxsize=1)(_drawn)


class _Block:
    """Some components, which every policy meets."""

    def __init__(self, system: System, streams: Streams, size: int) -> None:
        from simulator.sampling.even import EvenDraws  # SciPy's statistics are slow to import

        self.system, self.draws = system, EvenDraws(streams, size)
        self.life = lives(system, self.draws)

    @cached_property
    def errors(self) -> vector_engine.InspectionErrors | None:
        return vector_engine.inspection_errors(self.system, self.draws)

    def run(self, policy: Rule) -> Cycles:
        system, engine = self.system, plain_engine(self.system, policy)
        if engine != "vector" or not isinstance(policy, Policy):
            return run_policies(engine, system, [policy], self.draws, self.life)[0]
        if system.regenerative or not rules.takes_opportunities(system, policy):
            return vector_engine.run(system, policy, self.draws, self.life)
        return vector_engine.resolve(policy, *self.life, self._dealt_stops(policy), self.errors)

    def _dealt_stops(self, policy: Policy) -> Array | float:
        """For each component, the age at its first stop from S on.

        Two policies drift apart on the plant's clock, and then share no random numbers. But the wait for a stop
        does not depend on the component that waits, so one run's waits can be dealt out again by rank.
        """
        undisturbed = vector_engine.resolve(policy, *self.life, math.inf, self.errors)
        stops = vector_engine.first_stops(self.system, policy, undisturbed, self.draws)
        stops = np.sort(stops[undisturbed.age >= policy.opportunity_age])
        ranks = self.draws.of(UNIFORM, Source.OPPORTUNITY)
        return stops[(ranks * stops.size).astype(int)] if stops.size else math.inf


def afresh(system: System, policy: Rule, rival: Rule, seed: int, cycles: int) -> Rivals:
    """Both policies in a run on numbers that no sample has seen."""
    engines = [plain_engine(system, each) for each in (policy, rival)]
    engine = max(engines, key=("vector", "compiled", "simpy").index)
    job, cycles = plan(system, (policy, rival), engine, seed, cycles)
    run = Run(job)
    run.complete(cycles)
    own = estimates.simulation(run, _CONFIDENCE)
    if not own.has_interval:
        raise AccuracyError("the plant does not forget its starting phase, so simulation gives no one cost-rate.")
    failure_rate = own.failure_rate
    cost, own_weights = estimates.cost_rate(run.tally, 0)
    other, other_weights = estimates.cost_rate(run.tally, 1)
    if not other:
        return Rivals(cost, failure_rate, other, math.inf)
    weights = {row: weight / other for row, weight in own_weights.items()}
    weights |= {row: -weight * cost / other**2 for row, weight in other_weights.items()}
    moments = run.tally.moments
    return Rivals(cost, failure_rate, other, estimates.half_width(moments.error(weights), moments.count, _CONFIDENCE))
