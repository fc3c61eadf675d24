"""`import delaytime as dt`: a function for each command, with the same options and the same kind of result."""

import inspect
import json
import pickle
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from cases import ROOT
from matplotlib.figure import Figure
from releases import surface

import delaytime as dt

FUNCTIONS = (
    "evaluate",
    "simulate",
    "validate",
    "optimize",
    "compare",
    "stress",
    "sweep",
    "forecast",
    "fit",
    "reproduce",
    "report",
)
CASE = dt.paper_case(1)
CALENDAR = replace(CASE, system=replace(CASE.system, opportunities=dt.Calendar(period=1)))
WEAR = dt.System(defect=dt.Weibull(shape=3, scale=2), delay=dt.Fixed(value=0), costs=dt.Costs(preventive=1, failure=5))
RECORDS = pd.DataFrame({"age": [1 + each / 10 for each in range(30)], "outcome": ["failed", "failed", "running"] * 10})
DEAR = {"dear": replace(WEAR, costs=dt.Costs(preventive=1, failure=9))}

CALLS = {
    "evaluate": lambda: dt.evaluate(CASE),
    "simulate": lambda: dt.simulate(CASE, cycles=1000, seed=1),
    "validate": lambda: dt.validate(CASE, cycles=1000, engine="vector", seed=1),
    "optimize": lambda: dt.optimize(CASE, family="hybrid"),
    "front": lambda: dt.optimize(WEAR, family="age", front="failure_rate"),
    "compare": lambda: dt.compare(WEAR),
    "stress": lambda: dt.stress(WEAR, dt.Policy(age_limit=1), alternatives=DEAR, only_listed=True),
    "sweep": lambda: dt.sweep(CASE, vary={"costs.failure": "4,5"}),
    "forecast": lambda: dt.forecast(CASE, horizon="18 months", replications=100, seed=1),
    "fit": lambda: dt.fit(RECORDS, defect="weibull", delay="none", scenario=CASE),
}


@pytest.mark.parametrize("name", CALLS)
def test_every_result_can_be_stored_tabled_and_drawn(name):
    result = pickle.loads(pickle.dumps(CALLS[name]()))
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert isinstance(result.to_frame(), pd.DataFrame) and len(result.to_frame())
    assert r"\begin{tabular}" in result.to_latex()
    assert name == "validate" or isinstance(result.plot(), Figure)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_flag_is_a_keyword_of_the_function_of_the_same_name(name):
    parameters = inspect.signature(getattr(dt, name)).parameters
    about_the_terminal = {"--json", "--set", "--plot", "--probability-plot", "--table"}
    keywords = {flag[2:].replace("-", "_") for flag in surface.flags()[name]["options"].keys() - about_the_terminal}
    described = inspect.getdoc(getattr(dt, name))
    missing = {each for each in keywords - parameters.keys() if f"`{each}`" not in described and "_column" not in each}
    missing -= {f"no_{name}" for name in parameters}  # the other side of a switch
    assert not missing and {"seed", "jobs"} <= parameters.keys()


def test_a_scenario_a_file_and_a_system_with_a_policy_are_alike():
    assert dt.evaluate(CASE) == dt.evaluate("paper:1") == dt.evaluate(CASE.system, CASE.policy)
    assert dt.evaluate(CASE, dt.Policy()) == dt.evaluate(CASE.system)
    assert "cost-rate (per year)" in repr(dt.evaluate(CASE))


def test_the_method_is_chosen_and_said():
    exact, simulated = dt.evaluate(CASE), dt.evaluate(CASE, method="simulation", seed=1)
    assert (exact.method, simulated.method, dt.evaluate(CALENDAR, seed=1).method) == (
        "formulas",
        "simulation",
        "simulation",
    )
    assert simulated.cost_rate == pytest.approx(exact.cost_rate, abs=4.5 * simulated.standard_error)


@pytest.mark.parametrize(
    "call",
    [
        lambda model, **how: dt.optimize(model, family="age", **how),
        lambda model, **how: dt.compare(model, families=["corrective"], **how),
        lambda model, **how: dt.forecast(model, horizon=2, replications=50, **how),
        lambda model, **how: dt.sweep(model, vary={"costs.failure": [5]}, **how),
        lambda model, **how: dt.stress(
            model, family="corrective", alternatives={"same": model.system}, only_listed=True, **how
        ),
    ],
)
def test_the_method_means_the_same_in_every_function(call):
    assert call(CASE, seed=1).method == "formulas"
    assert call(CASE, method="simulation", seed=1).method == "simulation"
    try:
        refusal = call(CALENDAR, method="formulas").rows[0]["error"]  # a sweep goes on, and notes it
    except dt.NotApplicableError as error:
        refusal = str(error)
    assert "do not cover opportunities.period" in refusal


def test_options_take_units():
    best = dt.optimize(CASE, family="age", step="3 months", min_mtbf="240 months", discount_rate="5% per year")
    assert best == dt.optimize(CASE, family="age", step=0.25, min_mtbf=20, discount_rate=0.05)


def test_keys_are_those_of_the_file():
    pump = dt.load_scenario(ROOT / "examples" / "pump.toml", {"opportunities": {"rate": 0}})
    short, long = dt.sweep(pump, vary={"delay.mean": ["2 weeks", 2]}).rows
    assert short["cost_rate"] > long["cost_rate"]


@pytest.mark.slow
def test_a_forecast_is_the_same_on_two_workers():
    one, two = (
        dt.forecast(CALENDAR, horizon=3, age=1, fleet=40, replications=200, seed=1, jobs=jobs) for jobs in (1, 2)
    )
    assert one == two


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: dt.optimize(CASE, "age"), "give every option by its name"),
        (lambda: dt.evaluate(CASE.policy), "scenario is"),
        (lambda: dt.evaluate(CASE, method="formula"), 'Did you mean "formulas"'),
        (lambda: dt.forecast(CASE, horizon=2, today="2025-01-01"), "today needs assets"),
        (lambda: dt.fit(RECORDS, age_colum="age"), 'Did you mean "age_column"'),
        (lambda: dt.fit(RECORDS, family="age"), "family needs bootstrap"),
        (lambda: dt.optimize(CASE, objective="line"), "has no neighbours"),
    ],
)
def test_what_cannot_be_meant_is_refused(call, words):
    with pytest.raises(dt.InputError, match=words):
        call()


def test_the_lower_packages_load_nothing_from_above_and_the_door_nothing_heavy():
    program = """
import sys, analytic
assert not {"simulator", "validation", "delaytime"} & sys.modules.keys()
import delaytime as dt
dt.evaluate("paper:1")
assert not {"matplotlib", "pandas", "numba", "jinja2"} & sys.modules.keys()
"""
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


@pytest.mark.slow
def test_a_report_from_python(tmp_path):
    result = dt.report(WEAR, dt.Policy(age_limit=3), out=tmp_path / "page.html", fleet=4, seed=1)
    assert result.method == "formulas" and result.policy.age_limit == pytest.approx(1, abs=0.05)
    assert "Replace at age 1" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert callable(dt.report) and isinstance(result.plot(), Figure) and len(result.to_frame()) == 1
