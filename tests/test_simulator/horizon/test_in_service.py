"""An asset's past follows the same rules as its future."""

import math
from dataclasses import replace

import pytest
from cases import REFERENCE

import delaytime as dt

TRIP = dt.load_scenario(REFERENCE / "scenarios" / "trip_at_shutdown.toml")
VALVES = {"V1": 5, "V2": 30, "V3": 55, "V4": 80, "V5": 100}
RATE = 0.05
AT_RANDOM = dt.System(
    defect=dt.Exponential(rate=RATE),
    delay=dt.Fixed(value=0),
    opportunities=dt.Calendar(period=1),
    costs=dt.Costs(inspection=1, opportunity=1, preventive=1, failure=1),
    hidden_failure=True,
)


def next_task(system, age, *tasks):
    policy = dt.Policy(tasks=[dt.Task(**task) for task in tasks])
    return dt.forecast(system, policy, horizon=2, assets={"A": age}, replications=2, seed=1).work_list[0]


def risk(exposure):
    """Within 4.5 standard errors of 200,000 draws."""
    chance = -math.expm1(-RATE * exposure)
    return pytest.approx(chance, abs=4.5 * math.sqrt(chance * (1 - chance) / 200_000))


@pytest.mark.parametrize("policy", [TRIP.policy, dt.Policy(tasks=[dt.Task(do="inspect", every=12, clock="plant")])])
@pytest.mark.slow
def test_valves_have_been_tested_at_every_shutdown(policy):
    result = dt.forecast(TRIP, policy, horizon=12, assets=VALVES, replications=6000, seed=1)
    assert result.expected_cost == pytest.approx(33_860, abs=4.5 * result.standard_errors["expected_cost"])
    assert result.expected_failures == pytest.approx(0.533, abs=4.5 * result.standard_errors["failure_count"])
    assert (result.work_list[0].asset, result.work_list[0].risk) == ("V5", pytest.approx(0.185, abs=0.004))


def test_a_gap_has_held_in_the_past_too():
    """Shutdowns came at ages 0.5, 1.5 and so on. Those at 2.5 and 5.5 were used, and the next to be is at 8.5."""
    item = next_task(AT_RANDOM, 7.5, {"do": "inspect", "on": "opportunity", "gap": 2.2})
    assert (item.due_in, item.risk) == (pytest.approx(1), risk(3))


def test_the_clock_since_the_last_inspection_runs_from_any_task():
    item = next_task(
        AT_RANDOM, 6, {"do": "inspect", "at": [1]}, {"do": "inspect", "every": 4, "clock": "last_inspection"}
    )
    assert (item.due_in, item.risk) == (pytest.approx(3), risk(4))


def test_random_shutdowns_have_brought_inspections():
    """One that failed at age t has since met no shutdown, which comes at rate 1."""
    poisson = replace(AT_RANDOM, opportunities=dt.Poisson(rate=1))
    item = next_task(poisson, 10, {"do": "inspect", "on": "opportunity"}, {"do": "replace", "at": [10.001]})
    odds = RATE / (1 - RATE) * -math.expm1(-(1 - RATE) * 10)
    assert item.risk == risk(math.log1p(odds) / RATE + 0.001)


@pytest.mark.slow
def test_false_alarms_do_not_make_an_old_asset_too_rare():
    item = next_task(AT_RANDOM, 100.5, {"do": "inspect", "every": 1, "false_positive": 0.3})
    assert item.risk == risk(1)


def test_repairs_have_kept_an_asset_in_service():
    system = replace(AT_RANDOM, hidden_failure=False)
    item = next_task(system, 396, {"do": "repair", "on": "failure", "cost": 1}, {"do": "replace", "at": [400]})
    assert (item.due_in, item.risk) == (pytest.approx(4), risk(4))
