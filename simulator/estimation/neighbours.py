"""What the neighbours on a line spend while the main component goes through its cycles."""

from typing import NamedTuple

import numpy as np

from delaytime_model.outcomes import Outcome
from delaytime_model.support.types import Array
from delaytime_model.system import System
from simulator.engines import CODE, Cycles

_SAME_TIME = 1 + 1e-10
"""Two sums of many cycles' lengths that are within this ratio are the same time."""


class Spending(NamedTuple):
    """Of one kind of neighbour. The arrays have an entry for each batch of the main component's cycles."""

    cost: Array
    opportunities: Array
    failures: int


def spending(system: System, main: Cycles, edges: Array) -> list[Spending]:
    """`edges` are the numbers of the main component's cycles at which the batches begin and end."""
    if not system.neighbours:
        return []
    times = np.append(0, main.length(system).cumsum())[edges] * _SAME_TIME
    found = []
    for neighbour, sockets in zip(system.neighbours, main.neighbours, strict=True):
        member = neighbour.beside(system)
        replaced = np.concatenate(
            [each.start + each.length(member).cumsum() - each.length(member) + each.age for each in sockets]
        )
        cost = np.concatenate([each.cost(member) for each in sockets])
        outcome = np.concatenate([each.outcome for each in sockets])
        repairs = [each.accounts.repairs if each.accounts else 0 * each.age for each in sockets]
        failed = (outcome == CODE[Outcome.FAILURE]) + np.concatenate(repairs)
        batch = times.searchsorted(replaced)  # the first and the last are before and after all batches
        cost, opportunities, failures = (
            np.bincount(batch, amount, edges.size + 1)[1:-1]
            for amount in (cost, outcome == CODE[Outcome.OPPORTUNITY], failed)
        )
        found.append(Spending(cost, opportunities, int(failures.sum())))
    return found
