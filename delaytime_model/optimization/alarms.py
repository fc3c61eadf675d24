"""The alarm of each mode whose wear is measured, as one more number for a search to choose."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from delaytime_model.description import Gauge, gauges
from delaytime_model.optimization.free_numbers import FreeNumbers
from delaytime_model.policy import Policy
from delaytime_model.search import Variable
from delaytime_model.system import System
from delaytime_model.tasks import INSPECT

_NEAREST = 0.01
"""An alarm stays this share of the way from the start and from the limit."""
_TRIED = np.linspace(0.1, 0.95, 12)


def with_free_alarms(system: System, policy: Policy, numbers: FreeNumbers) -> FreeNumbers:
    measured = tuple(gauges(system))
    if not measured:
        return numbers
    levels = {each.mode: each.level for each in policy.alarms}
    own = {each.key: levels.get(each.name, each.wear.alarm) for each in measured}
    return replace(
        numbers,
        variables=(*numbers.variables, *map(_variable, measured)),
        make=partial(_with_levels, numbers.make, measured),  # type: ignore[arg-type]  # it makes a policy
        own_values={**numbers.own_values, **own},
    )


def _variable(gauge: Gauge) -> Variable:
    wear, way = gauge.wear, gauge.wear.worn(gauge.wear.limit)
    ends = [wear.alarm, wear.reading(_NEAREST * way), wear.reading((1 - _NEAREST) * way)]
    return Variable(
        gauge.key, min(ends), max(ends), tuple(sorted(wear.reading(share * way) for share in _TRIED.tolist()))
    )


def _with_levels(make: Callable[..., Policy], measured: Sequence[Gauge], /, **parameters: float) -> Policy:
    alarms = [each.alarm(parameters.pop(each.key)) for each in measured]
    policy = make(**parameters)
    does_inspect = any(task.do == INSPECT for task in policy.task_table().tasks or ())
    return replace(policy, alarms=alarms) if does_inspect else policy
