"""The kernel's timers, books and random numbers."""

from math import exp, expm1, floor

from delaytime_model.machine_figures import Total
from simulator.engines.compiled.jit import compiled
from simulator.machines.kernel.layout import State

NEVER = 2**62
_DEFECTIVE_COST, _DOWNTIME_COST = int(Total.DEFECTIVE_COST), int(Total.DOWNTIME_COST)
_TIME_DEFECTIVE, _TIME_DOWN, _STOPPAGES = int(Total.TIME_DEFECTIVE), int(Total.TIME_DOWN), int(Total.STOPPAGES)
_PRESENT_VALUE = int(Total.PRESENT_VALUE)
_WHEN_DRY = 0.5


@compiled
def moment_of(s: State, time: float) -> int:
    return floor(float(time / s.machine[0].tick) + 0.5)


@compiled
def set_timer(s: State, turn: int, time: float, after: int) -> None:
    """Set a turn's one timer, for a moment later than `after`."""
    m, key = s.machine[0], NEVER
    if time < 2 * m.horizon:
        key = max(moment_of(s, time), after + 1, m.moment + (turn < m.turn)) * m.leaves + turn
    s.times[turn] = time
    node = m.leaves + turn
    while node and s.due[node] != key:
        s.due[node] = key
        key = min(key, s.due[node ^ 1])
        node >>= 1


@compiled
def move_to(s: State, moment: int, time: float) -> None:
    m = s.machine[0]
    while moment > m.period_ends_at and m.period + 1 < len(s.ends):
        pass_time(s, s.ends[m.period])
        m.period += 1
        m.period_ends_at = moment_of(s, s.ends[m.period])
    pass_time(s, time)
    m.moment = moment


@compiled
def pass_time(s: State, time: float) -> None:
    m = s.machine[0]
    span, is_down, rate = time - m.now, m.parts_lacking > 0, m.discount_rate
    if span <= 0:
        return
    if is_down or m.defective or m.downtime_cost:
        downtime_cost = m.downtime_cost + is_down * m.downtime
        add(s, _STOPPAGES, 1.0 * (is_down and not m.was_down))
        add(s, _TIME_DOWN, is_down * span)
        add(s, _TIME_DEFECTIVE, m.defective * span)
        add(s, _DEFECTIVE_COST, m.defective_cost * span)
        add(s, _DOWNTIME_COST, downtime_cost * span)
        worth = exp(-rate * m.now) * -expm1(-rate * span) / rate if rate else span
        add(s, _PRESENT_VALUE, (m.defective_cost + downtime_cost) * worth)
    m.was_down, m.now = is_down, time


@compiled
def add(s: State, entry: int, amount: float) -> None:
    s.totals[s.machine[0].period, entry] += amount


@compiled
def pay(s: State, account: int, amount: float) -> None:
    m = s.machine[0]
    add(s, account, amount)
    add(s, _PRESENT_VALUE, amount * exp(-m.discount_rate * m.now) if m.discount_rate else amount)


@compiled
def take(s: State, number: int) -> float:
    """A stream's next number. If it has run dry, the run stops after this event, to be made again with more."""
    stream = s.streams[number]
    stream.next += 1
    if stream.next > stream.end:
        s.machine[0].is_dry = 1
        return _WHEN_DRY
    return float(s.pool[stream.next - 1])


@compiled
def happens(s: State, stream: int, chance: float) -> bool:
    return take(s, stream) < chance if 0 < chance < 1 else chance > 0
