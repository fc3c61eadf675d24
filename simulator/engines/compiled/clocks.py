"""When tasks and stops fall due."""

from math import inf

from delaytime_model.support.types import Array
from simulator.engines.compiled.constants import BY_PLANT, LATE, NOBODY, SINCE_INSPECTION, TIE
from simulator.engines.compiled.jit import compiled
from simulator.engines.compiled.layout import Record
from simulator.engines.compiled.queues import take, waiting


@compiled
def look_ahead(socket: Record, tasks: Array) -> None:
    """Find the next age at which something is due. Stops that are over, or too early to matter, are passed."""
    age = min(socket.deadline, socket.offered)
    for index in range(socket.first_task, socket.end_task):
        age = min(age, tasks[index].due)
    heeded_from = min(age, socket.changes_at, socket.heeds_stops_from if socket.waiting_task == NOBODY else 0.0)
    too_early = max(socket.stops_over, heeded_from / (1 + 2 * TIE))
    while socket.next_stop <= too_early and socket.next_stop < inf and waiting(socket.gaps):
        socket.next_stop += take(socket.gaps)
    socket.next_age = min(age, socket.next_stop)
    socket.next_time = socket.installed + min(socket.changes_at, socket.next_age * LATE)


@compiled
def deteriorates_next(socket: Record) -> bool:
    """Rule 1: at one age, the component deteriorates first."""
    return bool(socket.changes_at <= socket.next_age * LATE)


@compiled
def schedule(task: Record, numbers: Array, multiple: int, since: float) -> None:
    task.multiple = multiple
    if multiple > task.last_multiple or task.times_due >= task.count:
        task.due = inf
    else:
        task.due = numbers[task.listed + multiple] if task.listed >= 0 else since + task.offset + multiple * task.every


@compiled
def move_on(socket: Record, task: Record, numbers: Array, age: float) -> None:
    """The task has fallen due; set when it next will."""
    task.times_due += 1
    if task.trigger == BY_PLANT:
        task.due, task.shift = age + task.every - task.shift, 0.0
    elif task.trigger == SINCE_INSPECTION:
        schedule(task, numbers, task.multiple + 1, socket.last_inspection)
    else:
        schedule(task, numbers, task.multiple + 1, task.shift)


@compiled
def applies(socket: Record, task: Record, age: float) -> bool:
    return bool(max(task.from_age, socket.last_inspection + task.gap) <= age * LATE < task.before_age)


@compiled
def pass_time(socket: Record, tasks: Array, length: float) -> None:
    """Rule 5: nothing on the plant's clock applies during a replacement, or just as it ends."""
    socket.next_stop -= length
    socket.stops_over = length * TIE
    for index in range(socket.first_task, socket.end_task):
        task = tasks[index]
        if task.trigger == BY_PLANT:
            while task.due <= length * LATE:
                task.due += task.every
            task.due -= length
