"""The best policy of each family."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from cases import COSTS, TABLE2, TABLE3, between, in_unit, make, mixed
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
from delaytime import (
    Costs,
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    InputError,
    InverseGaussian,
    LogLogistic,
    Lognormal,
    NotApplicableError,
    Policy,
    System,
    Uniform,
    Weibull,
    paper_case,
)

INF = math.inf


BEST_KNOWN = [("policy1", row) for row in TABLE2] + [("policy2", row) for row in TABLE3 if row["best_known"]]


CONTAINS = {
    "aperiodic": ["general"],
    "general": ["policy1", "policy2"],
    "policy1": ["hybrid", "opportunistic-age"],
    "policy2": ["inspection"],
    "hybrid": ["age", "inspection"],
    "opportunistic-age": ["age", "opportunistic"],
    **{family: ["corrective"] for family in ("age", "opportunistic", "inspection")},
}


def smooth(means):
    return st.one_of(st.builds(kind, mean=means, cv=between(0.2, 0.5)) for kind in (Gamma, Lognormal, InverseGaussian))


random_systems = st.builds(
    make,
    mixed(smooth(between(1, 4))),
    smooth(between(0.4, 2)) | st.builds(Exponential, mean=between(0.4, 2)),
    between(0.3, 5) | st.just(0.0),
    st.builds(
        Costs, inspection=between(0.03, 0.2), opportunity=between(0.2, 1), preventive=st.just(1), failure=between(2, 15)
    ),
)


def belongs(policy, family):
    count, start, limit = policy.inspections, policy.opportunity_age, policy.age_limit
    last = count * (policy.interval or 0)
    if family == "policy1":
        return last <= min(start, limit) * (1 + 1e-12)
    multiple = start / policy.interval if start < INF else 1
    return limit == pytest.approx(last) and multiple == pytest.approx(round(multiple))


@pytest.mark.parametrize(
    ("family", "row"), BEST_KNOWN, ids=lambda each: each if isinstance(each, str) else each["case"]
)
def test_reaches_the_best_known(family, row):
    best = analytic.optimize(paper_case(int(row["case"])).system, family)
    assert best.cost_rate <= float(row["best_known"]) + 1e-6  # the file's last digit
    assert belongs(best.policy, family)


def test_the_ladder_of_case_1(system, policy):
    result = analytic.compare(system, policy)
    costs = {row.family: row.cost_rate for row in result.policies}
    assert len(costs) == 10
    assert costs["general"] <= 0.40758
    assert costs["aperiodic"] <= 0.4018
    assert result.limit.cost_rate == pytest.approx(0.4002, abs=2e-4)
    assert result.limit.error_estimate < 5e-4
    assert result.policies[0].saving == pytest.approx(1 - costs["aperiodic"] / 0.417625566)


@pytest.mark.parametrize(
    ("life", "costs", "age", "rate"),
    [
        (Weibull(shape=2.5, scale=1000), (1, 5), 493.047, 0.00346204274),
        (Weibull(shape=2.5, scale=1), (1, 5), 0.493047, 3.46204274),
        (Uniform(low=0, high=40000), (100, 200), 29282.03, 0.00933012702),
        (Exponential(mean=1000), (1, 5), INF, 0.005),
        (Weibull(shape=0.8, scale=10), (1, 5), INF, 0.5 / math.gamma(2.25)),
    ],
)
@pytest.mark.parametrize("family", ["age", "general"])
def test_classical_age_replacement(life, costs, age, rate, family):
    system = System(defect=life, delay=Fixed(value=0), costs=Costs(preventive=costs[0], failure=costs[1]))
    best, limit = analytic.optimize(system, family), analytic.limit(system, steps=300)
    assert best.policy.age_limit == pytest.approx(age, rel=2e-6)
    assert best.cost_rate == pytest.approx(rate, rel=1e-8)
    assert limit.cost_rate == pytest.approx(rate, rel=limit.error_estimate)  # nothing else can help here


@pytest.mark.parametrize("ratio", [1e3, 1e6, 1e9])
def test_a_very_dear_failure(ratio):
    """For a small T the cost-rate is (1 + ratio T³) / T."""
    system = make(Weibull(shape=3, scale=1), Fixed(value=0), costs=Costs(preventive=1, failure=ratio + 1))
    assert analytic.optimize(system, "age").policy.age_limit == pytest.approx((2 * ratio) ** (-1 / 3), rel=1e-3)


def test_never_comes_back_as_never():
    assert analytic.optimize(paper_case(7).system, "policy1").policy.inspections == 0
    assert analytic.optimize(paper_case(14).system, "inspection").policy == Policy.corrective()
    for number in (9, 18):
        assert analytic.optimize(paper_case(number).system, "policy1").policy.opportunity_age == INF
    memoryless = make(Exponential(mean=3), Exponential(mean=1))
    best = analytic.optimize(memoryless).policy
    assert (best.inspections, best.age_limit) == (INF, INF)


def test_with_atoms_the_best_age_is_just_before_one():
    lives = np.sort(np.random.default_rng(3).weibull(3, 80))
    by_hand = min((1 + 4 * failed / 80) / np.minimum(lives, life).mean() for failed, life in enumerate(lives))
    best = analytic.optimize(make(Empirical(samples=lives), Fixed(value=0)), "age")
    assert best.cost_rate == pytest.approx(by_hand, rel=1e-8)


@pytest.mark.slow
@settings(max_examples=6)
@given(random_systems)
def test_no_family_loses_to_one_inside_it_or_to_a_random_policy_or_beats_the_limit(system):
    costs = {row.family: row.cost_rate for row in analytic.compare(system).policies}
    for outer, inner in ((outer, inner) for outer, inside in CONTAINS.items() for inner in inside):
        assert costs[outer] <= costs[inner] * (1 + 2e-7)
    limit = analytic.limit(system, steps=600)
    assert min(costs.values()) >= limit.cost_rate * (1 - limit.error_estimate)
    rng = np.random.default_rng(0)
    draws = [(int(rng.integers(1, 12)), *np.sort(rng.uniform(0.1, 6, 3)).tolist()) for _ in range(150)]
    rivals = {
        "policy1": [Policy(inspections=k, interval=a / k, opportunity_age=b, age_limit=c) for k, a, b, c in draws],
        "general": [Policy(inspections=k, interval=b / k, opportunity_age=a, age_limit=c) for k, a, b, c in draws],
        "policy2": [
            Policy.policy2(inspections=k, interval=c / k, opportunity_after=-(-k // 2)) for k, _, _, c in draws
        ],
        "hybrid": [Policy(inspections=k, interval=b / k, age_limit=c) for k, _, b, c in draws],
        "opportunistic-age": [Policy(opportunity_age=a, age_limit=c) for _, a, _, c in draws],
        "aperiodic": [Policy(inspection_ages=[a, b], age_limit=c) for _, a, b, c in draws],
    }
    for family, policies in rivals.items():
        assert costs[family] <= analytic.evaluate_many(system, policies).cost_rate.min() * (1 + 2e-7)


@pytest.mark.slow
@settings(max_examples=6)
@given(random_systems, st.sampled_from([1e-6, 1e6]))
def test_the_unit_of_time_does_not_matter(system, factor):
    before, after = analytic.optimize(system, "policy1"), analytic.optimize(in_unit(system, factor), "policy1")
    assert after.cost_rate * factor == pytest.approx(before.cost_rate, rel=2e-7)
    assert after.policy.opportunity_age / factor == pytest.approx(before.policy.opportunity_age, rel=1e-3)


@pytest.fixture(scope="module")
def lattice():
    """Every periodic policy of case 1 on quarter-years, with its cost-rate and failure rate."""
    ages = [*np.arange(1, 21) / 4, INF]
    policies = [
        Policy(inspections=k, interval=d, opportunity_age=s, age_limit=t)
        for k, d, s, t in product(range(11), ages[:6], ages, ages)
        if k * d <= t and (s < t or s == INF) and (k or d == 0.25)
    ]
    found = analytic.evaluate_many(paper_case(1).system, policies)
    return policies, found.cost_rate, found.failure_rate


@pytest.mark.parametrize(
    ("family", "demands", "allowed"),
    [
        ("general", {}, lambda p: True),
        ("policy1", {}, lambda p: belongs(p, "policy1")),
        ("policy2", {}, lambda p: p.inspections and belongs(p, "policy2")),
        ("general", {"max_inspections": 1}, lambda p: p.inspections <= 1),
        ("general", {"fix": {"T": 2.5}}, lambda p: p.age_limit == 2.5),
        ("general", {"fix": {"interval": 1}}, lambda p: p.interval == 1),
        ("general", {"fix": {"inspections": 9}}, lambda p: p.inspections == 9),
        ("policy1", {"fix": {"opportunity_age": 1}}, lambda p: p.opportunity_age == 1 and belongs(p, "policy1")),
        ("policy2", {"fix": {"age_limit": 3}}, lambda p: p.age_limit == 3 and p.inspections and belongs(p, "policy2")),
        (
            "policy2",
            {"fix": {"S": 1.5}},
            lambda p: p.opportunity_age == 1.5 and p.inspections and belongs(p, "policy2"),
        ),
        ("general", {"min_mtbf": 70}, lambda p: True),
        ("policy1", {"min_mtbf": 50}, lambda p: belongs(p, "policy1")),
    ],
)
def test_demands_against_brute_force(system, lattice, family, demands, allowed):
    least = demands.get("min_mtbf", 1e-9)
    brute = min(
        cost for policy, cost, failures in zip(*lattice, strict=True) if allowed(policy) and failures * least <= 1
    )
    stepped, free = (analytic.optimize(system, family, step=step, **demands) for step in (0.25, None))
    assert free.cost_rate * (1 - 2e-7) <= stepped.cost_rate <= brute * (1 + 2e-7)
    for best in (stepped, free):
        assert allowed(best.policy)
        assert best.evaluation.mean_time_between_failures >= least
    ages = (stepped.policy.interval, stepped.policy.opportunity_age, stepped.policy.age_limit)
    assert all((4 * age).is_integer() for age in ages if age and age < INF)


def test_aperiodic_with_six_inspections_and_on_months(system):
    assert analytic.optimize(system, "aperiodic", max_inspections=6).cost_rate <= 0.40176
    monthly = analytic.optimize(system, "aperiodic", fix={"inspections": 4}, step=1 / 12).policy
    assert np.array(monthly.inspection_ages) * 12 == pytest.approx(np.round(np.array(monthly.inspection_ages) * 12))
    assert monthly.inspections == 4


def test_ranges_end_where_the_cost_is_one_percent_higher(system):
    best = analytic.optimize(system)
    for name in ("interval", "opportunity_age"):
        for end in best.ranges[name]:
            cost = analytic.evaluate(system, replace(best.policy, **{name: end})).cost_rate
            assert 1.0098 < cost / best.cost_rate <= 1.01
    assert best.ranges["age_limit"][1] == INF
    assert best.ranges["inspections"] == (5, 6)


def test_says_when_a_limit_binds(system):
    assert "cap of 1" in analytic.optimize(system, max_inspections=1).notes[0]
    assert "binds" in analytic.optimize(replace(system, costs=replace(COSTS, inspection=0)), "inspection").notes[0]
    assert "binds" in analytic.optimize(replace(system, costs=replace(COSTS, preventive=0)), "age").notes[0]
    assert not analytic.optimize(system, "hybrid").notes


@pytest.mark.parametrize(
    ("family", "demands", "message"),
    [
        ("polcy1", {}, 'Did you mean "policy1"'),
        ("corrective", {"min_mtbf": 10}, "the longest found .* is 4.04"),
        ("age", {"min_mtbf": 1e6, "step": 1}, "min_mtbf is 1000000"),
        ("age", {"fix": {"inspections": 2}}, "it is always 0"),
        ("policy1", {"fix": {"K": 3, "interval": 1, "S": 2}}, "no policy of the family"),
        ("general", {"fix": {"S": 3, "T": 2}}, "after the age limit"),
        ("general", {"fix": {"T": 2.1}, "step": 0.5}, "multiple of the step"),
        ("general", {"fix": {"K": 4}, "max_inspections": 2}, "must have 4 inspections"),
        ("general", {"step": -1}, "step is -1"),
    ],
)
def test_impossible_demands(system, family, demands, message):
    with pytest.raises(InputError, match=message):
        analytic.optimize(system, family, **demands)


def test_an_infinite_mean_life_has_no_best_policy():
    with pytest.raises(NotApplicableError, match="mean life is infinite"):
        analytic.optimize(make(LogLogistic(shape=0.9, scale=1), Fixed(value=1)))


@pytest.mark.slow
def test_the_range_of_a_last_inspection_that_can_be_put_off_for_ever(system):
    cheap = replace(system, costs=replace(system.costs, inspection=0.003))
    best = analytic.optimize(cheap, "aperiodic", fix={"age_limit": math.inf})
    assert best.ranges["inspection_ages[59]"][1] == math.inf
