"""The studies read a task's own prices and errors just as they read those of the system."""

from dataclasses import replace

import pytest
from cases import ROOT

import delaytime as dt
from delaytime.studies.stress_tests.alternatives import built_in
from delaytime_model.description import describe

ROUTE = dt.load_scenario("gallery:pump_route")
WORK_ORDERS = {
    "records": ROOT / "examples" / "work_orders.csv",
    "component": "bearing",
    "defect": "weibull",
    "delay": "exponential",
}


def test_the_alternatives_are_the_same_wherever_the_terms_were_stated():
    case = dt.paper_case(1)
    in_system = replace(case.system, inspection=dt.Inspection(false_negative=0.15, skipped=0.1))
    inspect, *others = case.policy.task_table().tasks
    in_task = dt.Policy(tasks=[replace(inspect, false_negative=0.15, chance=0.9, cost=0.03), *others])

    def costs(system, policy):
        varied = (each for each in built_in(system, policy)[0] if each.name.startswith(("costs", "inspection")))
        return {
            each.name: dt.evaluate(each.system, (each.adjust or (lambda same: same))(policy)).cost_rate
            for each in varied
        }

    expected = costs(in_system, case.policy)
    assert "inspection: 32% false negatives" in expected
    assert costs(replace(case.system, costs=replace(case.system.costs, inspection=None)), in_task) == pytest.approx(
        expected
    )


def test_the_pumps_route_costs_880_if_a_further_fifth_is_missed():
    (missed,) = (each for each in built_in(ROUTE.system, ROUTE.policy)[0] if "false negatives" in each.name)
    run = dt.simulate(missed.system, missed.adjust(ROUTE.policy), cycles=400_000, seed=1)
    assert run.cost_rate == pytest.approx(880, abs=4.5 * run.standard_error + 2)


@pytest.mark.slow
def test_a_stress_test_varies_a_tasks_own_detection():
    system = dt.paper_case(1).system
    policy = dt.Policy(tasks=[dt.Task(do="inspect", every=0.5, false_negative=0.15)])
    rows = {row.alternative: row for row in dt.stress(system, policy, seed=1).rows}
    worse = replace(system, inspection=dt.Inspection(false_negative=0.32))
    row = rows["inspection: 32% false negatives"]
    assert row.cost_rate == pytest.approx(dt.evaluate(worse, dt.Policy.pure_inspection(interval=0.5)).cost_rate)
    assert row.best_cost_rate == pytest.approx(dt.optimize(worse, family="inspection").cost_rate, rel=1e-4)


def test_an_alternative_that_a_task_overrides_is_pointed_out():
    system = dt.paper_case(1).system
    policy = dt.Policy(tasks=[dt.Task(do="inspect", every=0.5, false_negative=0.15)])
    blind = {"blind": replace(system, inspection=dt.Inspection(false_negative=0.9))}
    result = dt.stress(system, policy, alternatives=blind, only_listed=True)
    assert '"blind" changes inspection.false_negative, but a task' in result.notes[0]


def test_a_fit_takes_a_tasks_own_detection():
    own, asked = dt.fit(**WORK_ORDERS, scenario=ROUTE), dt.fit(**WORK_ORDERS, scenario=ROUTE, detection="85%")
    assert (own.detection, own.delay) == (0.85, asked.delay)
    assert own.scenario.policy == ROUTE.policy and own.scenario.system.inspection == ROUTE.system.inspection


def test_a_fit_with_another_detection_writes_it_into_the_task():
    fitted = dt.fit(**WORK_ORDERS, scenario=ROUTE, detection=0.6).scenario
    assert describe(fitted.system, fitted.policy).main.tasks[0].reports[1] == pytest.approx(0.6)


def test_a_fit_asks_which_of_two_detections_the_records_have():
    both = dt.Policy(tasks=[dt.Task(do="inspect", every=6), *ROUTE.policy.tasks])
    with pytest.raises(dt.InputError, match=r"detection is missing.*0\.85 and 1"):
        dt.fit(**WORK_ORDERS, scenario=replace(ROUTE, policy=both))
