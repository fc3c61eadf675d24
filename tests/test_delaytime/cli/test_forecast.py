"""The `forecast` command."""

import json

import pytest

import analytic


def test_command_line(cli, system, policy):
    result = json.loads(cli("forecast", "paper:1", "--horizon", 2.5, "--fleet", 10, "--json", "--plot", "b.png").stdout)
    assert result["expected_cost"] == pytest.approx(10 * analytic.forecast(system, policy, 2.5).expected_cost)
    assert [period["end"] for period in result["periods"]] == [1, 2, 2.5]
    assert all(period["band"][0] < period["cost"] < period["band"][1] for period in result["periods"])
    assert sum(period["failures"] for period in result["periods"]) == pytest.approx(result["expected_failures"])
