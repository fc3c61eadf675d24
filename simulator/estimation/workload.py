"""How long a cycle lasts and how much happens in it, roughly, before any real work is done."""

import math
from dataclasses import replace
from typing import NamedTuple

from delaytime_model import limits, rules
from delaytime_model.opportunities import Poisson
from delaytime_model.policy import Policy
from delaytime_model.rules import Rule, beyond_three_states, takes_opportunities
from delaytime_model.system import System
from delaytime_model.tasks import Task
from simulator.engines import run_policies
from simulator.sampling import Draws, Streams

_TRIAL_CYCLES = {"vector": 2000, "compiled": 400}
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
    """From a small run in a Poisson plant, up to an age. Repairs count as inspections."""
    rate = system.opportunity_rate + sum(each.count / each.beside(system).mean_life for each in system.neighbours)
    alone = replace(system, neighbours=(), opportunities=Poisson(rate=system.opportunity_rate))
    if not isinstance(policy, Policy):
        alone = replace(alone, hidden_failure=False, severe=None, inspection=replace(system.inspection, induces=0))
        policy = Policy(age_limit=policy.age_limit)
    engine = "compiled" if beyond_three_states(alone, policy) else "vector"
    if engine == "compiled":  # without the neighbours' failures, a cycle might never end
        alone = replace(alone, opportunities=Poisson(rate=rate))
    if policy.tasks and up_to < math.inf:
        policy = Policy(tasks=[*policy.tasks[: limits.TASKS - 1], Task(do="replace", at=[up_to])])
    elif not policy.tasks:
        policy = replace(policy, age_limit=min(policy.age_limit, up_to))
    draws = Draws(Streams(0), _TRIAL_CYCLES[engine])
    (cycles,) = run_policies(engine, alone, [policy], draws)
    repairs = cycles.accounts.repairs.mean() if cycles.accounts else 0.0
    return Trial(max(float(cycles.length(alone).mean()), _SHORTEST), float(cycles.inspections.mean() + repairs))


def members(system: System, policy: Rule) -> list[Member]:
    """The main component, then each kind of neighbour."""
    counts = [1, *(neighbour.count for neighbour in system.neighbours)]
    line = zip(counts, rules.members(system, policy), strict=True)
    return [Member(count, rule, trial(member, rule)) for count, (member, rule) in line]


def events_per_cycle(system: System, policy: Rule) -> float:
    """About how many events SimPy handles in a cycle of the main component."""
    line, events_per_time = members(system, policy), 0.0
    for member in line:
        own = (_OWN_EVENTS + member.trial.inspections) / member.trial.length
        stops = system.opportunity_rate * takes_opportunities(system, member.policy)
        events_per_time += member.number * (own + stops)
    return line[0].trial.length * events_per_time
