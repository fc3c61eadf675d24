"""Christer's plant: its defects arise, fail and are found one by one."""

from math import inf

from delaytime_model.machine_figures import Total
from simulator.engines.compiled.jit import compiled
from simulator.machines.kernel.clock import add, happens, set_timer, take
from simulator.machines.kernel.copies import DEFECT_FOUND, FAILURE, charge, count
from simulator.machines.kernel.layout import NOBODY, State

_FAILURE_COST = int(Total.FAILURE_COST)


@compiled
def await_defect(s: State, number: int) -> None:
    """Here and below, `number` is that of the plant's slot."""
    m, slot = s.machine[0], s.slots[number]
    set_timer(s, m.arrivals + slot.mode, m.now + take(s, slot.lives), NOBODY)
    slot.delay, slot.severe = take(s, slot.lives), take(s, slot.lives)


@compiled
def suffer(s: State, number: int) -> None:
    m, slot = s.machine[0], s.slots[number]
    copy, fails_at = s.copies[slot.copy], m.now + slot.delay
    if copy.first_moment <= m.moment:
        s.defects[s.streams[slot.lives].first + copy.defects] = fails_at
        copy.defects += 1
        if copy.defects == 1 or fails_at < s.times[m.slots + number]:
            set_timer(s, m.slots + number, fails_at, NOBODY)
    await_defect(s, number)


@compiled
def mend(s: State, number: int, outcome: int, task: int, detection: float) -> None:
    """Mend the defect that fails now, or those that an inspection finds."""
    m, slot = s.machine[0], s.slots[number]
    copy, first = s.copies[slot.copy], s.streams[slot.lives].first
    left, earliest = 0, inf
    for place in range(first, first + copy.defects):
        fails_at = s.defects[place]
        if happens(s, copy.luck, detection) if outcome == DEFECT_FOUND else fails_at == s.times[m.slots + number]:
            count(s, copy.part, outcome)
            add(s, (m.failures if outcome == FAILURE else m.findings) + slot.mode, 1.0)
            account = _FAILURE_COST if outcome == FAILURE else m.task_costs + task
            charge(s, account, m.mode_costs + slot.mode, s.parts[copy.part].prices[outcome])
        else:
            s.defects[first + left] = fails_at
            left, earliest = left + 1, min(earliest, fails_at)
    copy.defects = left
    set_timer(s, m.slots + number, earliest, NOBODY)
