"""Plan a run: its engine, the size of its blocks, and how many cycles it has."""

import math
from dataclasses import replace
from typing import NamedTuple

from delaytime_model import limits
from delaytime_model.description import Feature, Model
from delaytime_model.opportunities import Calendar, Renewal
from delaytime_model.support import checks
from delaytime_model.support.errors import NotApplicableError
from simulator.coverage import VECTOR
from simulator.engines import choose_engine, sobol_design
from simulator.estimation.blocks import Job
from simulator.estimation.workload import events_per_cycle, mean_cycle

_RECORDS, _LOG = (Feature.RECORDS, "records"), (Feature.LOG, "log")
REPLICATIONS = 32
"""The fewest on which to base an interval when cycles are not independent."""
LARGEST_SCRAMBLING = 2**22
_FIRST_SCRAMBLING = 2**11
"""Of a run to a precision, which starts afresh with longer ones if it needs them."""
_SOBOL_CYCLES = 2**20

_VECTOR_BLOCK = 2**16
"""Small enough for a block's arrays to stay in cache."""
_VECTOR_CYCLES = 1_000_000

_COMPILED_BLOCK_EVENTS = 2**22
_COMPILED_EVENTS = 64_000_000

_SIMPY_BLOCK_EVENTS = 2**17
_SIMPY_EVENTS = 3_200_000
_FEWEST_EVENTS = 32
"""A cycle with fewer counts as having this many, so that all ordinary policies get the same blocks."""
_FEWEST_CYCLES = 100

_LONGEST_REPLICATION = 2**19
"""This keeps memory flat."""
_PATIENCE = {"simpy": 2 * _SIMPY_EVENTS, "vector": 2**29, "compiled": 2**29}
"""The most events in a run that is lengthened unasked: some tens of seconds."""
_FEWEST_RHYTHMS = 2
"""In a replication, so that each sees all that the plant does."""
_SLOWEST_RHYTHM = 50_000
_LARGEST_CV = 10


class Plan(NamedTuple):
    job: Job
    cycles: int
    """How many to run if no precision is asked for."""


def plan(
    models: tuple[Model, ...],
    engine: str,
    seed: int,
    cycles: int | None = None,
    *,
    records: bool = False,
    log: bool = False,
    to_precision: bool = False,
) -> Plan:
    """Refuses what cannot be run."""
    keep = records or log
    if cycles is not None:
        cycles = checks.whole("cycles", cycles, least=2, most=limits.RECORDS if keep else limits.CYCLES)
    asked = [setting for setting, is_asked in ((_RECORDS, records), (_LOG, log)) if is_asked]
    engine = choose_engine(engine, models, None if to_precision else cycles, asked)
    job = Job(models, engine, seed, _VECTOR_BLOCK, keep=keep, log=log)
    if engine == "sobol":
        return _scramblings(job, cycles or _SOBOL_CYCLES, to_precision)

    job, usual = _blocks(job)
    cycles = cycles or usual
    if not any(model.has_memory for model in models):
        return Plan(job, cycles)
    return _replications(job, min(cycles, usual) if to_precision else cycles)


def _power_of_two(at_most: float) -> int:
    return 1 << max(math.floor(math.log2(at_most)), 0)


def _scramblings(job: Job, cycles: int, to_precision: bool) -> Plan:
    size = min(_power_of_two(cycles / REPLICATIONS), _FIRST_SCRAMBLING if to_precision else LARGEST_SCRAMBLING)
    coordinates = sobol_design.design(job.models).coordinates
    job = replace(job, block_size=size, replicated=True, coordinates=coordinates)
    return Plan(job, max(cycles, REPLICATIONS * size))


def _blocks(job: Job) -> Plan:
    """The size of a block, and the usual length of a run."""
    if job.engine == "vector" and job.models[0].is_poisson_plant:
        return Plan(job, _VECTOR_CYCLES)
    events = max(_checked_events(job), _FEWEST_EVENTS)
    if job.engine == "vector":
        return Plan(job, _VECTOR_CYCLES)
    if job.engine == "compiled":
        size = min(_power_of_two(_COMPILED_BLOCK_EVENTS / events), _VECTOR_BLOCK)
        return Plan(replace(job, block_size=size), min(round(_COMPILED_EVENTS / events), _VECTOR_CYCLES))
    # A power of two, so that policies that are alike share their blocks, and so their components.
    size = _power_of_two(_SIMPY_BLOCK_EVENTS / events)
    return Plan(replace(job, block_size=size), max(round(_SIMPY_EVENTS / events), _FEWEST_CYCLES))


def _checked_events(job: Job) -> float:
    events = max(map(events_per_cycle, job.models))
    if events <= limits.EVENTS_PER_CYCLE:
        return events
    message = (
        f"a cycle has about {events:.2g} events (policy.interval, opportunities, neighbours); the limit is "
        f"{limits.EVENTS_PER_CYCLE:,} events per cycle."
    )
    if job.models[0].is_poisson_plant and VECTOR.covers(*job.models) and not job.log:
        message += ' Engine "vector" has no such limit here.'
    raise NotApplicableError(message)


def _replications(job: Job, cycles: int) -> Plan:
    rhythm = max(map(_rhythm, job.models))
    count = max(REPLICATIONS, math.ceil(cycles / _most_in_memory(job)))
    size = math.ceil(cycles / count)
    if not job.keep:
        size = max(size, _FEWEST_RHYTHMS * rhythm)
    return Plan(replace(job, block_size=size, rhythm=rhythm, replicated=True), max(cycles, REPLICATIONS * size))


def _most_in_memory(job: Job) -> int:
    """The cycles of the main component in the longest replication. Every neighbour's are kept too."""
    return _LONGEST_REPLICATION // job.models[0].components


def longest_replication(job: Job) -> int:
    """How far a replication may be lengthened. Cycles that are kept stay as many as were asked for."""
    if job.keep:
        return job.block_size
    events = max(*map(events_per_cycle, job.models), _FEWEST_EVENTS)
    return min(round(_PATIENCE[job.engine] / events / REPLICATIONS), _most_in_memory(job))


def _rhythm(model: Model) -> int:
    """The number of cycles in the slowest of the plant's rhythms: a calendar's period, or a neighbour's cycle."""
    lengths, stream = [mean_cycle(model, part).length for part in model.parts], model.opportunities
    rhythms = [*lengths, *model.plant_periods]
    if isinstance(stream, Calendar):
        rhythms.append(stream.period)
    elif isinstance(stream, Renewal):  # the mean of the gap that an observer meets
        rhythms.append(stream.gaps.mean * (1 + min(stream.gaps.cv, _LARGEST_CV) ** 2))
    cycles = max(rhythms) / lengths[0]
    if cycles > _SLOWEST_RHYTHM:
        raise NotApplicableError(
            "the plant is so much slower than this component (opportunities, neighbours) that warming up would "
            f"take too long: its rhythm is {cycles:.1g} cycles, and the limit is {_SLOWEST_RHYTHM:,}."
        )
    return math.ceil(cycles)
