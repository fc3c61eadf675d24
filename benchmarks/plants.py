"""Realistic cases: imperfect inspection, a delay that is not exponential, and a calendar. In nested quadratures."""

import io
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial

import delaytime as dt
from benchmarks.measure import Figure, in_quadratures, race, ratio
from benchmarks.simulation import PUMP
from delaytime import Costs, Exponential, Fixed, Gamma, Poisson, System, load_scenario, paper_case
from delaytime.cli.app import app


def pump() -> Iterator[Figure]:
    calendar = load_scenario(PUMP)
    poisson = replace(calendar.system, opportunities=Poisson(rate=0.16667))
    yield in_quadratures("optimize, pump with Poisson stops", partial(dt.optimize, poisson), 100)
    yield in_quadratures("the same with min_mtbf 1200", partial(dt.optimize, poisson, min_mtbf=1200), 200)
    yield in_quadratures("optimize, pump", partial(dt.optimize, calendar, seed=1), 1000)


def relief_valve() -> Iterator[Figure]:
    costs = Costs(inspection=800, preventive=2500, failure=2500)
    valve = System(defect=Exponential(rate=0.02), delay=Fixed(value=0), hidden_failure=True, costs=costs)
    yield in_quadratures("optimize, relief valve", partial(dt.optimize, valve, require="availability>=99.5%"), 30)


def gamma_delay() -> Iterator[Figure]:
    case = paper_case(1)
    system = replace(case.system, delay=Gamma(shape=2, scale=0.5))
    yield in_quadratures("stress, case 1 with a gamma delay", partial(dt.stress, system, case.policy, seed=1), 400)


def readme() -> Iterator[Figure]:
    """The README's commands, from guesses that are ranges to the sheet."""
    run, examples, said = partial(app, standalone_mode=False), PUMP.parent, io.StringIO()
    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stdout(said), redirect_stderr(said):
        run(["init", "pump.toml", "--from", "plant"])
        fit = ["fit", str(examples / "work_orders.csv"), "--component", "bearing", "--scenario", "pump.toml"]
        report = ["report", "fitted.toml", "--assets", str(examples / "pumps.csv"), "--today", "2025-12-31"]
        run(fit)
        figures = [
            in_quadratures("fit, with ranges", partial(run, [*fit, "--out", "fitted.toml"]), 150),
            in_quadratures("report, with ranges", partial(run, [*report, "--seed", "1"]), 1000),
        ]
    yield from figures


def slider() -> Iterator[Figure]:
    """The explorer's script, without a browser: until the cost-rate is sent, and until the figures are."""
    from importlib.resources import files

    from streamlit.testing.v1 import AppTest

    page = AppTest.from_file(str(files("delaytime.explorer") / "app.py"), default_timeout=60).run()
    for view, work, most in (("Costs", "with its figures", None), ("Optimise and download", "to the cost-rate", 0.5)):
        page.radio[0].set_value(view).run()
        start = time.perf_counter()
        for value in range(6, 11):
            (failure,) = (each for each in page.slider if each.label.startswith("Cost of a failure"))
            failure.set_value(float(value)).run()
        yield Figure(f"a slider of the explorer, {work}, seconds", (time.perf_counter() - start) / 5, "", most=most)


def ranges() -> Iterator[Figure]:
    plain = dt.load_scenario(PUMP, {"opportunities": {"rate": 1 / 6}})
    ends = {
        "defect.components[1].mean": (10, 22),
        "defect.components[1].cv": (0.2, 0.5),
        "delay.mean": (0.8, 2.5),
        "costs.failure": (25_000, 60_000),
    }
    runs = (lambda: dt.optimize(plain.with_ranges(ends)), lambda: dt.optimize(plain))
    yield ratio("optimize the pump with four ranges / with none", *race(*runs, rounds=1), most=10)
