"""Numba's cache of the kernel is stale whenever anything that it compiled has changed."""

import shutil
import subprocess
import sys

import pytest
from cases import ROOT

PROGRAM = """
import simulator
from delaytime_model.scenarios import paper_case
case = paper_case(1)
print(simulator.simulate(case.system, case.policy, cycles=2000, seed=1, engine="compiled").cost_rate)
"""


@pytest.mark.slow
def test_a_change_in_another_file_is_compiled(tmp_path):
    for package in ("simulator", "delaytime_model"):
        shutil.copytree(ROOT / package, tmp_path / package)

    def cost_rate():
        return float(
            subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, check=True).stdout
        )

    before = cost_rate()
    books = tmp_path / "simulator" / "engines" / "compiled" / "books.py"
    books.write_text(books.read_text("utf-8").replace("socket.cost += amount", "socket.cost += 2 * amount"), "utf-8")
    assert cost_rate() == pytest.approx(2 * before)
