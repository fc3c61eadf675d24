"""The work list is one that a planner can issue."""

import csv
from collections import Counter
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from cases import REFERENCE, ROOT

import delaytime as dt
from delaytime.reports.budgets import BothBudgets

PUMP = dt.load_scenario(ROOT / "examples" / "pump.toml")
PUMPS = {"assets": ROOT / "examples" / "pumps.csv", "today": "2025-12-31"}
QUICK = {"horizon": 12, "replications": 20, "seed": 1}
NEVER_FAILS = replace(PUMP.system, defect=dt.Fixed(value=1000), inspection=dt.Inspection())
ROUTE = dt.Task(do="inspect", every=1, clock="plant")


def test_an_assets_past_follows_the_plan_that_it_has_been_under():
    costs = dt.Costs(inspection=60, preventive=6000, failure=40000)
    system = dt.System(defect=dt.Weibull(shape=3, scale=16), delay=dt.Weibull(shape=2, scale=1.6), costs=costs)
    plan = dt.Policy.pure_inspection(interval=0.5)
    never, always = (
        dt.forecast(system, plan, past_policy=past, assets={"A": 15}, **QUICK).work_list[0]
        for past in (dt.Policy(), plan)
    )
    assert never.risk == pytest.approx(0.067, abs=0.003)
    assert always.risk == pytest.approx(0.0025, abs=0.0006)


def test_an_overdue_inspection_is_due_now_and_the_next_ones_follow_it():
    assets = [dt.Asset("late", 10, last_inspection=8.5), dt.Asset("on time", 10, last_inspection=9.75)]
    result = dt.forecast(PUMP, assets=assets, **QUICK)
    late, on_time = result.work_list
    assert (late.task, late.due_in, on_time.due_in) == ("inspect (overdue)", 0, pytest.approx(0.75))
    assert late.defect_chance > on_time.defect_chance
    assert [job.due_in for job in result.jobs if job.asset == "late"][:3] == pytest.approx([0, 1, 2])


@pytest.mark.slow
def test_the_bearings_that_are_due_at_the_next_shutdown_are_listed():
    plan = dt.Policy(inspections=float("inf"), interval=0.7, opportunity_age=9)
    result = dt.forecast(PUMP, plan, **PUMPS, **QUICK)
    listed = {job.asset for job in result.jobs if job.task == "replace at the shutdown" and job.due_in < 6.001}
    assert listed == {item.asset for item in result.work_list if item.age + 6 >= 9} != set()
    assert max(item.due_in for item in result.work_list) <= 0.7


def test_a_route_is_grouped_into_rounds():
    result = dt.forecast(NEVER_FAILS, dt.Policy(tasks=[ROUTE]), assets={"A": 0.3, "B": 7.9}, **QUICK)
    assert Counter((job.round, round(job.due_in, 9)) for job in result.jobs) == {(n, n): 2 for n in range(1, 13)}


@pytest.mark.parametrize(
    "plan",
    [
        dt.Policy(inspections=5, interval=0.7, opportunity_age=9, age_limit=11),
        dt.Policy(tasks=[ROUTE, dt.Task(do="replace", at=[7.5])]),
        dt.Policy(tasks=[dt.Task(do="inspect", every=0.9, clock="last_inspection"), dt.Task(do="replace", at=[8])]),
    ],
)
def test_where_nothing_fails_the_budget_pays_for_just_the_listed_work(plan):
    assets = [dt.Asset("A", 0.2), dt.Asset("B", 3.1, 1.2), dt.Asset("C", 7.3, 7.1), dt.Asset("D", 13)]
    result = dt.forecast(NEVER_FAILS, plan, past_policy=PUMP.policy, assets=assets, **QUICK | {"horizon": 11.95})
    tasks = Counter(job.task.split()[0] for job in result.jobs)
    assert (result.expected_inspections, result.expected_renewals) == (tasks["inspect"], tasks["replace"])


@pytest.mark.slow
def test_one_odd_asset_is_named_and_does_not_stop_the_fleet():
    result = dt.forecast(PUMP, assets=REFERENCE / "assets" / "one_very_old.csv", today="2025-12-31", **QUICK)
    assert [item.asset for item in result.work_list if item.is_unlikely] == ["P-125"]
    assert any(note.startswith("CHECK THE AGE of P-125") for note in result.notes)
    assert result.fleet == 3


@pytest.mark.slow
def test_repaired_components_reach_their_age_limit():
    scenario = REFERENCE / "scenarios" / "minimal_repair.toml"
    result = dt.forecast(scenario, assets=REFERENCE / "assets" / "repaired.csv", **QUICK)
    assert [(item.due_in, item.is_unlikely) for item in result.work_list] == [(8, False), (33, False), (43, False)]


def test_the_file_has_units_and_keeps_text_as_text(tmp_path):
    asked = {"assets": {"=A1": 2.5}, "today": "2025-12-31", **QUICK}
    result = dt.forecast(PUMP, work_list=tmp_path / "w.csv", **asked)
    header, *rows = csv.reader((tmp_path / "w.csv").read_text(encoding="utf-8-sig").splitlines())
    assert ("due in (months)" in header, len(rows)) == (True, len(result.jobs))
    dt.forecast(PUMP, work_list=tmp_path / "w.xlsx", **asked)
    header, first, *_ = openpyxl.load_workbook(tmp_path / "w.xlsx")["Work"].rows
    assert "age today (months)" in [cell.value for cell in header]
    assert (first[0].value, first[0].data_type, first[2].value) == ("=A1", "s", datetime(2026, 1, 15))
    with pytest.raises(dt.InputError, match=r"\.csv or \.xlsx"):
        dt.forecast(PUMP, work_list=tmp_path / "w.ods", **asked)


def test_half_a_year_is_not_called_a_year():
    budget = dt.forecast(PUMP, horizon="30 months", period="1 year", replications=20, seed=1)
    assert [each.name for each in BothBudgets(budget, budget, "").periods] == ["Year 1", "Year 2", "The last 6 months"]
