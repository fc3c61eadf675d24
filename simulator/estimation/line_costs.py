"""What the neighbours on a line spend while the main component goes through its cycles."""

from typing import NamedTuple

import numpy as np

from delaytime_model.description import Model, Part
from delaytime_model.outcomes import Outcome
from delaytime_model.support.types import Array
from simulator.engines import CODE, Cycles, joined

_SAME_TIME = 1 + 1e-10
"""Two sums of many cycles' lengths that are within this ratio are the same time."""


class Spending(NamedTuple):
    """What one kind of neighbour spends. The arrays have an entry for each batch of the main component's cycles."""

    cost: Array
    opportunities: Array
    failures: int


def spending(model: Model, main: Cycles, edges: Array) -> list[Spending]:
    """`edges` are the numbers of the main component's cycles at which the batches begin and end."""
    if not model.neighbours:
        return []
    times = np.append(0, main.length(model.main.durations).cumsum())[edges] * _SAME_TIME
    found = []
    for part, sockets in zip(model.neighbours, main.neighbours, strict=True):
        replaced = np.concatenate([_replacement_times(each, part) for each in sockets])
        all_cycles = joined(sockets, slice(None))
        assert all_cycles.accounts  # only the general engines run a line
        cost, outcome = all_cycles.accounts.cost, all_cycles.outcome
        failed = (outcome == CODE[Outcome.FAILURE]) + all_cycles.accounts.repairs
        batch = times.searchsorted(replaced)  # the first and the last are before and after all batches
        cost, opportunities, failures = (
            np.bincount(batch, amount, edges.size + 1)[1:-1]
            for amount in (cost, outcome == CODE[Outcome.OPPORTUNITY], failed)
        )
        found.append(Spending(cost, opportunities, int(failures.sum())))
    return found


def _replacement_times(cycles: Cycles, part: Part) -> Array:
    lengths = cycles.length(part.durations)
    return np.asarray(cycles.start + lengths.cumsum() - lengths + cycles.age)
