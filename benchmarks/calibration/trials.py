"""The scenarios of the study. Each has a true value that owes nothing to the simulator."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import analytic
from benchmarks.calibration.phase_chain import calendar_cost_rate
from benchmarks.calibration.study import Trial, by_formulas
from delaytime import (
    Calendar,
    Costs,
    Distribution,
    Exponential,
    Fixed,
    Gamma,
    Inspection,
    LogLogistic,
    Lognormal,
    Mixture,
    Neighbour,
    Poisson,
    Policy,
    Renewal,
    System,
    Weibull,
    load_scenario,
    paper_case,
)

CASE = paper_case(1)
NO_DELAY = Fixed(value=0)
COSTS = Costs(inspection=0.03, opportunity=0.5, preventive=1, failure=5)
STOPPING_RULES: tuple[dict[str, Any], ...] = (
    {"engine": "vector", "cycles": 20_000},
    {"engine": "sobol", "cycles": 2**14},
    {"engine": "vector", "precision": 0.01},
    {"precision": 0.003},
    {"engine": "simpy", "cycles": 3000},
)


def plain(life: Distribution, **more: Any) -> System:
    return System(**{"defect": life, "delay": NO_DELAY, "costs": COSTS, **more})


def poisson_plants() -> Iterator[Trial]:
    """Ordinary systems and policies, drawn at random, under each engine and stopping rule in turn."""
    rng = np.random.default_rng(2018)
    for index in range(15):
        defect, delay = ([Weibull, Gamma, Lognormal][each] for each in rng.integers(3, size=2))
        system = System(
            defect=defect(mean=3, cv=rng.uniform(0.3, 0.9)),
            delay=delay(mean=rng.uniform(0.2, 1), cv=rng.uniform(0.3, 1)),
            opportunities=Poisson(rate=rng.uniform(0.2, 3)),
            costs=replace(COSTS, failure=rng.uniform(3, 30)),
            inspection=Inspection(false_negative=rng.choice([0, 0.2]), false_positive=rng.choice([0, 0.03])),
        )
        policy = Policy(inspections=int(rng.integers(4)), interval=0.8, opportunity_age=rng.uniform(2, 3), age_limit=4)
        options = STOPPING_RULES[index % len(STOPPING_RULES)]
        yield Trial(f"random Poisson plant {index}", system, policy, options, runs=60)
    for options in STOPPING_RULES[:2]:
        yield Trial("difference of two policies", CASE.system, CASE.policy, options, rival=CASE.policy.scaled(1.1))


def rare_failures() -> Iterator[Trial]:
    dear = replace(COSTS, failure=1e6)
    yield Trial("rare early failure", replace(CASE.system, costs=dear), Policy(age_limit=0.045), {"cycles": 2**14})
    delay = Mixture([(1 - 1e-6, Fixed(value=0.49999)), (1e-6, NO_DELAY)])
    sliver = plain(Weibull(shape=3, scale=5), delay=delay, costs=dear)
    policy = Policy(inspections=8, interval=0.5, age_limit=4)
    yield Trial("failures in a sliver", sliver, policy, {"precision": 0.02}, runs=40)
    yield Trial("failures in a sliver", sliver, policy, STOPPING_RULES[0], ordinary=False)
    yield Trial("few failures", CASE.system, CASE.policy, {"cycles": 1000}, ordinary=False, runs=300)


def heavy_tails() -> Iterator[Trial]:
    lives = {
        "log-logistic 1.2 up to 1e6": (LogLogistic(shape=1.2, scale=1), Policy(age_limit=1e6)),
        "log-logistic 2.5": (LogLogistic(shape=2.5, scale=1), Policy()),
        "lognormal 3": (Lognormal(median=1, sigma=3), Policy()),
        "Weibull 0.3": (Weibull(shape=0.3, scale=1), Policy()),
    }
    for name, (life, policy) in lives.items():
        for options in STOPPING_RULES[:2]:
            yield Trial(name, plain(life), policy, options, ordinary=False)
    for name, gaps in (
        ("log-logistic 1.2", LogLogistic(shape=1.2, scale=0.2)),
        ("lognormal 2", Lognormal(median=0.2, sigma=2)),
    ):
        system = plain(Exponential(mean=1), opportunities=Renewal(gaps=gaps))
        yield Trial(f"gaps {name}", system, Policy(opportunity_age=0), {"cycles": 20_000}, _every_stop, False, runs=12)


def _every_stop(system: System, _: Policy) -> float:
    """An exponential life fails at one rate whatever is done, and with S = 0 every stop is taken."""
    return system.costs.failure / system.defect.mean + (system.costs.opportunity or 0) * system.opportunity_rate


def calendars() -> Iterator[Trial]:
    yearly, days = Policy(opportunity_age=0.9, age_limit=1), [day / 365 for day in range(1, 121)]
    options: dict[str, Any]
    chain = partial(calendar_cost_rate, cells=100)
    lock = plain(Weibull(shape=4, scale=10), opportunities=Calendar(period=1), costs=replace(COSTS, failure=20))
    yield Trial("yearly lock", lock, yearly, {}, chain, ordinary=False, runs=12)
    for options in ({"cycles": 5000}, {"precision": 0.02, "cycles": 400_000}):
        looser = replace(lock, defect=Weibull(shape=4, scale=3.5))
        yield Trial("yearly lock, looser", looser, yearly, options, chain, ordinary=False, runs=40)
    season = plain(
        Weibull(shape=3, scale=4), opportunities=Calendar(period=1, dates=days), costs=replace(COSTS, opportunity=0.2)
    )
    policy = Policy(opportunity_age=0.9, age_limit=2)
    yield Trial(
        "stops on 120 days", season, policy, {"cycles": 20_000}, partial(calendar_cost_rate, cells=730), runs=30
    )
    rng = np.random.default_rng(365)
    for index, options in enumerate([{"cycles": 20_000}] * 3 + [{"engine": "simpy", "cycles": 3000}]):
        dates = np.unique(rng.integers(1, 101, size=index + 1)) / 50
        system = plain(
            Weibull(shape=rng.uniform(2, 4), scale=4), opportunities=Calendar(period=2, dates=dates.tolist())
        )
        policy = Policy(opportunity_age=rng.integers(50, 100) / 50, age_limit=rng.integers(110, 160) / 50)
        yield Trial(f"random calendar {index}", system, policy, options, chain, runs=30 if "engine" in options else 60)


def renewal_stops_and_lines() -> Iterator[Trial]:
    def as_case_1(_: System, policy: Policy) -> float:
        return by_formulas(CASE.system, policy)

    def of_the_neighbour(system: System, _: Policy) -> float:
        return by_formulas(system.neighbours[0].beside(system), system.neighbours[0].policy or Policy())

    sources = replace(CASE.system, opportunities=Renewal(gaps=Exponential(rate=0.5), sources=4))
    yield Trial("four Poisson sources", sources, CASE.policy, {"cycles": 20_000}, as_case_1, runs=60)
    for cv in (0.05, 2):
        system = plain(Exponential(mean=1), opportunities=Renewal(gaps=Gamma(mean=3, cv=cv), sources=2))
        yield Trial(f"gamma gaps, cv {cv}", system, Policy(opportunity_age=0), {"cycles": 10_000}, _every_stop, runs=60)
    memoryless = Neighbour(count=2, defect=Exponential(mean=1), delay=NO_DELAY, policy=Policy())
    line = replace(CASE.system, opportunities=None, neighbours=[memoryless])
    yield Trial("line of Poisson neighbours", line, CASE.policy, {"cycles": 2000}, as_case_1, runs=16)
    for name, scale, ordinary in (("slow neighbour", 10_000, False), ("slow neighbour that fails", 3000, True)):
        costs, life = Costs(preventive=1000, failure=5000), Weibull(shape=6, scale=scale)
        gearbox = Neighbour(defect=life, costs=costs, policy=Policy(age_limit=3650))
        line = plain(Weibull(shape=3, scale=200), neighbours=[gearbox])
        options = {"cycles": 8000}
        yield Trial(name, line, Policy(age_limit=70), options, of_the_neighbour, ordinary, runs=16, neighbour=True)


def task_tables() -> Iterator[Trial]:
    """Models of the gallery that have formulas, and block replacement by the renewal function."""
    for name in ("hidden", "remote", "inspect_at_stops"):
        model = load_scenario(f"gallery:{name}")
        yield Trial(name, model.system, model.policy, {"cycles": 20_000})
    block = load_scenario("gallery:block")

    def by_renewal_function(system: System, policy: Policy) -> float:
        period = (policy.tasks or ())[0].every or 0.0
        failures = float(analytic.renewal_function(system, Policy(), period))
        return (system.costs.preventive + system.costs.failure * failures) / period

    yield Trial("block replacement", block.system, block.policy, {"cycles": 20_000}, by_renewal_function)


def _pfd(system: System, policy: Policy) -> float:
    return analytic.evaluate(system, policy).pfd or 0.0


def machines() -> Iterator[Trial]:
    def trial(name: str, source: str, changes: dict[str, Any], options: dict[str, Any], **more: Any) -> Trial:
        scenario = load_scenario(source, changes)
        return Trial(f"machine: {name}", scenario.system, scenario.policy, options, runs=60, **more)

    by_age = [{"do": "inspect", "every": 1, "cost": 50, "detection": 0.8}, {"do": "replace", "at": [24.5]}]
    apart = {"policy.tasks": by_age, "opportunities": None}
    yield trial("parts by age", "gallery:gearbox", apart, {"cycles": 50_000})
    yield trial("parts by age", "gallery:gearbox", apart, {"precision": 0.02})
    yield trial("Christer's plant", "gallery:christer", {}, {"cycles": 20_000})
    yield trial("1oo2, PFD 3e-4", "gallery:trip", {}, {"cycles": 20_000}, truth=_pfd, pfd=True)
    oftener = {
        "policy.tasks[0].every": 4,
        "policy.tasks[0].first": 2,
        "policy.tasks[1].every": 4,
        "policy.tasks[1].first": 4,
    }
    for cycles in (300, 10_000):
        yield trial("1oo2, PFD 1e-4", "gallery:trip", oftener, {"cycles": cycles}, truth=_pfd, pfd=True, ordinary=False)
    rare = {"policy.tasks": [{"do": "replace", "at": [5]}], "opportunities": None}
    yield trial("rare failures", "gallery:gearbox", rare, {"cycles": 2000}, ordinary=False)


def trials() -> list[Trial]:
    groups = (poisson_plants, rare_failures, heavy_tails, calendars, renewal_stops_and_lines, task_tables, machines)
    return [trial for group in groups for trial in group()]
