"""The explorer, in Streamlit's own harness and in Chromium."""

import os
import socket
import subprocess
import sys
import time
from importlib.resources import files

import pytest
from streamlit.testing.v1 import AppTest

import analytic
from delaytime import load_scenario

pytestmark = pytest.mark.slow
HOSTILE = "<img src=x onerror=alert(1)> ![a](x.png) **bold** $x^{$"


@pytest.fixture
def app():
    return AppTest.from_file(str(files("delaytime.explorer") / "app.py"), default_timeout=200).run()


def test_a_slider_gives_the_formulas_answer(app):
    next(each for each in app.slider if each.label == "cost of a failure").set_value(10.0).run()
    changed = load_scenario("paper:1", {"costs.failure": 10})
    assert app.metric[0].value == f"{analytic.evaluate(changed.system, changed.policy).cost_rate:.5g}"


@pytest.mark.parametrize("model", ["remote", "minimal_repair"])
def test_every_view_works_on_a_model_of_the_gallery(app, model):
    app.selectbox(key="model").select(model).run()
    for view in app.radio[0].options:
        app.radio[0].set_value(view).run()
        assert not app.exception and not app.error, (view, [each.value for each in app.text])


def test_bad_input_gets_the_command_lines_message_and_is_kept(app):
    text = app.text_area[0].value.replace("failure = 5", "failure = -5")
    app.text_area[0].set_value(text).run()
    assert [each.value for each in app.text] == ["costs.failure is -5; it must not be negative."]
    assert app.text_area[0].value == text


def test_the_optimum_can_be_adopted(app):
    app.radio[0].set_value("Optimise and download").run()
    app.button[0].click().run()
    next(each for each in app.button if each.label == "Use this policy").click().run()
    assert float(app.metric[0].value) == 0.40758  # the best of the family "general"


@pytest.fixture
def address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "delaytime_cli", "explore", "--no-browser", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            deadline = time.monotonic() + 90
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert time.monotonic() < deadline and server.poll() is None, "the explorer did not start"
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def test_in_chromium_it_answers_stays_local_and_shows_text_as_text(page, address, tmp_path):
    from playwright.sync_api import expect

    requests, patiently = [], {"timeout": 90_000}
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 1280, "height": 900})
    page.goto(address)
    cost = page.get_by_test_id("stMetricValue").first
    expect(cost).to_have_text("0.41763", **patiently)
    expect(page.get_by_test_id("stMain").locator("img")).to_have_count(2, **patiently)
    if folder := os.environ.get("SCREENSHOTS"):
        page.wait_for_timeout(1500)
        page.screenshot(path=f"{folder}/explorer.png")
    page.get_by_role("slider").first.press("ArrowRight")
    expect(cost).not_to_have_text("0.41763", **patiently)

    scenario = tmp_path / "mine.toml"
    scenario.write_text(
        f"name = '{HOSTILE}'\ntime_unit = '{HOSTILE}'\n"
        "costs = {preventive = 1, failure = 5}\npolicy = {age_limit = 9}\n"
        "defect = {distribution = 'fixed', value = 1}\ndelay = {distribution = 'fixed', value = 1}"
    )
    page.locator("input[type=file]").set_input_files(scenario)
    expect(cost).to_have_text("2.5", **patiently)
    expect(page.get_by_test_id("stText").first).to_contain_text(HOSTILE)

    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(address)
    expect(page.get_by_test_id("stMain").locator("img")).to_have_count(2, **patiently)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    if folder:
        page.set_viewport_size({"width": 390, "height": 1100})
        page.wait_for_timeout(1500)
        page.screenshot(path=f"{folder}/explorer-phone.png")
    assert [url for url in requests if not url.startswith((address, "data:", "blob:")) or "x.png" in url] == []
