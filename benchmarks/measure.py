"""Timing and memory, fair to both sides of a ratio."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from benchmarks.baselines import nested_quadrature
from delaytime_model.support.types import Array


@dataclass(frozen=True)
class Figure:
    """A measured ratio and its target. With neither bound, it is only for information."""

    work: str
    value: float
    detail: str
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool:
        return (self.least is None or self.value >= self.least) and (self.most is None or self.value <= self.most)

    def line(self) -> str:
        target = f"≥ {self.least:g}" if self.least else f"≤ {self.most:g}" if self.most is not None else ""
        verdict = target and ("met" if self.met else "MISSED")
        return f"{self.work:<58}{self.value:>8.3g}  {target:<8}{verdict:<8}{self.detail}"


def race(*runners: Callable[[], object], rounds: int = 15) -> list[Array]:
    """The time of each in every round. They take turns, so that all meet the same load on the machine."""
    times = np.empty((len(runners), rounds))
    for turn in range(rounds):
        for index, runner in enumerate(runners):
            start = time.perf_counter()
            runner()
            times[index, turn] = time.perf_counter() - start
    return list(times)


def seconds(value: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if value >= size:
            return f"{value / size:.3g} {unit}"
    return f"{value * 1e9:.3g} ns"


def ratio(work: str, top: Array, bottom: Array, *, least: float | None = None, most: float | None = None) -> Figure:
    """The median over the rounds. Best times would favour the shorter side, which can fit into a quiet moment."""
    above, below, value = (float(np.median(each)) for each in (top, bottom, top / bottom))
    return Figure(work, value, f"{seconds(above)} / {seconds(below)}", least, most)


def in_quadratures(work: str, run: Callable[[], object], most: float) -> Figure:
    """The unit is timed before and after, since the work is too long to take turns with it."""
    (before,), (ours,), (after,) = race(nested_quadrature), race(run, rounds=1), race(nested_quadrature)
    return ratio(f"{work} / nested quadrature", ours, (before + after) / 2, most=most)


def in_new_process(code: str) -> str:
    return subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a new Python process that runs `code`."""
    # A child's own ru_maxrss starts at its parent's, so a small go-between launches it.
    peak = in_new_process(
        f"import resource, subprocess, sys; subprocess.run([sys.executable, '-c', {code!r}], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(peak) / (1e6 if sys.platform == "darwin" else 1e3)
