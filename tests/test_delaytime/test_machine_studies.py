"""Every study on a machine."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import delaytime as dt
from delaytime.reports.page import render

GEARBOX, TRIP, PLANT = (dt.load_scenario(f"gallery:{name}") for name in ("gearbox", "trip", "christer"))
BELT = dt.System(
    defect=dt.Weibull(shape=4, scale=3), delay=dt.Exponential(mean=0.5), costs=dt.Costs(preventive=1, failure=6)
)


def as_a_part(name, system=BELT, **more):
    return dt.Part(name=name, defect=system.defect, delay=system.delay, costs=system.costs, **more)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parts[1].name": "Bearing"}, r"parts\[1\].name"),
        ({"parts[2].modes[0].name": "seal"}, r"parts\[2\].modes\[0\].name"),
        ({"parts[0].needed": 3}, r"parts\[0\].needed.*count"),
        ({"parts[0].common_cause": 0.1}, r"parts\[0\].common_cause.*exponential"),
        ({"policy.tasks[1].finds": {"pittng": 0.9}}, r"policy.tasks\[1\].finds.*pitting"),
        ({"policy.tasks[3].parts": ["bearing[2]"]}, r"policy.tasks\[3\].parts\[0\]"),
        ({"policy.tasks[1].parts": ["seal"]}, r"policy.tasks\[1\]"),
        ({"defect": {"distribution": "exponential", "mean": 1}}, "defect cannot be combined with parts"),
    ],
)
def test_a_machine_that_contradicts_itself_is_refused_by_its_key(changes, message):
    with pytest.raises(dt.InputError, match=message):
        dt.evaluate(dt.load_scenario("gallery:gearbox", changes))


def test_a_machine_is_saved_and_read_whole(tmp_path):
    dt.save_scenario(GEARBOX, tmp_path / "saved.toml")
    assert dt.load_scenario(tmp_path / "saved.toml") == GEARBOX


def test_the_best_interval_for_christers_plant_is_that_of_the_closed_form():
    def cost_rate(every):
        survives = math.exp(-every / 1.5)
        found = 0.7 * 1.5 * (1 - survives) / every / (1 - 0.3 * survives)
        return 1 / every + 2 * (0.5 * found + 5 * (1 - found))

    exact, best = optimize.minimize_scalar(cost_rate, bounds=(0.1, 3), method="bounded"), dt.optimize(PLANT)
    assert (best.cost_rate, best.policy.tasks[0].every) == pytest.approx((exact.fun, exact.x), rel=1e-3)


def test_staggered_tests_just_meet_a_pfd_and_stay_staggered():
    best = dt.optimize(TRIP, require="pfd<=1e-4")
    first, second = best.policy.tasks
    assert 0.999e-4 < best.evaluation.pfd <= 1.00001e-4
    assert (first.every, first.first) == pytest.approx((second.every, second.first / 2))


def test_parts_that_do_not_affect_each_other_get_their_own_optima_and_an_idle_task_is_dropped():
    random = replace(BELT, defect=dt.Exponential(mean=5), delay=dt.Fixed(value=0))
    machine = dt.System(parts=[as_a_part("belt"), as_a_part("fuse", random)])
    best, alone = dt.optimize(machine), dt.optimize(BELT, family="age")
    assert best.cost_rate == pytest.approx(alone.cost_rate + 6 / 5, rel=1e-6)
    assert [task.parts for task in best.policy.tasks] == [("belt",)]
    assert "Not worth doing: the replacement by age of fuse." in best.notes


@pytest.mark.parametrize("nested", [True, False])
def test_rounds_are_nested_unless_they_are_freed(nested):
    plants = [
        replace(PLANT.system.parts[0], name=name, delay=dt.Exponential(mean=mean))
        for name, mean in (("a", 1.5), ("b", 9))
    ]
    tasks = [dt.Task(do="inspect", every=1, clock="plant", cost=1, parts=[name]) for name in "ab"]
    short, long = (
        task.every for task in dt.optimize(dt.System(parts=plants), dt.Policy(tasks=tasks), nested=nested).policy.tasks
    )
    assert math.isclose(long / short, round(long / short), rel_tol=1e-9) == nested


@pytest.mark.parametrize("option", [{"family": "age"}, {"step": 1}, {"discount_rate": 0.1}, {"fix": {"age_limit": 3}}])
def test_what_is_only_for_a_component_is_refused(option):
    with pytest.raises(dt.DelayTimeError, match="machine"):
        dt.optimize(TRIP, **option)


@pytest.mark.slow
def test_the_gearbox_is_bettered_with_nested_rounds():
    best = dt.optimize(GEARBOX, seed=1)
    intervals = np.array([task.every for task in best.policy.tasks if task.every])
    assert best.cost_rate < 0.93 * 680
    assert intervals / intervals.min() == pytest.approx(np.round(intervals / intervals.min()))


@pytest.mark.slow
def test_planning_together_saves_set_ups():
    pulley = replace(BELT, defect=dt.Weibull(shape=3, scale=5))
    machine = dt.System(parts=[as_a_part("belt"), as_a_part("pulley", pulley)], costs=dt.Costs(setup=2))
    result = dt.compare(machine, seed=1)
    assert [row.family for row in result.policies] == ["together", "each part alone", "corrective"]
    assert any(note.startswith("Planning the parts together saves 0.") for note in result.notes)


def test_ranges_are_carried_through_to_each_part():
    """Failures and their cost are in proportion to the rate, whose mean is that of a lognormal."""
    found = dt.evaluate(dt.load_scenario("gallery:christer", {"parts[0].defect_rate": "1 to 4"}))
    factor = math.exp((math.log(2) / 1.6448536) ** 2 / 2)
    assert found.parts[0].failure_rate == pytest.approx(factor * dt.evaluate(PLANT).parts[0].failure_rate, rel=2e-3)
    assert found.uncertainty.interval[0] < found.cost_rate < found.uncertainty.interval[1]


@pytest.mark.parametrize("age", [0, 1.5, 2.5])
def test_a_budget_is_the_sum_of_those_of_parts_that_do_not_affect_each_other(age):
    system = replace(BELT, costs=replace(BELT.costs, inspection=0.1))
    policy = dt.Policy(inspections=3, interval=0.6, age_limit=2.2)
    asked = {"horizon": 4, "discount_rate": 0.1, "age": age, "replications": 2000, "seed": 1}
    one = dt.forecast(system, policy, **asked)
    whole = dt.forecast(dt.System(parts=[as_a_part("belt", system, count=2)]), policy, **asked)
    for name in ("expected_cost", "expected_renewals"):
        assert abs(getattr(whole, name) - 2 * getattr(one, name)) < 4 * whole.standard_errors[name]


def test_the_work_list_is_by_part_and_mode():
    assets = {"A": 30, "A/bearing[0]": 4, "A/seal": 10}
    result = dt.forecast(GEARBOX, horizon=12, assets=assets, replications=50, seed=1)
    ages = {item.asset: item.age for item in result.work_list}
    assert ages == {
        "A/bearing[0]": 4,
        "A/bearing[1]": 30,
        "A/seal": 10,
        "A/gears: pitting": 30,
        "A/gears: tooth crack": 30,
    }
    assert {job.asset for job in result.jobs if job.task.startswith("replace")} == {"A/bearing[1]", "A/seal"}
    assert result.fleet == 1


@pytest.mark.parametrize(
    ("assets", "message"),
    [({"A/seal": 1}, 'no age for "A/bearing'), ({"A/seel": 1}, "seal"), ({"A/seal[1]": 1}, "0 to 0")],
)
def test_a_list_that_does_not_fit_the_machine_is_refused(assets, message):
    with pytest.raises(dt.InputError, match=message):
        dt.forecast(GEARBOX, horizon=12, assets=assets)


@pytest.mark.slow
def test_the_sheet_has_each_part_and_the_pfd():
    page = render(dt.report(TRIP, require="pfd<=2e-4", seed=1))
    assert "Channel" in re.search(r'id="parts">(.*?)</table>', page, re.DOTALL)[1]
    assert "This plan meets the target" in page
    assert "one component" not in page


def test_a_sweep_varies_a_key_of_a_part():
    found = dt.sweep(PLANT, vary={"parts[0].defect_rate": [2, 4]}).to_frame()["cost_rate"]
    assert (found - 1).tolist() == pytest.approx([4.5646042, 2 * 4.5646042])


def test_a_logs_modes_are_written_as_a_machine_and_then_update_it(tmp_path):
    rng = np.random.default_rng(1)
    lives = np.column_stack([100 * rng.weibull(3, 300), rng.exponential(200, 300)])
    rows = [f"{min(each):.3f},failed,{['wear', 'leak'][each.argmin()]}" for each in lives]
    (log := tmp_path / "log.csv").write_text("\n".join(["age,status,failure mode", *rows]))
    dt.fit(log, each_component=True, defect="weibull", out=tmp_path / "first.toml")
    with pytest.warns(dt.DelayTimeWarning, match="placeholders"):
        machine = dt.load_scenario(tmp_path / "first.toml")
    means = {mode.name: mode.defect.mean for mode in machine.system.parts[0].all_modes}
    assert means == pytest.approx({"wear": 89.3, "leak": 200}, rel=0.25)
    again = dt.fit(log, each_component=True, defect="weibull", scenario=machine).scenario
    assert again.system == machine.system
    with pytest.raises(dt.InputError, match="each-component"):
        dt.fit(log, scenario=machine)
