"""The report, as a file and in a real browser."""

import html
import json
import re
import shlex
from pathlib import Path

import pytest
from cases import ROOT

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


@pytest.mark.slow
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
    assert result["cost_rate"] == pytest.approx(analytic.optimize(scenario.system).cost_rate, rel=2e-3)
    assert result["saving"] == pytest.approx(
        1 - result["cost_rate"] / analytic.evaluate(scenario.system, scenario.policy).cost_rate
    )
    page.on("request", lambda request: fetched.append(request.url))
    for width in (360, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(Path("r.html").resolve().as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator(".steps").bounding_box()["y"] < 600
    assert all(url.startswith("data:") or url.endswith("r.html") for url in fetched)
    assert (page.title(), page.locator("script, b, a").count()) == (NAME, 0)
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0 && image.alt != '')") == [True] * 4
    assert sheets(page) <= 5
    assert page.text_content("#inputs") == Path("s.json").read_text()
    assert cli(*shlex.split(page.inner_text("code"))[1:]).exit_code == 0
    assert Path("report.html").read_bytes() == Path("r.html").read_bytes()


@pytest.mark.slow
def test_the_pumps_report_is_one_sheet_to_sign_and_four_of_evidence(cli, page):
    assert cli("init", "pump.toml", "--from", "plant").exit_code == 0
    fleet = ("--assets", ROOT / "examples" / "pumps.csv", "--today", "2025-12-31", "--work-list", "work.csv")
    asked = ("--horizon", "15 years", "--discount-rate", "5% per year", "--seed", 1, "--json")
    result = json.loads(cli("report", "pump.toml", *fleet, *asked).stdout)
    page.goto(Path("report.html").resolve().as_uri())
    assert sheets(page) == 5
    first = page.inner_text("#decision")
    saving = 24 * 12 * (result["current"]["cost_rate"] - result["cost_rate"])
    assert f"Saves about {float(f'{saving:.3g}'):,.0f} EUR a year in the long run" in first
    assert re.search(
        r"Inspect every \d+ (weeks|days),.*failures a year.*matters most\s+If .*Signature", first, re.DOTALL
    )
    assert not re.search(r"[Α-ω]|E\[U\]|policy\d|\d{5}", first)
    assert page.locator("#decision img").count() == 2  # the costs, and what is worth finding out
    assert len(Path("work.csv").read_text().splitlines()) == 1 + len(result["budget"]["jobs"])
    page.evaluate("document.querySelectorAll('.sheet + .sheet').forEach(sheet => sheet.remove())")
    assert sheets(page) == 1


@pytest.mark.slow
def test_it_can_present_the_scenarios_own_policy(cli):
    Path("s.json").write_text(json.dumps(SCENARIO))
    result = json.loads(cli("report", "s.json", "--own-policy", "--family", "age", "--seed", 1, "--json").stdout)
    assert (result["policy"]["age_limit"], result["baseline"]["age_limit"]) == (3000, "inf")


def sheets(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True)))


@pytest.mark.slow
def test_the_first_sheet_names_the_constraints(cli):
    Path("s.json").write_text(json.dumps(SCENARIO))
    assert cli("report", "s.json", "--family", "age", "--require", "p_failure<=1%", "--seed", 1).exit_code == 0
    page = Path("report.html").read_text(encoding="utf-8")
    assert re.search("Target: share of lives that end in a failure at most 1%.* misses .* This plan meets", page)
