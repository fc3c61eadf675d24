"""Reasons not to trust a run's interval, in words."""

import math
from collections.abc import Iterator

from delaytime_model.description import infinite_variance
from delaytime_model.opportunities import Renewal
from delaytime_model.outcomes import Outcome
from simulator.coverage import SOBOL
from simulator.engines import CODE, ENOUGH_FAILURES
from simulator.estimation.blocks import Job, Tally
from simulator.estimation.skewness import ENOUGH_EXTREMES


def _failures(tally: Tally) -> int:
    return int((tally.counts[:, CODE[Outcome.FAILURE]] + tally.repairs).min())


def effective_failures(tally: Tally) -> float:
    """Of the policy that has the fewest. Under importance sampling, a failure of little weight counts for little."""
    if tally.failure_weights is not None:  # Kish's effective sample size
        return min(total**2 / squares if squares else 0.0 for total, squares in tally.failure_weights.tolist())
    return float(_failures(tally))


def extremes(tally: Tally) -> float:
    """How many cycles the variance rests on, for the policy that has the fewest."""
    return min((each.extremes() for each in tally.skewness), default=math.inf)


def has_no_interval(job: Job, tally: Tally) -> bool:
    """Whether the plant has a memory, and the run cannot show that it has forgotten its start."""
    return bool(job.rhythm) and (tally.mixing is None or tally.mixing.has_failed)


def is_stuck(job: Job, tally: Tally) -> bool:
    return has_no_interval(job, tally) and tally.mixing is not None and tally.mixing.is_stuck


def cautions(job: Job, tally: Tally) -> tuple[str, ...]:
    found = [*_memory(job, tally), *_few_failures(job, tally), *_infinite_variance(job)]
    return (*(found or _skewed(tally)), *_neighbours_failures(job, tally))


def _memory(job: Job, tally: Tally) -> Iterator[str]:
    if not has_no_interval(job, tally):
        return
    length = f"{job.block_size:,} cycles each"
    if is_stuck(job, tally):
        yield (
            f"No interval is given: the long run depends on the plant's starting phase, as far as replications of "
            f"{length} can show. Those that started at different phases stayed apart. The figures are for a plant "
            "that starts with everything new."
        )
        return
    way_on = ""
    if job.keep:
        way_on = "Run without records or a log."
    elif job.engine == "simpy":
        way_on = 'Use engine "auto".'
    yield (
        f"No interval is given, and the figures may be biased: replications of {length} are too short to show that "
        f"the plant has forgotten its starting phase. {way_on}"
    ).strip()


def _few_failures(job: Job, tally: Tally) -> Iterator[str]:
    failures = effective_failures(tally)
    if failures >= ENOUGH_FAILURES:
        return
    seen = _failures(tally)
    what = f"Only {seen} failures were seen"
    if seen > failures + 1:
        what = f"The {seen:,} failures that were seen are so unevenly weighted that they count as only {failures:.0f}"
    can_use_sobol = SOBOL.covers(*job.models)
    other_engine = ', or use engine "sobol"' if job.engine != "sobol" and can_use_sobol else ""
    yield (
        f"{what}, too few to trust the interval (it needs {ENOUGH_FAILURES}), unless failure is impossible. "
        f"Run more cycles{other_engine}."
    )


def _infinite_variance(job: Job) -> Iterator[str]:
    model, stream = job.models[0], job.models[0].opportunities
    if any(map(infinite_variance, job.models)):
        yield "The length of a cycle has infinite variance, so the interval cannot be trusted."
    takes_them = any(each.heeds_stops(each.main) for each in job.models)
    if isinstance(stream, Renewal) and stream.gaps.variance == math.inf and takes_them:
        yield "The gaps between opportunities have infinite variance, so the interval cannot be trusted."
    for part in model.neighbours:
        if infinite_variance(model, part):
            yield f"The cycles of {part.key} have infinite variance, so the intervals cannot be trusted."


def _skewed(tally: Tally) -> Iterator[str]:
    if (count := extremes(tally)) < ENOUGH_EXTREMES:
        yield (
            f"The run has a heavy tail: its variance rests on about {max(count, 1):.0f} extreme cycles, too few to "
            f"trust the interval (it needs {ENOUGH_EXTREMES}). Run more cycles, or set a lower age limit."
        )


def _neighbours_failures(job: Job, tally: Tally) -> Iterator[str]:
    for index, part in enumerate(job.models[0].neighbours):
        if tally.neighbour_failures is not None and (seen := tally.neighbour_failures[index]) < ENOUGH_FAILURES:
            yield (
                f"Only {seen} failures of {part.name or part.key} were seen, too few to trust its "
                f"standard error or the whole line's (they need {ENOUGH_FAILURES}), unless failure is impossible."
            )
