"""The `optimize` and `compare` commands."""

import json

import pytest


@pytest.mark.slow
def test_command_line(cli):
    best = json.loads(cli("optimise", "paper:9", "--family", "opportunistic", "--json").stdout)
    assert best["policy"] == {"inspections": 0, "opportunity_age": "inf", "age_limit": "inf"}
    held = json.loads(cli("optimize", "paper:1", "--fix", "age_limit=inf", "--step", "1/12", "--json").stdout)
    assert (held["family"], held["policy"]["age_limit"]) == ("general", "inf")
    rows = json.loads(cli("compare", "paper:14", "--json").stdout)["policies"]
    assert (rows[0]["family"], rows[-1]["cost_rate"]) == ("opportunistic-age", pytest.approx(1.641579054))
