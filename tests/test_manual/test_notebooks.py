"""The course: every notebook runs, with its solutions, and the sliders work in a real JupyterLab."""

import json
import math
import os
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
from cases import ROOT
from jupyter_client.manager import run_kernel

from delaytime import paper_case

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ROUNDING_ERROR = re.compile(r"\de-\d+")
GIVEN = {"06": f" {paper_case(1).system.costs}"}
"""Inputs that a notebook takes from the library."""


@pytest.fixture(autouse=True)
def inline_figures(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")


SOLUTION = re.compile(r"<details><summary>Solution</summary>\n\n(.*?)```python\n(.*?)```", re.DOTALL)
NUMBER = re.compile(r"(?<![\w.])\d[\d_]*(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?%?")
NOT_CLAIMS = re.compile(r"(?mi)^#.*|\$\$.*?\$\$|\]\(.*?\)|\(\d{4}\)|\d+oo\d+|(?:90|95)%|(?:case|notebooks?) \d+")
"""Headings, displayed equations, links, years, and the names of things."""


def numbers(text):
    """Each as it is written, with its value and half of its last place."""
    for written in NUMBER.findall(text):
        plain = re.sub("[,_%]", "", written)
        unit = 0.01 if written.endswith("%") else 1
        yield written, unit * float(plain), unit * 0.5 * 10.0 ** -len(plain.partition(".")[2])


def unfounded(prose, given, printed):
    """The numbers in some prose that the code neither takes as given, nor has just printed. A lone digit passes."""
    inputs, outputs = ([value for _, value, _ in numbers(text)] for text in (given, printed))
    return [
        written
        for written, value, rounding in numbers(NOT_CLAIMS.sub(" ", prose))
        if len(written) > 1
        and not any(math.isclose(value, each) for each in inputs)
        and not any(abs(value - each) <= rounding * (1 + 1e-9) for each in outputs)
    ]


def test_a_number_that_no_cell_gave_is_caught():
    assert unfounded("It needs 210, or 0.52 of 400, or 18%.", "t = 400", "209 0.016 18.04%") == ["210", "0.52"]


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_runs_with_its_solutions_and_every_number_in_the_prose_comes_from_a_cell(path, tmp_path):
    cells = nbformat.read(path, as_version=4).cells
    exercises = [cell.source for cell in cells if "<details>" in cell.source]
    given = "\n".join(cell.source for cell in cells if cell.cell_type == "code") + GIVEN.get(path.name[:2], "")
    assert len(exercises) == 3
    assert any("image/png" in output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    assert path.stat().st_size < 300_000

    # Cell by cell on a plain client: nbclient answers for widgets' outputs, and can stall in doing so.
    with run_kernel(cwd=tmp_path) as kernel:
        printed, wrong = "", []
        for cell in cells:
            if cell.cell_type == "code":
                printed = run(kernel, cell.source)
                stored = "".join(output.get("text", "") for output in cell.outputs)
                is_stored = "skip-execution" not in cell.metadata.get("tags", ())
                assert not is_stored or ROUNDING_ERROR.sub("", printed) == ROUNDING_ERROR.sub("", stored)
            elif cell.source in exercises:
                explanation, code = SOLUTION.search(cell.source).groups()
                assert "assert " in code and explanation.count(". ") >= 2
                wrong += unfounded(explanation, given + code + cell.source.partition("<")[0], run(kernel, code))
            else:
                wrong += unfounded(cell.source, given, printed)
    assert wrong == []


def run(kernel, code):
    """What the code prints. It must not fail or warn."""
    messages = []
    reply = kernel.execute_interactive(code, output_hook=messages.append, timeout=120)
    complaints = [each for each in messages if each["msg_type"] == "error" or each["content"].get("name") == "stderr"]
    assert (reply["content"]["status"], complaints) == ("ok", []), code
    return "".join(each["content"]["text"] for each in messages if each["msg_type"] == "stream")


@pytest.fixture
def lab(tmp_path):
    """The address of notebook 6 in a JupyterLab of its own, on loopback."""
    shutil.copy(NOTEBOOKS[5], tmp_path / "sliders.ipynb")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    settings = {**os.environ, **dict.fromkeys(folders, str(tmp_path / "jupyter")), "JUPYTER_TOKEN": secrets.token_hex()}
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--no-browser",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
    ]
    command += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with subprocess.Popen(command, cwd=tmp_path, env=settings, stderr=subprocess.DEVNULL) as server:
        try:
            deadline = time.monotonic() + 60
            while not (found := [path for path in tmp_path.glob("jupyter/jpserver-*.json") if path.stat().st_size]):
                assert time.monotonic() < deadline and server.poll() is None, "JupyterLab did not start"
                time.sleep(0.1)
            yield f"{json.loads(found[0].read_text())['url']}lab/tree/sliders.ipynb?token={settings['JUPYTER_TOKEN']}"
        finally:
            server.terminate()


@pytest.mark.slow
def test_the_sliders_redraw_in_jupyterlab(page, lab):
    from playwright.sync_api import expect

    page.set_default_timeout(90_000)
    page.set_viewport_size({"width": 1200, "height": 8000})
    page.goto(lab)
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'")
    page.evaluate("() => { window.jupyterapp.commands.execute('notebook:run-all-cells') }")
    widget = page.locator(".widget-interact")
    expect(widget).to_contain_text("K=2 Δ=0.61 S=1.86 T=3.28 costs 0.4176", timeout=90_000)
    before = widget.locator("img").get_attribute("src")
    widget.locator(".noUi-handle").first.press("ArrowRight")
    expect(widget).to_contain_text("K=3 Δ=0.61", timeout=30_000)
    expect(widget.locator("img")).not_to_have_attribute("src", before, timeout=30_000)
    if folder := os.environ.get("SCREENSHOTS"):
        widget.screenshot(path=f"{folder}/sliders.png")
