"""How fast things happen in a machine, and how long it remembers how it started: roughly, before any run."""

import math
from functools import lru_cache

from delaytime_model.description import Model, Part, typical_life, typical_time
from delaytime_model.distributions import Exponential
from delaytime_model.opportunities import Calendar, Renewal
from delaytime_model.tasks import REPLACE, Task

_OWN_EVENTS = 3
"""Every life has these, whatever the policy: its installation, its defect and its end."""
_SHARE_OF_A_LOOK = 0.1
"""Each further copy on a round takes about this share of the time of an event."""
_LARGEST_CV = 10


def natural_rate(model: Model) -> float:
    """The lives that would end in a unit of time with no tasks at all."""
    return sum(part.count / _natural_life(part) for part in model.parts)


def _natural_life(part: Part) -> float:
    return part.mode.defect.mean if part.is_a_plant else min(map(typical_life, part.modes))


@lru_cache(maxsize=4096)
def _replaces_by(task: Task) -> float:
    """The age by which a task has probably replaced a copy."""
    if task.do != REPLACE or task.on:
        return math.inf
    return next(task.ages()) if task.is_by_age else task.from_age + (task.every or math.inf)


def _life(part: Part) -> float:
    return min([_natural_life(part), *(_replaces_by(terms.task) for terms in part.tasks)])


def event_rate(model: Model) -> float:
    assert model.machine is not None
    renewals = sum(part.count / _life(part) for part in model.parts)
    events = _OWN_EVENTS * renewals + model.opportunity_rate
    for each in model.machine.tasks:
        task, copies = each.task, sum(len(duty.copies) for duty in each.duties)
        if each.is_shared:
            visits = 1 / task.every if task.every else renewals + model.opportunity_rate
            events += visits * (1 + _SHARE_OF_A_LOOK * (copies - 1))
            continue
        for duty in each.duties:
            life = _life(model.parts[duty.part])
            times = min(life / task.every, task.count) if task.every else len(task.at or ())
            events += len(duty.copies) * times / life
    return events


def events_per_life(model: Model) -> float:
    return event_rate(model) / natural_rate(model)


def natural_rhythm(model: Model) -> float:
    """The slowest rhythm that the machine has under any policy."""
    stream, rhythms = model.opportunities, [_memory(part) for part in model.parts]
    if isinstance(stream, Calendar):
        rhythms.append(stream.period)
    elif isinstance(stream, Renewal):  # the mean of the gap that an observer meets
        rhythms.append(stream.gaps.mean * (1 + min(stream.gaps.cv, _LARGEST_CV) ** 2))
    return max(*rhythms, 1 / natural_rate(model))


def _memory(part: Part) -> float:
    """A part whose defects come at random remembers only those that it has."""
    if all(isinstance(mode.defect, Exponential) for mode in part.modes):
        return max(typical_life(mode) - typical_time(mode.defect) for mode in part.modes)
    return _natural_life(part)


def rhythm(model: Model) -> float:
    """The same under this policy, which has its own periods, and can give age a meaning."""
    rhythms = [natural_rhythm(model)]
    for part in model.parts:
        tasks = [terms.task for terms in part.tasks]
        rhythms += (max(task.every, task.first or 0) for task in tasks if task.every and not task.is_by_age)
        if any(task.from_age or task.is_by_age or not task.is_endless for task in tasks):
            rhythms.append(_life(part))
    return max(rhythms)
