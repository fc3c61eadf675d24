"""The hidden state of components that are in service at a given age.

Such a component has not been seen to fail, and no inspection so far has reported it. Those inspections are taken to be
the ones that the policy's periodic and listed tasks have had for it. Inspections at stops, and any harm that
inspections have done, are not counted, and a component is taken never to have been repaired.
"""

import numpy as np

from delaytime_model.distributions import Fixed
from delaytime_model.policy import Policy
from delaytime_model.rules import is_overdue
from delaytime_model.support import checks
from delaytime_model.support.types import Array
from delaytime_model.system import System
from delaytime_model.task_rules import FAILED, inspections_up_to
from simulator.sampling import UNIFORM, Draws, Source, Streams, lives

_BATCH = 2**13
_TRIAL = 1_000_000
_RAREST = 10_000


def components_in_service(system: System, policy: Policy, ages: Array, streams: Streams) -> Array:
    """A row for each age: that age, X, H, and the length of the severe stage."""
    rows = np.zeros((ages.size, 4))
    for place, age in enumerate(np.unique(ages[ages > 0]).tolist()):
        chosen = ages == age
        rows[chosen, 0] = age
        if is_overdue(policy, age) and not system.hidden_failure:
            rows[chosen, 1] = np.inf  # it is replaced at once, so its state is of no account
            continue
        rows[chosen, 1:] = _survivors(system, policy, age, int(chosen.sum()), streams.child(place))
    return rows


def _survivors(system: System, policy: Policy, age: float, count: int, streams: Streams) -> Array:
    """By rejection. A false alarm is as likely whatever X is to be, so only the odds against a good state count."""
    times, silences = inspections_up_to(system, policy, age)
    with np.errstate(divide="ignore"):
        logs = np.log(np.maximum(silences, 1e-300)) - np.log(np.maximum(silences.max(axis=1, keepdims=True), 1e-300))
    cumulative = np.vstack([np.zeros(FAILED + 1), logs.cumsum(axis=0)])
    found: list[Array] = []
    tried = accepted = 0
    while accepted < count:
        if tried > _TRIAL and accepted * _RAREST < tried:
            raise checks.refuse("age", age, f"under this policy fewer than 1 component in {_RAREST:,} gets that old")
        draws = Draws(streams.child(len(found)), max(count, _BATCH) if found else 2 * count)
        stages = np.column_stack([*lives(system, draws), draws.of(system.severe or Fixed(value=0), Source.SEVERE)])
        changes = stages.cumsum(axis=1)
        # The inspections from one edge to the next met the component in one state.
        edges = np.column_stack(
            [np.zeros(draws.size, int), times.searchsorted(changes), np.full(draws.size, times.size)]
        )
        states = np.arange(FAILED + 1)
        chance = np.exp((cumulative[edges[:, 1:], states] - cumulative[edges[:, :-1], states]).sum(axis=1))
        is_running = (changes[:, -1] > age) | system.hidden_failure
        found.append(stages[is_running & (draws.of(UNIFORM, Source.DETECTION) < chance)])
        tried, accepted = tried + draws.size, accepted + len(found[-1])
    return np.concatenate(found)[:count]
