"""The `simpy` engine: feed the process model its draws and collect its cycles."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import simpy

from delaytime import Strategy, System
from delaytime.rules import Rule, takes_opportunities
from delaytime.support.types import Array
from delaytime.system import PERFECT
from simulator.engines.cycles import CODE, Cycles
from simulator.model import Socket
from simulator.parts import GuidedSocket, fallible_inspector, link
from simulator.sampling import UNIFORM, Draws, Source, Streams, endless_lives, lives, one_by_one, pairs, plant


def run(system: System, policy: Rule, draws: Draws, *, log: bool = False, rival: int = 0) -> Cycles:
    """A cycle for each of the draws. Rivals meet the same components, but plants of their own.

    Their cycles drift apart on the plant's clock, so a shared plant would tie one policy's cycle to
    a different cycle of the other, and pairs of cycles would not be independent.
    """
    return play(system, policy, *lives(system, draws), streams=draws.streams, log=log, rival=rival)


def play(
    system: System,
    policy: Rule,
    defect_age: Array,
    delay: Array,
    gaps: Iterable[float] | None = None,
    *,
    streams: Streams = Streams(0),  # noqa: B008 (it is immutable)
    log: bool = False,
    rival: int = 0,
) -> Cycles:
    """The cycles of these components. `gaps` scripts the plant's stops in place of the system's own."""
    env = simpy.Environment()

    def socket_for(member: System, rule: Rule, supply: Iterator[tuple[float, float]], own: Streams) -> Socket:
        socket = (GuidedSocket if isinstance(rule, Strategy) else Socket)(env, member, rule, supply)
        if member.inspection != PERFECT:
            luck = one_by_one(UNIFORM, own.of(Source.DETECTION, rival))
            socket.inspector = fallible_inspector(member.inspection, luck)
        if gaps is not None or takes_opportunities(system, rule):
            # Every socket reads the same stream from its start, so all see the same stops.
            env.process(socket.meet(plant.gaps(system, streams.of(Source.PLANT, rival)) if gaps is None else gaps))
        return socket

    main = socket_for(system, policy, pairs(defect_age, delay), streams)
    main.events = [] if log else None
    groups = []
    for group, neighbour in enumerate(system.neighbours):
        member, rule = neighbour.beside(system), neighbour.policy or policy
        each = [streams.child(group).child(index) for index in range(neighbour.count)]
        groups.append([(socket_for(member, rule, endless_lives(member, own), own), own) for own in each])
    if groups:
        link([main, *(socket for sockets in groups for socket, _ in sockets)])
    env.run(until=main.finished)
    others = tuple(tuple(_replayed(socket, own) for socket, own in sockets) for sockets in groups)
    return replace(_collected(main, defect_age, delay), events=tuple(main.events or ()), neighbours=others)


def _collected(socket: Socket, defect_age: Array, delay: Array) -> Cycles:
    count = defect_age.size  # a stop that ties with the very last renewal can add an empty cycle
    codes = np.fromiter(map(CODE.__getitem__, socket.outcomes), np.int8, count)
    ages, inspections = (np.fromiter(column, float, count) for column in (socket.ages, socket.inspection_counts))
    for column in (socket.outcomes, socket.ages, socket.inspection_counts):
        column.clear()  # a socket and its processes refer to each other, so they linger until a full collection
    return Cycles(codes, ages, inspections, defect_age, delay)


def _replayed(socket: Socket, streams: Streams) -> Cycles:
    """A neighbour's cycles, with its lives drawn again from the same stream."""
    used = np.array(list(islice(endless_lives(socket.system, streams), len(socket.ages)))).reshape(-1, 2)
    return _collected(socket, used[:, 0], used[:, 1])
