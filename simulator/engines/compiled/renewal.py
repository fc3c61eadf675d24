"""The end of one cycle, and the start of the next."""

from math import inf

from delaytime_model.support.types import Array
from simulator.engines.compiled.books import charge, enter
from simulator.engines.compiled.clocks import pass_time, schedule
from simulator.engines.compiled.constants import (
    BY_AGE,
    BY_PLANT,
    DEFECTIVE,
    FAILED,
    FAILURE,
    FAILURE_ACCOUNT,
    GOOD,
    LATE,
    MOST_EVENTS,
    NOBODY,
    SEVERE,
    SINCE_INSPECTION,
)
from simulator.engines.compiled.jit import compiled, entry_point
from simulator.engines.compiled.layout import Record
from simulator.engines.compiled.queues import put, take


@compiled
def replace(
    socket: Record, tasks: Array, numbers: Array, outcome: int, age: float, index: int, price: float, if_failed: float
) -> None:
    """End the cycle, and begin the next. Whatever meets a failure has that outcome."""
    if socket.notes_conditions:
        put(socket.conditions, (float(socket.state), socket.changes_at, socket.delay, socket.last_inspection))
    if socket.state == FAILED:
        outcome, price = FAILURE, if_failed
        socket.spent[FAILURE_ACCOUNT] += price
    else:
        tasks[index].spent += price
    enter(socket, socket.state, age, inf)
    charge(socket, age, age, price, outcome)
    time_defective, downtime = socket.time_in[DEFECTIVE] + socket.time_in[SEVERE], socket.time_in[FAILED]
    put(socket.results, (float(outcome), age, socket.inspections, socket.defect_age, socket.delay))
    put(socket.results, (socket.cost, socket.repairs, time_defective, downtime))
    socket.cycles += 1
    socket.last_length = age + socket.durations[outcome]
    socket.elapsed += socket.last_length
    socket.installed += socket.last_length
    if age == inf:
        socket.events = MOST_EVENTS + 1
        return
    for other in range(socket.first_task, socket.end_task):
        task = tasks[other]
        if task.trigger != BY_PLANT:
            continue
        if task.shift:  # it was moved for the old component, and the new one joins the next round
            task.due, task.shift = task.due + task.every - task.shift, 0.0
        if task.due <= age * LATE:  # its turn did not come
            task.due = age
    pass_time(socket, tasks, socket.last_length)
    install(socket, tasks, numbers, take(socket.lives), take(socket.lives))


@compiled
def install(socket: Record, tasks: Array, numbers: Array, defect_age: float, delay: float) -> None:
    socket.state, socket.entered, socket.changes_at = GOOD, 0.0, defect_age
    socket.defect_age, socket.delay = defect_age, delay
    socket.waiting_task, socket.deadline, socket.offered = NOBODY, inf, inf
    socket.last_inspection = socket.inspections = socket.cost = socket.repairs = 0.0
    socket.events = 0
    for state in range(FAILED + 1):
        socket.time_in[state] = 0.0
    for index in range(socket.first_task, socket.end_task):
        task = tasks[index]
        task.times_due = 0
        if task.trigger != BY_PLANT:
            task.shift = 0.0
            schedule(task, numbers, task.first_multiple, 0.0)


@entry_point
def begin(sockets: Array, place: int, tasks: Array, numbers: Array, start: float, plant_time: float) -> None:
    """Install a socket's first component at the time `start`. At time 0 the plant's clock shows `plant_time`."""
    socket = sockets[place]
    socket.next_stop, socket.cycles, socket.last_length = 0.0, 0, 0.0
    socket.installed = socket.elapsed = start
    for index in range(socket.first_task, socket.end_task):
        task = tasks[index]
        task.due, task.shift = (task.every + task.offset if task.offset else 0.0), 0.0
    pass_time(socket, tasks, start + plant_time)
    install(socket, tasks, numbers, take(socket.lives), take(socket.lives))


@entry_point
def make_old(sockets: Array, tasks: Array, numbers: Array, age: float, condition: Array, missed_task: int) -> None:
    """Put a component in service in place of the first, new, one. What fell due up to its age has been done.

    Its `condition` is a row as `replace` notes it. If it is overdue, its `missed_task` is due now.
    """
    socket = sockets[0]
    install(socket, tasks, numbers, condition[1], condition[2])
    socket.state, socket.entered, socket.last_inspection = int(condition[0]), age, condition[3]
    socket.installed = socket.elapsed = -age
    socket.next_stop, socket.stops_over = socket.next_stop + age, age * LATE
    for index in range(socket.first_task, socket.end_task):
        task = tasks[index]
        if task.trigger == BY_PLANT:
            task.due += age
        while task.due <= age * LATE:
            task.times_due += 1
            schedule(task, numbers, task.multiple + 1, 0.0)
        if task.trigger == SINCE_INSPECTION:
            multiple = int((age * LATE - socket.last_inspection) / task.every) + 1
            schedule(task, numbers, multiple, socket.last_inspection)
    if missed_task != NOBODY:
        tasks[missed_task].due, tasks[missed_task].before_age = age, inf


@entry_point
def move(tasks: Array, index: int, multiple: int, due: float, shift: float) -> None:
    """Make a task of the component in service fall due out of its turn, as this multiple of its interval.

    A task by age stays shifted until the next renewal. One on the plant's clock makes the shift up the next time.
    """
    task = tasks[index]
    task.due, task.shift = due, shift
    if task.trigger == BY_AGE:
        task.multiple, task.times_due = multiple, multiple - task.first_multiple
