"""Realistic cases: imperfect inspection, a delay that is not exponential, and a calendar. In nested quadratures."""

import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import analytic
import delaytime as dt
from benchmarks import baselines
from benchmarks.measure import Figure, race, ratio
from benchmarks.simulation import PUMP
from delaytime import Gamma, Poisson, load_scenario, paper_case
from delaytime.cli.app import app


def _timed(work: str, run: Callable[[], object], most: float) -> Figure:
    """The unit is timed before and after, since the work is too long to take turns with it."""
    before, ours, after = (
        race(baselines.nested_quadrature)[0],
        race(run, rounds=1)[0],
        race(baselines.nested_quadrature)[0],
    )
    return ratio(f"{work} / nested quadrature", ours, (before + after) / 2, most=most)


def pump() -> Iterator[Figure]:
    calendar = load_scenario(PUMP)
    poisson = replace(calendar.system, opportunities=Poisson(rate=0.16667))
    yield _timed("optimize, pump with Poisson stops", partial(analytic.optimize, poisson), 200)
    yield _timed("the same with min_mtbf 1200", partial(analytic.optimize, poisson, min_mtbf=1200), 400)
    yield _timed("optimize, pump", partial(dt.optimize, calendar.system, policy=calendar.policy, seed=1), 1000)


def gamma_delay() -> Iterator[Figure]:
    case = paper_case(1)
    system = replace(case.system, delay=Gamma(shape=2, scale=0.5))
    yield _timed("stress, case 1 with a gamma delay", partial(dt.stress, system, case.policy, seed=1), 1200)


def report() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        words = [
            "report",
            str(PUMP),
            "--fleet",
            "24",
            "--horizon",
            "60",
            "--seed",
            "1",
            "--out",
            f"{folder}/report.html",
        ]
        yield _timed("report, 24 pumps", partial(app, words, standalone_mode=False), 3000)


def slider() -> Iterator[Figure]:
    """The explorer's script, without a browser: until the cost-rate is sent, and until the figures are."""
    from importlib.resources import files

    from streamlit.testing.v1 import AppTest

    page = AppTest.from_file(str(files("delaytime.explorer") / "app.py"), default_timeout=60).run()
    for view, work, most in (("Costs", "with its figures", None), ("Optimise and download", "to the cost-rate", 0.5)):
        page.radio[0].set_value(view).run()
        start = time.perf_counter()
        for value in range(6, 11):
            next(each for each in page.slider if each.label == "cost of a failure").set_value(float(value)).run()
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
