"""The one description: defaults and prices worked by hand, and the same plan under every spelling."""

import math
from dataclasses import fields, replace

import pytest
from cases import COSTS, make, policies
from hypothesis import given

import analytic
import delaytime as dt
import simulator
from analytic.coverage import BATCHED_FORMULA, FORMULAS
from delaytime_model.description import describe, with_own_terms_changed
from simulator.coverage import VECTOR

CASE = dt.paper_case(1)
BY_HAND = dt.load_scenario("gallery:paper").policy
QUALITY = dt.Inspection(
    false_positive=0.01,
    false_negative=0.2,
    skipped=0.1,
    false_negative_severe=0.05,
    false_negative_failed=0.3,
    induces=0.02,
)


def table(*tasks):
    return dt.Policy(tasks=[dt.Task(**task) for task in tasks])


@pytest.mark.parametrize(
    ("task", "chance", "cost", "cost_if_failed", "reports", "induces"),
    [
        ({"do": "inspect", "every": 1}, 0.9, 0.03, 5, (0.01, 0.8, 0.95, 0.7), 0.02),
        (
            {"do": "inspect", "on": "opportunity", "chance": 1, "cost": 0, "induces": 0},
            1,
            0,
            5,
            (0.01, 0.8, 0.95, 0.7),
            0,
        ),
        (
            {"do": "inspect", "at": [1], "false_negative": 0, "false_positive": 0.5},
            0.9,
            0.03,
            5,
            (0.5, 1, 0.95, 0.7),
            0.02,
        ),
        ({"do": "replace", "at": [3]}, 1, 1, 5, (0, 0, 0, 0), 0),
        ({"do": "replace", "on": "opportunity", "cost_if_failed": 2}, 1, 0.5, 2, (0, 0, 0, 0), 0),
        ({"do": "replace", "every": 2, "clock": "plant", "chance": 0.4, "cost": 0.7}, 0.4, 0.7, 5, (0, 0, 0, 0), 0),
        ({"do": "repair", "on": "failure", "cost": 0.2}, 1, 0.2, 5, (0, 0, 0, 0), 0),
    ],
)
def test_what_a_task_leaves_unsaid_worked_by_hand(task, chance, cost, cost_if_failed, reports, induces):
    (terms,) = describe(replace(CASE.system, inspection=QUALITY), table(task)).main.tasks
    assert (terms.chance, terms.cost, terms.cost_if_failed, terms.induces) == (chance, cost, cost_if_failed, induces)
    assert terms.reports == pytest.approx(reports)


def test_a_neighbour_is_a_part_that_takes_what_it_leaves_out_from_the_main_one():
    seal = dt.Neighbour(name="seal", count=3, delay=dt.Fixed(value=0), costs=replace(COSTS, preventive=9))
    main, other = describe(replace(CASE.system, neighbours=[seal]), CASE.policy).parts
    assert (other.name, other.count, other.mode.defect, other.mode.delay.mean) == ("seal", 3, main.mode.defect, 0)
    assert [terms.cost for terms in other.tasks] == [0.03, 0.5, 9]


@given(policies)
def test_every_policy_is_recognised_in_its_own_table_in_any_plant(policy):
    for plant in (CASE.system.opportunities, dt.Calendar(period=0.5)):
        system = replace(CASE.system, opportunities=plant)
        assert describe(system, policy.task_table()).paper_form[:2] == (system, policy)


def test_a_policy_and_its_own_table_cost_the_same_beside_a_calendar():
    system = replace(CASE.system, opportunities=dt.Calendar(period=1))
    policy = dt.Policy(inspections=6, interval=0.5, opportunity_age=2.9, age_limit=3.25)
    stored = dt.Scenario.from_dict(dt.Scenario(system=system, policy=policy.task_table()).to_dict()).policy
    by_hand = dt.Policy(tasks=[replace(task, shutdown_price=True) for task in stored.tasks])
    for rule, engine, expected in (
        (policy, "vector", 0.4603),
        (stored, "vector", 0.4603),
        (stored, "compiled", 0.4603),
        (by_hand, "auto", 0.4362),
    ):
        run = dt.simulate(system, rule, engine=engine, seed=1)
        assert run.cost_rate == pytest.approx(expected, abs=4.5 * run.standard_error + 5e-4)


def test_case_1_as_a_table_has_the_same_fast_paths_and_renewal_theory():
    def figures(policy):
        return (
            analytic.evaluate(CASE.system, policy),
            analytic.evaluate_many(CASE.system, [policy, policy.scaled(1.1)])[1],
            analytic.forecast(CASE.system, policy, 5, age=1),
            analytic.cycle_length(CASE.system, policy),
            analytic.renewal_function(CASE.system, policy, 4),
            analytic.variance_constant(CASE.system, policy),
            analytic.paper.policy1(CASE.system, policy),
            *(
                dt.simulate(CASE.system, policy, cycles=4096, engine=each, seed=1)
                for each in ("sobol", "vector", "auto")
            ),
        )

    assert figures(BY_HAND) == figures(CASE.policy)


INSPECT, AT_STOPS, AT_3 = (
    {"do": "inspect", "every": 0.5},
    {"do": "replace", "on": "opportunity"},
    {"do": "replace", "at": [3]},
)


@pytest.mark.parametrize(
    ("tasks", "is_the_papers"),
    [
        ([AT_3, INSPECT], True),  # the inspection at age 3 is then never made
        ([INSPECT | {"cost": 0.1, "false_negative": 0.3, "false_positive": 0.02, "chance": 0.8}, AT_3], True),
        ([INSPECT | {"from_age": 1.2, "before_age": 2.5}, AT_STOPS | {"from_age": 2, "cost": 0.3}], True),
        ([AT_STOPS | {"before_age": 4}, {"do": "replace", "every": 3, "cost": 2}], True),
        ([INSPECT, AT_3 | {"cost": 2}], False),
        ([INSPECT, AT_STOPS | {"before_age": 2}, AT_3], False),
        ([INSPECT, AT_3 | {"chance": 0.5}], False),
        ([INSPECT | {"on": "opportunity", "every": None, "shutdown_price": False}, AT_3], False),
    ],
)
def test_a_fast_path_is_chosen_by_what_a_plan_is_and_agrees_with_the_general_engine(tasks, is_the_papers):
    model = describe(CASE.system, table(*tasks))
    assert BATCHED_FORMULA.covers(model) == VECTOR.covers(model) == is_the_papers
    exact = dt.evaluate(CASE.system, table(*tasks))
    run = dt.simulate(CASE.system, table(*tasks), cycles=300_000, engine="compiled", seed=1)
    for name, error in run.standard_errors.items():
        assert run.quantities()[name] == pytest.approx(exact.quantities()[name], abs=4.5 * error + 1e-5), name
    assert dict(run.cost_split) == pytest.approx(dict(exact.cost_split), abs=0.01 * exact.cost_rate)


def test_every_key_of_a_task_is_either_a_feature_or_known_to_have_formulas():
    """A key that is added without a `Feature` would be ignored by the formulas in silence."""
    with_formulas = {"do", "every", "count", "at", "on", "from_age", "before_age", "chance", "cost", "cost_if_failed"}
    with_formulas |= {
        "false_positive",
        "false_negative",
        "false_negative_severe",
        "false_negative_failed",
        "shutdown_price",
        "first",
    }
    with_formulas |= {"parts", "finds"}  # only a machine takes them, and its formulas have their own tests
    without = {"clock": "plant", "gap": 0.1, "wait": 0.1, "induces": 0.1}
    assert {field.name for field in fields(dt.Task)} == with_formulas | without.keys()
    for key, value in without.items():
        assert f"policy.tasks[0].{key} (" in FORMULAS.refusal(describe(CASE.system, table(INSPECT | {key: value})))


def test_a_change_reaches_the_terms_that_tasks_have_of_their_own():
    policy = table(
        INSPECT | {"chance": 0.9, "cost": 2}, AT_STOPS | {"cost": 3}, {"do": "repair", "on": "failure", "cost": 4}
    )
    changed = {
        key: with_own_terms_changed(policy, key, lambda value: 2 * value).tasks
        for key in ("inspection.skipped", "costs.inspection", "costs.opportunity", "costs.failure")
    }
    assert changed["inspection.skipped"][0].chance == pytest.approx(0.8)
    assert [[task.cost for task in tasks] for tasks in changed.values()] == [[2, 3, 4], [4, 3, 4], [2, 6, 4], [2, 3, 8]]


def test_a_task_that_cannot_happen_needs_no_price():
    system = make(dt.Exponential(mean=2), dt.Fixed(value=0), costs=dt.Costs(preventive=1, failure=5))
    policy = table({"do": "replace", "at": [1]}, {"do": "inspect", "every": 2}, AT_STOPS | {"from_age": 1})
    with pytest.warns(dt.DelayTimeWarning, match=r"tasks\[1\] has no effect"):
        exact = dt.evaluate(system, policy).cost_rate
    assert exact == pytest.approx((5 - 4 * math.exp(-0.5)) / (2 - 2 * math.exp(-0.5)))
    assert simulator.simulate(system, policy, cycles=100_000, seed=1).cost_rate == pytest.approx(exact, rel=0.02)
