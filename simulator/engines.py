"""Which engine can run what, and in blocks of what size."""

import math
from dataclasses import replace

from delaytime import Calendar, NotApplicableError, Poisson, Policy, Renewal, Strategy, System, checks, limits
from delaytime.rules import Rule, takes_opportunities
from simulator import vector_engine
from simulator.blocks import Job
from simulator.streams import Draws, Streams

ENGINES = ("simpy", "vector")
REPLICATIONS = 32
"""The fewest on which to base an interval when cycles are not independent."""

_VECTOR_BLOCK = 2**15
_EVENTS_PER_BLOCK = 2**15
_DEFAULT_EVENTS = 3_200_000


def unsupported(engine: str, system: System, policy: Rule, *, log: bool = False) -> list[str]:
    """The settings, by name, that an engine does not cover."""
    settings = {
        f"a policy of your own ({type(policy).__name__})": isinstance(policy, Strategy),
        "neighbours (a line of components)": bool(system.neighbours),
        "log (it has no events to log)": log,
    }
    return [name for name, present in settings.items() if present and engine != "simpy"]


def _trial(system: System, policy: Rule) -> tuple[float, float]:
    """Roughly, from a small run in a Poisson plant: a cycle's length, and its inspections."""
    alone = replace(system, neighbours=(), opportunities=Poisson(rate=system.opportunity_rate))
    rule = policy if isinstance(policy, Policy) else Policy(age_limit=policy.age_limit)
    cycles = vector_engine.run(alone, rule, Draws(Streams(0), 2000))
    return max(float(cycles.length(alone).mean()), 1e-300), float(cycles.inspections.mean())


def _line(system: System, policy: Rule) -> list[tuple[int, Rule, float, float]]:
    """For the main component and each kind of neighbour: the count, the policy, and its trial."""
    members = [(1, system, policy), *((n.count, n.beside(system), n.policy or policy) for n in system.neighbours)]
    return [(count, rule, *_trial(member, rule)) for count, member, rule in members]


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
) -> tuple[Job, int]:
    """The job, and how many cycles it should run if no precision is asked. Refuses what cannot be run."""
    engine = checks.choice("engine", engine, ("auto", *ENGINES))
    obstacles = {each: [name for p in policies for name in unsupported(each, system, p, log=log)] for each in ENGINES}
    if engine == "auto":
        engine = "simpy" if obstacles["vector"] else "vector"
    if obstacles[engine]:
        named = " or ".join(dict.fromkeys(obstacles[engine]))
        raise NotApplicableError(f'the {engine} engine does not cover {named}; use engine "simpy".')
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
    most = limits.RECORDS if records or log else limits.CYCLES
    cycles = usual if cycles is None else checks.whole("cycles", cycles, least=2, most=most)
    job = Job(system, policies, engine, seed, size, keep=records or log, log=log)
    if system.regenerative:
        return job, cycles
    size = math.ceil(cycles / max(REPLICATIONS, math.ceil(cycles / (8 * size))))
    warm_up = max(_warm_up(system, policy) for policy in policies) + size // 20
    return replace(job, block_size=size, warm_up=warm_up, replicated=True), max(cycles, REPLICATIONS * size)
