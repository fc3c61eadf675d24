import csv
import json
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from cases import ROOT

import analytic
import validation
from delaytime import InputError, paper_case
from delaytime.studies.sweeps.grid import parse_values
from delaytime.studies.sweeps.sweep_file import SweepFile

VARY = {"costs.failure": [2.5, 10, -1], "name": ["=1+1", 'né, "x"']}


def test_points_are_the_papers_cases_and_a_bad_one_stops_nothing():
    vary = {"defect.components[0].weight": [0, 0.2, 2]}
    table = validation.sweep(paper_case(1), vary, mode="optimize", family="policy1").to_frame()
    assert table.cost_rate[:2].tolist() == pytest.approx([0.311291, 0.496085], abs=1e-6)
    assert table.best_inspections[:2].tolist() == [0, 4]
    assert "weight is 2" in table.error[2]


def test_the_file_is_tidy_and_keeps_text_as_text(tmp_path):
    validation.sweep("paper:20", VARY, out=tmp_path / "s.csv")
    table, case = pd.read_csv(tmp_path / "s.csv"), paper_case(20)
    assert table.cost_rate[2] == pytest.approx(analytic.evaluate(case.system, case.policy).cost_rate, rel=1e-14)
    assert table.name[:2].tolist() == ["'=1+1", 'né, "x"']
    assert table.error.notna().tolist() == [False] * 4 + [True] * 2


def test_resumes_from_a_cut_at_any_byte(tmp_path):
    path = tmp_path / "s.csv"
    validation.sweep("paper:1", VARY, out=path)
    whole = path.read_bytes()
    for cut in [*range(0, len(whole), 37), whole.index("é".encode()) + 1, len(whole) - 1, len(whole)]:
        path.write_bytes(whole[:cut])
        assert validation.sweep("paper:1", VARY, out=path).resumed == max(whole[:cut].count(b"\n") - 1, 0)
        assert path.read_bytes() == whole


def test_a_drawn_seed_is_found_again(tmp_path):
    path, options = tmp_path / "s.csv", {"mode": "simulate", "cycles": 1000}
    validation.sweep("paper:1", {"costs.failure": [-1, 3, 4]}, out=path, **options)
    whole = path.read_bytes()
    path.write_bytes(b"".join(whole.splitlines(keepends=True)[:2]))
    validation.sweep("paper:1", {"costs.failure": [-1, 3, 4]}, out=path, **options)
    assert path.read_bytes() == whole


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_stored_in_format_1_opens_whole(tmp_path, encoding):
    stored = (ROOT / "tests" / "stored" / "sweep-1.csv").read_text()
    (tmp_path / "s.csv").write_bytes(stored.replace("\n", "\r\n").encode(encoding))
    result = validation.sweep("paper:1", {"costs.failure": [2.5, 5, -1, 10]}, out=tmp_path / "s.csv")
    assert result.resumed == 3
    assert (tmp_path / "s.csv").read_text().startswith(stored)
    assert result.rows[1]["cost_rate"] == pytest.approx(0.417625566)


@pytest.mark.parametrize(
    ("source", "values", "edit"),
    [
        ("paper:2", [2.5, 5, -1, 10], str),
        ("paper:1", [2.5, 5, -1], str),
        ("paper:1", [2.5, 5, -1, 10], lambda t: t.replace("0.4176", "0.4")),
        ("paper:1", [1], lambda _: "my notes"),
    ],
)
def test_another_file_is_refused_and_left_alone(tmp_path, source, values, edit):
    text = edit((ROOT / "tests" / "stored" / "sweep-1.csv").read_text())
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match="not from this sweep"):
        validation.sweep(source, {"costs.failure": values}, out=tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_text() == text


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
def test_survives_a_full_disk_an_interrupt_and_a_kill(cli):
    import resource

    words = ["sweep", "paper:1", "--vary", "costs.failure=2:9:900", "--out"]
    command, path = [sys.executable, "-B", "-m", "delaytime_cli", *words, "s.csv"], Path("s.csv")
    small_disk = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))  # noqa: E731
    full = subprocess.run(command, capture_output=True, text=True, preexec_fn=small_disk)
    assert (full.returncode, "the same command resumes" in full.stderr) == (2, True)
    for stop, status in ((signal.SIGINT, 130), (signal.SIGKILL, -9)):
        size, reset = path.stat().st_size, lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=reset) as process:
            while process.poll() is None and path.stat().st_size < size + 2000:
                time.sleep(0.005)
            process.send_signal(stop)
            assert (process.wait(), "Traceback" in process.stderr.read()) == (status, False)
    assert 0 < json.loads(cli(*words, "s.csv", "--json").stdout)["resumed"] < 900
    cli(*words, "clean.csv")
    assert path.read_bytes() == Path("clean.csv").read_bytes()
    assert Path("s.csv.png").read_bytes().startswith(b"\x89PNG")


def test_values():
    assert parse_values("k", "0.1:0.3:3") == [0.1, 0.2, 0.3]
    assert parse_values("k", "1:100:3:log") == [1, 10, 100]
    assert parse_values("k", "gamma, weibull") == ["gamma", "weibull"]
    assert parse_values("k", "1,2.5,inf") == [1, 2.5, float("inf")]
    assert parse_values("k", "[1, 2], [3]") == [[1, 2], [3]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--vary costs.faliure=1,2", 'Did you mean "failure"'),
        ("--vary costs.failure=0,5;1,5", "decimal comma"),
        ("--vary costs.failure=0,05", "decimal comma"),
        ("--vary costs.failure=1:2", "FIRST:LAST:COUNT"),
        ("--vary costs.failure=1:2:2000 --vary delay.mean=1:2:2000", "the limit is 1,000,000"),
        ("--vary costs.failure=1 --vary costs.failure=2", "twice"),
        ("--vary costs.failure=1 --family age", 'needs mode "optimize"'),
    ],
)
def test_bad_input_writes_nothing(cli, words, message):
    result = cli("sweep", "paper:1", "--out", "s.csv", *words.split())
    assert (result.exit_code, list(Path().iterdir())) == (2, [])
    assert message in result.stderr


@pytest.mark.parametrize("mode", ["evaluate", "optimize", "simulate"])
@pytest.mark.parametrize(
    ("delimiter", "quoting", "end"), [(";", csv.QUOTE_ALL, "\r\n"), ("\t", csv.QUOTE_MINIMAL, "\r")]
)
def test_a_file_saved_again_by_a_spreadsheet_resumes(tmp_path, mode, delimiter, quoting, end):
    path, vary = tmp_path / "s.csv", {"costs.failure": [2.5, 10.0, -1], "name": ["=1+1", 'né, "x"']}
    options = {"optimize": {"family": "age"}, "simulate": {"cycles": 999}}.get(mode, {})
    validation.sweep("paper:1", vary, out=path, mode=mode, **options)
    whole = path.read_bytes()

    def respelt(cell):
        is_number = re.fullmatch(r"[-\d.e]+", cell)
        return cell.removesuffix(".0").replace(".", ",").upper() if is_number else cell

    rows = list(csv.reader(whole.decode().splitlines()))[:-1]
    with path.open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator=end).writerows(
            map(respelt, row) for row in rows
        )
    assert validation.sweep("paper:1", vary, out=path, mode=mode, **options).resumed == 5
    assert path.read_bytes() == whole


def test_a_second_sweep_on_a_new_file_is_refused(tmp_path, monkeypatch):
    path, read = tmp_path / "s.csv", SweepFile.read

    def read_while_another_starts(file):
        monkeypatch.setattr(SweepFile, "read", read)
        with pytest.raises(InputError, match="being written by another sweep"):
            validation.sweep("paper:2", VARY, out=path)
        read(file)

    monkeypatch.setattr(SweepFile, "read", read_while_another_starts)
    validation.sweep("paper:1", VARY, out=path)
    assert validation.sweep("paper:1", VARY, out=path).resumed == 6


def test_a_sweep_in_which_every_point_fails_is_bad_input(cli):
    result = cli("sweep", "paper:1", "--vary", "costs.failure=-1,-2", "--out", "s.csv")
    assert (result.exit_code, Path("s.csv.png").exists()) == (2, False)
    assert "every point failed" in result.stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_workers_end_with_a_killed_parent(tmp_path):
    import psutil

    words = ["sweep", "paper:1", "--vary", "costs.failure=2:9:900", "--mode", "optimize", "--jobs", "2", "--out"]
    path = tmp_path / "s.csv"
    with psutil.Popen([sys.executable, "-m", "delaytime_cli", *words, path], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (path.exists() and path.read_text().count("\n") > 2):
            time.sleep(0.05)
        children = process.children()
        process.kill()
    alive = psutil.wait_procs(children, timeout=20)[1]
    assert len(children) >= 2
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
