"""How a policy fares under one truth, and the best that can be done there: by formulas or by simulation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import analytic
import simulator
from analytic.descent import Descent
from analytic.families import NEVER, Point, Space
from analytic.objective import Objective, formula_scorer
from analytic.search import Climb, Search
from delaytime import Outcome, Policy, System, rules
from delaytime.types import Array
from simulator import estimates, process_engine, vector_engine
from simulator.cycles import CODE, Cycles
from simulator.engines import events_per_cycle, plan, unsupported
from simulator.lives import UNIFORM, lives
from simulator.runs import Run
from simulator.streams import Draws, Source, Streams

_WAITS = 8000


@dataclass(frozen=True)
class Verdict:
    """A policy beside the best one found."""

    cost_rate: float
    failure_rate: float
    best_cost_rate: float
    interval: tuple[float, float] | None = None
    """Of the regret, at 95%, if it was simulated."""

    @property
    def regret(self) -> float:
        if not self.best_cost_rate:
            return math.inf if self.cost_rate else 0.0
        return self.cost_rate / self.best_cost_rate - 1


class FormulaTruth:
    method = "formulas"

    def __init__(self, system: System) -> None:
        self.system, self.objective = system, Objective(system, formula_scorer(system))

    def optimise(self, space: Space, seeds: list[Point]) -> Point:
        """The global search, seeded by what is known in place of the optima of all the simpler families."""
        plain = Search(self.objective).best(space.narrowed(layout="periodic", inspections=0))
        self.objective.score(seeds)
        found = Climb(self.objective, space).run([*filter(None, [plain]), *seeds])
        self.best = min([*filter(None, [found]), *seeds], key=self.objective.rank)
        return self.best

    def judge(self, policy: Policy) -> Verdict:
        own, best = (analytic.evaluate(self.system, each) for each in (policy, self.best.policy()))
        return Verdict(own.cost_rate, own.failure_rate, best.cost_rate)


class SimulatedTruth:
    """Policies are compared on one set of random numbers, and the winner is scored on a fresh one."""

    method = "simulation"

    def __init__(self, system: System, policy: Policy, seed: int) -> None:
        self.system, self.seed = system, seed
        self.by_events = bool(unsupported("vector", system, policy))
        size = max(round(100_000 / events_per_cycle(system, policy)), 200) if self.by_events else 100_000
        self.draws = Draws(Streams(seed).child(0).child(0), size)  # no run of `simulate` uses these streams
        self.objective = Objective(system, self._score, smooth=False)

    @cached_property
    def _lives(self) -> tuple[Array, Array]:
        return lives(self.system, self.draws)

    @cached_property
    def _ranks(self) -> Array:
        return self.draws.of(UNIFORM, Source.OPPORTUNITY)

    def _cycles(self, policy: Policy) -> Cycles:
        system, draws = self.system, self.draws
        if self.by_events:
            return process_engine.play(system, policy, *self._lives, streams=draws.streams)
        if system.regenerative or not rules.takes_opportunities(system, policy):
            return vector_engine.run(system, policy, draws, self._lives)
        # Two policies drift apart on the plant's clock, and then share no luck. But the wait for a stop does
        # not depend on the component that waits, so a short run's waits can be dealt out again by rank.
        few, defect, delay = Draws(draws.streams, _WAITS), self._lives[0][:_WAITS], self._lives[1][:_WAITS]
        alone = vector_engine.resolve(policy, defect, delay, math.inf, vector_engine.luck_for(system, few))
        stops = vector_engine.first_stops(system, policy, alone, draws.streams)
        stops = np.sort(stops[alone.age >= policy.opportunity_age])
        dealt = stops[(self._ranks * stops.size).astype(int)] if stops.size else math.inf
        return vector_engine.resolve(policy, *self._lives, dealt, vector_engine.luck_for(system, draws))

    def _score(self, policies: Sequence[Policy]) -> Array:
        scores = []
        for policy in policies:
            run = self._cycles(policy)
            totals = run.cost(self.system).sum(), np.count_nonzero(run.outcome == CODE[Outcome.FAILURE])
            scores.append(np.array(totals) / run.length(self.system).sum())
        return np.array(scores).T

    def optimise(self, space: Space, seeds: list[Point]) -> Point:
        search = Descent(self.objective, space)
        self.objective.score(seeds)
        best = min([*search.admit([seeds])[0], *seeds], key=self.objective.rank)
        self.best = coarse_descent(search, best, (0.25, 0.15, 0.15, 0.08, 0.08, 0.04, 0.04, 0.02))
        return self.best

    def judge(self, policy: Policy) -> Verdict:
        pair = (policy, self.best.policy())
        job, cycles = plan(
            self.system,
            pair,
            "simpy" if self.by_events else "vector",
            self.seed,
            (16 if self.by_events else 10 if self.system.regenerative else 3) * self.draws.size,
        )
        run = Run(job)
        run.extend_to(cycles, cycles)
        own: simulator.Simulation = estimates.simulation(job, run.tally, 0.95)
        (cost, up), (best, down) = (estimates.cost_rate(run.tally, index) for index in (0, 1))
        if not best:
            return Verdict(cost, own.failure_rate, best)
        weights = {row: w / best for row, w in up.items()} | {row: -w * cost / best**2 for row, w in down.items()}
        margin = estimates.half_width(run.tally.moments.error(weights), run.tally.moments.count, 0.95)
        regret = cost / best - 1
        # If the policy beats the winner on fresh numbers, it is itself the best that is known.
        return Verdict(cost, own.failure_rate, min(best, cost), (max(regret - margin, 0), max(regret + margin, 0)))


Truth = FormulaTruth | SimulatedTruth


def truth_for(system: System, policy: Policy, seed: int) -> Truth:
    return SimulatedTruth(system, policy, seed) if rules.without_formulas(system) else FormulaTruth(system)


def coarse_descent(search: Descent, point: Point, sizes: Sequence[float]) -> Point:
    """A few rounds of steps, each variable in turn, for objectives that are dear or rough."""
    rank = search.objective.rank
    for size in sizes:
        point = min([point, *search.admit([_leaps(search, point)])[0]], key=rank)
        for name in search.space.variables(point)[-8:]:
            if name in search.space.variables(point):
                point = min([point, *search.admit([search.moves(point, name, [size])[:8]])[0]], key=rank)
    return point


def _leaps(search: Descent, point: Point) -> Iterator[Point]:
    """The changes that small steps cannot make."""
    count, interval, start, limit, ages = point
    typical = search.objective.scales.typical
    if 0 < count < NEVER and not ages:
        for other in (count - 1, count + 1):
            yield search.space.moved(point, "inspections", other)
            yield Point(other, interval * count / max(other, 1), start, limit)
    elif not count:
        yield from (Point(k, min(start, limit, typical) / (k + 1), start, limit) for k in (1, 3))
    yield point.put("age_limit", NEVER if limit < NEVER else max(typical, 1.5 * start if start < NEVER else 0))
    if start == NEVER:
        yield point.put("opportunity_age", min(limit, typical) / 2)
