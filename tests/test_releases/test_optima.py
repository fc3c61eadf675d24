"""No search may give a dearer answer than a release did."""

import json

import pytest
from cases import RELEASES
from releases.record_optima import scenario_of

import delaytime as dt

TOLERANCE = 1e-6
"""Ten times the difference at which a search takes two costs as equal and prefers the simpler policy."""


def recorded():
    for path in (release / "optima.jsonl" for release in RELEASES):
        for row in map(json.loads, path.read_text(encoding="utf-8").splitlines() if path.exists() else ()):
            is_quick = row["name"].startswith("paper-") and row["options"]["family"] != "aperiodic"
            yield pytest.param(row, id=f"{path.parent.name}-{row['name']}", marks=[] if is_quick else pytest.mark.slow)


@pytest.mark.parametrize("row", list(recorded()))
def test_no_answer_is_worse(row):
    best = dt.optimize(scenario_of(row["scenario"]), **row["options"])
    assert best.equivalent_annual_cost <= row["cost"] * (1 + TOLERANCE)
    assert best.evaluation.mean_time_between_failures >= row["options"].get("min_mtbf", 0) * (1 - 1e-8)
