"""A line of components on a shared clock. Each one's failure stops the line, which is an opportunity for the others.

Every component still lives in an `Environment` of its own, whose time is its age. The line knows when each was
installed, and always steps the one whose next event is the earliest.
"""

import heapq
import math
from collections.abc import Sequence

from simulator.extensions.component import Component
from simulator.extensions.socket import Socket
from simulator.model import HAIR


class _Member:
    """A socket on the line, with the component that is in it."""

    def __init__(self, socket: Socket) -> None:
        self.socket = socket
        self.maintainer = socket.install()
        self.installed = socket.start
        """On the line's clock."""
        self.last_length = 0.0

    @property
    def component(self) -> Component:
        return self.maintainer.component

    @property
    def next_event(self) -> float:
        return self.installed + float(self.component.env.peek())

    @property
    def is_due(self) -> bool:
        """Whether its next event falls at time 0 of the line's clock or before, but for the hairs of its turn."""
        return self.next_event <= 5 * HAIR * abs(self.installed)

    def replace_component(self) -> None:
        self.last_length = self.socket.remove(self.component)
        self.installed += self.last_length
        self.maintainer = self.socket.install()

    def offer_stop(self, time: float) -> None:
        age = time - self.installed
        if age > HAIR * self.last_length:  # otherwise its replacement is still under way, or has only just ended
            self.component.env.process(self.maintainer.meet_stop(age))


def run_line(sockets: Sequence[Socket], cycles: float = math.inf, horizon: float = math.inf) -> None:
    """Run until the first socket has finished so many cycles, or one that ends after the horizon.

    All that falls at that same time happens too.
    """
    members = [_Member(socket) for socket in sockets]
    main, queue = members[0], _by_next_event(members)
    while True:
        place = queue[0][1]
        member = members[place]
        is_done = len(main.socket.finished) >= cycles or main.socket.elapsed > horizon
        if is_done and (len(members) == 1 or not member.is_due):
            return
        member.component.env.step()
        stopped = _stop_line(member, members)
        if member.component.renewed.triggered:
            member.replace_component()
        if stopped or main.installed:
            _restart_clock(members)
            queue = _by_next_event(members)
        else:
            heapq.heapreplace(queue, (member.next_event, place))


def _stop_line(member: _Member, members: Sequence[_Member]) -> bool:
    """If the member has just broken down, stop the line and say so."""
    age, member.component.breakdown = member.component.breakdown, None
    if age is None:
        return False
    for other in members:
        if other is not member:
            other.offer_stop(member.installed + age)
    return True


def _restart_clock(members: Sequence[_Member]) -> None:
    """Count time from the main component's installation, so that ages keep their digits however long the run."""
    origin = members[0].installed
    for member in members:
        member.installed -= origin


def _by_next_event(members: Sequence[_Member]) -> list[tuple[float, int]]:
    return sorted((member.next_event, place) for place, member in enumerate(members))
