"""The questions that RePyability answers too. Each side builds its model anew, with a life that no cache has seen."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np

import delaytime as dt
from benchmarks.measure import Figure, race, ratio
from delaytime import Costs, Distribution, Exponential, Fixed, Part, Policy, System, Task, Weibull

_NO_DELAY = Fixed(value=0)
_ONE_NODE = [("in", "unit"), ("unit", "out")]
_SAME_ANSWER = 1e-5

Answer = Callable[[float], float]
"""From a factor on the life's scale to the answer."""


def _their_life(life: Distribution) -> Any:
    import surpyval

    if isinstance(life, Weibull):
        return surpyval.Weibull.from_params([life.scale, life.shape])
    return surpyval.Exponential.from_params([1 / life.mean])


def _their_unit(life: Distribution, **settings: object) -> dict[str, object]:
    return {"reliability": _their_life(life), "repairability": "instant", **settings}


def _raced(question: str, theirs: Answer, ours: Answer) -> Figure:
    if not np.isclose(theirs(1), ours(1), rtol=_SAME_ANSWER, atol=0):
        raise AssertionError(f"{question}: RePyability gives {theirs(1)}, and delaytime {ours(1)}.")
    factors = count(1, 1e-4)
    times = race(lambda: theirs(next(factors)), lambda: ours(next(factors)), rounds=31)
    return ratio(f"RePyability / delaytime, {question}", *times, least=1)


def _best_age() -> Figure:
    from repyability import NonRepairable

    def theirs(factor: float) -> float:
        unit = NonRepairable(_their_life(Weibull(shape=2.5, scale=1000 * factor)))
        unit.set_costs_planned_and_unplanned(cp=1, cu=5)
        return float(unit.find_optimal_replacement())

    def ours(factor: float) -> float:
        life = Weibull(shape=2.5, scale=1000 * factor)
        system = System(defect=life, delay=_NO_DELAY, costs=Costs(preventive=1, failure=5))
        return float(dt.optimize(system, family="age").policy.age_limit)

    return _raced("best age", theirs, ours)


def _best_test(name: str, life: Callable[[float], Distribution], test: float, down: float, price: float) -> Figure:
    from repyability import RepairableRBD

    def theirs(factor: float) -> float:
        inspection = {"interval": 1000, "cost": test}
        unit = _their_unit(life(factor), replace_cost=price, downtime_cost=down, inspection=inspection)
        return float(RepairableRBD(_ONE_NODE, {"unit": unit}).optimal_inspection_intervals().intervals["unit"])

    def ours(factor: float) -> float:
        costs = Costs(inspection=test, downtime=down, preventive=price, failure=price)
        system = System(defect=life(factor), delay=_NO_DELAY, hidden_failure=True, costs=costs)
        return float(dt.optimize(system, family="inspection").policy.interval)

    return _raced(f"best test interval, {name}", theirs, ours)


def _block() -> Figure:
    from repyability import RepairableRBD

    def theirs(factor: float) -> float:
        preventive = {"interval": 6, "policy": "block", "cost": 10}
        unit = _their_unit(Weibull(shape=2, scale=12 * factor), replace_cost=50, preventive=preventive)
        return float(RepairableRBD(_ONE_NODE, {"unit": unit}).expected_cost_rate())

    def ours(factor: float) -> float:
        life = Weibull(shape=2, scale=12 * factor)
        system = System(defect=life, delay=_NO_DELAY, costs=Costs(preventive=10, failure=50))
        return dt.evaluate(system, Policy(tasks=[Task(do="replace", every=6, clock="plant")])).cost_rate

    return _raced("block replacement", theirs, ours)


def _voting(needed: int, channels: int) -> Figure:
    from repyability import BetaFactor, CCFGroup, RepairableRBD

    def theirs(factor: float) -> float:
        names = [f"channel {index}" for index in range(channels)]
        edges = [edge for name in names for edge in (("in", name), (name, "out"))]
        units = {name: _their_unit(Exponential(mean=2e5 * factor), inspection={"interval": 8760}) for name in names}
        group = CCFGroup(names, BetaFactor(0.1))
        return float(RepairableRBD(edges, units, k={"out": needed}, ccf_groups=[group]).mean_unavailability())

    def ours(factor: float) -> float:
        channel = partial(Part, hidden_failure=True, delay=_NO_DELAY, costs=Costs(preventive=0, failure=0))
        life = Exponential(mean=2e5 * factor)
        part = channel(name="channel", count=channels, needed=needed, common_cause=0.1, defect=life)
        test = Task(do="inspect", every=8760, clock="plant", cost=0)
        return dt.evaluate(System(parts=[part], costs=Costs(downtime=1)), Policy(tasks=[test])).cost_rate

    return _raced(f"{needed}oo{channels}", theirs, ours)


def peers() -> Iterator[Figure]:
    yield _best_age()
    yield _best_test("exponential", lambda factor: Exponential(mean=1e4 * factor), 2000, 500, 0)
    yield _best_test("Weibull", lambda factor: Weibull(shape=2.5, scale=150_000 * factor), 500, 2, 5000)
    yield _block()
    yield _voting(1, 2)
    yield _voting(2, 3)
