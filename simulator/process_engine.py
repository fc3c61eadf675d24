"""The `simpy` engine: feed the process model its draws and collect its cycles."""

from collections.abc import Iterable

import numpy as np
import simpy

from delaytime import Exponential, Policy, System
from delaytime.rules import takes_opportunities
from delaytime.types import Array
from simulator.cycles import CODE, Cycles
from simulator.model import Socket
from simulator.streams import Source, Streams, lives, one_by_one


def run(system: System, policy: Policy, streams: Streams, size: int, *, log: bool = False, rival: int = 0) -> Cycles:
    """`size` cycles. Rivals meet the same components, but plants of their own.

    Their cycles drift apart on the plant's clock, so a shared plant would tie one policy's cycle to
    a different cycle of the other, and pairs of cycles would not be independent.
    """
    gaps: Iterable[float] = ()
    if takes_opportunities(system, policy):
        gaps = one_by_one(Exponential(rate=system.opportunity_rate), streams.of(Source.PLANT, rival))
    return play(policy, *lives(system, streams, size), gaps, log=log)


def play(policy: Policy, defect_age: Array, delay: Array, gaps: Iterable[float], *, log: bool = False) -> Cycles:
    """The cycles of these components, in a plant with these gaps between its opportunities."""
    env = simpy.Environment()
    socket = Socket(env, policy, zip(defect_age.tolist(), delay.tolist(), strict=True), log)
    env.process(socket.meet(gaps))
    env.run(until=socket.finished)
    outcomes, ages, inspections = zip(*socket.cycles, strict=True)
    codes = np.array([CODE[outcome] for outcome in outcomes], dtype=np.int8)
    return Cycles(codes, np.array(ages), np.array(inspections, dtype=float), defect_age, delay, tuple(socket.events))
