"""Tasks fall due, and inspect and replace."""

from math import inf

from delaytime_model.description import DEFECTIVE, FAILED, GOOD
from delaytime_model.machine_figures import Total
from simulator.engines.compiled.jit import compiled
from simulator.machines.kernel.clock import add, happens, pay, set_timer
from simulator.machines.kernel.copies import (
    AGE_LIMIT,
    DEFECT_FOUND,
    OPPORTUNITY,
    applies,
    replace,
    replace_reported,
    schedule,
)
from simulator.machines.kernel.layout import BY_PLANT, NOBODY, ON_OPPORTUNITY, SINCE_INSPECTION, State
from simulator.machines.kernel.plants import mend

_INSPECTIONS = int(Total.INSPECTIONS)


@compiled
def fall_due(s: State, number: int) -> None:
    m, each = s.machine[0], s.rounds[number]
    copy = s.copies[s.stops[each.first_stop].copy]
    by_last = each.trigger == SINCE_INSPECTION
    if not by_last or each.since == copy.last_inspection:
        each.multiple, each.times_due = each.multiple + 1, each.times_due + 1
        _act(s, number)
    if each.trigger >= ON_OPPORTUNITY:
        set_timer(s, m.tasks + number, inf, NOBODY)
    elif each.trigger == BY_PLANT or m.moment > copy.first_moment:  # a new copy's rounds have been set afresh
        if by_last and each.since != copy.last_inspection:
            each.since, each.multiple = copy.last_inspection, 1
        schedule(s, number, NOBODY)


@compiled
def _act(s: State, number: int) -> None:
    m, each, has_begun = s.machine[0], s.rounds[number], False
    for index in range(each.first_stop, each.end_stop):
        stop = s.stops[index]
        if m.moment <= s.copies[stop.copy].first_moment or not applies(s, index):
            continue
        if each.inspects and _is_displaced(s, index):
            continue
        if not has_begun:
            if not happens(s, each.luck, each.chance):
                return
            has_begun = True
            if each.inspects:
                add(s, _INSPECTIONS, 1.0)
                pay(s, m.task_costs + stop.task, each.cost)
        if each.inspects:
            _inspect(s, index)
        else:
            outcome = OPPORTUNITY if each.trigger >= ON_OPPORTUNITY else AGE_LIMIT
            replace(s, stop.copy, outcome, stop.task, stop.cost, stop.cost_if_failed, NOBODY)


@compiled
def _is_displaced(s: State, number: int) -> bool:
    stop = s.stops[number]
    for index in range(stop.first_sight, stop.end_sight):
        if s.slots[s.sights[index].slot].seen_at != s.machine[0].moment:
            return bool(s.copies[stop.copy].report != NOBODY)
    return True


@compiled
def _inspect(s: State, number: int) -> None:
    m, stop = s.machine[0], s.stops[number]
    copy = s.copies[stop.copy]
    copy.last_inspection = m.now
    found, worst, first_good, is_all_good = NOBODY, GOOD, NOBODY, True
    for index in range(stop.first_sight, stop.end_sight):
        sight = s.sights[index]
        slot = s.slots[sight.slot]
        slot.seen_at = m.moment
        if slot.state == GOOD:
            first_good = sight.slot if first_good == NOBODY else first_good
            continue
        is_all_good = False
        if happens(s, copy.luck, sight.reports[slot.state]) and slot.state > worst:
            found, worst = sight.slot, slot.state
    if copy.defects:
        mend(s, copy.first_slot, DEFECT_FOUND, stop.task, s.sights[stop.first_sight].reports[DEFECTIVE])
    if is_all_good and happens(s, copy.luck, stop.alarm):
        found = first_good
    if found == NOBODY:
        if first_good != NOBODY and happens(s, copy.luck, stop.induces):
            set_timer(s, m.slots + first_good, m.now, NOBODY)
    elif stop.wait and worst != FAILED and m.opportunity_at != m.moment:
        copy.report, copy.reported_slot = number, found
        m.waiting += 1
        set_timer(s, m.replacements + stop.copy, m.now + stop.wait, NOBODY)
    else:
        replace_reported(s, number, found)
