"""The `simpy` engine: feed the SimPy model its draws, and collect its cycles."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from delaytime_model.rules import Rule
from delaytime_model.support.types import Array
from delaytime_model.system import System
from delaytime_model.task_rules import DEFECTIVE, FAILED, SEVERE
from simulator.engines.cycles import CHARGED_FOR, CODE, Accounts, Cycles, Histories, as_line, scripted_lives
from simulator.extensions import Books, Socket, Table, run_line
from simulator.sampling import Draws, Streams, Supplies, endless_lives, lives, shared, supplies

_TASKS_OF_A_STRATEGY = _OTHER_ACCOUNTS = 3


def run(system: System, policy: Rule, draws: Draws, *, log: bool = False, rival: int = 0) -> Cycles:
    """A cycle for each of the draws."""
    line = supplies(system, policy, scripted_lives(*lives(system, draws)), draws.streams, draws.dispersed, rival)
    return _run(system, line, draws.size, draws.warm_up, log)


def play(
    system: System, policy: Rule, defect_age: Array, delay: Array, gaps: Iterable[float] = (), *, log: bool = False
) -> Cycles:
    """The cycles of these components, in a plant whose stops are separated by these gaps."""
    line = supplies(system, policy, scripted_lives(defect_age, delay), Streams(0))
    scripts = shared((np.array([gap], float) for gap in gaps), [True] * len(line))
    line = [replace(each, gaps=script) for each, script in zip(line, scripts, strict=True)]
    return _run(system, line, defect_age.size, 0, log)


def histories(system: System, policy: Rule, count: int, horizon: float, streams: Streams) -> Histories:
    """Each of so many components, from new and from the plant's time 0."""
    charges, last_cycles = [], []
    for component in range(count):
        own = streams.child(component)
        line = supplies(system, policy, endless_lives(system, own.child(0)), own)
        main, *others = (Socket(each, as_tasks=True) for each in line)
        run_line([main, *others], horizon=horizon)
        charges += [
            (component, books.installed + start, books.installed + end, amount, CHARGED_FOR.index(event))
            for books in main.books
            for start, end, amount, event, _ in books.charges
        ]
        last_cycles.append((main.books[-1].installed, main.elapsed))
    return Histories(np.array(charges), np.array(last_cycles))


def _run(system: System, line: list[Supplies], cycles: int, warm_up: int, log: bool) -> Cycles:
    sockets = [Socket(each) for each in line]
    main = sockets[0]
    main.events = [] if log else None
    if system.neighbours:
        run_line(sockets, cycles)
    else:
        main.run(cycles)
    result = as_line(system, [_collected(socket) for socket in sockets])
    spent = _spent(main, main.books[warm_up:]) if main.books else None
    return replace(result, events=tuple(main.events or ()), spent=spent)


def _collected(socket: Socket) -> Cycles:
    codes = np.array([CODE[cycle.outcome] for cycle in socket.finished], dtype=np.int8)
    age, inspections, defect_age, delay = np.array([cycle[1:] for cycle in socket.finished], float).reshape(-1, 4).T
    accounts = Accounts(*np.array([_account(books) for books in socket.books]).T) if socket.books else None
    return Cycles(codes, age, inspections, defect_age, delay, start=socket.start, accounts=accounts)


def _account(books: Books) -> tuple[float, ...]:
    time_in = books.time_in
    cost = sum(charge.amount for charge in books.charges)
    return cost, books.repairs, time_in[DEFECTIVE] + time_in[SEVERE], time_in[FAILED]


def _spent(socket: Socket, cycles: Sequence[Books]) -> Array:
    tasks = len(socket.rules.terms) if isinstance(socket.rules, Table) else _TASKS_OF_A_STRATEGY
    spent = [0.0] * (tasks + _OTHER_ACCOUNTS)
    for books in cycles:
        for charge in books.charges:
            spent[charge.account] += charge.amount
    return np.array(spent)
