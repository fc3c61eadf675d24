import csv
import json
from pathlib import Path

import pytest
from cases import TABLE2, TABLE3


@pytest.mark.slow
def test_reproduce(cli):
    result = json.loads(cli("reproduce", "--out", "paper", "--seed", 1, "--json").stdout)
    rows = result["rows"]
    for row, reference in zip(rows, TABLE2 + TABLE3, strict=True):
        assert (row["case"], row["family"]) == (int(reference["case"]), reference.get("family", "policy1"))
        assert row["printed"] == float(reference["printed"])
        assert row["computed"] == pytest.approx(float(reference["recomputed"]), abs=1e-9)
        assert row["simulation_agrees"]
        assert row["optimum"] <= row["computed"] * (1 + 1e-7)
    assert {(row["case"], row["family"]) for row in rows if not row["agrees"]} == {
        *((case, "policy2") for case in (11, 15, 20)),
        (11, "opportunistic"),
        (15, "hybrid"),
        (15, "inspection"),
    }
    assert [row["case"] for row in rows if row["table"] == 2 and row["bettered"]] == [2, 4, 8, 15, 20]
    assert "0.3886, which simulation rejects" in Path("paper/summary.md").read_text(encoding="utf-8")
    table = list(csv.DictReader(Path("paper/table3.csv").read_text().splitlines()))
    assert [float(line["computed"]) for line in table] == [row["computed"] for row in rows[20:]]
    assert all(Path(f"paper/figure{n}.png").read_bytes().startswith(b"\x89PNG") for n in range(1, 8))
