"""Whole machines: how the work grows with the modes, and what a life costs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import delaytime as dt
import simulator
from benchmarks.measure import Figure, in_quadratures, peak_megabytes, race, ratio
from delaytime import Costs, Mode, Neighbour, Part, Policy, System, Task, Weibull, paper_case

_LIVES_OF_A_PART = 4000


def machine(modes: int) -> tuple[System, Policy]:
    """Parts of two modes each, on one route, with an age limit and a set-up cost."""
    delay = Weibull(shape=2, scale=2)
    parts = [
        Part(
            name=f"part {index}",
            modes=[
                Mode(name=f"{kind} {index}", defect=Weibull(shape=shape, scale=30 + index % 10), delay=delay)
                for kind, shape in (("wear", 3), ("crack", 2))
            ],
        )
        for index in range(modes // 2)
    ]
    tasks = [Task(do="inspect", every=2, clock="plant", cost=1, false_negative=0.2), Task(do="replace", at=[25])]
    return System(parts=parts, costs=Costs(preventive=1, failure=10, setup=1)), Policy(tasks=tasks)


def run(modes: int) -> simulator.Simulation:
    return simulator.simulate(*machine(modes), cycles=_LIVES_OF_A_PART * modes, seed=1)


def modes() -> Iterator[Figure]:
    run(20)
    yield ratio("a machine's time, 200 modes / 20", *race(partial(run, 200), partial(run, 20), rounds=3), most=11)
    large, small = (peak_megabytes(f"from benchmarks.machines import run; run({count})") for count in (200, 20))
    yield Figure("a machine's memory, 200 modes / 20", large / small, f"{large:.0f} MB / {small:.0f} MB", most=10)


def gearbox() -> Iterator[Figure]:
    run(20)
    simulate = partial(dt.simulate, "gallery:gearbox", precision=0.005, seed=1)
    yield in_quadratures("the gearbox to ±0.5%", simulate, 100)
    yield in_quadratures("optimize, gearbox", partial(dt.optimize, "gallery:gearbox", seed=1), 1500)


def lives() -> Iterator[Figure]:
    """The line of ten, and the same as a machine."""
    case = paper_case(1)
    line = replace(case.system, neighbours=[Neighbour(count=9)])
    part = Part(name="bearing", count=10, defect=line.defect, delay=line.delay)
    whole = System(parts=[part], costs=line.costs, opportunities=line.opportunities)
    ours = partial(simulator.simulate, whole, case.policy, cycles=10 * 2**18, seed=1)
    theirs = partial(simulator.simulate, line, case.policy, cycles=2**18, seed=1)
    counts = ours().cycles, 10 * theirs().cycles
    times = race(ours, theirs, rounds=5)
    yield ratio("a copy's life in a machine / in a line of ten", times[0] / counts[0], times[1] / counts[1], most=1)
