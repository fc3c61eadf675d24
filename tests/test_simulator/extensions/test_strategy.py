"""Policies that users write themselves."""

import math
from dataclasses import dataclass, replace

import pytest
from cases import NAMED

import analytic
import simulator
import validation
from delaytime import Action, Costs, InputError, Inspection, NotApplicableError, Policy, Strategy
from examples import opportunistic_inspection, postponed_replacement
from simulator.plots import timeline


@dataclass
class Rewritten(Strategy):
    policy: Policy

    def __post_init__(self):
        self.age_limit = self.policy.age_limit

    def schedule(self):
        return self.policy.schedule()

    def at_opportunity(self, situation):
        return Action.REPLACE if situation.age >= self.policy.opportunity_age else Action.WAIT


@pytest.mark.parametrize("name", NAMED)
def test_a_built_in_policy_written_as_a_strategy_gives_the_same_cycles(system, name):
    system = replace(system, inspection=Inspection(false_positive=0.1, false_negative=0.2, skipped=0.1))
    own, built_in = (
        simulator.simulate(system, policy, cycles=500, seed=1, engine="simpy")
        for policy in (Rewritten(NAMED[name]), NAMED[name])
    )
    assert own.counts == built_in.counts
    assert own.quantities() == pytest.approx(built_in.quantities(), rel=1e-12)
    assert own.standard_error == pytest.approx(built_in.standard_error, rel=1e-9)


@pytest.mark.slow
def test_opportunistic_inspection_gives_the_reference_value():
    run = simulator.simulate(opportunistic_inspection.SYSTEM, opportunistic_inspection.POLICY, cycles=200_000, seed=1)
    assert run.cost_rate == pytest.approx(0.8506, abs=4 * math.hypot(run.standard_error, 0.0003))


@pytest.mark.slow
def test_postponed_replacement_agrees_with_its_formula_and_not_with_a_wrong_one():
    system, policy, formula = (
        postponed_replacement.SYSTEM,
        postponed_replacement.POLICY,
        postponed_replacement.cost_rate,
    )
    assert validation.validate(system, policy, formula=formula, cycles=40_000, seed=1).passed
    hasty = replace(policy, patience=0)
    exact = analytic.evaluate(system, Policy.pure_inspection(interval=policy.interval)).cost_rate
    assert formula(system, hasty) == pytest.approx(exact)
    assert not validation.validate(system, policy, claim=exact, cycles=10_000, seed=1).passed


def strategy(**methods):
    return type("Mine", (Strategy,), {"schedule": lambda self: [1, 2, 3], **methods})()


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (strategy(at_inspection=lambda self, seen: None), "the result of .* must be of type Action"),
        (strategy(on_finding=lambda self, seen: math.nan), "on_finding is nan"),
        (strategy(schedule=lambda self: [2, 1]), "later than the one before"),
        (strategy(age_limit=-1), "age_limit is -1"),
        (strategy(at_opportunity=lambda self, seen: Action.REPLACE), "costs.opportunity is missing"),
    ],
)
def test_mistakes_are_named(system, policy, message):
    with pytest.raises(InputError, match=message):
        simulator.simulate(replace(system, costs=Costs(inspection=1, preventive=1, failure=5)), policy, cycles=500)


def test_what_cannot_run_it_says_so(system):
    with pytest.raises(NotApplicableError, match=r"formulas do not cover a policy of your own \(Mine\)"):
        analytic.evaluate(system, strategy())
    with pytest.raises(NotApplicableError, match="vector engine does not cover a policy of your own"):
        simulator.simulate(system, strategy(), engine="vector")


def test_its_timeline_can_be_drawn():
    policy = postponed_replacement.POLICY
    cycles = simulator.simulate(postponed_replacement.SYSTEM, policy, cycles=5, seed=1, records=True).to_frame()
    assert "inspection due" in [text.get_text() for text in timeline(cycles, policy).legends[0].texts]
