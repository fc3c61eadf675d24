"""The `simpy` engine: feed the SimPy model its draws, and collect its cycles."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from delaytime_model.description import DEFECTIVE, FAILED, SEVERE, Model, Part, Role
from delaytime_model.support.types import Array
from simulator.coverage import PAPER_FIGURE, VECTOR
from simulator.engines.cycles import CHARGED_FOR, CODE, Accounts, ChargeHistories, Cycles, as_line, scripted_lives
from simulator.extensions import OTHER_ACCOUNTS, Books, Socket, run_line
from simulator.sampling import Draws, SocketInputs, Streams, endless_lives, lives, shared, socket_inputs


def run(model: Model, draws: Draws, *, log: bool = False, rival: int = 0) -> Cycles:
    """A cycle for each of the draws."""
    life = lives(model.main.mode, draws)
    line = socket_inputs(model, scripted_lives(*life), draws.streams, draws.dispersed, rival)
    return _run(model, line, draws.size, draws.warm_up, log)


def play(model: Model, defect_age: Array, delay: Array, gaps: Iterable[float] = (), *, log: bool = False) -> Cycles:
    """The cycles of these components, in a plant whose stops are separated by these gaps."""
    line = socket_inputs(model, scripted_lives(defect_age, delay), Streams(0))
    scripts = shared((np.array([gap], float) for gap in gaps), [True] * len(line))
    line = [replace(each, gaps=script) for each, script in zip(line, scripts, strict=True)]
    return _run(model, line, defect_age.size, 0, log)


def histories(model: Model, count: int, horizon: float, streams: Streams) -> ChargeHistories:
    """Follow each of so many components, from new and from the plant's time 0."""
    charges, last_cycles = [], []
    for component in range(count):
        own = streams.child(component)
        main, *others = map(Socket, socket_inputs(model, endless_lives(model.main.mode, own.child(0)), own))
        run_line([main, *others], horizon=horizon)
        charges += [
            (component, books.installed + start, books.installed + end, amount, CHARGED_FOR.index(event))
            for books in main.books
            for start, end, amount, event, _ in books.charges
        ]
        last_cycles.append((main.books[-1].installed, main.elapsed))
    return ChargeHistories(np.array(charges), np.array(last_cycles))


def _run(model: Model, line: list[SocketInputs], cycles: int, warm_up: int, log: bool) -> Cycles:
    sockets = [Socket(each) for each in line]
    main = sockets[0]
    main.events = [] if log else None
    if model.neighbours:
        run_line(sockets, cycles)
    elif PAPER_FIGURE.covers(model) and not log:
        main.run_paper_figure(model.paper_form.policy, cycles)
    else:
        main.run(cycles)
    result = replace(as_line(model, [_collected(socket) for socket in sockets]), events=tuple(main.events or ()))
    if VECTOR.covers(model):  # the outcomes then tell all, so the figures do not depend on which model ran
        return replace(result, accounts=None)
    return replace(result, spent=_spent(model.main, main.books[warm_up:]))


def _collected(socket: Socket) -> Cycles:
    codes = np.array([CODE[cycle.outcome] for cycle in socket.finished], dtype=np.int8)
    age, inspections, defect_age, delay = np.array([cycle[1:] for cycle in socket.finished], float).reshape(-1, 4).T
    accounts = Accounts(*np.array([_account(books) for books in socket.books]).T) if socket.books else None
    return Cycles(codes, age, inspections, defect_age, delay, start=socket.start, accounts=accounts)


def _account(books: Books) -> tuple[float, ...]:
    time_in = books.time_in
    cost = sum(charge.amount for charge in books.charges)
    return cost, books.repairs, time_in[DEFECTIVE] + time_in[SEVERE], time_in[FAILED]


def _spent(part: Part, cycles: Sequence[Books]) -> Array:
    task_accounts = len(Role) if part.own_rules else len(part.tasks)
    spent = [0.0] * (task_accounts + len(OTHER_ACCOUNTS))
    for books in cycles:
        for charge in books.charges:
            spent[charge.account] += charge.amount
    return np.array(spent)
