"""When Numba cannot be imported, SimPy does the work and the result says why."""

import os
import subprocess
import sys

import pytest

import delaytime as dt
from delaytime_model.description import Feature, describe
from simulator.engines import choose_engine, has_compiled, numba_check, require_compiled

REASON = "Numba needs NumPy 2.1 or less. Got NumPy 9.9"
BROKEN = f"raise ImportError('{REASON}.')"
CALENDAR = dt.load_scenario("paper:1", {"opportunities": {"period": 0.5}})
ROUTE = dt.load_scenario("gallery:pump_route")


@pytest.fixture
def break_numba(tmp_path, monkeypatch):
    """Puts a module of that name, with the given source, ahead of the real one."""

    def with_source(source=BROKEN):
        (tmp_path / "numba.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.delitem(sys.modules, "numba", raising=False)
        numba_check._problem.cache_clear()

    yield with_source
    numba_check._problem.cache_clear()


@pytest.mark.parametrize("source", [BROKEN, "raise OSError('no\\nllvmlite')", "raise SystemError", "import absent"])
def test_any_failure_of_the_import_is_one_line(break_numba, source):
    break_numba(source)
    assert not has_compiled()
    with pytest.raises(dt.NotApplicableError, match=r"^this needs compiled code, but Numba cannot be imported \(.+\)"):
        require_compiled("this")


@pytest.mark.parametrize(
    "scenario",
    [pytest.param(ROUTE, marks=pytest.mark.slow, id="compiled"), pytest.param(CALENDAR, id="partly compiled")],
)
def test_auto_is_the_simpy_engine_and_says_why(break_numba, scenario):
    with_numba = dt.simulate(scenario, cycles=200, seed=1, engine="simpy")
    break_numba()
    run = dt.simulate(scenario, cycles=200, seed=1)
    assert (run.engine, run.cost_rate) == ("simpy", with_numba.cost_rate)
    assert [REASON in each for each in run.warnings].count(True) == 1
    assert "Numba" not in "".join(with_numba.warnings)


def test_what_needs_no_numba_neither_tries_it_nor_speaks_of_it(break_numba):
    break_numba()
    for engine in ("auto", "sobol", "vector", "simpy"):
        assert "Numba" not in repr(dt.simulate(dt.paper_case(1), cycles=200, seed=1, engine=engine))
    assert numba_check._problem.cache_info().currsize == 0


@pytest.mark.parametrize(("scenario", "engine"), [(ROUTE, "compiled"), (CALENDAR, "vector")])
def test_an_engine_that_needs_it_is_refused(break_numba, scenario, engine):
    break_numba()
    with pytest.raises(dt.NotApplicableError, match=f'engine "{engine}".*{REASON}'):
        dt.simulate(scenario, engine=engine)


def test_what_simpy_does_not_cover_is_refused(break_numba):
    break_numba()
    with pytest.raises(dt.NotApplicableError, match=f"not new.*{REASON}"):
        choose_engine("auto", (describe(ROUTE.system, ROUTE.policy),), None, [(Feature.AGED, "age")])


def test_validation_needs_formulas_or_a_second_engine(break_numba):
    break_numba()
    result = dt.validate(dt.load_scenario("gallery:hidden"), cycles=300, seed=1)
    assert result.passed and REASON in "".join(result.notes)
    with pytest.raises(dt.NotApplicableError, match=f"two engines.*{REASON}"):
        dt.validate(ROUTE)


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "evaluate gallery:pump_route --seed 1",
        "simulate gallery:pump_route --seed 1 --cycles 2000 --jobs 2",
        "optimize gallery:block --seed 1 --method simulation --free policy.tasks[0].every=5:7",
        "sweep gallery:pump_route --vary costs.failure=9000 --mode simulate --cycles 500 --jobs 2 --out sweep.csv",
    ],
)
def test_commands_and_their_workers_go_on(tmp_path, command):
    (tmp_path / "numba.py").write_text(BROKEN)
    done = subprocess.run(
        [sys.executable, "-m", "delaytime", *command.split()],
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    written = "".join(path.read_text() for path in tmp_path.glob("*.csv"))
    assert (written or done.stdout + done.stderr).count(REASON) == 1
