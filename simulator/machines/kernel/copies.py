"""Copies deteriorate, and are repaired and replaced."""

from math import inf

from delaytime_model.description import DEFECTIVE, FAILED, GOOD, SEVERE
from delaytime_model.machine_figures import Total
from delaytime_model.outcomes import TIE, Outcome
from simulator.engines.compiled.jit import compiled
from simulator.machines.kernel.clock import NEVER, add, happens, pay, set_timer, take
from simulator.machines.kernel.layout import NOBODY, ON_STOP, SINCE_INSPECTION, State

FAILURE, DEFECT_FOUND, OPPORTUNITY, AGE_LIMIT, FALSE_ALARM = range(len(Outcome))
_OUTCOMES, _FAILURE_COST, _SETUP_COST = int(Total.OUTCOMES), int(Total.FAILURE_COST), int(Total.SETUP_COST)
_REPAIRS = int(Total.REPAIRS)


@compiled
def start(s: State, number: int) -> None:
    m, copy = s.machine[0], s.copies[number]
    copy.installed = copy.last_inspection = m.now
    copy.first_moment = m.moment
    if not s.parts[copy.part].is_a_plant:
        for slot in range(copy.first_slot, copy.end_slot):
            begin_life(s, slot, take(s, s.slots[slot].lives), s.slots[slot].lives)
    for index in range(copy.first_round, copy.end_round):
        each = s.rounds[s.listed[index]]
        each.since, each.multiple, each.times_due = m.now, each.first_multiple, 0
        schedule(s, s.listed[index], copy.first_moment)


@compiled
def put_in_service(s: State, number: int) -> None:
    """Turn a new copy into one that is in service. Its past tasks are over, but a certain replacement is overdue."""
    m, copy = s.machine[0], s.copies[number]
    copy.installed = -s.start.ages[number]
    copy.last_inspection = copy.installed + s.start.last_inspections[number]
    share = s.parts[copy.part].own_share
    for slot in range(copy.first_slot, copy.end_slot):
        to_defect = s.start.lives[slot, 0]
        s.slots[slot].delay, s.slots[slot].severe = s.start.lives[slot, 1], s.start.lives[slot, 2]
        set_timer(s, m.slots + slot, to_defect / share if to_defect else 0.0, 0)
    for index in range(copy.first_round, copy.end_round):
        each = s.rounds[s.listed[index]]
        each.since = copy.last_inspection if each.trigger == SINCE_INSPECTION else copy.installed
        while _due(s, s.listed[index]) <= m.tick and (each.inspects or each.chance < 1):
            each.multiple += 1
        schedule(s, s.listed[index], 0)


@compiled
def _due(s: State, number: int) -> float:
    each = s.rounds[number]
    if each.multiple > each.last_multiple or each.times_due >= each.count:
        return inf
    after = s.numbers[each.listed + each.multiple] if each.listed >= 0 else each.offset + each.multiple * each.every
    return float(each.since + after)


@compiled
def schedule(s: State, number: int, after: int) -> None:
    set_timer(s, s.machine[0].tasks + number, _due(s, number), after)


@compiled
def begin_life(s: State, number: int, to_defect: float, stream: int) -> None:
    m, slot = s.machine[0], s.slots[number]
    copy = s.copies[slot.copy]
    slot.delay, slot.severe = take(s, stream), take(s, stream)
    share = s.parts[copy.part].own_share
    set_timer(s, m.slots + number, m.now + to_defect / share if share else inf, copy.first_moment)


@compiled
def applies(s: State, number: int) -> bool:
    stop, late = s.stops[number], s.machine[0].now + s.machine[0].tick
    copy = s.copies[stop.copy]
    return bool(stop.from_age <= late - copy.installed < stop.before_age and late >= copy.last_inspection + stop.gap)


@compiled
def deteriorate(s: State, number: int) -> None:
    m, slot = s.machine[0], s.slots[number]
    mode, copy = s.modes[slot.mode], s.copies[slot.copy]
    if slot.state == GOOD or (slot.state == DEFECTIVE and mode.has_severe):
        set_timer(s, m.slots + number, m.now + (slot.delay if slot.state == GOOD else slot.severe), NOBODY)
        enter(s, number, slot.state + 1)
        return
    set_timer(s, m.slots + number, inf, NOBODY)
    add(s, m.failures + slot.mode, 1.0)
    enter(s, number, FAILED)
    if mode.hidden:
        return
    if s.parts[copy.part].out_of_service > s.parts[copy.part].spare:
        offer_opportunity(s)
    for index in range(copy.first_repair, copy.end_repair):
        repair = s.stops[index]
        if applies(s, index) and happens(s, copy.luck, repair.chance):
            charge(s, m.task_costs + repair.task, m.mode_costs + slot.mode, repair.cost)
            add(s, _REPAIRS, 1.0)
            enter(s, number, GOOD)
            age, middle = m.now - copy.installed, (mode.first_hazard + mode.end_hazard) // 2
            size = middle - mode.first_hazard
            hazard = _look_up(s, age * (1 + TIE) + m.tick, mode.first_hazard, middle, size)
            onset = _look_up(s, hazard + take(s, slot.after_repairs), middle, mode.first_hazard, size)
            begin_life(s, number, max(onset - age, 0.0), slot.after_repairs)
            return
    set_timer(s, m.replacements + slot.copy, m.now, NOBODY)


@compiled
def _look_up(s: State, x: float, xs: int, ys: int, size: int) -> float:
    """`numpy.interp` in two runs of the numbers."""
    low, high, values = 0, size - 1, s.numbers
    if x >= values[xs + high] or x < values[xs]:
        return float(values[ys + (high if x >= values[xs + high] else 0)])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if values[xs + middle] <= x else (low, middle)
    slope = (values[ys + high] - values[ys + low]) / (values[xs + high] - values[xs + low])
    return float(values[ys + low] + slope * (x - values[xs + low]))


@compiled
def enter(s: State, number: int, state: int) -> None:
    slot = s.slots[number]
    copy = s.copies[slot.copy]
    worst, slot.state = max(copy.state, state), state
    if state == GOOD:
        worst = GOOD
        for other in range(copy.first_slot, copy.end_slot):
            worst = max(worst, s.slots[other].state)
    _note_change(s, slot.copy, worst)


@compiled
def _note_change(s: State, number: int, after: int) -> None:
    m, copy = s.machine[0], s.copies[number]
    for state, sign in ((copy.state, -1), (after, 1)):
        cost = sign * s.parts[copy.part].by_state[state]
        if DEFECTIVE <= state <= SEVERE:
            m.defective += sign
            m.defective_cost += cost
        elif state == FAILED:
            m.downtime_cost += cost
            count_out(s, copy.part, sign)
    copy.state = after


@compiled
def count_out(s: State, number: int, change: int) -> None:
    part = s.parts[number]
    was_lacking = part.out_of_service > part.spare
    part.out_of_service += change
    s.machine[0].parts_lacking += int(part.out_of_service > part.spare) - int(was_lacking)


@compiled
def offer_opportunity(s: State) -> None:
    m = s.machine[0]
    m.opportunity_at = m.moment
    for index in range(m.first_on_call, m.end_on_call):
        set_timer(s, m.tasks + s.listed[index], m.now, NOBODY)
    for number in range(len(s.copies) if m.waiting else 0):
        if s.copies[number].report != NOBODY:
            set_timer(s, m.replacements + number, m.now, NOBODY)


@compiled
def count(s: State, part: int, outcome: int) -> None:
    add(s, _OUTCOMES + outcome, 1.0)
    add(s, s.machine[0].renewals + part, 1.0)


@compiled
def charge(s: State, account: int, row: int, price: float) -> None:
    pay(s, account, price)
    add(s, row, price)


@compiled
def replace_reported(s: State, number: int, slot: int) -> None:
    """`number` is that of the stop at which the report was made."""
    m, stop = s.machine[0], s.stops[number]
    outcome = FALSE_ALARM if s.slots[slot].state == GOOD else DEFECT_FOUND
    if m.opportunity_at == m.moment and stop.shutdown_price:
        outcome = OPPORTUNITY
    price = s.parts[s.copies[stop.copy].part].prices[outcome]
    replace(s, stop.copy, outcome, stop.task, price, float(NOBODY), slot)


@compiled
def replace(s: State, number: int, outcome: int, task: int, price: float, if_failed: float, found: int) -> None:
    m, copy = s.machine[0], s.copies[number]
    if copy.state == FAILED:
        outcome, price, dearest = FAILURE, -1.0, 0
        for slot in range(copy.first_slot, copy.end_slot):
            mode = s.slots[slot].mode
            if s.slots[slot].state == FAILED and s.modes[mode].price > price:
                price, dearest = s.modes[mode].price, mode
        charge(s, _FAILURE_COST, m.mode_costs + dearest, price if if_failed < 0 else if_failed)
    elif found != NOBODY and s.slots[found].state != GOOD:
        add(s, m.findings + s.slots[found].mode, 1.0)
        charge(s, m.task_costs + task, m.mode_costs + s.slots[found].mode, price)
    else:
        add(s, m.planned + copy.part, 1.0)
        charge(s, m.task_costs + task, m.planned_costs + copy.part, price)
    count(s, copy.part, outcome)
    _renew(s, number, outcome)


@compiled
def _renew(s: State, number: int, outcome: int) -> None:
    m, copy = s.machine[0], s.copies[number]
    if m.kept < len(s.history):
        s.history[m.kept, 0], s.history[m.kept, 1], s.history[m.kept, 2] = m.now, number, outcome
        m.kept += 1
    if m.moment != m.set_up_at:
        m.set_up_at = m.moment
        pay(s, _SETUP_COST, m.setup * (m.moment != m.shut_at))
        for index in range(m.first_on_call, m.end_on_call):
            turn = m.tasks + s.listed[index]
            if s.rounds[s.listed[index]].trigger == ON_STOP and turn > m.turn:
                set_timer(s, turn, m.now, NOBODY)
    _note_change(s, number, GOOD)
    m.waiting -= copy.report != NOBODY
    copy.report, copy.defects, copy.first_moment = NOBODY, 0, NEVER
    set_timer(s, m.replacements + number, inf, NOBODY)
    ready = m.now + s.parts[copy.part].durations[outcome]
    for slot in range(copy.first_slot, copy.end_slot):
        s.slots[slot].state = GOOD
        if ready > m.now or s.parts[copy.part].is_a_plant:
            set_timer(s, m.slots + slot, inf, NOBODY)
    if ready > m.now:
        for index in range(copy.first_round, copy.end_round):
            set_timer(s, m.tasks + s.listed[index], inf, NOBODY)
        count_out(s, copy.part, 1)
        set_timer(s, m.returns + number, ready, NOBODY)
    else:
        start(s, number)
