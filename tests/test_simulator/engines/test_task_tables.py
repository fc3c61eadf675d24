"""Task tables: the published models, the rules one by one, and SimPy against the compiled engine."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import analytic
import simulator
import validation
from delaytime import (
    Action,
    Calendar,
    Costs,
    DelayTimeError,
    Durations,
    Exponential,
    Fixed,
    Gamma,
    InputError,
    Inspection,
    Mixture,
    Neighbour,
    NotApplicableError,
    Poisson,
    Policy,
    Renewal,
    Scenario,
    Strategy,
    System,
    Task,
    Uniform,
    Weibull,
    load_scenario,
    paper_case,
)
from delaytime_model.description import checked, describe
from simulator.engines import OUTCOMES, run_models
from simulator.plots import timeline
from simulator.sampling import Draws, Streams

pytestmark = pytest.mark.filterwarnings("ignore::delaytime.DelayTimeWarning")
REFERENCES = {
    each["name"]: each for each in json.loads((Path(__file__).parents[2] / "reference/tasks.json").read_text())
}
COSTS = Costs(inspection=0.1, opportunity=0.5, preventive=1, failure=5, defective=0.2, severe=0.3, downtime=2)
ENGINES = ("simpy", "compiled")


def reference(name):
    scenario = Scenario.from_dict(REFERENCES[name]["scenario"])
    return scenario.system, scenario.policy


def assert_same_cycles(system, policy, draws):
    model = describe(system, policy)
    (slow,), (fast,) = (run_models(engine, [model], draws) for engine in ENGINES)
    assert slow.outcome.tolist() == fast.outcome.tolist()
    assert slow.inspections.tolist() == fast.inspections.tolist()
    np.testing.assert_allclose(slow.age, fast.age, rtol=1e-8)
    np.testing.assert_allclose(slow.cost(model), fast.cost(model), rtol=1e-8)
    if slow.accounts:
        np.testing.assert_allclose(slow.accounts, fast.accounts, rtol=1e-8, atol=1e-8)
        np.testing.assert_allclose(slow.spent, fast.spent, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("name", REFERENCES)
def test_each_published_model_has_its_reference_cost_rate(name):
    run = simulator.simulate(*reference(name), cycles=400_000, seed=1, engine="compiled")
    error = math.hypot(run.standard_error, REFERENCES[name]["standard_error"])
    assert run.cost_rate == pytest.approx(REFERENCES[name]["cost_rate"], abs=4 * error)
    assert sum(run.cost_split.values()) == pytest.approx(run.cost_rate)
    assert_same_cycles(*reference(name), Draws(Streams(1), 200, dispersed=True, warm_up=7))


@pytest.mark.parametrize("name", ["paper", "shocks", "inspect_at_stops", "remote", "hidden"])
def test_the_formulas_match_the_reference_and_the_simulation_in_every_figure(name):
    exact, run = analytic.evaluate(*reference(name)), simulator.simulate(*reference(name), cycles=400_000, seed=1)
    assert exact.cost_rate == pytest.approx(REFERENCES[name]["cost_rate"], abs=3 * REFERENCES[name]["standard_error"])
    for quantity, error in run.standard_errors.items():
        assert run.quantities()[quantity] == pytest.approx(exact.quantities()[quantity], abs=4 * error + 1e-5)
    assert dict(run.cost_split) == pytest.approx(dict(exact.cost_split), abs=0.01 * exact.cost_rate)
    assert run.share_defective == pytest.approx(exact.share_defective, rel=0.02, abs=1e-9)


@pytest.mark.parametrize("name", [name for name in REFERENCES if "block" not in name])
def test_the_gallery_holds_the_published_models(name):
    shipped = load_scenario(f"gallery:{name}")
    assert (shipped.system, shipped.policy) == reference(name)


def test_aven_and_jensen():
    scenario = load_scenario("gallery:aven_jensen")
    assert analytic.discounted(scenario.system, scenario.policy, 0.4).discounted_cost == pytest.approx(
        910.2785, abs=1e-3
    )


def first_cycle(engine, tasks, x, h, **system):
    system = System(defect=Fixed(value=x), delay=Fixed(value=h), costs=COSTS, **system)
    model = describe(system, Policy(tasks=[Task(**task) for task in tasks]))
    (run,) = run_models(engine, [model], Draws(Streams(0), 2))
    return OUTCOMES[run.outcome[0]], pytest.approx(run.age[0]), pytest.approx(run.cost(model)[0])


INSPECT, AT_9 = {"do": "inspect", "every": 1}, {"do": "replace", "at": [9]}
STOPS = {"opportunities": Calendar(period=3)}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("tasks", "x", "h", "system", "expected"),
    [
        ([{**INSPECT, "every": 0.1}], 0.3, 5, {}, ("defect_found", 0.3, 1.3)),  # it deteriorates first
        ([{"do": "replace", "at": [2]}, INSPECT], 5, 1, {}, ("age_limit", 2, 1.1)),  # in their listed order
        ([{**INSPECT, "every": 2, "cost": 1}, INSPECT], 3.5, 1, {}, ("defect_found", 4, 3.3)),  # one at an age
        ([INSPECT], 2.5, 1, STOPS, ("opportunity", 3, 0.9)),
        ([{**INSPECT, "wait": 5}], 0.5, 9, STOPS, ("opportunity", 3, 1.1)),  # no inspections while it waits
        ([{**INSPECT, "wait": 1.5}], 0.5, 9, STOPS, ("defect_found", 2.5, 1.5)),
        ([{**INSPECT, "wait": 5}], 0.25, 0.25, {"hidden_failure": True}, ("failure", 1, 6.15)),
        (
            [{**AT_9, "cost_if_failed": 7}],
            1,
            1,
            {"hidden_failure": True, "severe": Fixed(value=1)},
            ("failure", 9, 19.5),
        ),
        ([{**INSPECT, "induces": 1, "count": 1}], 8, 2, {}, ("failure", 3, 5.5)),
        (
            [{**INSPECT, "clock": "last_inspection", "every": 2}, {"do": "inspect", "at": [1]}],
            2.5,
            2,
            {},
            ("defect_found", 3, 1.3),
        ),
        ([{"do": "inspect", "on": "opportunity", "gap": 4}, AT_9], 1, 9, STOPS, ("opportunity", 6, 1.6)),
    ],
)
def test_the_rules_worked_by_hand(engine, tasks, x, h, system, expected):
    assert expected == first_cycle(engine, tasks, x, h, **system)


@pytest.mark.parametrize("life", [Weibull(shape=2.5, scale=1), Exponential(mean=0.003), Gamma(shape=3, scale=0.2)])
def test_minimal_repairs_number_the_cumulative_hazard(life):
    system = System(defect=life, delay=Fixed(value=0), costs=COSTS)
    policy = Policy(tasks=[Task(do="repair", on="failure", cost=1), Task(do="replace", at=[3])])
    run = simulator.simulate(system, policy, cycles=1000, seed=1)
    assert run.cost_rate == pytest.approx((1 + life.cumulative_hazard(3)) / 3, abs=4 * run.standard_error)
    assert run.failure_rate == pytest.approx(run.cost_rate - 1 / 3)


TIMES = st.sampled_from([0.1, 0.3, 0.5, 1.0, 1.5, 2.0])
CHANCES = st.sampled_from([0.0, 0.3, 1.0])
WHOLE = Mixture([(0.3, Fixed(value=0.6)), (0.3, Fixed(value=1.5)), (0.4, Fixed(value=3))])
STAGES = st.sampled_from([Weibull(shape=2, scale=2), Uniform(low=0.2, high=1), WHOLE])
TRIGGERS = st.one_of(
    st.fixed_dictionaries({"every": TIMES, "clock": st.sampled_from(["age", "plant", "last_inspection"])}),
    st.fixed_dictionaries({"every": TIMES, "count": st.integers(1, 4)}),
    st.just({"at": [0.3, 1.0, 2.2]}),
    st.just({"on": "opportunity"}),
)
WINDOWS = st.fixed_dictionaries(
    {}, optional={"from_age": st.sampled_from([0.1, 0.3]), "before_age": st.just(2.5), "gap": TIMES, "chance": CHANCES}
)
ACTIONS = st.one_of(
    st.fixed_dictionaries(
        {"do": st.just("inspect")},
        optional={"wait": TIMES, **dict.fromkeys(("false_positive", "false_negative", "induces"), CHANCES)},
    ),
    st.just({"do": "replace", "cost_if_failed": 3}),
)


@st.composite
def models(draw):
    rows = draw(st.lists(st.tuples(ACTIONS, TRIGGERS, WINDOWS), min_size=1, max_size=4))
    hidden = draw(st.booleans())
    repairs = [] if hidden or draw(st.booleans()) else [Task(do="repair", on="failure", cost=0.7, before_age=2.5)]
    plants = [None, Poisson(rate=1), Calendar(period=1.5, dates=[0.3, 1.5]), Renewal(gaps=WHOLE, sources=2)]
    system = System(
        defect=draw(STAGES),
        delay=draw(st.one_of(STAGES, st.just(Fixed(value=0.3)))),
        severe=draw(st.one_of(st.none(), STAGES)),
        hidden_failure=hidden,
        opportunities=draw(st.sampled_from(plants)),
        durations=Durations(failure=draw(st.sampled_from([0, 0.3])), preventive=draw(st.sampled_from([0, 0.1]))),
        neighbours=draw(st.sampled_from([(), (), [Neighbour(count=2, defect=Weibull(shape=2, scale=1))]])),
        costs=COSTS,
    )
    try:
        tasks = [Task(**action, **trigger, **window) for action, trigger, window in rows]
    except InputError:
        assume(False)
    return system, Policy(tasks=[*tasks, *repairs, Task(do="replace", at=[4])])


@settings(max_examples=60, deadline=None)
@given(models(), st.booleans())
def test_the_engines_agree_cycle_by_cycle_on_any_table(model, dispersed):
    assert_same_cycles(*model, Draws(Streams(3), 30, dispersed=dispersed))


@pytest.mark.parametrize(
    "change",
    [
        {"opportunities": Calendar(period=0.61)},
        {"neighbours": [Neighbour(count=3)], "durations": Durations(failure=0.2)},
        {"inspection": Inspection(skipped=0.2, false_negative=0.3, false_positive=0.05)},
        {"hidden_failure": True, "severe": Exponential(mean=0.3)},
    ],
)
def test_they_agree_on_a_plain_policy_too(change):
    case = paper_case(1)
    assert_same_cycles(replace(case.system, **change), case.policy, Draws(Streams(3), 300))


def test_a_strategy_works_with_hidden_failures():
    class Yearly(Strategy):
        age_limit = 6

        def schedule(self):
            return [1, 2, 3, 4, 5]

        def at_inspection(self, situation):
            return Action.INSPECT

    system, policy = reference("hidden")
    run, exact = simulator.simulate(system, Yearly(), cycles=4000, seed=1), analytic.evaluate(system, policy)
    assert run.cost_rate == pytest.approx(exact.cost_rate, abs=4 * run.standard_error)
    assert run.availability == pytest.approx(exact.availability, abs=4 * run.standard_errors["availability"])


@pytest.mark.parametrize(
    ("tasks", "hidden", "words"),
    [
        ([{"do": "inspect", "every": 1, "count": 3}], True, "hidden_failure.*might never"),
        ([{"do": "repair", "on": "failure", "cost": 1}], False, r"tasks\[0\].*might never end"),
        ([{"do": "repair", "on": "failure", "cost": 1}, AT_9], True, r"tasks\[0\].*hidden_failure"),
    ],
)
def test_an_endless_or_contradictory_table_is_refused(tasks, hidden, words):
    system = System(defect=Weibull(shape=2, scale=1), delay=Fixed(value=1), costs=COSTS, hidden_failure=hidden)
    with pytest.raises(DelayTimeError, match=words):
        checked(system, Policy(tasks=[Task(**task) for task in tasks]))


def test_the_array_engines_name_the_one_to_use():
    with pytest.raises(NotApplicableError, match='use engine "compiled"'):
        simulator.simulate(*reference("hidden"), engine="vector")


def test_the_log_and_the_timeline_show_the_new_states():
    system, policy = reference("hidden")
    system = replace(system, severe=Exponential(mean=0.2))
    run = simulator.simulate(system, policy, cycles=300, seed=1, log=True)
    assert {"defect", "severe", "hidden_failure", "inspection", "failure"} <= {event.event for event in run.events}
    figure = timeline(run.to_frame().query("downtime > 0").head(3), policy, events=run.events)
    assert {"severe defect", "failed, unseen", "inspected"} <= {text.get_text() for text in figure.legends[0].texts}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_forecast_of_case_1_as_tasks_matches_the_renewal_equation(engine):
    case, asked = paper_case(1), {"horizon": 5, "discount_rate": 0.1}
    exact = analytic.forecast(case.system, case.policy, **asked)
    run = simulator.forecast(case.system, case.policy.task_table(), engine=engine, replications=1500, seed=1, **asked)
    for name, error in run.standard_errors.items():
        assert run.quantities()[name] == pytest.approx(exact.quantities()[name], abs=4 * error)


def test_so_does_one_of_a_component_in_service():
    case = paper_case(1)
    system = replace(case.system, inspection=Inspection(false_negative=0.4, false_positive=0.1))
    exact = analytic.forecast(system, case.policy, 2, age=1.5)
    run = simulator.forecast(system, case.policy.task_table(), 2, age=1.5, replications=30_000, seed=1)
    for name, error in run.standard_errors.items():
        assert run.quantities()[name] == pytest.approx(exact.quantities()[name], abs=4 * error)


def test_without_formulas_the_engines_are_held_against_each_other():
    result = validation.validate(*reference("postponed"), cycles=3000, seed=1)
    assert result.passed
    assert (result.reference, result.checks[0].test) == ("compiled", "cycle by cycle")
    assert "No formula" in result.verdict()


@pytest.mark.slow
def test_a_formula_of_ones_own_is_tested_to_within_half_a_percent():
    model, right = reference("well_head"), REFERENCES["well_head"]["cost_rate"]
    assert validation.validate(*model, formula=lambda *_: right, seed=1).detectable_error < 0.004
    assert not validation.validate(*model, formula=lambda *_: right * 1.005, seed=1).passed


@pytest.mark.slow
def test_one_seed_gives_one_answer_on_any_number_of_workers():
    one, two = (simulator.simulate(*reference("pump_route"), cycles=200_000, seed=1, jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()
