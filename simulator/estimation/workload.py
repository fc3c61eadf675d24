"""How long a cycle lasts and how much happens in it, roughly, before any real work is done."""

import math
from dataclasses import replace
from typing import NamedTuple

from delaytime_model.description import Mode, Model, Part, Terms
from delaytime_model.opportunities import Poisson
from delaytime_model.tasks import REPLACE, Task
from simulator.engines import plain_engine, run_models
from simulator.machines import events_per_life
from simulator.sampling import Draws, Streams

_PILOT_CYCLES = {"vector": 2000, "compiled": 400, "simpy": 400}
_OWN_EVENTS = 3
"""Every cycle has these, whatever the policy: its installation, its defect and its end."""
_SHORTEST = 1e-300


class MeanCycle(NamedTuple):
    length: float
    inspections: float
    """Repairs count as inspections."""


def replaced_at(model: Model, age: float) -> Model:
    """The model with its main part replaced at an age at the latest."""
    part = model.main
    if age >= part.age_limit:
        return model
    kept = [terms for place, terms in enumerate(part.tasks) if place != part.final_task]
    last = Terms(Task(do=REPLACE, at=[age]), "", 1.0, part.costs.preventive, part.costs.failure, (0, 0, 0, 0), 0.0)
    return replace(model, parts=(replace(part, tasks=(*kept, last)), *model.neighbours))


def mean_cycle(model: Model, part: Part, up_to: float = math.inf) -> MeanCycle:
    """The means of a part's cycle up to an age, from a small run on its own in a Poisson plant."""
    if part.own_rules:  # all that is known of a strategy beforehand is its age limit
        up_to = min(up_to, part.age_limit)
        part = replace(part, modes=(Mode(part.mode.defect, part.mode.delay),), own_rules=None)
    alone = replaced_at(Model((replace(part, count=1),), Poisson(rate=model.opportunity_rate)), up_to)
    engine = plain_engine(alone)
    if engine != "vector" and model.neighbours:  # without their failures, a cycle might never end
        failure_rate = sum(each.count / each.mode.mean_life for each in model.neighbours)
        alone = replace(alone, opportunities=Poisson(rate=model.opportunity_rate + failure_rate))
    (cycles,) = run_models(engine, [alone], Draws(Streams(0), _PILOT_CYCLES[engine]))
    repairs = cycles.accounts.repairs.mean() if cycles.accounts else 0.0
    length = max(float(cycles.length(part.durations).mean()), _SHORTEST)
    return MeanCycle(length, float(cycles.inspections.mean() + repairs))


def events_per_cycle(model: Model) -> float:
    """About how many events SimPy handles in a cycle of the main component, or in a life of a machine's part."""
    if model.machine:
        return events_per_life(model)
    means, events_per_time = [mean_cycle(model, part) for part in model.parts], 0.0
    for part, mean in zip(model.parts, means, strict=True):
        stops = model.opportunity_rate if model.heeds_stops(part) else 0.0
        events_per_time += part.count * ((_OWN_EVENTS + mean.inspections) / mean.length + stops)
    return means[0].length * events_per_time
