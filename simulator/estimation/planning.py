"""Which engine can run what, and in blocks of what size."""

import math
from dataclasses import replace

from delaytime import (
    Calendar,
    InverseGaussian,
    NotApplicableError,
    Poisson,
    Policy,
    Renewal,
    Scipy,
    Strategy,
    System,
    limits,
)
from delaytime.rules import Rule, takes_opportunities
from delaytime.support import checks
from simulator.engines import sobol_engine, vector_engine
from simulator.estimation.blocks import Job
from simulator.sampling import Draws, Streams

ENGINES = ("sobol", "vector", "simpy")
REPLICATIONS = 32
"""The fewest on which to base an interval when cycles are not independent."""

LARGEST_SCRAMBLING = 2**22
ENOUGH_FAILURES = 50
"""With fewer, the cost of a run is too skewed for a normal interval to hold its level."""

_VECTOR_BLOCK = 2**16
_EVENTS_PER_BLOCK = 2**17
_DEFAULT_EVENTS = 3_200_000


def unsupported(engine: str, system: System, policy: Rule, *, records: bool = False, log: bool = False) -> list[str]:
    """The settings, by name, that an engine does not cover."""
    arrays, sobol = engine != "simpy", engine == "sobol"
    settings = {
        f"a policy of your own ({type(policy).__name__})": arrays and isinstance(policy, Strategy),
        "neighbours (a line of components)": arrays and bool(system.neighbours),
        "log (it has no events to log)": arrays and log,
        "records (its cycles are not a random sample)": sobol and records,
        "opportunities.gaps (renewal opportunities)": sobol and isinstance(system.opportunities, Renewal),
        "opportunities.period (a shutdown calendar)": sobol and isinstance(system.opportunities, Calendar),
    }
    return [name for name, present in settings.items() if present]


def _sobol_is_faster(system: System, policies: tuple[Policy, ...], cycles: int | None) -> bool:
    """It reaches a precision sooner. For a given count `vector` is done sooner, but must see enough failures."""
    chance = sobol_engine.design(system, policies)[1]
    if 0 < chance < sobol_engine.RARE and chance * (cycles or 0) < 4 * ENOUGH_FAILURES:
        return True
    parts = (part for each in (system.defect, system.delay) for _, part in each.parts())
    return cycles is None and not any(isinstance(part, InverseGaussian | Scipy) for part in parts)  # slow to invert


def trial(system: System, policy: Rule, up_to: float = math.inf) -> tuple[float, float]:
    """Roughly, from a small run in a Poisson plant: a cycle's length and its inspections, up to an age."""
    alone = replace(system, neighbours=(), opportunities=Poisson(rate=system.opportunity_rate))
    rule = policy if isinstance(policy, Policy) else Policy(age_limit=policy.age_limit)
    rule = replace(rule, age_limit=min(rule.age_limit, up_to))
    cycles = vector_engine.run(alone, rule, Draws(Streams(0), 2000))
    return max(float(cycles.length(alone).mean()), 1e-300), float(cycles.inspections.mean())


def _line(system: System, policy: Rule) -> list[tuple[int, Rule, float, float]]:
    """For the main component and each kind of neighbour: the count, the policy, and its trial."""
    members = [(1, system, policy), *((n.count, n.beside(system), n.policy or policy) for n in system.neighbours)]
    return [(count, rule, *trial(member, rule)) for count, member, rule in members]


def events_per_cycle(system: System, policy: Rule) -> float:
    """About how many events SimPy handles in a cycle of the main component."""
    line = _line(system, policy)
    stops = (system.opportunity_rate * takes_opportunities(system, rule) for _, rule, _, _ in line)
    rates = (count * ((3 + seen) / length + stop) for (count, _, length, seen), stop in zip(line, stops, strict=True))
    return line[0][2] * sum(rates)


def _warm_up(system: System, policy: Rule) -> int:
    """Enough cycles for the plant to forget that it started new: twenty of its slowest rhythms."""
    line, stream = _line(system, policy), system.opportunities
    rhythms = [length for _, _, length, _ in line]
    if isinstance(stream, Calendar):
        rhythms.append(stream.period)
    elif isinstance(stream, Renewal):
        rhythms.append(stream.gaps.mean * (1 + min(stream.gaps.cv, 10) ** 2))
    cycles = 20 * max(rhythms) / line[0][2]
    if cycles > 1e6:
        raise NotApplicableError(
            "the plant is so much slower than this component (opportunities, neighbours) that warming up would "
            f"take {cycles:.1g} cycles; the limit is 1e+06."
        )
    return max(math.ceil(cycles), 50)


def plan(
    system: System,
    policies: tuple[Rule, ...],
    engine: str,
    seed: int,
    cycles: int | None = None,
    *,
    records: bool = False,
    log: bool = False,
    to_precision: bool = False,
) -> tuple[Job, int]:
    """The job, and how many cycles it should run if no precision is asked. Refuses what cannot be run."""
    engine, keep = checks.choice("engine", engine, ("auto", *ENGINES)), records or log
    if cycles is not None:
        cycles = checks.whole("cycles", cycles, least=2, most=limits.RECORDS if keep else limits.CYCLES)
    obstacles = {
        each: dict.fromkeys(name for p in policies for name in unsupported(each, system, p, records=records, log=log))
        for each in ENGINES
    }
    able, plain = [each for each in ENGINES if not obstacles[each]], tuple(p for p in policies if isinstance(p, Policy))
    if engine == "auto":
        engine = able[able[0] == "sobol" and not _sobol_is_faster(system, plain, None if to_precision else cycles)]
    if obstacles[engine]:
        raise NotApplicableError(
            f'the {engine} engine does not cover {" or ".join(obstacles[engine])}; use engine "{able[0]}".'
        )
    if engine == "sobol":
        cycles = cycles or 2**20
        size = min(
            2 ** max(math.floor(math.log2(cycles / REPLICATIONS)), 0), 2**11 if to_precision else LARGEST_SCRAMBLING
        )
        job = Job(
            system, policies, engine, seed, size, replicated=True, coordinates=sobol_engine.design(system, plain)[0]
        )
        return job, max(cycles, REPLICATIONS * size)
    size, usual = _VECTOR_BLOCK, 1_000_000
    if engine == "simpy" or not system.regenerative:
        events = max(events_per_cycle(system, policy) for policy in policies)
        if events > limits.EVENTS_PER_CYCLE:
            raise NotApplicableError(
                f"a cycle has about {events:.2g} events (policy.interval, opportunities, neighbours); the limit is "
                f"{limits.EVENTS_PER_CYCLE:,} events per cycle."
                + (
                    ' Engine "vector" has no such limit here.'
                    if system.regenerative and not obstacles["vector"]
                    else ""
                )
            )
        if engine == "simpy":
            # A power of two, so that policies that are alike share their blocks, and so their components.
            size = 2 ** max(math.floor(math.log2(_EVENTS_PER_BLOCK / max(events, 32))), 0)
            usual = max(round(_DEFAULT_EVENTS / max(events, 32)), 100)
    cycles, job = cycles or usual, Job(system, policies, engine, seed, size, keep=keep, log=log)
    if system.regenerative:
        return job, cycles
    cycles = min(cycles, usual) if to_precision else cycles
    size = math.ceil(cycles / max(REPLICATIONS, math.ceil(cycles / (8 * size))))
    warm_up = max(_warm_up(system, policy) for policy in policies) + size // 20
    return replace(job, block_size=size, warm_up=warm_up, replicated=True), max(cycles, REPLICATIONS * size)
