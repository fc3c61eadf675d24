"""One policy's cost-rate, against the paper, textbooks and identities."""

import math
import pickle
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from cases import COSTS, NAMED, SCENARIOS, TABLE2, TABLE3, any_systems, close, in_unit, make, policies, table3_policy
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import analytic
from delaytime import (
    AccuracyError,
    Costs,
    DelayTimeWarning,
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    InputError,
    LogLogistic,
    NotApplicableError,
    Policy,
    Scenario,
    Uniform,
    Weibull,
    paper_case,
)


@pytest.mark.parametrize("row", TABLE2, ids=lambda row: row["case"])
def test_table2(row):
    case = paper_case(int(row["case"]))
    assert analytic.evaluate(case.system, case.policy).cost_rate == pytest.approx(float(row["recomputed"]), abs=1e-9)


def test_table3():
    for row in TABLE3:
        found = analytic.evaluate(paper_case(int(row["case"])).system, table3_policy(row))
        assert found.cost_rate == pytest.approx(float(row["recomputed"]), abs=1e-9), row


@pytest.mark.parametrize("entry", SCENARIOS, ids=lambda entry: entry["scenario"]["name"])
def test_reference_scenarios(entry):
    scenario = Scenario.from_dict(entry["scenario"])
    found = analytic.evaluate(scenario.system, scenario.policy).to_dict()
    for key, value in entry["expected"].items():
        assert found[key] == close(value, 1e-9)


@given(any_systems, policies)
def test_probabilities_add_up_to_one(system, policy):
    found = analytic.evaluate(system, policy)
    assert sum(found.probabilities.values()) == pytest.approx(1, abs=1e-9)
    assert min(found.probabilities.values()) >= 0
    assert 0 < found.error_estimate <= 1e-8


@given(any_systems, policies, st.sampled_from([1e-6, 1e6]))
def test_the_unit_of_time_only_rescales(system, policy, factor):
    before, after = (
        analytic.evaluate(system, policy),
        analytic.evaluate(in_unit(system, factor), policy.scaled(factor)),
    )
    assert after.cost_rate * factor == close(before.cost_rate)
    assert after.inspections == pytest.approx(before.inspections, rel=1e-8, abs=1e-14)
    assert dict(after.probabilities) == pytest.approx(dict(before.probabilities), rel=1e-8, abs=1e-14)


@given(any_systems)
def test_corrective_is_failure_cost_over_mean_life(system):
    assert analytic.evaluate(system, Policy()).cost_rate == close(5 / (system.defect.mean + system.delay.mean))


@given(st.floats(0.2, 50), st.floats(0.01, 5))
def test_age_replacement_is_barlow_and_proschan(shape, limit):
    failing = -math.expm1(-(limit**shape))
    length = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, limit**shape)
    found = analytic.evaluate(make(Weibull(shape=shape, scale=1), Fixed(value=0)), Policy.age(age_limit=limit))
    assert found.cost_rate == close((1 + 4 * failing) / length)


@given(st.floats(0.01, 4), st.floats(0.1, 30))
def test_opportunistic_replacement_is_dagpunar(start, rate):
    life = stats.weibull_min(3, scale=2)
    after = integrate.quad(lambda t: life.sf(t) * math.exp(-rate * (t - start)), start, 12, epsabs=1e-13)[0]
    length = integrate.quad(life.sf, 0, start, epsabs=1e-13)[0] + after
    found = analytic.evaluate(make(life, Fixed(value=0), rate), Policy.opportunistic(opportunity_age=start))
    assert found.cost_rate == close((5 - 4.5 * rate * after) / length)


@given(st.floats(0.02, 3), st.floats(1.1, 20))
def test_pure_inspection_is_christer(interval, hazard):
    """With X exponential, every clean inspection is a renewal."""
    good = math.exp(-interval)
    defective = (good - math.exp(-hazard * interval)) / (hazard - 1)
    length = 1 - good + (1 - good - defective) / hazard
    cost = 0.03 * (good + defective) + defective + 5 * (1 - good - defective)
    system = make(Exponential(mean=1), Exponential(rate=hazard))
    assert analytic.evaluate(system, Policy.pure_inspection(interval=interval)).cost_rate == close(cost / length)


@given(any_systems, policies, st.sampled_from([1e-7, 0.02, 1, 1e9]))
def test_tabulated_delay_equals_the_closed_form(system, policy, mean):
    closed, tabulated = (
        analytic.evaluate(replace(system, delay=delay), policy)
        for delay in (Exponential(mean=mean), Weibull(shape=1, scale=mean))
    )
    assert tabulated.quantities() == close(closed.quantities())


@pytest.mark.parametrize("shape", [1.05, 1.5, 3])
def test_endless_inspection_of_a_heavy_tail(shape):
    """With no delay, the inspections number Σ F̄(kΔ), here summed by Euler–Maclaurin in high precision."""
    system = make(LogLogistic(shape=shape, scale=3), Fixed(value=0))
    head = sum(1 / (1 + (k / 12) ** shape) for k in range(1, 200))
    tail = sum((-1) ** (n + 1) * 12 ** (n * shape) * mpmath.zeta(n * shape, 200) for n in range(1, 15))
    found = analytic.evaluate(system, Policy.pure_inspection(interval=0.25))
    assert found.inspections == close(head + float(tail))
    assert found.cycle_length == close(system.defect.mean)


def test_a_tiny_probability_of_failure_keeps_its_digits():
    """X + H is gamma(5) here."""
    system = make(Gamma(shape=2, scale=1), Gamma(shape=3, scale=1))
    found = analytic.evaluate(system, Policy.age(age_limit=0.01))
    assert found.probabilities["failure"] == pytest.approx(special.gammainc(5, 0.01), rel=1e-9, abs=0)


@pytest.mark.parametrize(("a", "b"), [(0.02, 0.05), (0.3, 2000), (5e4, 0.5)])
@pytest.mark.parametrize("rate", [0.01, 3, 1e5])
def test_singular_and_narrow_gammas_equal_their_sum(a, b, rate):
    scale = 1 / (a + b)
    policy = Policy(opportunity_age=0.99, age_limit=1.01)
    apart = analytic.evaluate(make(Gamma(shape=a, scale=scale), Gamma(shape=b, scale=scale), rate), policy)
    summed = analytic.evaluate(make(Gamma(shape=a + b, scale=scale), Fixed(value=0), rate), policy)
    assert apart.quantities() == close(summed.quantities())


@pytest.mark.parametrize("other", [stats.beta(0.5, 0.5, 1, 2), stats.triang(0.3, 0, 3), stats.pareto(2.5)])
def test_without_inspection_the_two_roles_can_be_swapped(other):
    one, policy = Uniform(low=0.2, high=1), Policy(opportunity_age=1.7, age_limit=3.1)
    first, second = (analytic.evaluate(make(*pair), policy) for pair in ((one, other), (other, one)))
    assert first.quantities() == close(second.quantities())


@pytest.mark.parametrize(
    ("defect", "delay", "outcome", "inspections"),
    [
        (0.1, 0.2, "failure", 0),
        (0.3, 0, "failure", 0),
        (0.1 + 0.2, 1, "defect_found", 1),
        (1, 1, "age_limit", 1),
    ],
)
def test_order_at_equal_ages(defect, delay, outcome, inspections):
    policy = Policy(inspection_ages=[0.3], age_limit=3 * 0.1)
    found = analytic.evaluate(make(Fixed(value=defect), Fixed(value=delay)), policy)
    assert (found.probabilities[outcome], found.inspections) == close((1, inspections))


def test_many_atoms_in_both_roles():
    x, h = np.random.default_rng(1).gamma(2, 1, (2, 600))
    found = analytic.evaluate(make(Empirical(samples=x), Empirical(samples=h)), Policy.age(age_limit=3))
    assert found.cycle_length == close(np.minimum(x[:, None] + h, 3).mean())
    assert found.probabilities["failure"] == close((x[:, None] + h <= 3).mean())


def test_impossible_failure_has_an_infinite_time_between():
    found = analytic.evaluate(make(Exponential(mean=1), Uniform(low=1, high=2)), Policy.pure_inspection(interval=0.5))
    assert found.to_dict()["mean_time_between_failures"] == "inf"


def test_no_number_where_there_is_none():
    with pytest.raises(NotApplicableError, match="mean cycle is infinite"):
        analytic.evaluate(make(LogLogistic(shape=1, scale=1), Fixed(value=1)), Policy())
    with pytest.raises(AccuracyError, match="more than 500,000 inspections"):
        analytic.evaluate(make(Exponential(mean=1), Fixed(value=1)), Policy.pure_inspection(interval=1e-9))


def test_costs_are_needed_only_where_incurred(system):
    bare = replace(system, costs=Costs(preventive=1, failure=5))
    assert analytic.evaluate(bare, NAMED["age"]) == analytic.evaluate(system, NAMED["age"])
    for name, key in (("hybrid", "inspection"), ("opportunistic", "opportunity")):
        with pytest.raises(InputError, match=f"costs.{key} is missing"):
            analytic.evaluate(bare, NAMED[name])


def test_oddities_warn(system, policy):
    with pytest.warns(DelayTimeWarning, match="only 3 of the policy's 5 inspections"):
        late = analytic.evaluate(system, Policy(inspections=5, interval=0.1, age_limit=0.3))
    assert late == analytic.evaluate(system, Policy(inspections=3, interval=0.1, age_limit=0.3))
    with pytest.warns(DelayTimeWarning, match="costs.opportunity .* is dearer"):
        analytic.evaluate(replace(system, costs=replace(COSTS, opportunity=2)), policy)


def test_results_are_values(system, policy):
    found = analytic.evaluate(system, policy)
    assert pickle.loads(pickle.dumps(found)) == found
    assert "0.41763" in repr(found)
    assert "<td" in found._repr_html_()
    with pytest.raises(TypeError):
        found.probabilities["failure"] = 0


@pytest.mark.parametrize("over", [1e-3, 1e-6, 1e-9])
def test_an_age_limit_just_past_the_least_delay(over):
    found = analytic.evaluate(make(Exponential(mean=1), Uniform(low=2.8, high=6.8)), Policy(age_limit=2.8 + over))
    assert found.probabilities["failure"] == pytest.approx((over**2 / 2 - over**3 / 6) / 4, rel=1e-6, abs=1e-19)
