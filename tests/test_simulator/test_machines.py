"""Machines: the two engines against each other, against the formulas, and against outside values."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import analytic
import delaytime as dt
import simulator
from analytic.coverage import FORMULAS
from delaytime_model.description import describe
from simulator.machines import run_for
from simulator.sampling import Streams

CASES = {each["name"]: each for each in json.loads((Path(__file__).parents[1] / "reference/machines.json").read_text())}
EXACT = [name for name, case in CASES.items() if not case["standard_error"]]


def scenario(name):
    return dt.Scenario.from_dict(CASES[name]["scenario"])


def fixed(name, defect, delay=0, failure=10, **more):
    life = {"defect": dt.Fixed(value=defect), "delay": dt.Fixed(value=delay)}
    return dt.Part(name=name, costs=dt.Costs(preventive=1, failure=failure), **life, **more)


@pytest.mark.parametrize("name", EXACT)
def test_the_formulas_give_the_reference_values(name):
    found = dt.evaluate(scenario(name))
    assert found.method == "formulas"
    assert found.cost_rate == pytest.approx(CASES[name]["cost_rate"], rel=1e-8)
    assert found.pfd == pytest.approx(CASES[name].get("unavailability", 0), rel=1e-8)
    assert sum(found.cost_split.values()) == pytest.approx(found.cost_rate)


@pytest.mark.parametrize("name", CASES)
def test_simulation_gives_the_reference_values(name):
    run, case = dt.simulate(scenario(name), cycles=60_000, seed=1), CASES[name]
    assert abs(run.cost_rate - case["cost_rate"]) < 4 * math.hypot(run.standard_error, case["standard_error"])
    assert abs(run.pfd - case.get("unavailability", 0)) <= 4 * run.standard_errors["pfd"]
    assert not run.warnings


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_validate_passes(name):
    result = dt.validate(scenario(name), seed=1)
    assert result.passed, result.verdict()
    assert (result.reference == "formula") == (name in EXACT)


def test_validate_fails_a_wrong_claim():
    assert not dt.validate(scenario("plant"), claim="5.90", cycles=100_000, engine="compiled", seed=1).passed


TIMES = st.sampled_from([0.5, 1.0, 1.5, 3.0])
CHANCES = st.sampled_from([0.3, 1.0])
LIVES = st.sampled_from([dt.Exponential(mean=4), dt.Weibull(shape=3, scale=3), dt.Fixed(value=2)])
DELAYS = st.sampled_from([dt.Exponential(mean=1), dt.Fixed(value=0), dt.Fixed(value=1)])


@st.composite
def parts(draw, name):
    costs = dt.Costs(preventive=2, opportunity=1, failure=9)
    if draw(st.integers(0, 5)) == 0:
        return dt.Part(name=name, defect_rate=1.5, delay=draw(DELAYS), costs=costs)
    count, is_struck = draw(st.integers(1, 3)), draw(st.booleans())
    modes = [
        dt.Mode(
            name=f"{name} {index}",
            defect=dt.Exponential(mean=4) if is_struck else draw(LIVES),
            delay=draw(DELAYS),
            severe=draw(st.none() | DELAYS),
            hidden_failure=bool(index) and draw(st.booleans()),
            costs=dt.Costs(failure=9 + index),
        )
        for index in range(draw(st.integers(1, 3)))
    ]
    return dt.Part(
        name=name,
        count=count,
        needed=draw(st.integers(1, count)),
        common_cause=0.4 * (is_struck and count > 1),
        modes=modes,
        costs=dt.Costs(preventive=2, opportunity=1, failure=9, defective=0.3, severe=0.7, downtime=0.2),
        durations=draw(st.sampled_from([None, dt.Durations(preventive=0.5, failure=1)])),
    )


@st.composite
def tasks(draw, every_part):
    chosen = draw(st.lists(st.sampled_from(every_part), min_size=1, unique_by=lambda part: part.name))
    names = [draw(st.sampled_from([part.name, f"{part.name}[0]"])) for part in chosen]
    has_a_plant = any(part.defect_rate for part in chosen)
    common = {"parts": names, "cost": 0.1, "chance": draw(CHANCES), "from_age": draw(st.sampled_from([0, 0, 0.5]))}
    do = draw(st.sampled_from(["inspect", "inspect", "replace", *([] if has_a_plant else ["repair"])]))
    if do == "repair":
        return dt.Task(do=do, on="failure", **common)
    triggers = [{"on": "stop"}, {"on": "opportunity"}, {"at": [1.0, 2.5]}, {"every": draw(TIMES), "count": 3}]
    triggers += [{"every": draw(TIMES), "clock": clock} for clock in ("age", "plant", "last_inspection")]
    triggers.append({"every": draw(TIMES), "clock": "plant", "first": draw(TIMES)})
    common |= draw(st.sampled_from(triggers)) | {"gap": draw(st.sampled_from([0, 0, 1.0]))}
    if do == "replace":
        return dt.Task(do=do, cost_if_failed=draw(st.sampled_from([None, 4])), **common)
    if not has_a_plant:
        errors = {"false_positive": [0, 0.1], "induces": [0, 0.2], "wait": [0, 1.0], "false_negative_failed": [0, 0.4]}
        common |= {key: draw(st.sampled_from(values)) for key, values in errors.items()}
    finds = {draw(st.sampled_from(part.all_modes)).name: draw(CHANCES) for part in chosen}
    return dt.Task(do=do, finds=draw(st.sampled_from([None, finds])), shutdown_price=draw(st.booleans()), **common)


@st.composite
def machines(draw):
    every_part = [draw(parts(name)) for name in "abc"[: draw(st.integers(1, 3))]]
    plant = draw(st.sampled_from([None, dt.Poisson(rate=0.5), dt.Calendar(period=3)]))
    system = dt.System(parts=every_part, opportunities=plant, costs=dt.Costs(setup=1.5, downtime=2))
    return describe(system, dt.Policy(tasks=draw(st.lists(tasks(every_part), min_size=1, max_size=5))))


@settings(max_examples=80)
@given(machines(), st.integers(0, 100))
def test_the_engines_agree_event_by_event(model, seed):
    slow, fast = (run_for(model, engine, Streams(seed), 60) for engine in ("simpy", "compiled"))
    np.testing.assert_allclose(slow.replacements, fast.replacements, rtol=1e-9)
    np.testing.assert_allclose(slow.totals, fast.totals, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize(
    ("every_part", "table", "system", "cost_rate"),
    [
        pytest.param([fixed("a", 2), fixed("b", 4)], [], {}, (3 * 10 + 2 * 5) / 4, id="one set-up for one moment"),
        pytest.param([fixed("a", 2)], [], {"opportunities": dt.Calendar(period=4)}, 25 / 4, id="none at a shutdown"),
        pytest.param(
            [fixed("a", 2), fixed("b", 9)],
            [{"do": "replace", "parts": ["b"], "on": "opportunity"}],
            {},
            16 / 2,
            id="a breakdown is an opportunity",
        ),
        pytest.param(
            [fixed("a", 9), fixed("b", 9)],
            [{"do": "replace", "parts": ["a"], "at": [2]}, {"do": "replace", "parts": ["b"], "on": "stop"}],
            {},
            7 / 2,
            id="a replacement is a stop",
        ),
        pytest.param(
            [fixed("a", 99), fixed("b", 3)],
            [{"do": "replace", "parts": ["a"], "on": "stop"}, {"do": "replace", "parts": ["b"], "at": [2]}],
            {},
            6 / 2 + (15 + 10) / 198,  # every second failure falls at an even time, and so shares its set-up
            id="but not for a task whose turn has passed",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            [fixed("a", 1.5, 9, count=3)],
            [{"do": "inspect", "every": 1, "clock": "plant", "cost": 7}] * 2,
            {},
            (2 * 7 + 3 + 5) / 2,
            id="a visit is paid once, and displaces its like",
        ),
    ],
)
def test_the_rules(every_part, table, system, cost_rate, engine):
    machine = dt.System(parts=every_part, costs=dt.Costs(setup=5), **system)
    policy = dt.Policy(tasks=[dt.Task(**each) for each in table]) if table else dt.Policy()
    run = simulator.simulate(machine, policy, cycles=1000, engine=engine, seed=1)
    assert abs(run.cost_rate - cost_rate) <= 4 * run.standard_error + 1e-9


def test_the_dearest_failed_mode_is_paid():
    life = {"delay": dt.Fixed(value=0), "defect": dt.Fixed(value=2)}
    modes = [dt.Mode(name="cheap", **life), dt.Mode(name="dear", costs=dt.Costs(failure=30), **life)]
    machine = dt.System(parts=[dt.Part(name="a", modes=modes)], costs=dt.Costs(preventive=1, failure=10))
    run = simulator.simulate(machine, dt.Policy(), cycles=1000, seed=1)
    assert run.cycle_cost == pytest.approx(30)


@pytest.mark.parametrize(
    "name",
    [
        "paper",
        pytest.param("hidden", marks=pytest.mark.slow),
        "three_stages",
        "postponed",
        "minimal_repair",
        "well_head",
    ],
)
def test_a_machine_of_one_part_costs_what_the_component_does(name):
    case = dt.load_scenario(f"gallery:{name}")
    own = {key: getattr(case.system, key) for key in ("defect", "delay", "severe", "hidden_failure", "costs")}
    part = dt.Part(name="only", inspection=case.system.inspection, durations=case.system.durations, **own)
    machine = dt.System(parts=[part], opportunities=case.system.opportunities, inspection=case.system.inspection)
    one, whole = (simulator.simulate(each, case.policy, cycles=200_000, seed=1) for each in (case.system, machine))
    assert abs(one.cost_rate - whole.cost_rate) < 4 * math.hypot(one.standard_error, whole.standard_error)


def test_a_pfd_that_rests_on_few_stoppages_comes_with_a_warning():
    run = dt.simulate("gallery:trip", cycles=500, seed=1)
    assert any("too few to trust" in warning for warning in run.warnings)


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_number_of_processes():
    one, two = (dt.simulate("gallery:christer", cycles=5000, engine="simpy", seed=1, jobs=jobs) for jobs in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_parts_that_share_stops_have_no_formulas():
    case = scenario("pair")
    assert not FORMULAS.covers(describe(case.system, case.policy))
    with pytest.raises(dt.NotApplicableError, match="parts that affect each other"):
        analytic.evaluate(case.system, case.policy)
