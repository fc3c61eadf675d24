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
import delaytime as dt
from delaytime import load_scenario

pytestmark = pytest.mark.slow
HOSTILE = "<img src=x onerror=alert(1)> ![a](x.png) **bold** $x^{$ www.x.invalid :smile: :red[r]"


@pytest.fixture
def app():
    return AppTest.from_file(str(files("delaytime.explorer") / "app.py"), default_timeout=200).run()


def test_a_slider_gives_the_formulas_answer(app):
    next(each for each in app.slider if each.label == "Cost of a failure (cost units)").set_value(10.0).run()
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


def shown(app):
    return "\n".join(each.value for each in app.text)


def test_a_fleet_gets_its_cost_and_failures_a_year_and_goes_into_the_report(app, monkeypatch):
    app.text_area[0].set_value(app.text_area[0].value.replace('"year"', '"month"\ncurrency = "EUR"'))
    app.number_input(key="fleet").set_value(24).run()
    one = dt.evaluate("paper:1")
    metrics = {each.label: each.value for each in app.metric}
    assert metrics["Cost (EUR per month)"] == "0.41763"
    assert metrics["Cost of all 24 (EUR a year)"] == f"{24 * 12 * one.cost_rate:.4g}"
    assert metrics["Failures of all 24 (a year)"] == f"{24 * 12 / one.mean_time_between_failures:.3g}"

    def refusing(scenario, **options):
        raise dt.InputError(f"asked for {options['fleet']}")

    monkeypatch.setattr(dt, "report", refusing)
    app.radio[0].set_value("Optimise and download").run()
    app.button[-1].click().run()
    assert "asked for 24" in shown(app)


def test_a_hidden_failure_has_its_pfd_and_band(app):
    assert "PFD" not in shown(app)
    app.selectbox(key="model").select("hidden").run()
    pfd = 1 - dt.evaluate("gallery:hidden").availability
    assert f"PFD {pfd:.3g}, in the SIL 2 band" in shown(app)
    assert "Protection system" in app.selectbox(key="model").options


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

    expect(page.get_by_test_id("stMetricLabel").first).to_contain_text("www")
    labels = page.locator("[data-testid=stMetricLabel], [data-testid=stSlider] [data-testid=stWidgetLabel]")
    assert labels.locator("a, img, strong, .katex").count() == 0
    assert labels.first.inner_text().replace("\u2060", "") == f"Age limit ({HOSTILE})"

    export = tmp_path / "work orders.csv"
    export.write_text("asset;date;event\nP-1;2024-01-05;failure\n", encoding="utf-16")
    page.locator("input[type=file]").set_input_files(export)
    expect(page.get_by_test_id("stCode")).to_contain_text("delaytime fit 'work orders.csv'", **patiently)
    expect(cost).to_have_text("2.5")

    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(address)
    expect(page.get_by_test_id("stMain").locator("img")).to_have_count(2, **patiently)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    if folder:
        page.set_viewport_size({"width": 390, "height": 1100})
        page.wait_for_timeout(1500)
        page.screenshot(path=f"{folder}/explorer-phone.png")
    assert [url for url in requests if not url.startswith((address, "data:", "blob:")) or "x.png" in url] == []
