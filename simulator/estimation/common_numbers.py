"""Score many policies on one set of random numbers, as a search needs, and judge its winner on a fresh set."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from delaytime import AccuracyError, Outcome, Policy, System, rules
from delaytime.support.types import Array
from simulator.engines import CODE, Cycles, run_policies, unsupported, vector_engine
from simulator.estimation import estimates
from simulator.estimation.planning import plan
from simulator.estimation.runs import Run
from simulator.estimation.workload import events_per_cycle
from simulator.sampling import UNIFORM, Draws, Source, Streams, lives

_VECTOR_CYCLES = 100_000
_SIMPY_EVENTS = 100_000
_FEWEST_SIMPY_CYCLES = 200
_SAMPLED_WAITS = 8000
"""The cycles that are run on the plant's clock to learn how long the wait for a stop is."""
_CONFIDENCE = 0.95


class Rivals(NamedTuple):
    """Two policies on fresh random numbers."""

    cost_rate: float
    failure_rate: float
    rival_cost_rate: float
    margin: float
    """The half-width of the 95% interval for `cost_rate / rival_cost_rate`."""


class CommonRandomNumbers:
    """One sample of components. `policy` is typical of those that will be scored, and sets its size."""

    def __init__(self, system: System, policy: Policy, seed: int) -> None:
        self.system, self.seed = system, seed
        self.by_events = bool(unsupported("vector", system, policy))
        size = _VECTOR_CYCLES
        if self.by_events:
            size = max(round(_SIMPY_EVENTS / events_per_cycle(system, policy)), _FEWEST_SIMPY_CYCLES)
        self.draws = Draws(Streams(seed).child(0).child(0), size)  # no run of `simulate` uses these streams

    def score(self, policies: Sequence[Policy]) -> Array:
        """Two rows: the policies' cost-rates, and their failure rates."""
        scores = []
        for policy in policies:
            run = self._cycles(policy)
            cost = run.cost(self.system).sum()
            failures = np.count_nonzero(run.outcome == CODE[Outcome.FAILURE])
            scores.append(np.array([cost, failures]) / run.length(self.system).sum())
        return np.array(scores).T

    def afresh(self, policy: Policy, rival: Policy) -> Rivals:
        """Both policies in a longer run, on numbers that no score has seen."""
        engine = "simpy" if self.by_events else "vector"
        times_longer = 16 if self.by_events else 10 if self.system.regenerative else 3
        job, cycles = plan(self.system, (policy, rival), engine, self.seed, times_longer * self.draws.size)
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
        return Rivals(
            cost, failure_rate, other, estimates.half_width(moments.error(weights), moments.count, _CONFIDENCE)
        )

    @cached_property
    def _lives(self) -> tuple[Array, Array]:
        return lives(self.system, self.draws)

    @cached_property
    def _ranks(self) -> Array:
        return self.draws.of(UNIFORM, Source.OPPORTUNITY)

    def _cycles(self, policy: Policy) -> Cycles:
        system, draws = self.system, self.draws
        if self.by_events:
            return run_policies("compiled", system, [policy], draws, self._lives)[0]
        if system.regenerative or not rules.takes_opportunities(system, policy):
            return vector_engine.run(system, policy, draws, self._lives)
        errors = vector_engine.inspection_errors(system, draws)
        return vector_engine.resolve(policy, *self._lives, self._dealt_stops(policy), errors)

    def _dealt_stops(self, policy: Policy) -> Array | float:
        """For each component, the age at its first stop from S on.

        Two policies drift apart on the plant's clock, and then share no random numbers. But the wait for a stop
        does not depend on the component that waits, so a short run's waits can be dealt out again by rank.
        """
        system, streams = self.system, self.draws.streams
        defect, delay = (column[:_SAMPLED_WAITS] for column in self._lives)
        errors = vector_engine.inspection_errors(system, Draws(streams, _SAMPLED_WAITS))
        undisturbed = vector_engine.resolve(policy, defect, delay, math.inf, errors)
        stops = vector_engine.first_stops(system, policy, undisturbed, Draws(streams, _SAMPLED_WAITS, dispersed=True))
        stops = np.sort(stops[undisturbed.age >= policy.opportunity_age])
        return stops[(self._ranks * stops.size).astype(int)] if stops.size else math.inf
