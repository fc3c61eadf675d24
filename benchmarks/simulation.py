"""The simulation engines on case 1."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import simulator
from benchmarks import baselines
from benchmarks.measure import Figure, peak_megabytes, race, ratio
from delaytime import Neighbour, Weibull, load_scenario, paper_case

CASE = paper_case(1)
PUMP = Path(__file__).parents[1] / "examples" / "pump.toml"


def simulate(engine: str, cycles: int | None = None, seed: int = 1, **options: Any) -> simulator.Simulation:
    return simulator.simulate(CASE.system, CASE.policy, engine=engine, cycles=cycles, seed=seed, **options)


def engines() -> Iterator[Figure]:
    few, many = 10_000, 2**22
    plain, ours, vector, bare = race(
        lambda: baselines.plain_simpy(few),
        lambda: simulate("simpy", few),
        lambda: simulate("vector", many),
        lambda: baselines.bare_draws(many),
        rounds=61,
    )
    yield ratio("plain SimPy / simpy engine, a cycle", plain / few, ours / few, least=0.4)
    yield ratio("plain SimPy / vector engine, a cycle", plain / few, vector / many, least=400)
    yield ratio("vector engine / bare draws, a cycle", vector / many, bare / many, most=2)


def general_engine() -> Iterator[Figure]:
    """Each in cycles of each component, warm-up left out."""
    route, pump = load_scenario("gallery:pump_route"), load_scenario(PUMP)
    line = replace(CASE.system, neighbours=[Neighbour(count=9)])
    for work, system, policy, engine, cycles, least in (
        ("case 1 as tasks", CASE.system, CASE.policy.task_table(), "compiled", 2**20, 100),
        ("pump_route", route.system, route.policy, "auto", 2**20, 30),
        ("a shutdown calendar", pump.system, replace(pump.policy, opportunity_age=10), "auto", 2**20, 80),
        ("a line of ten", line, CASE.policy, "auto", 2**18, 40),
    ):
        run = partial(simulator.simulate, system, policy, cycles=cycles, seed=1, engine=engine)
        done = run().cycles * (1 + sum(each.count for each in system.neighbours))
        plain, ours = race(partial(baselines.plain_simpy, 10_000), run, rounds=9)
        yield ratio(f"plain SimPy / {work}, a cycle", plain / 10_000, ours / done, least=least)


def wear() -> Iterator[Figure]:
    """Against the same policy on independent Weibulls."""
    pipe = load_scenario("gallery:pipe")
    defect, delay = (Weibull(mean=stage.mean, cv=stage.cv) for stage in pipe.system.stages)
    run = partial(simulator.simulate, policy=pipe.policy, cycles=2**19, seed=1, engine="compiled")
    plain = partial(run, replace(pipe.system, degradation=None, defect=defect, delay=delay))
    for process in ("gamma", "inverse_gaussian"):
        worn = partial(run, load_scenario("gallery:pipe", {"degradation.process": process}).system)
        yield ratio(f"a compiled cycle with {process} wear / without", *race(worn, plain, rounds=5), most=10)


def precision() -> Iterator[Figure]:
    simulate("sobol")
    (vector,) = race(lambda: simulate("vector", precision=1e-4), rounds=1)
    # Where a run stops is random, and more so for sobol, so its time is the mean over some seeds.
    seeds = range(8)
    (sobol,) = race(lambda: [simulate("sobol", precision=1e-4, seed=seed) for seed in seeds], rounds=1)
    yield ratio("vector / sobol, to ±0.01%", vector, sobol / len(seeds), least=30)


def cores() -> Iterator[Figure]:
    for engine, cycles in (("vector", 10**8), ("simpy", 3 * 10**5), ("sobol", 2**27)):
        times = race(*(partial(simulate, engine, cycles, jobs=jobs) for jobs in (1, 2)), rounds=5)
        yield ratio(f"{engine}, one job / two", *times, least=1.7)


def cycles() -> Iterator[Figure]:
    for engine, few in (("vector", 2**22), ("simpy", 10_000), ("sobol", 2**21)):
        times = race(partial(simulate, engine, 10 * few), partial(simulate, engine, few), rounds=11)
        yield ratio(f"{engine}, ten times the cycles", *times, most=11)


def memory() -> Iterator[Figure]:
    def peak(engine: str, cycles: int) -> float:
        return peak_megabytes(
            "import delaytime, simulator; case = delaytime.paper_case(1);"
            f"simulator.simulate(case.system, case.policy, engine={engine!r}, cycles={cycles})"
        )

    for engine, few, many in (
        ("simpy", 10**4, 10**6),
        ("sobol", 10**6, 10**8),
        ("compiled", 10**6, 10**8),
        ("vector", 10**6, 10**9),
    ):
        small, large = peak(engine, few), peak(engine, many)
        work = f"{engine} memory, {many:.0e} cycles / {few:.0e}"
        yield Figure(work, large / small, f"{large:.0f} MB / {small:.0f} MB", most=1.1)
    yield Figure("vector memory at 1e+09 cycles, MB", large, "", most=300)
