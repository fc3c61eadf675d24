"""Optima of any scenario: free numbers, requirements, fronts, and the simulated search where the formulas know."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import analytic
import delaytime as dt
import validation
from benchmarks.calibration.phase_chain import calendar_cost_rate
from delaytime import (
    Calendar,
    Costs,
    Fixed,
    Gamma,
    InputError,
    Inspection,
    Lognormal,
    NotApplicableError,
    Poisson,
    Policy,
    Strategy,
    System,
    Task,
    Weibull,
    load_scenario,
    paper_case,
)
from delaytime.studies.optima import Scoring, finalists
from delaytime.studies.optima.nearest import nearest_optima
from delaytime_model.optimization import Question

CASE = paper_case(1)
WEAR = System(defect=Weibull(shape=2.5, scale=1000), delay=Fixed(value=0), costs=Costs(preventive=1, failure=5))


def varied_system(index):
    rng = np.random.default_rng([2018, index])
    defect, delay = ([Weibull, Gamma, Lognormal][each] for each in rng.integers(3, size=2))
    return System(
        defect=defect(mean=3, cv=rng.uniform(0.25, 0.8)) if index % 4 else CASE.system.defect,
        delay=delay(mean=rng.uniform(0.2, 1.5), cv=rng.uniform(0.4, 1)),
        opportunities=Poisson(rate=rng.choice([0, 0.5, 2])),
        costs=Costs(
            inspection=rng.uniform(0.02, 0.15),
            opportunity=rng.uniform(0.3, 0.8),
            preventive=1,
            failure=rng.uniform(3, 20),
        ),
        inspection=Inspection(false_negative=rng.choice([0, 0.2]), false_positive=rng.choice([0, 0.03])),
    )


@pytest.mark.slow
@pytest.mark.parametrize("index", range(20))
def test_the_simulated_search_is_within_three_thousandths_of_the_best(index):
    """It starts from the optimum of a model that is wrong, as the nearest one with formulas is."""
    system = varied_system(index)
    wrong = replace(system, defect=system.defect.scaled(1.25), delay=system.delay.scaled(0.75), inspection=Inspection())
    starts = nearest_optima(Question(wrong))
    found = finalists(Scoring.of(Question(system), "simulation", seed=index), starts)[0].policy
    assert analytic.evaluate(system, found).cost_rate <= 1.003 * analytic.optimize(system).cost_rate


@pytest.mark.slow
def test_the_pump_with_its_calendar():
    pump = load_scenario(f"{__file__.rpartition('tests')[0]}examples/pump.toml")
    best = validation.optimize(pump.system, policy=pump.policy, seed=1)
    assert (best.method, best.cost_rate < 586.5) == ("simulation", True)
    assert best.confidence_interval[0] < best.cost_rate < best.confidence_interval[1]
    assert json.loads(json.dumps(best.to_dict()))["standard_error"] == best.standard_error


@pytest.mark.slow
def test_it_finds_the_right_shutdown_whatever_the_number_of_workers():
    costs = Costs(opportunity=0.2, preventive=1, failure=5)
    system = System(
        defect=Weibull(shape=4, scale=4), delay=Fixed(value=0), costs=costs, opportunities=Calendar(period=1)
    )
    one, two = (validation.optimize(system, "opportunistic", seed=1, jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()
    ages = (round(one.policy.opportunity_age, 2), 0.5, 1, 1.5, 2, 2.5, 3)
    costs = [calendar_cost_rate(system, Policy(opportunity_age=age, age_limit=9), cells=100) for age in ages]
    assert costs[0] <= 1.003 * min(costs)


@pytest.mark.slow
def test_shocks_has_its_known_optimum():
    shocks = load_scenario("gallery:shocks")
    free = {"policy.tasks[0].every": (0.1, 2), "policy.tasks[0].count": (1, 20), "policy.tasks[1].at[0]": (1, 8)}
    best = validation.optimize(shocks.system, policy=shocks.policy.scaled(1.5), free=free)
    assert list(best.parameters.values()) == pytest.approx([0.369, 8, 3.248], abs=0.002)


@pytest.mark.slow
def test_minimal_repair_has_its_known_optimum():
    model = load_scenario("gallery:minimal_repair")
    best = validation.optimize(model.system, policy=model.policy, free={"policy.tasks[1].at[0]": (50, 3000)}, seed=1)
    life, (repair, _) = model.system.defect, model.policy.tasks
    age = best.policy.latest_age
    assert (model.system.costs.preventive + repair.cost * life.cumulative_hazard(age)) / age <= 1.003 * 0.00373141


@pytest.mark.slow
def test_remote_has_its_known_optimum():
    def visits(first, last):
        if not 1 < first < last:
            raise InputError("the window must open after the first visit, and before the last.")
        return Policy(
            tasks=[
                Task(do="inspect", every=1, count=first - 1, chance=0.2, cost=0),
                Task(do="replace", every=1, from_age=first, before_age=last, chance=0.2),
                Task(do="replace", at=[last], cost=2, cost_if_failed=2),
            ]
        )

    best = validation.optimize(
        load_scenario("gallery:remote").system, visits, bounds={"first": range(2, 20), "last": range(3, 40)}
    )
    assert dict(best.parameters) == {"first": 6, "last": 14}


def age_replacement(age):
    return Policy(age_limit=age)


def test_a_policy_function_with_a_formula_of_ones_own():
    def formula(system, policy):
        ages = np.linspace(0, policy.age_limit, 2001)
        return (1 + 4 * system.defect.cdf(policy.age_limit)) / np.trapezoid(system.defect.sf(ages), ages)

    best = validation.optimize(WEAR, age_replacement, bounds={"age": (10, 5000)}, formula=formula)
    assert (best.method, best.notes) == ("own formula", ())
    assert best.parameters["age"] == pytest.approx(493.05, abs=0.5)
    wrong = validation.optimize(
        WEAR, age_replacement, bounds={"age": (10, 5000)}, formula=lambda *both: 1.1 * formula(*both)
    )
    assert "DISAGREES" in wrong.notes[0]


@pytest.mark.slow
def test_a_strategy_can_be_optimised_and_stressed():
    class AtAge(Strategy):
        def __init__(self, age):
            self.age_limit = age

    best = validation.optimize(WEAR, AtAge, bounds={"age": (100, 2000)}, seed=1)
    assert analytic.evaluate(WEAR, age_replacement(best.parameters["age"])).cost_rate < 1.01 * 0.003462
    dear = {"dear": replace(WEAR, costs=Costs(preventive=1, failure=20))}
    result = validation.stress(
        WEAR, best.policy, alternatives=dear, built_in=False, family=AtAge, bounds={"age": (100, 2000)}, seed=1
    )
    assert result.rows[0].alternative == "dear" and result.rows[0].regret > 0.15
    assert result.to_dict()["minimax_policy"] == {"strategy": "AtAge"}


@pytest.mark.parametrize(
    "choices", [{"family": "age"}, {"policy": Policy(age_limit=300), "free": {"policy.age_limit": (10, 2000)}}]
)
def test_a_requirement_binds_where_theory_says(choices):
    best = validation.optimize(WEAR, **choices, require="p_failure<=5%")
    assert best.policy.age_limit == pytest.approx(1000 * (-math.log(0.95)) ** 0.4, rel=1e-3)
    assert best.evaluation.probabilities["failure"] <= 0.05


def test_the_front_trades_cost_for_risk():
    front = validation.front(WEAR, "failure_rate", "age", points=4)
    costs = [point.cost_rate for point in front.points]
    assert costs == sorted(costs) and costs[0] == pytest.approx(0.003462, abs=1e-6)
    assert front.values[-1] == pytest.approx(front.values[0] / 10, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"free": {"policy.age_limit": (3, 1)}}, "first bound must be less"),
        ({"free": {"policy.age_limt": (1, 3)}}, "age_limt is not a known key"),
        ({"free": {"policy.inspections": (1, 2.5)}}, "whole"),
        ({"require": "availability=1"}, "<= or >="),
        ({"require": "availability>=99"}, "between 0 and 1"),
        ({"family": "opportunistic", "require": "mtbf>=1000"}, "no policy.*at least 1,000"),
        ({"family": age_replacement}, "bounds is missing"),
    ],
)
def test_bad_questions_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        validation.optimize(CASE.system, policy=CASE.policy, **arguments)


def test_discounting_without_formulas_is_refused_with_the_way_on():
    with pytest.raises(NotApplicableError, match="forecast"):
        validation.optimize(replace(CASE.system, rank_correlation=0.5), "age", discount_rate=0.1)


def test_a_sweep_of_one_key_at_a_time_writes_a_table_for_a_paper(cli, tmp_path):
    asked = (
        "sweep",
        "paper:1",
        "--vary",
        "costs.failure=10",
        "--vary",
        "opportunities.rate=1 per month",
        "--one-at-a-time",
    )
    asked += (
        "--mode",
        "optimize",
        "--free",
        "policy.age_limit=2:5",
        "--out",
        "s.csv",
        "--table",
        "t.tex",
        "--table",
        "t.md",
    )
    assert cli(*asked).exit_code == 0
    rows = [line.split(" | ")[:2] for line in (tmp_path / "t.md").read_text().splitlines()[4:]]
    assert rows == [["| 5", "2"], ["| 10", "2"], ["| 5", "12"]]
    assert "cost of a failure & rate of shutdowns (per year) & best age limit" in (tmp_path / "t.tex").read_text()
    assert "3 were in the file already" in cli(*asked).stdout


def test_a_family_is_not_silently_set_against_tasks_with_terms_of_their_own():
    system, fallible = CASE.system, Task(do="inspect", every=0.5, false_negative=0.3, cost=0.03)
    policy = Policy(tasks=[fallible, Task(do="replace", at=[3])])
    results = (
        validation.optimize(system, "age", policy=policy),
        validation.compare(system, policy, families=["age"]),
        validation.stress(system, policy, family="age", alternatives={"same": system}, built_in=False, seed=1),
    )
    assert all("NOT LIKE FOR LIKE: the tasks have their own false_negative, but" in each.notes[0] for each in results)
    stated = replace(system, inspection=Inspection(false_negative=0.3))
    assert not validation.optimize(stated, "age", policy=policy).notes


def test_inspections_after_the_replacement_are_not_counted():
    policy = Policy(tasks=[Task(do="inspect", every=0.5, count=20), Task(do="replace", at=[2.9])])
    best = validation.optimize(CASE.system, policy=policy, free={"policy.tasks[0].count": (1, 25)})
    assert best.policy.tasks[0].count == 5


def test_policy2_can_go_from_no_inspections_to_endless_ones():
    space = Question(dt.load_scenario("gallery:well_head").system, family="policy2").space()
    moves = [space.tidy(each) for each in space.recounted((0, math.inf, math.inf, math.inf), 0, math.inf)]
    assert any(each and each[0] == math.inf for each in moves)
