"""The course: every notebook runs, with its solutions, and the sliders work in a real JupyterLab."""

import json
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

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.fixture(autouse=True)
def inline_figures(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")


@pytest.mark.slow
@pytest.mark.parametrize("number", range(10))
def test_runs_with_its_solutions(number, tmp_path):
    notebook = nbformat.read(NOTEBOOKS[number], as_version=4)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    solutions = re.findall(r"<details>.*?```python\n(.*?)```", prose, re.DOTALL)
    stored = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert len(solutions) == 3
    assert all("assert " in solution for solution in solutions)
    assert any("image/png" in output.get("data", {}) for output in stored)
    assert NOTEBOOKS[number].stat().st_size < 300_000
    complaints = []

    def listen(message):
        if message["msg_type"] == "error" or message["content"].get("name") == "stderr":
            complaints.append(message["content"])

    # Cell by cell on a plain client: nbclient answers for widgets' outputs, and can stall in doing so.
    with run_kernel(cwd=tmp_path) as kernel:
        for code in [*(cell.source for cell in notebook.cells if cell.cell_type == "code"), *solutions]:
            reply = kernel.execute_interactive(code, output_hook=listen, timeout=120)
            assert (reply["content"]["status"], complaints) == ("ok", []), code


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
