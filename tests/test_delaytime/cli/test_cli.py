import json
import subprocess
import sys
from pathlib import Path

import pytest

ESTIMATES = {
    "cost_rate",
    "cycle_cost",
    "cycle_length",
    "inspections",
    "probabilities",
    "mean_time_between_failures",
}


def strict(result):
    return json.loads(result.stdout, parse_constant=pytest.fail)


@pytest.mark.parametrize("name", ["a.toml", "a.json"])
def test_init_writes_a_scenario_and_keeps_an_existing_one(cli, name):
    assert cli("init", name).exit_code == 0
    assert "0.41763" in cli("evaluate", name).stdout
    Path(name).write_text("mine")
    assert (cli("init", name).exit_code, Path(name).read_text()) == (2, "mine")


def test_json_fields(cli):
    evaluated = strict(cli("evaluate", "paper:1", "--json"))
    assert evaluated.keys() >= ESTIMATES | {"error_estimate"}
    assert list(evaluated["probabilities"]) == ["failure", "defect_found", "opportunity", "age_limit"]
    simulated = strict(cli("simulate", "paper:1", "--json", "--cycles", "1e3"))
    assert simulated.keys() >= ESTIMATES | {
        "standard_error",
        "confidence_interval",
        "cycles",
        "engine",
        "seed",
    }
    assert strict(cli("simulate", "paper:1", "--json", "--cycles", 1000, "--seed", simulated["seed"])) == simulated


def test_overrides(cli):
    changed = cli("evaluate", "paper:1", "--json", "--set", "costs.failure=10", "--set", "defect.components[0].shape=5")
    same = cli("evaluate", "paper:1", "--json", "--set", "Costs.Failure=1e1", "--set", "defect.components.0.shape=5")
    assert strict(changed) == strict(same) != strict(cli("evaluate", "paper:1", "--json"))


def test_exit_status_of_a_validation(cli):
    for claim, status in (("0.418", 0), ("0.5", 1)):
        result = cli("validate", "paper:1", "--claim", claim, "--cycles", 20_000, "--seed", 1, "--json")
        assert (result.exit_code, strict(result)["passed"]) == (status, not status)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("evaluate none.toml", "none.toml: cannot be read"),
        ("evaluate .", "cannot be read"),
        ("evaluate paper:21", "cases 1 to 20"),
        ("evaluate paper:1 --set costs.failure", "KEY=VALUE"),
        ("evaluate paper:1 --set costs.failure=2,5", "decimal comma"),
        ("evaluate paper:1 --set defect.components[5].shape=2", "numbered 0 to 1"),
        ("simulate paper:1 --precision 0,01", "decimal comma"),
        ("simulate paper:1 --precision nan", "NaN"),
        ("simulate paper:1 --cycles 1,000", "whole number"),
        ("validate paper:1 --cycles -5", "cycles is -5"),
    ],
)
def test_bad_input_exits_2(cli, words, message):
    result = cli(*words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.filterwarnings("default::delaytime.DelayTimeWarning")
def test_warnings_go_to_standard_error_once(cli):
    result = cli("validate", "paper:1", "--json", "--cycles", 1000, "--seed", 1, "--set", "costs.opportunity=2")
    assert strict(result)["passed"]
    assert result.stderr.count("is dearer than") == 1


def test_a_name_stays_text(cli):
    assert "[bold]x[/oops]?" in cli("evaluate", "paper:1", "--set", 'name="[bold]x[/oops]\\u001b"').stdout


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "delaytime_cli", "--help"]
    imported = set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())
    assert imported & {"typer", "numpy", "scipy", "pandas", "matplotlib"} == {"typer"}
