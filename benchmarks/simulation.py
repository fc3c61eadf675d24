"""The simulation engines on case 1."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import simulator
from benchmarks import baselines
from benchmarks.measure import Figure, peak_megabytes, race, ratio
from delaytime import paper_case

CASE = paper_case(1)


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

    for engine, few, many in (("simpy", 10**4, 10**6), ("sobol", 10**6, 10**8), ("vector", 10**6, 10**9)):
        small, large = peak(engine, few), peak(engine, many)
        work = f"{engine} memory, {many:.0e} cycles / {few:.0e}"
        yield Figure(work, large / small, f"{large:.0f} MB / {small:.0f} MB", most=1.1)
    yield Figure("vector memory at 1e+09 cycles, MB", large, "", most=300)
