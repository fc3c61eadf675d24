"""The `simpy` engine: feed the SimPy model its draws, and collect its cycles."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from delaytime import System
from delaytime.rules import Rule, takes_opportunities
from delaytime.support.types import Array
from simulator.engines.cycles import CODE, Cycles
from simulator.extensions import Inspector, Socket, run_line
from simulator.sampling import (
    UNIFORM,
    Draws,
    Plant,
    Source,
    Streams,
    endless_lives,
    late_start,
    lives,
    one_by_one,
    pairs,
    plant_gaps,
)


def run(system: System, policy: Rule, draws: Draws, *, log: bool = False, rival: int = 0) -> Cycles:
    """A cycle for each of the draws. Rivals meet the same components, but plants of their own.

    Their cycles drift apart on the plant's clock, so a shared plant would tie one policy's cycle to
    a different cycle of the other, and pairs of cycles would not be independent.
    """
    return play(
        system, policy, *lives(system, draws), streams=draws.streams, dispersed=draws.dispersed, log=log, rival=rival
    )


def play(
    system: System,
    policy: Rule,
    defect_age: Array,
    delay: Array,
    gaps: Iterable[float] | None = None,
    *,
    streams: Streams = Streams(0),  # noqa: B008 (it is immutable)
    dispersed: bool = False,
    log: bool = False,
    rival: int = 0,
) -> Cycles:
    """The cycles of these components. `gaps` scripts the plant's stops in place of the system's own."""

    def plant_for(rule: Rule) -> Plant:
        if gaps is not None:
            return Plant(gaps)
        # Every socket reads the same stream from its start, so all see the same stops.
        rng = streams.of(Source.PLANT, rival)
        return Plant(plant_gaps(system, rng, dispersed) if takes_opportunities(system, rule) else ())

    def socket_for(member: System, rule: Rule, supply: Iterator[tuple[float, float]], own: Streams) -> Socket:
        inspector = Inspector(member.inspection, one_by_one(UNIFORM, own.of(Source.DETECTION, rival)))
        return Socket(member, rule, supply, plant_for(rule), inspector)

    # On a line, one more component is installed as the last cycle ends.
    main = socket_for(system, policy, chain(pairs(defect_age, delay), [(math.inf, 0.0)]), streams)
    main.events = [] if log else None
    groups = []
    for group, neighbour in enumerate(system.neighbours):
        member, rule = neighbour.beside(system), neighbour.policy or policy
        each = [streams.child(group).child(index) for index in range(neighbour.count)]
        groups.append([socket_for(member, rule, endless_lives(member, own), own) for own in each])
        if dispersed:
            for socket, own in zip(groups[-1], each, strict=True):
                socket.start_at(late_start(member, rule.age_limit, own))

    if groups:
        run_line([main, *(socket for sockets in groups for socket in sockets)], defect_age.size)
    else:
        main.run(defect_age.size)
    others = tuple(tuple(map(_collected, sockets)) for sockets in groups)
    return replace(_collected(main), events=tuple(main.events or ()), neighbours=others)


def _collected(socket: Socket) -> Cycles:
    codes = np.array([CODE[cycle.outcome] for cycle in socket.finished], dtype=np.int8)
    age, inspections, defect_age, delay = np.array([cycle[1:] for cycle in socket.finished], float).reshape(-1, 4).T
    return Cycles(codes, age, inspections, defect_age, delay, start=socket.start)
