"""Records as plants keep them, against fits that were computed apart from the project."""

import csv
import json
import os
from datetime import date
from pathlib import Path

import pytest
from cases import REFERENCE

import delaytime as dt

RECORDS = REFERENCE / "records"
PUBLISHED = Path(os.environ.get("DELAYTIME_PUBLISHED_DATA", "published-data"))
PLAIN = {"defect": "weibull", "delay": "none"}
IN_SERVICE = (3.0421, 1099.3)
CASES = [
    ("component_dates", {"component": "Motor"}, (1.4798, 1700.4)),
    ("component_meter", {"component": "Pump"}, (1.5095, 9714.5)),
    ("failure_modes", {}, (1.640, 4569)),
    ("failure_modes", {"mode": "wear"}, (3.7153, 5484.9)),
    ("failure_modes", {"component_column": "Failure mode", "component": "Leak"}, (1.0859, 8506.7)),
    ("pm_not_renewal", {}, (2.5104, 624.08)),
    ("cancelled", {}, (2.9292, 558.06)),
    ("cancelled", {"code": {"Cancelled": "ignore"}}, (2.9292, 558.06)),
    ("trend", {"minimal_repair": True}, (2.8196, 2826.3)),
    ("in_service_column", {}, IN_SERVICE),
    ("in_service_column", {"entry_column": "In service date"}, IN_SERVICE),
    ("in_service_orders in_service_register", {}, IN_SERVICE),
    ("in_service_orders in_service_register", {"code": {"in_service_register.csv": "installed"}}, IN_SERVICE),
    ("retired", {}, (2.8725, 671.72)),
    ("log_from_2015 log_from_2015_register", {"since": "2015-01-01", "until": "2024-12-31"}, (3.3490, 16963)),
    ("two_makes", {"by": "make", "at": {"Make": "Alder"}}, (3.0452, 2906.0)),
    ("temperature", {"covariate": "Temperature", "at": {"Temperature": 75}}, (2.7963, 2200)),
    ("snapshots_with_hours", {}, (6.4324, 20978)),
    ("snapshots_with_hours", {"meter_column": "hours"}, (6.4324, 20978)),
    ("snapshots_dates_only", {"installed": "2023-01-01"}, (3.6210, 246.90)),
    ("gis_xy", {}, (2.3677, 62.899)),
    ("gis_xy_log", {}, (1.3781, 2400.2)),
    ("rare_failures", {}, (0.84509, 4.0086e7)),
    ("inspected_failed", {}, (2.1773, 22.330)),
    ("header_lost", {}, (2.4431, 390.43)),
    ("no_header", {}, (2.4431, 390.43)),
    ("year_installed", {"until": "2024-12-31"}, (2.432, 67.27)),
    ("megacycles", {}, (2.7258, 1.6663)),
    ("no_failures", {"hold": "defect.shape=2"}, (2, 5341.5)),
    ("no_failures", {"hold": "defect.shape=2", "confidence": "90%"}, (2, 6092.7)),
]


def files(names):
    return [RECORDS / f"{name}.csv" for name in names.split()]


def weibull(fit):
    """Some of the right values have only four figures."""
    return pytest.approx((fit.defect.shape, fit.defect.scale), rel=4e-4)


@pytest.mark.parametrize(("names", "options", "expected"), CASES)
def test_the_right_values(names, options, expected):
    assert expected == weibull(dt.fit(files(names), **PLAIN, **options))


def respelt(path, folder, style):
    """The same table as a German spreadsheet saves it, as text in capitals, or as a workbook."""

    def cell(text):
        is_date = len(text) == 10 and text[4] == text[7] == "-"
        is_number = text.replace(".", "", 1).isdecimal()
        if style == "german":
            return f"{date.fromisoformat(text):%d.%m.%Y}" if is_date else text.replace(".", ",") if is_number else text
        if style == "workbook":
            return date.fromisoformat(text) if is_date else float(text) if is_number else text or None
        return f"{date.fromisoformat(text):%d-%b-%Y}" if is_date else f" {text.upper()} "

    rows = [list(map(cell, row)) for row in csv.reader(path.read_text().splitlines())]
    if style == "workbook":
        book = pytest.importorskip("openpyxl").Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / path.name)
    else:
        mark, encoding = (";", "utf-8-sig") if style == "german" else ("\t", "utf-16")
        (folder / path.name).write_bytes("\r\n".join(mark.join(row) for row in rows).encode(encoding))
    return folder / path.name


@pytest.mark.parametrize("style", ["german", "capitals", "workbook"])
@pytest.mark.parametrize(("names", "options", "expected"), {case[0]: case for case in CASES}.values())
def test_other_spellings_give_the_same(tmp_path, names, options, expected, style):
    if style == "german" and names == "megacycles":
        options = {"decimal": "comma"}
    assert expected == weibull(dt.fit([respelt(path, tmp_path, style) for path in files(names)], **PLAIN, **options))


@pytest.mark.parametrize(
    ("names", "options", "cause"),
    [
        ("log_from_2015 log_from_2015_register", {"until": "2024-12-31"}, "When did it begin.*--since"),
        ("snapshots_dates_only", {}, "known start.*--installed"),
        ("no_failures", {}, "shape would give a lower bound"),
        ("no_header", {"age_column": "500"}, "column 1, column 2"),
        ("cancelled", {"code": {"Canceld": "ignore"}}, "Canceld=ignore.* has no effect"),
        ("cancelled", {"installed": "2010-01-01"}, "--installed has no effect"),
        ("cancelled", {"count_column": "WO"}, "--count-column .* has no effect"),
        ("cancelled", {"decimal": "comma"}, "--decimal has no effect"),
        ("two_makes", {"date_order": "dmy"}, "--date-order has no effect"),
        ("two_makes", {"since": "2020-01-01"}, "--since is for dates"),
        ("two_makes", {"at": {"Make": "Alder"}}, "no effect without --covariate"),
        ("two_makes", {"by": "Maker"}, "choose from: Make"),
        ("two_makes", {"hold": "defect.shape"}, "no value to keep"),
        ("temperature", {"covariate": "Temperature", "out": "never.toml"}, "--at COLUMN=VALUE"),
    ],
)
def test_a_question_names_its_cause(names, options, cause):
    with pytest.raises(dt.DelayTimeError, match=cause):
        dt.fit(files(names), **PLAIN, **options)


@pytest.mark.parametrize("name", ["wear_readings", "wear_readings_by_unit", "wall_thickness"])
def test_readings_are_not_taken_for_lives(name):
    with pytest.raises(dt.InputError, match="readings of wear"):
        dt.read_records(files(name))


def test_each_mode_is_fitted_beside_the_whole(cli):
    found = json.loads(cli("fit", *files("failure_modes"), "--defect", "weibull", "--json").stdout)
    shapes = {name: each["defect"]["shape"] for name, each in found["modes"].items()}
    assert shapes == pytest.approx({"Leak": 1.0859, "Wear": 3.7153}, rel=1e-4)
    each = dt.fit(files("failure_modes"), **PLAIN, component_column="Failure mode", each_component=True)
    assert weibull(each.fits["Leak"]) == (1.0859, 8506.7)


def test_a_trend_gets_a_warning_and_a_power_law():
    fit = dt.fit(files("trend"), **PLAIN)
    assert fit.trend.laplace == pytest.approx(5.202, abs=1e-3)
    assert fit.trend.power_law == pytest.approx({"shape": 2.8196, "scale": 2826.3}, rel=1e-4)
    assert "speeding up" in " ".join(fit.notes) and "trend" in fit.scenario.warning


@pytest.mark.parametrize(("names", "options", "_"), [case for case in CASES if case[0] != "trend"])
def test_sound_records_get_no_warning(names, options, _):
    fit = dt.fit(files(names), **PLAIN, **options)
    assert (fit.differences, bool(fit.trend and fit.trend.is_clear)) == ((), False)


def test_groups_that_differ_are_named_and_fitted(cli):
    (test,) = dt.fit(files("two_makes"), **PLAIN).differences
    assert (test.log_likelihood, test.pooled_log_likelihood) == pytest.approx((-538.41, -578.66), abs=0.01)
    assert "Birch: shape 3.4057, scale 7,584.8" in test.note
    assert "The groups differ" in cli("fit", *files("two_makes"), "--by", "Make", "--defect", "weibull").stdout


def test_temperature_is_named_before_other_families_and_fitted_by_arrhenius():
    assert (
        'likely cause is that the lives differ by "Temperature (C)"' in dt.fit(files("temperature"), **PLAIN).notes[-1]
    )
    fit = dt.fit(files("temperature"), **PLAIN, covariate="Temperature (C)")
    assert (fit.regression.slopes[0].estimate, fit.log_likelihood) == pytest.approx((0.50013, -474.595), rel=5e-5)
    assert [row["scale"] for row in fit.regression.scales] == pytest.approx([7988, 2200, 719.9], rel=3e-4)
    assert fit.fits_the_records


def test_the_reading_accounts_for_rows_and_columns():
    reading = " ".join(dt.read_records(files("cancelled")).reading)
    assert "Left out 21 rows of cancelled orders" in reading and "Not used: WO." in reading
    assert "Left out 101 rows of servicing" in " ".join(dt.read_records(files("pm_not_renewal")).reading)
    assert dt.read_records(files("unit_letters")).age.tolist() == [9000, 12000, 9600, 12000, 15000]
    assert "0.0001288" in dt.fit(files("rare_failures"), **PLAIN).notes[-1]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("deviceg", {}, (0.92679, 242.590)),
        ("deviceg", {"mode": "Surge"}, (0.67099, 449.469)),
        ("deviceg", {"component_column": "mode", "component": "Wearout"}, (4.33728, 340.384)),
        ("shockabsorber", {"mode": "Mode1"}, (3.38395, 31205.8)),
        (
            "halfbeak",
            {"code": {"Start": "installed", "report": "failed", "End": "running"}, "minimal_repair": True},
            (2.76031, 5.44726),
        ),
        ("turbine", {}, (2.17578, 46.7772)),
        ("lzbearing", {}, (2.102, 81.88)),
        ("heatexchanger", {}, (1.346, 23.62)),
        ("power_transformer", {}, (3.465972, 81.4432)),
        ("circuit_breaker", {}, (3.726745, 81.14733)),
    ],
)
def test_published_records(name, options, expected):
    if not (PUBLISHED / f"{name}.csv").exists():
        pytest.skip("these data have licences of their own; name their folder in DELAYTIME_PUBLISHED_DATA")
    assert expected == weibull(dt.fit(PUBLISHED / f"{name}.csv", **PLAIN, **options))
