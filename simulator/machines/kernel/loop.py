"""The kernel's one loop: whoever's turn is next takes it."""

from math import inf

from delaytime_model.description import GOOD
from simulator.engines.compiled.jit import compiled, entry_point
from simulator.machines.kernel.clock import moment_of, move_to, set_timer, take
from simulator.machines.kernel.copies import (
    FAILURE,
    count_out,
    deteriorate,
    offer_opportunity,
    put_in_service,
    replace,
    replace_reported,
    schedule,
    start,
)
from simulator.machines.kernel.layout import BY_PLANT, NOBODY, State
from simulator.machines.kernel.plants import await_defect, mend, suffer
from simulator.machines.kernel.rounds import fall_due


@entry_point
def run(s: State) -> None:
    m = s.machine[0]
    _begin(s)
    last = moment_of(s, m.horizon)
    while s.due[1] // m.leaves <= last and not m.is_dry:
        moment, m.turn = s.due[1] // m.leaves, s.due[1] & (m.leaves - 1)
        if moment > m.moment:
            move_to(s, moment, s.times[m.turn])
        _take_turn(s, m.turn)
    if not m.is_dry:
        move_to(s, last, m.horizon)


@compiled
def _begin(s: State) -> None:
    m = s.machine[0]
    m.shut_at = m.opportunity_at = m.set_up_at = NOBODY
    m.period_ends_at = moment_of(s, s.ends[0])
    _await_shutdown(s)
    for number in range(len(s.copies)):
        s.copies[number].report = NOBODY
        start(s, number)
        if s.start.ages[number]:
            put_in_service(s, number)
        if s.parts[s.copies[number].part].is_a_plant:
            await_defect(s, s.copies[number].first_slot)
    for number in range(len(s.modes)):
        if s.modes[number].strike_gap < inf:
            _await_strike(s, number)
    for number in range(len(s.rounds)):
        if s.rounds[number].trigger == BY_PLANT:
            s.rounds[number].multiple = 1
            schedule(s, number, NOBODY)


@compiled
def _take_turn(s: State, turn: int) -> None:
    m = s.machine[0]
    if turn >= m.tasks:
        fall_due(s, turn - m.tasks)
    elif turn >= m.replacements:
        copy = s.copies[turn - m.replacements]
        if copy.report == NOBODY:
            replace(s, turn - m.replacements, FAILURE, 0, 0.0, float(NOBODY), NOBODY)
        else:
            replace_reported(s, copy.report, copy.reported_slot)
    elif turn >= m.slots:
        if s.copies[s.slots[turn - m.slots].copy].defects:
            mend(s, turn - m.slots, FAILURE, 0, 0.0)
        else:
            deteriorate(s, turn - m.slots)
    elif turn >= m.returns:
        set_timer(s, turn, inf, NOBODY)
        count_out(s, s.copies[turn - m.returns].part, -1)
        start(s, turn - m.returns)
    elif turn >= m.arrivals:
        _arrive(s, turn - m.arrivals)
    else:
        m.shut_at = m.moment
        offer_opportunity(s)
        _await_shutdown(s)


@compiled
def _arrive(s: State, mode: int) -> None:
    """A plant's next defect, or a common cause."""
    m, part = s.machine[0], s.parts[s.modes[mode].part]
    if part.is_a_plant:
        suffer(s, s.copies[part.first_copy].first_slot)
        return
    for number in range(part.first_copy, part.end_copy):
        slot = s.copies[number].first_slot + mode - part.first_mode
        if m.moment > s.copies[number].first_moment and s.slots[slot].state == GOOD:
            set_timer(s, m.slots + slot, m.now, NOBODY)
    _await_strike(s, mode)


@compiled
def _await_strike(s: State, number: int) -> None:
    m, mode = s.machine[0], s.modes[number]
    set_timer(s, m.arrivals + number, m.now + take(s, mode.strikes) * mode.strike_gap, NOBODY)


@compiled
def _await_shutdown(s: State) -> None:
    m = s.machine[0]
    set_timer(s, 0, s.shutdowns[m.next_shutdown] if m.next_shutdown < len(s.shutdowns) else inf, NOBODY)
    m.next_shutdown += 1
