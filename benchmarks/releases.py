"""Today's code against an earlier release, which is taken from the checkout's history."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, ratio

_ROOT, _FIRST_RELEASE = Path(__file__).parents[1], "7069126"
_ROUNDS, _LEVEL = 9, 1.05
"""Two times count as level if the ratio is within the noise of a median of so many rounds."""
_TIMING = """
import time, delaytime, simulator
case = delaytime.paper_case(1)
for _ in range(2):
    start = time.perf_counter()
    simulator.simulate(case.system, case.policy, engine="vector", cycles=2**24, seed=1)
print(time.perf_counter() - start)
"""


def _seconds(folder: Path | str) -> float:
    """Python looks in the current folder first, so that decides whose code is timed."""
    return float(subprocess.run([sys.executable, "-c", _TIMING], cwd=folder, check=True, capture_output=True).stdout)


def first_release() -> Iterator[Figure]:
    archive = subprocess.run(["git", "archive", _FIRST_RELEASE], cwd=_ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        today, then = np.transpose([[_seconds(_ROOT), _seconds(folder)] for _ in range(_ROUNDS)])
    yield ratio("vector on case 1, today / release 0.1.0", today, then, most=_LEVEL)
