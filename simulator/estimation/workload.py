"""How long a cycle lasts and how much happens in it, roughly, before any real work is done."""

import math
from dataclasses import replace
from typing import NamedTuple

from delaytime import Poisson, Policy, System
from delaytime.rules import Rule, takes_opportunities
from simulator.engines import vector_engine
from simulator.sampling import Draws, Streams

_TRIAL_CYCLES = 2000
_OWN_EVENTS = 3
"""Of every cycle, whatever the policy: its installation, its defect and its end."""
_SHORTEST = 1e-300


class Trial(NamedTuple):
    """The means of a cycle."""

    length: float
    inspections: float


class Member(NamedTuple):
    """Some like components of a line."""

    number: int
    policy: Rule
    trial: Trial


def trial(system: System, policy: Rule, up_to: float = math.inf) -> Trial:
    """From a small run in a Poisson plant, up to an age."""
    alone = replace(system, neighbours=(), opportunities=Poisson(rate=system.opportunity_rate))
    rule = policy if isinstance(policy, Policy) else Policy(age_limit=policy.age_limit)
    rule = replace(rule, age_limit=min(rule.age_limit, up_to))
    cycles = vector_engine.run(alone, rule, Draws(Streams(0), _TRIAL_CYCLES))
    return Trial(max(float(cycles.length(alone).mean()), _SHORTEST), float(cycles.inspections.mean()))


def members(system: System, policy: Rule) -> list[Member]:
    """The main component, then each kind of neighbour."""
    found = [Member(1, policy, trial(system, policy))]
    for neighbour in system.neighbours:
        rule = neighbour.policy or policy
        found.append(Member(neighbour.count, rule, trial(neighbour.beside(system), rule)))
    return found


def events_per_cycle(system: System, policy: Rule) -> float:
    """About how many events SimPy handles in a cycle of the main component."""
    line, events_per_time = members(system, policy), 0.0
    for member in line:
        own = (_OWN_EVENTS + member.trial.inspections) / member.trial.length
        stops = system.opportunity_rate * takes_opportunities(system, member.policy)
        events_per_time += member.number * (own + stops)
    return line[0].trial.length * events_per_time
