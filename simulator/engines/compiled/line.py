"""The main loop, which steps the sockets of a line on one clock, as in `extensions/line.py`."""

from math import inf

from delaytime_model.support.types import Array
from simulator.engines.compiled.books import enter, forget_spending
from simulator.engines.compiled.clocks import deteriorates_next, look_ahead
from simulator.engines.compiled.constants import (
    DEFECTIVE,
    DONE,
    ENDLESS,
    FAILED,
    FAILURE,
    GOOD,
    HAIRS_OF_A_TURN,
    MOST_EVENTS,
    NOBODY,
    SEVERE,
    TIE,
)
from simulator.engines.compiled.jit import compiled, entry_point
from simulator.engines.compiled.layout import Record
from simulator.engines.compiled.queues import needs_attention, take
from simulator.engines.compiled.renewal import replace
from simulator.engines.compiled.tasks import do_what_is_due, repair


@entry_point
def run(sockets: Array, tasks: Array, numbers: Array, warm_up: int, cycles: float, horizon: float) -> int:
    """Step the line until its first socket has had so many cycles or has passed the horizon.

    Returns DONE, ENDLESS, or the place of a socket whose queues need attention.
    """
    main = sockets[0]
    for socket in sockets:
        look_ahead(socket, tasks)
    while True:
        place = earliest(sockets)
        socket = sockets[place]
        if needs_attention(socket):
            return place
        if socket.events > MOST_EVENTS:
            return ENDLESS
        is_done = main.cycles >= cycles or main.elapsed > horizon
        if is_done and (place == 0 or socket.next_time > HAIRS_OF_A_TURN * abs(socket.installed)):
            return DONE
        socket.events += 1
        cycles_before = main.cycles
        if deteriorates_next(socket):
            deteriorate(socket, tasks, numbers, sockets, place)
        else:
            do_what_is_due(socket, tasks, numbers, socket.next_age)
        look_ahead(socket, tasks)
        if main.cycles > cycles_before:
            restart_clock(sockets)
            if main.cycles == warm_up:
                forget_spending(main, tasks)


@compiled
def earliest(sockets: Array) -> int:
    place, time = 0, sockets[0].next_time
    for other in range(1, len(sockets)):
        if sockets[other].next_time < time:
            place, time = other, sockets[other].next_time
    return place


@compiled
def deteriorate(socket: Record, tasks: Array, numbers: Array, sockets: Array, place: int) -> None:
    age = socket.changes_at
    if socket.state == GOOD:
        enter(socket, DEFECTIVE, age, age + socket.delay)
    elif socket.state == DEFECTIVE and socket.has_severe:
        enter(socket, SEVERE, age, age + take(socket.severe))
    else:
        enter(socket, FAILED, age, inf)
        if socket.is_hidden and age < inf:
            return
        stop_line(sockets, tasks, place, socket.installed + age)
        if age == inf or not repair(socket, tasks, numbers, age):
            replace(socket, tasks, numbers, FAILURE, age, NOBODY, 0.0, socket.prices[FAILURE])


@compiled
def stop_line(sockets: Array, tasks: Array, place: int, time: float) -> None:
    for other in range(len(sockets)):
        socket = sockets[other]
        age = time - socket.installed
        is_in_service = age > TIE * socket.last_length
        if other != place and is_in_service:
            socket.offered = age
            look_ahead(socket, tasks)


@compiled
def restart_clock(sockets: Array) -> None:
    """Count time from the main component's installation, so that ages keep their digits however long the run."""
    origin = sockets[0].installed
    for socket in sockets:
        socket.installed -= origin
        socket.next_time -= origin
