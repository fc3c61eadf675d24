"""One seed gives one answer, whoever does the work."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace

import pytest

import simulator
import validation
from delaytime import Calendar, InputError


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"engine": "simpy", "cycles": 10_000, "log": True},
        {"engine": "vector", "cycles": 1_500_001},
        {"engine": "vector", "precision": 0.003},
        {"engine": "sobol", "precision": 0.001},
    ],
)
def test_jobs_change_nothing(system, policy, options):
    one, two = (simulator.simulate(system, policy, seed=1, jobs=jobs, **options) for jobs in (1, 2))
    assert one == two
    assert one.to_frame().equals(two.to_frame())


@pytest.mark.slow
def test_jobs_change_nothing_in_replications_or_sweeps(system, policy, tmp_path):
    calendar = replace(system, opportunities=Calendar(period=1))
    assert len({simulator.simulate(calendar, policy, cycles=9999, seed=1, jobs=jobs) for jobs in (1, 2)}) == 1
    for jobs in (1, 2):
        validation.sweep("paper:1", {"costs.failure": range(2, 80)}, out=tmp_path / f"{jobs}.csv", jobs=jobs)
    assert (tmp_path / "1.csv").read_bytes() == (tmp_path / "2.csv").read_bytes()


@pytest.mark.parametrize(
    "options", [{"jobs": 0}, {"jobs": -2}, {"jobs": 2, "scheduler": "x"}, {"scheduler": "no such://"}]
)
def test_bad_options(system, policy, options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulator.simulate(system, policy, **options)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, on loopback only."""
    distributed = pytest.importorskip("distributed")
    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(contact)]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        deadline = time.monotonic() + 60
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, cli, system, policy, tmp_path):
    address, workers = cluster
    sweep = ["sweep", "paper:1", "--vary", "costs.failure=2:9:8", "--mode", "simulate", "--cycles", 5000, "--seed", 1]
    assert cli(*sweep, "--out", "there.csv", "--scheduler", address).exit_code == 0
    assert cli(*sweep, "--out", "here.csv").exit_code == 0
    assert (tmp_path / "there.csv").read_bytes() == (tmp_path / "here.csv").read_bytes()

    def kill_one(done):
        if done > 0.2:
            workers[0].kill()

    options = {"cycles": 40_000_000, "engine": "vector", "seed": 1}
    there = simulator.simulate(system, policy, scheduler=address, progress=kill_one, **options)
    assert workers[0].wait(10) < 0
    assert there == simulator.simulate(system, policy, **options)
