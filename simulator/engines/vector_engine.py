"""The `vector` engine: the same cycles as the process model, a block at a time in NumPy."""

import math

import numpy as np

from delaytime_model.description import Model, takes_opportunities
from delaytime_model.distributions import Exponential
from delaytime_model.outcomes import TIE, Outcome
from delaytime_model.policy import Policy
from delaytime_model.support.types import Array
from delaytime_model.system import PERFECT, Inspection, System
from simulator.engines.cycles import CODE, Cycles
from simulator.engines.numba_check import require_compiled
from simulator.sampling import Draws, Source, lives, plant_gaps

_UNIT = Exponential(mean=1)


def run(model: Model, draws: Draws, life: tuple[Array, Array] | None = None) -> Cycles:
    """A cycle for each of the draws. `life` saves drawing X and H again for another policy."""
    system, policy, _ = model.paper_form
    defect_age, delay = life or lives(model.main.mode, draws)
    errors = inspection_errors(system, draws)
    opportunity: Array | float = math.inf
    if takes_opportunities(system, policy) and system.regenerative:
        # A Poisson stream has no memory, so the wait from S is all that matters of it.
        opportunity = policy.opportunity_age + draws.of(Exponential(rate=system.opportunity_rate), Source.OPPORTUNITY)
    elif is_partly_compiled(model):
        undisturbed = resolve(policy, defect_age, delay, math.inf, errors)
        opportunity = first_stops(system, policy, undisturbed, draws)
    return resolve(policy, defect_age, delay, opportunity, errors)


def is_partly_compiled(model: Model) -> bool:
    """Whether a run needs `first_stops`, because the policy uses the stops of a plant that has a memory."""
    system, policy, _ = model.paper_form
    return takes_opportunities(system, policy) and not system.regenerative


def resolve(
    policy: Policy,
    defect_age: Array,
    delay: Array,
    opportunity: Array | float,
    errors: "InspectionErrors | None" = None,
) -> Cycles:
    """How each cycle ends, given X, H and the age at its first opportunity from S on."""
    schedule = Schedule(policy)
    failure = defect_age + delay
    clean = schedule.count_before(defect_age)
    finding = schedule.age_of(clean if errors is None else errors.first_report(clean))
    age = np.minimum(failure, finding)
    np.minimum(age, opportunity, out=age)
    np.minimum(age, policy.age_limit, out=age)
    last = age * (1 + TIE)
    # Outcomes are numbered in their order at equal ages, so the code counts those that did not come in time.
    not_failed = failure > last
    not_found = not_failed & (finding > last)
    outcome = not_failed.view(np.int8) + not_found + (not_found & (opportunity > last))
    # An inspection at the age of replacement is done, unless the component failed just then.
    inspections = schedule.count_before(age * (1 + 2 * TIE * not_failed))
    if errors is not None:
        reported = not_failed & ~not_found
        outcome[reported & (errors.alarm < clean)] = CODE[Outcome.FALSE_ALARM]
        inspections = errors.performed(inspections - reported, clean) + reported
    return Cycles(outcome, age, inspections, defect_age, delay)


class Schedule:
    """A policy's inspections, looked up for many components at once."""

    def __init__(self, policy: Policy) -> None:
        self.due, self.interval = policy.inspections_due, policy.interval
        self.ages = np.array([] if self.interval else [*policy.schedule(), math.inf])

    def count_before(self, age: Array) -> Array:
        """How many fall before each age by more than rounding."""
        if self.interval is None:
            return self.ages[:-1].searchsorted(age / (1 + TIE)).astype(float)
        count = np.asarray(age * (1 / (self.interval * (1 + TIE))))  # the rest is in place, to stay in the cache
        np.floor(count, out=count)
        return count if self.due == math.inf else np.asarray(np.minimum(count, self.due, out=count))

    def age_of(self, index: Array) -> Array:
        """The age at the inspection that follows `index` others; infinite if there is none."""
        if self.interval is None:
            return np.asarray(self.ages[np.minimum(index, self.due).astype(int)])
        age = np.asarray(index + 1.0)
        age *= self.interval
        with np.errstate(divide="ignore"):
            age /= index < self.due
        return age


class InspectionErrors:
    """Fallible inspection. Each one that is due errs independently, so runs of them are geometric."""

    def __init__(self, quality: Inspection, draws: Draws) -> None:
        self.quality, self.streams = quality, draws.streams
        self.alarm = _run_length(quality.alarm, draws.of(_UNIT, Source.ALARM))
        self.misses = _run_length(quality.detection, draws.of(_UNIT, Source.DETECTION))

    def first_report(self, clean: Array) -> Array:
        """How many inspections fall due before one reports a defect, if `clean` fall before the defect."""
        return np.where(self.alarm < clean, self.alarm, clean + self.misses)

    def performed(self, silent: Array, clean: Array) -> Array:
        """How many of those that reported nothing were performed, and not skipped."""
        quality = self.quality
        if not quality.skipped:
            return silent
        rng = self.streams.of(Source.SKIP)
        good = np.minimum(silent, clean)
        skipped = (
            rng.binomial(np.minimum(count, 1e18).astype(np.int64), min(quality.skipped / (1 - chance), 1))
            for count, chance in ((good, quality.alarm), (silent - good, quality.detection))
        )
        return np.asarray(silent - sum(skipped))


def inspection_errors(system: System, draws: Draws) -> InspectionErrors | None:
    return None if system.inspection == PERFECT else InspectionErrors(system.inspection, draws)


def _run_length(chance: float, exponentials: Array) -> Array:
    """The number of trials before the first that succeeds."""
    if 0 < chance < 1:
        return np.asarray(np.floor(exponentials / -math.log1p(-chance)))
    return np.full(exponentials.size, 0.0 if chance else math.inf)


def first_stops(system: System, policy: Policy, undisturbed: Cycles, draws: Draws) -> Array:
    """The age at each cycle's first stop of the plant from S on. For a cycle that ends before S, any later age.

    Each cycle starts where the last one ended, so this is the one step that cannot be vectorised, and is compiled.
    Time is kept from the latest renewal, so that ties survive a long run.
    """
    require_compiled('engine "vector", with these shutdowns,')
    from simulator.engines.compiled import take_stops

    opens, pause = policy.opportunity_age / (1 + TIE), system.durations.opportunity
    yields = undisturbed.outcome == CODE[Outcome.AGE_LIMIT]  # only the age limit gives way at equal ages
    deadlines = undisturbed.age * np.where(yields, 1 + TIE, 1 - TIE)
    lengths, stops = undisturbed.length(system.durations).copy(), np.full(deadlines.size, math.nan)
    batches, stop, cycle = plant_gaps(system.opportunities, draws.streams.of(Source.PLANT, 0), draws.dispersed), 0.0, 0
    while cycle < stops.size:
        stop, cycle = take_stops(next(batches), stop, cycle, opens, pause, deadlines, lengths, stops)
    return stops
