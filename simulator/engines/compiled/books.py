"""What is spent, and the time in each state."""

from delaytime_model.support.types import Array
from simulator.engines.compiled.constants import DEFECTIVE_ACCOUNT, DOWNTIME_ACCOUNT, FAILED, SPELL_CHARGE
from simulator.engines.compiled.jit import compiled
from simulator.engines.compiled.layout import Record
from simulator.engines.compiled.queues import put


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
