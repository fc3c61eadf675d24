"""The optimiser, and the studies built on it."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

import analytic
import delaytime as dt
import simulator
from benchmarks import baselines
from benchmarks.measure import Figure, race, ratio
from delaytime import paper_case


def policy1() -> Iterator[Figure]:
    system = paper_case(1).system
    ours, nested = race(lambda: analytic.optimize(system, "policy1").ranges, baselines.nested_quadrature)
    yield ratio("optimising policy 1 / nested quadrature", ours, nested, most=30)


def reproduce() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        (ours,) = race(lambda: dt.reproduce(folder, seed=1), rounds=1)
    yield ratio("reproduce / nested quadrature", ours, *race(baselines.nested_quadrature), most=3000)


def stress() -> Iterator[Figure]:
    case = paper_case(1)
    study = partial(dt.stress, case.system, case.policy, seed=1)
    ours, plain = race(study, partial(baselines.plain_simpy, 2_000_000), rounds=1)
    yield ratio("default stress / 2 million cycles of plain SimPy", ours, plain, most=1)


def sweep() -> Iterator[Figure]:
    def run(points: int) -> None:
        with tempfile.TemporaryDirectory() as folder:
            dt.sweep("paper:1", vary={"costs.failure": range(2, points + 2)}, out=f"{folder}/sweep.csv")

    yield ratio("sweep, 2,000 points / 200", *race(lambda: run(2000), lambda: run(200), rounds=7), most=11)


def start_up() -> Iterator[Figure]:
    command = [sys.executable, "-X", "importtime", "-m", "delaytime", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    heavy = [name for name in ("scipy", "pandas", "matplotlib") if name in imported]
    yield Figure("heavy libraries that --help imports", len(heavy), " ".join(heavy), most=0)


def fit() -> Iterator[Figure]:
    case = paper_case(1)
    runs = (
        simulator.simulate(case.system, case.policy, cycles=size, seed=1, records=True) for size in (100_000, 10_000)
    )
    fits = [partial(analytic.fit, run.maintenance_records(), "mixture", "exponential") for run in runs]
    yield ratio("fit, 100,000 records / 10,000", *race(*fits, rounds=3), most=11)
