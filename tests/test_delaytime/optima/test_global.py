"""Optima against brute force, where a local search goes wrong: a weak sub-population, a constraint, a calendar."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from cases import REFERENCE, make

import analytic
import delaytime as dt

SCENARIOS = REFERENCE / "scenarios"


def with_weak_components(index):
    rng = np.random.default_rng([4, index])
    share = rng.uniform(0.02, 0.12)
    weak, strong = dt.Weibull(shape=2.5, scale=rng.uniform(0.1, 0.8)), dt.Weibull(shape=rng.uniform(3, 7), scale=3.6)
    delay = dt.Exponential(mean=rng.uniform(0.3, 1.5)) if index % 3 else dt.Fixed(value=0)
    costs = dt.Costs(inspection=0.03, opportunity=rng.uniform(0.3, 0.8), preventive=1, failure=rng.uniform(4, 12))
    return make(dt.Mixture([(share, weak), (1 - share, strong)]), delay, rng.uniform(0.5, 3), costs)


def grid(counts, points):
    ages = [*np.geomspace(0.05, 6, points).tolist(), math.inf]
    return [
        dt.Policy(inspections=count, interval=span / max(count, 1), opportunity_age=start, age_limit=limit)
        for count, start, limit in product(counts, [0, *ages], ages)
        for span in (ages[points // 3 : -1] if count else [1])
        if (start < limit or start == math.inf) and (span < limit or not count)
    ]


@pytest.mark.parametrize("index", [pytest.param(each, marks=[pytest.mark.slow] * (each > 2)) for each in range(24)])
@pytest.mark.parametrize(
    ("family", "counts", "points"), [("opportunistic-age", [0], 70), ("general", [0, 1, 2, 4, 7], 18)]
)
def test_no_policy_of_a_grid_is_cheaper_with_or_without_a_binding_constraint(index, family, counts, points):
    system = with_weak_components(index)
    brute = analytic.evaluate_many(system, grid(counts, points))
    free = dt.optimize(system, family=family)
    assert free.cost_rate <= brute.cost_rate.min() * (1 + 2e-7)
    for factor in (1.15, 1.8):
        least = factor * free.evaluation.mean_time_between_failures
        allowed = brute.cost_rate[brute.mean_time_between_failures >= least]
        if allowed.size:
            held = dt.optimize(system, family=family, min_mtbf=least)
            assert free.cost_rate < held.cost_rate <= allowed.min() * (1 + 2e-7)
            assert held.evaluation.mean_time_between_failures >= least * (1 - 1e-8)


@pytest.mark.parametrize(
    ("source", "options", "most"),
    [
        (SCENARIOS / "near_case4.toml", {}, 0.47721),
        ("paper:4", {}, 0.493995),
        ("paper:14", {"min_mtbf": 14.987}, 1.1335),
    ],
)
def test_an_age_limit_beside_opportunities_is_found(source, options, most):
    best = dt.optimize(source, family="opportunistic-age", **options)
    assert best.cost_rate <= most and best.policy.age_limit < math.inf


@pytest.mark.slow
def test_a_table_reaches_the_optimum_of_its_family_from_any_start():
    case = dt.load_scenario("gallery:paper")
    answers = [dt.optimize(case, case.policy.scaled(factor)) for factor in (0.1, 1, 6)]
    assert answers[0].parameters == answers[1].parameters == answers[2].parameters
    assert answers[0].cost_rate == pytest.approx(0.407577068, rel=2e-7)


def route(every):
    return dt.Policy(tasks=[dt.Task(do="inspect", every=every, clock="plant")])


@pytest.mark.slow
def test_a_route_lines_up_with_the_shutdowns_from_any_start():
    answers = [dt.optimize(SCENARIOS / "route_and_shutdown.toml", route(every), seed=1) for every in (0.7, 4, 5)]
    assert [best.policy for best in answers] == [route(12)] * 3
    assert answers[0].cost_rate == pytest.approx(141, abs=1)
    assert "lines up with the shutdowns" in answers[0].notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("index", range(5))
def test_a_route_beside_a_calendar_against_brute_force(index):
    rng = np.random.default_rng([12, index])
    period = round(rng.uniform(3, 14), 1)
    system = dt.System(
        defect=dt.Weibull(shape=rng.uniform(1.2, 3), scale=48),
        delay=dt.Weibull(shape=2, scale=rng.uniform(3, 25)),
        opportunities=dt.Calendar(period=period),
        costs=dt.Costs(inspection=rng.uniform(100, 600), opportunity=2000, preventive=10_000, failure=30_000),
    )
    intervals = [*np.geomspace(0.7, 40, 25).tolist(), *(period * p / q for p, q in product((1, 2, 3), range(1, 7)))]
    brute = min(intervals, key=lambda every: dt.simulate(system, route(every), cycles=100_000, seed=1).cost_rate)
    best, rival = dt.optimize(system, route(1), seed=index), dt.evaluate(system, route(brute), seed=2)
    assert best.cost_rate <= rival.cost_rate + 4.5 * math.hypot(best.standard_error, rival.standard_error)


@pytest.mark.slow
def test_the_pumps_route_makes_a_whole_number_of_rounds_between_shutdowns():
    best = dt.optimize("gallery:pump_route", seed=1)
    rounds = 6 / best.policy.tasks[0].every
    assert rounds == pytest.approx(round(rounds), rel=1e-12)
    assert best.cost_rate <= 650.8 + 3 * math.hypot(0.5, best.standard_error)


@pytest.mark.slow
def test_a_neighbours_interval_is_chosen_for_the_whole_line():
    line = dt.load_scenario(SCENARIOS / "gearbox_as_line.toml")
    best = dt.optimize(line, free={"neighbours[0].policy.interval": (0.05, 2)}, seed=1)
    assert best.line_cost_rate == best.equivalent_annual_cost < 1083 + 4.5 * best.evaluation.line[-1].standard_error
    assert f"whole line is {best.line_cost_rate:,.5g}" in repr(best)


@pytest.mark.slow
def test_the_objective_decides_whose_cost_falls():
    """The main component gains by the seal's failures, which stop the line; the line as a whole does not."""
    seal = dt.Neighbour(defect=dt.Weibull(shape=4, scale=1), policy=dt.Policy(age_limit=1))
    system = replace(make(dt.Weibull(shape=4, scale=3), dt.Fixed(value=0), rate=0), neighbours=[seal])
    asked = {"free": {"neighbours[0].policy.age_limit": (0.3, 2)}, "seed": 1}
    own, whole = (
        dt.optimize(system, dt.Policy(opportunity_age=1.5), objective=each, **asked) for each in ("component", "line")
    )
    assert own.cost_rate < whole.cost_rate and whole.line_cost_rate < own.line_cost_rate
