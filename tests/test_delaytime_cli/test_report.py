"""The report, as a file and in a real browser."""

import html
import json
import shlex
from pathlib import Path

import pytest

import analytic
from delaytime import load_scenario

NAME = "<script>document.title = 'x'</script> & $pump$ " + "long" * 30


SCENARIO = {
    "name": NAME,
    "time_unit": "<b>$h$",
    "defect": {"distribution": "weibull", "shape": 4, "scale": 3000},
    "delay": {"distribution": "fixed", "value": 0},
    "opportunities": {"rate": 0.002},
    "costs": {"opportunity": 500, "preventive": 1000, "failure": 5000},
    "policy": {"age_limit": 3000},
    "alternatives": [{"name": "<img src=x> $", "defect.scale": 1000}],
}


def test_the_page_holds_the_recommendation_and_keeps_text_as_text(cli):
    Path("s.json").write_text(json.dumps(SCENARIO))
    result = json.loads(cli("report", "s.json", "--family", "age", "--out", "r.html", "--seed", 1, "--json").stdout)
    page = Path("r.html").read_text(encoding="utf-8")
    assert result["recommendation"] in html.unescape(page)
    assert NAME in html.unescape(page)
    assert "<script" not in page


@pytest.mark.slow
def test_the_report(cli, page):
    Path("s.json").write_text(json.dumps(SCENARIO))
    result = json.loads(cli("report", "s.json", "--out", "r.html", "--seed", 1, "--json").stdout)
    scenario, fetched = load_scenario("s.json"), []
    assert result["cost_rate"] == pytest.approx(analytic.optimize(scenario.system).cost_rate, rel=2e-4)
    assert result["saving"] == pytest.approx(
        1 - result["cost_rate"] / analytic.evaluate(scenario.system, scenario.policy).cost_rate
    )
    page.on("request", lambda request: fetched.append(request.url))
    for width in (360, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(Path("r.html").resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator(".lead").bounding_box()["y"] < 600
    assert all(url.startswith("data:") or url.endswith("r.html") for url in fetched)
    assert (page.title(), page.inner_text("h1"), page.locator("script, b, a").count()) == (NAME, NAME, 0)
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0 && image.alt != '')") == [True] * 5
    assert page.locator("h2").all_inner_texts() == [
        *("Recommendation", "Timeline", "Comparison of families", "Cost curves"),
        *("Validation", "Stress test", "Budget", "Inputs"),
    ]
    assert page.inner_text(".lead") == result["recommendation"]
    assert page.pdf().startswith(b"%PDF")
    Path("scenario.toml").write_text(page.inner_text("#inputs"), encoding="utf-8")
    assert load_scenario("scenario.toml") == scenario
    assert cli(*shlex.split(page.inner_text("#command"))[1:]).exit_code == 0
    assert Path("report.html").read_bytes() == Path("r.html").read_bytes()
