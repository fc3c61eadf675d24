"""What the tasks do, as in `extensions/tasks.py`."""

from math import inf

from delaytime_model.support.types import Array
from simulator.engines.compiled.books import charge, enter
from simulator.engines.compiled.clocks import applies, move_on, schedule
from simulator.engines.compiled.constants import (
    AGE_LIMIT,
    DEFECT_FOUND,
    FAILED,
    FAILURE,
    FALSE_ALARM,
    GOOD,
    INSPECTION_CHARGE,
    LATE,
    NOBODY,
    ON_FAILURE,
    ON_STOP,
    OPPORTUNITY,
    REPAIR_CHARGE,
    SINCE_INSPECTION,
)
from simulator.engines.compiled.jit import compiled
from simulator.engines.compiled.layout import Record
from simulator.engines.compiled.queues import happens, take
from simulator.engines.compiled.renewal import replace


@compiled
def do_what_is_due(socket: Record, tasks: Array, numbers: Array, age: float) -> None:
    """Rule 1: a replacement that was waiting, and then the tasks in their listed order until one ends the cycle."""
    late = age * LATE
    is_stopped = min(socket.next_stop, socket.offered) <= late
    if socket.offered <= late:
        socket.offered = inf
    if socket.next_stop <= late:
        socket.next_stop, socket.stops_over = age, late
    if socket.waiting_task != NOBODY and (is_stopped or socket.deadline <= late):
        replace_reported(socket, tasks, numbers, age, socket.waiting_task, is_stopped)
        return
    has_inspected = False
    for index in range(socket.first_task, socket.end_task):
        task = tasks[index]
        if task.due <= late:
            move_on(socket, task, numbers, age)
        elif not (is_stopped and task.trigger == ON_STOP):
            continue
        if task.inspects and (has_inspected or socket.waiting_task != NOBODY):  # rules 2 and 4
            continue
        if not (applies(socket, task, age) and happens(socket, task.chance)):
            continue
        if not task.inspects:
            outcome = OPPORTUNITY if task.trigger == ON_STOP else AGE_LIMIT  # rule 7
            replace(socket, tasks, numbers, outcome, age, index, task.cost, task.cost_if_failed)
            return
        has_inspected = True
        if not examine(socket, tasks, numbers, age, task):
            continue
        if not task.wait or is_stopped or socket.state == FAILED:
            replace_reported(socket, tasks, numbers, age, index, is_stopped)
            return
        socket.waiting_task, socket.deadline = index, age + task.wait


@compiled
def examine(socket: Record, tasks: Array, numbers: Array, age: float, task: Record) -> bool:
    """Perform an inspection, and say whether it reports the component."""
    task.spent += task.cost
    charge(socket, age, age, task.cost, INSPECTION_CHARGE)
    socket.inspections += 1
    socket.last_inspection = age
    for index in range(socket.first_task, socket.end_task):
        if tasks[index].trigger == SINCE_INSPECTION:
            schedule(tasks[index], numbers, 1, age)
    if happens(socket, task.reports[socket.state]):
        return True
    if socket.state == GOOD and happens(socket, task.induces):
        socket.defect_age = socket.changes_at = age
    return False


@compiled
def replace_reported(socket: Record, tasks: Array, numbers: Array, age: float, index: int, is_stopped: bool) -> None:
    """Rule 3."""
    finding = FALSE_ALARM if socket.state == GOOD else DEFECT_FOUND
    outcome = OPPORTUNITY if is_stopped and tasks[index].shutdown_price else finding
    replace(socket, tasks, numbers, outcome, age, index, socket.prices[outcome], socket.prices[FAILURE])


@compiled
def repair(socket: Record, tasks: Array, numbers: Array, age: float) -> bool:
    """Rule 6: the first repair that goes ahead leaves the component good, at its old age."""
    for index in range(socket.first_task, socket.end_task):
        task = tasks[index]
        if task.trigger == ON_FAILURE and applies(socket, task, age) and happens(socket, task.chance):
            task.spent += task.cost
            charge(socket, age, age, task.cost, REPAIR_CHARGE)
            socket.repairs += 1
            middle = socket.hazard_start + socket.hazard_size
            ages, hazards = numbers[socket.hazard_start : middle], numbers[middle : middle + socket.hazard_size]
            hazard = interpolate(age * LATE, ages, hazards) + take(socket.after_repairs)
            socket.defect_age = max(interpolate(hazard, hazards, ages), age)
            socket.delay = take(socket.after_repairs)
            enter(socket, GOOD, age, socket.defect_age)
            return True
    return False


@compiled
def interpolate(x: float, xs: Array, ys: Array) -> float:
    """As `np.interp`, which would allocate."""
    low, high = 0, len(xs) - 1
    if x >= xs[high]:
        return float(ys[high])
    if x < xs[low]:
        return float(ys[low])
    while high - low > 1:
        middle = (low + high) // 2
        if xs[middle] <= x:
            low = middle
        else:
            high = middle
    return float(ys[low] + (x - xs[low]) * ((ys[high] - ys[low]) / (xs[high] - xs[low])))
