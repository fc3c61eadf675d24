"""The rules of `extensions/tasks.py` and `extensions/line.py` as plain loops, for Numba to compile.

The kernel draws no random numbers. It takes them from each socket's queues, in the order in which the SimPy model
takes them, and returns whenever a queue needs to be filled or emptied. All that is compiled stays in this one file,
because Numba's cache notices changes only to the file of the function that is called.
"""

from collections.abc import Callable
from math import inf
from typing import Any, TypeVar

import numba
import numpy as np

from delaytime_model.outcomes import TIE
from delaytime_model.support.types import Array
from delaytime_model.task_rules import DEFECTIVE, FAILED, GOOD, SEVERE
from simulator.engines.compiled.layout import BY_AGE, BY_PLANT, CAPACITY, ON_FAILURE, ON_STOP, SINCE_INSPECTION, Record
from simulator.engines.cycles import INSPECTION_CHARGE, OUTCOMES, REPAIR_CHARGE, SPELL_CHARGE
from simulator.extensions import DEFECTIVE_ACCOUNT, DOWNTIME_ACCOUNT, FAILURE_ACCOUNT, MOST_EVENTS

FAILURE, DEFECT_FOUND, OPPORTUNITY, AGE_LIMIT, FALSE_ALARM = range(len(OUTCOMES))
DONE, ENDLESS, NOBODY = -1, -2, -1
LATE = 1 + TIE
MARGIN = 256
"""More numbers than one step can take from the uniforms, or put into a queue."""


Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Nothing here allocates memory, so Numba's reference counting is left out; it would double the time."""
    options = {"error_model": "numpy", "_nrt": False, "forceinline": True}
    try:
        return numba.njit(cache=True, **options)(function)  # type: ignore[no-any-return]
    except RuntimeError:  # there is no folder in which the cache could be written
        return numba.njit(**options)(function)  # type: ignore[no-any-return]


@compiled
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
        if is_done and (place == 0 or socket.next_time > 5 * TIE * abs(socket.installed)):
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


# What comes next


@compiled
def earliest(sockets: Array) -> int:
    place, time = 0, sockets[0].next_time
    for other in range(1, len(sockets)):
        if sockets[other].next_time < time:
            place, time = other, sockets[other].next_time
    return place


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
        task.due = numbers[task.listed + multiple] if task.listed >= 0 else since + multiple * task.every


# The component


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
def enter(socket: Record, state: int, age: float, until: float) -> None:
    spell = max(age - socket.entered, 0.0)
    socket.time_in[socket.state] += spell
    rate = socket.rates[socket.state]
    if rate > 0:
        account = DOWNTIME_ACCOUNT if socket.state == FAILED else DEFECTIVE_ACCOUNT
        socket.spent[account] += rate * spell
        charge(socket, socket.entered, age, rate * spell, SPELL_CHARGE)
    socket.state, socket.entered, socket.changes_at = state, age, until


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
            hazard = interpolate(age * LATE, ages, hazards) + take(socket.spares)
            socket.defect_age = max(interpolate(hazard, hazards, ages), age)
            socket.delay = take(socket.spares)
            enter(socket, GOOD, age, socket.defect_age)
            return True
    return False


@compiled
def interpolate(x: float, xs: Array, ys: Array) -> float:
    """As `np.interp`, which would allocate."""
    low, high = 0, len(xs) - 1
    if x >= xs[high] or x < xs[low]:
        return float(ys[high if x >= xs[high] else low])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if xs[middle] <= x else (low, middle)
    return float(ys[low] + (x - xs[low]) * ((ys[high] - ys[low]) / (xs[high] - xs[low])))


# The tasks


@compiled
def do_what_is_due(socket: Record, tasks: Array, numbers: Array, age: float) -> None:
    """Rule 1: a replacement that was waiting, and then the tasks in their listed order until one ends the cycle."""
    late = age * LATE
    is_stopped = min(socket.next_stop, socket.offered) <= late
    socket.offered = socket.offered if socket.offered > late else inf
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
def move_on(socket: Record, task: Record, numbers: Array, age: float) -> None:
    """The task has fallen due; set when it next will."""
    task.times_due += 1
    if task.trigger == BY_PLANT:
        task.due = age + task.every
    else:
        schedule(task, numbers, task.multiple + 1, socket.last_inspection if task.trigger == SINCE_INSPECTION else 0.0)


@compiled
def applies(socket: Record, task: Record, age: float) -> bool:
    return bool(max(task.from_age, socket.last_inspection + task.gap) <= age * LATE < task.before_age)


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
    outcome = OPPORTUNITY if is_stopped and socket.is_table else finding
    replace(socket, tasks, numbers, outcome, age, index, socket.prices[outcome], socket.prices[FAILURE])


# Renewal


@compiled
def replace(
    socket: Record, tasks: Array, numbers: Array, outcome: int, age: float, index: int, price: float, if_failed: float
) -> None:
    """End the cycle, and begin the next. Whatever meets a failure has that outcome."""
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
        if tasks[other].trigger == BY_PLANT and tasks[other].due <= age * LATE:  # its turn did not come
            tasks[other].due = age
    pass_time(socket, tasks, socket.last_length)
    install(socket, tasks, numbers, take(socket.lives), take(socket.lives))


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
            schedule(task, numbers, task.first_multiple, 0.0)


@compiled
def begin(sockets: Array, place: int, tasks: Array, numbers: Array, start: float, plant_time: float) -> None:
    """Install a socket's first component at the time `start`. At time 0 the plant's clock shows `plant_time`."""
    socket = sockets[place]
    socket.next_stop, socket.cycles, socket.last_length = 0.0, 0, 0.0
    socket.installed = socket.elapsed = start
    for index in range(socket.first_task, socket.end_task):
        tasks[index].due = 0.0
    pass_time(socket, tasks, start + plant_time)
    install(socket, tasks, numbers, take(socket.lives), take(socket.lives))


@compiled
def make_old(sockets: Array, tasks: Array, numbers: Array, component: Array, final_task: int) -> None:
    """Put a component in service in place of the first, new, one. What fell due up to its age has been done.

    But if it is overdue, `final_task` is the replacement that it has missed, and that is due now.
    """
    age, defect_age, delay, severe = component[0], component[1], component[2], component[3]
    socket = sockets[0]
    install(socket, tasks, numbers, defect_age, delay)
    socket.installed = socket.elapsed = -age
    socket.next_stop, socket.stops_over = socket.next_stop + age, age * LATE
    socket.entered = age
    if defect_age + delay + severe <= age:
        socket.state, socket.changes_at = FAILED, inf
    elif defect_age + delay <= age:
        socket.state, socket.changes_at = SEVERE, defect_age + delay + severe
    elif defect_age <= age:
        socket.state, socket.changes_at = DEFECTIVE, defect_age + delay
    for index in range(socket.first_task, socket.end_task):
        task = tasks[index]
        if task.trigger == BY_PLANT:
            task.due += age
        while task.due <= age * LATE:
            if (task.inspects and task.trigger == BY_AGE) or task.trigger == SINCE_INSPECTION:
                socket.last_inspection = max(socket.last_inspection, task.due)
            task.times_due += 1
            schedule(task, numbers, task.multiple + 1, 0.0)
    for index in range(socket.first_task, socket.end_task):
        if tasks[index].trigger == SINCE_INSPECTION:
            schedule(tasks[index], numbers, 1, socket.last_inspection)
    if final_task != NOBODY:
        tasks[final_task].due, tasks[final_task].before_age = age, inf


# The line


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


# Books and queues


@compiled
def charge(socket: Record, start: float, end: float, amount: float, kind: int) -> None:
    socket.cost += amount
    if socket.itemises:
        put(socket.charges, (float(socket.history), socket.elapsed + start, socket.elapsed + end, amount, float(kind)))


@compiled
def forget_spending(socket: Record, tasks: Array) -> None:
    for account in range(len(socket.spent)):
        socket.spent[account] = 0.0
    for index in range(socket.first_task, socket.end_task):
        tasks[index].spent = 0.0


@compiled
def happens(socket: Record, chance: float) -> bool:
    """What is certain, or impossible, uses up no random number."""
    return take(socket.uniforms) < chance if 0 < chance < 1 else chance > 0


@compiled
def needs_attention(socket: Record) -> bool:
    fewest = min(waiting(socket.lives), waiting(socket.severe), waiting(socket.spares), waiting(socket.gaps))
    fullest = max(socket.results.end, socket.charges.end)
    return bool(fewest == 0 or waiting(socket.uniforms) < MARGIN or fullest > CAPACITY - MARGIN)


@compiled
def waiting(queue: Record) -> int:
    return int(queue.end - queue.next)


@compiled
def take(queue: Record) -> float:
    queue.next += 1
    return float(queue.values[np.uint64(queue.next - 1)])


@compiled
def put(queue: Record, values: tuple[float, ...]) -> None:
    for value in values:
        queue.values[np.uint64(queue.end)] = value
        queue.end += 1


# For the vector engine


@compiled
def take_stops(
    gaps: Array, stop: float, cycle: int, opens: float, pause: float, deadlines: Array, lengths: Array, stops: Array
) -> tuple[float, int]:
    """Go on through some cycles as far as these gaps reach; return the age at the last stop, and in which cycle.

    A cycle takes the first stop from the age `opens` on, if that comes by its deadline. `stops` starts as NaN.
    """
    for gap in gaps:
        stop += gap
        while cycle < len(stops) and (stop >= opens or stop > deadlines[cycle] or not np.isnan(stops[cycle])):
            if np.isnan(stops[cycle]):
                stops[cycle] = stop if stop >= opens else inf
                lengths[cycle] = stop + pause if stop <= deadlines[cycle] else lengths[cycle]
            if stop <= lengths[cycle] * LATE:
                break
            stop -= lengths[cycle]
            cycle += 1
    return stop, cycle
