from dataclasses import replace
from functools import partial

import pytest
from cases import COSTS, NAMED, SCENARIOS, any_systems, make, policies
from hypothesis import given

import analytic
import validation
from delaytime import Fixed, InputError, LogLogistic, NotApplicableError, Policy, Scenario, Weibull, paper_case

CASES = {
    **{f"case {number}": paper_case(number) for number in range(1, 21)},
    **{name: replace(paper_case(1), policy=policy) for name, policy in NAMED.items()},
}


@pytest.mark.parametrize("name", CASES)
def test_passes_on_both_engines(name):
    result = validation.validate(CASES[name].system, CASES[name].policy, cycles=20_000, seed=1)
    assert result.passed, result
    assert {check.engine for check in result.checks} == {"simpy", "vector"}
    assert len(result.checks) == 16


@pytest.mark.parametrize("name", CASES)
def test_rejects_one_percent_in_any_cost_rate(name):
    case = CASES[name]
    exact = validation.validate(case.system, case.policy, seed=2, engines=["vector"])
    assert exact.passed
    assert exact.detectable_error < 0.005
    wrong = exact.cost_rate * (1.01 if len(name) % 2 else 0.99)
    assert not validation.validate(
        case.system, case.policy, seed=2, engines=["vector"], formula=lambda *_: wrong
    ).passed


@pytest.mark.parametrize("entry", SCENARIOS, ids=lambda entry: entry["scenario"]["name"])
def test_engines_agree_with_outside_values(entry):
    scenario = Scenario.from_dict(entry["scenario"])
    formula = lambda *_: entry["expected"]  # noqa: E731
    assert validation.validate(scenario.system, scenario.policy, cycles=10_000, seed=1, formula=formula).passed


@pytest.mark.slow
@given(any_systems, policies)
def test_formulas_agree_with_simulation_on_random_systems(system, policy):
    result = validation.validate(system, policy, cycles=200_000, seed=1, engines=["vector"], false_alarm_rate=1e-6)
    assert result.passed, result


def test_rejects_the_printed_equation(system):
    printed = partial(analytic.paper.policy2, as_printed=True)
    result = validation.validate(system, NAMED["policy2"], cycles=20_000, seed=1, formula=printed)
    assert {check.quantity for check in result.checks if not check.passed} == {"cost_rate", "cycle_cost"}
    assert "FAILED" in repr(result)


def false_alarms(system, policy, **options):
    exact = analytic.evaluate(system, policy)
    check = partial(validation.validate, system, policy, engines=["vector"], formula=lambda *_: exact, **options)
    return sum(not check(seed=seed).passed for seed in range(200))


@pytest.mark.slow
def test_false_alarms_keep_to_their_rate(system, policy):
    assert 0 < false_alarms(system, policy, cycles=5000, false_alarm_rate=0.2) <= 40


def test_a_rare_dear_failure_that_is_never_seen_raises_no_false_alarm():
    system = make(Weibull(shape=4, scale=1), Fixed(value=0), costs=replace(COSTS, failure=1e5))
    assert false_alarms(system, Policy(age_limit=0.1), cycles=10_000) <= 2


@pytest.mark.slow
def test_the_detectable_error_is_detected(system, policy):
    check = partial(validation.validate, system, policy, cycles=50_000, engines=["vector"])
    exact = analytic.evaluate(system, policy).cost_rate
    wrong = exact * (1 + check(seed=0, formula=lambda *_: exact).detectable_error)
    assert 160 <= sum(not check(seed=seed, formula=lambda *_: wrong).passed for seed in range(200)) <= 197


def test_an_outcome_that_the_formula_rules_out_fails_at_once(system):
    result = validation.validate(system, Policy(age_limit=0.5), cycles=2000, seed=1, formula=lambda *_: {"failure": 0})
    assert not result.passed


@pytest.mark.parametrize(("claim", "passed"), [("0.418", True), ("0.42", True), ("0.4200", False), (0.43, False)])
def test_a_claim_is_allowed_its_rounding(system, policy, claim, passed):
    assert validation.validate(system, policy, claim=claim, seed=1, engines=["vector"]).passed == passed


def test_infinite_variance_is_not_passed_off_as_tested():
    heavy = make(LogLogistic(shape=1.5, scale=1), Fixed(value=0))
    result = validation.validate(heavy, Policy(), cycles=1000, seed=1)
    assert result.detectable_error is None
    assert "NOT TESTED" in repr(result)
    with pytest.raises(NotApplicableError, match="infinite variance"):
        validation.validate(heavy, Policy(), claim=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"claim": "0,418"}, "decimal comma"),
        ({"claim": "nan"}, "NaN"),
        ({"formula": lambda *_: float("nan")}, "NaN"),
        ({"formula": lambda *_: None}, "must be a cost-rate"),
        ({"formula": lambda *_: {"cost_rat": 1}}, 'Did you mean "cost_rate"'),
    ],
)
def test_bad_claims(system, policy, options, message):
    with pytest.raises(InputError, match=message):
        validation.validate(system, policy, **options)
