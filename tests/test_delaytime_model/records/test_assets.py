"""Asset lists as plants keep them. Every right value is worked by hand, in days before 31 December 2025."""

import copy
import pickle
import re
from pathlib import Path

import pandas as pd
import pytest

from delaytime_model.records import Asset, iso_date, read_asset_list, read_assets
from delaytime_model.support.errors import DelayTimeWarning, InputError

FILES = Path(__file__).parents[2] / "reference" / "assets"
TODAY = "2025-12-31"
MONTH = 365.25 / 12
FLAGS = {f"--{role}-column" for role in ("asset", "age", "entry", "inspection")}
FLAGS |= {"--sheet", "--age-unit", "--skip-bad-rows", "--decimal", "--date-order", "--today"}


@pytest.fixture
def read(tmp_path):
    def read(text, time_unit="day", **options):
        path = tmp_path / "list.csv"
        path.write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return read_asset_list(path, time_unit, **{"today": TODAY, **options})

    return read


def ages(found):
    return [asset.age for asset in found.assets]


def said(found):
    return " ".join(found.reading)


def test_an_asset_is_still_a_pair():
    asset = Asset("P1", 5.0, last_inspection=2.0)
    name, age = asset
    assert asset == (name, age) == ("P1", 5.0)
    for twin in (pickle.loads(pickle.dumps(asset)), copy.copy(asset), copy.deepcopy(asset), asset._replace(age=6)):
        assert twin.last_inspection == 2
    assert repr(asset) == "Asset(name='P1', age=5.0, last_inspection=2.0)"
    assert repr(Asset("P1", 5.0)) == "Asset(name='P1', age=5.0)"


@pytest.mark.parametrize(
    ("file", "names", "months"),
    [
        ("installed_and_replaced", "P1 P2", [6.05, 1.02]),
        ("two_dates", "P1 P2", [6.05, 10.97]),
        ("unit_letters", "P1 P2", [6.57, 12]),
        ("foreign_unit", "P1 P2", [0.33, 0.66]),
        ("named_valve", "PSV-1 PSV-2", [6.05, 10.97]),
        ("tag_no", "P1 P2", [6.05, 10.97]),
        ("day_first", "P1 P2", [10.45, 6.21]),
        ("assets_unfamiliar_id", "KX-410 KX-417 KX-424 KX-431 KX-438 KX-445", [3, 14, 8, 21, 1, 11]),
    ],
)
def test_the_reference_lists(file, names, months):
    assets = read_assets(FILES / f"{file}.csv", "month", today=TODAY)
    assert [asset.name for asset in assets] == names.split()
    assert [asset.age for asset in assets] == pytest.approx(months, abs=0.006)


def test_a_year_or_a_month_is_taken_at_its_middle(read):
    found = read_asset_list(FILES / "assets_year.csv", "month", today="2025-06-30")
    assert ages(found) == pytest.approx([12, 24, 12, 36, 24], abs=0.1)
    assert "at its middle" in said(found)
    assert ages(read("Tag,Installed / A,2025 / B,Nov 2025 / C,2025-11 / D,2025-12-30")) == [182, 45, 45, 1]


def test_today_is_read_in_the_order_of_the_file():
    for order in ("dmy", None):
        found = read_asset_list(FILES / "day_first.csv", "day", today="01/12/2025", date_order=order)
        assert (found.today, ages(found)) == ("2025-12-01", [288, 159])
    assert iso_date("today", "01/12/2025", "mdy") == "2025-01-12"
    with pytest.raises(InputError, match="--date-order"):
        iso_date("today", "01/12/2025")


@pytest.mark.parametrize(
    "heading",
    [
        "Last replaced",
        "Date of last replacement",
        "Bearing changed",
        "Renewed on",
        "LASTREPLACED",
        "lastChangeOut",
        "Last overhaul date",
        "Last fitted",
        "Most recent swap",
        "Letzter Austausch",
        "last_repl_dt",
        "Replaced (date)",
    ],
)
def test_the_last_replacement_wins_and_a_blank_falls_back(read, heading):
    found = read(f"Tag No,Install date,{heading} / A,2025-01-01,2025-12-01 / B,2025-12-21, / C,2025-12-11,never")
    assert ages(found) == [30, 10, 20]
    assert f'from "{heading}"' in said(found)
    assert 'counts from "Install date" (2 of 3 rows)' in said(found)


@pytest.mark.parametrize(
    "heading", ["Next replacement", "Replacement due", "Last inspected", "Warranty start", "Record last changed"]
)
def test_other_dates_are_not_the_replacement(read, heading):
    assert ages(read(f"Tag,{heading},Installed / A,2025-12-21,2025-12-01")) == [30]


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Tag,Age,UoM / A,2,D / B,1,Y / C,48,H / D,3,w", [2, 365.25, 2, 21]),
        ("Tag,Age,Unit / A,2,Tage / B,1,years", [2, 365.25]),
        ("Tag,Age,Age unit / A,2,W / B,1,W", [14, 7]),
        ("Tag,Age,Per / A,2,W / B,1,D", [14, 1]),
        ("Tag,Age,Critical / A,2,Y / B,1,Y", [2, 1]),
        ("Tag,Age,Interval,Unit / A,2,3,years / B,1,3,years", [2, 1]),
        ("Tag,Age (weeks),UoM / A,2,EA", [14]),
        ("Tag,Alter in Wochen / A,2", [14]),
        ("Tag;Âge (années) / A;2", [730.5]),
        ("Tag,Edad [meses] / A,2", [2 * MONTH]),
        ("Tag,Age_uger / A,2", [14]),
        ("Tag,Age (w) / A,2", [14]),
        ("Tag,AGEINWEEKS / A,2", [14]),
        ("Tag,Age of bearing / A,2", [2]),
        ("Tag,Bearing age (h) / A,48", [2]),
        ("Tag,Hours in service / A,48", [2]),
        ("Tag,Hours / A,48", [2]),
        ("Tag,Age (years),Weeks since replacement / A,9,2", [14]),
        ("Tag,Age (weeks),Age limit,Last replaced / A,2,50,2025-12-16", [14]),
        ("Last replaced / 2025-12-01 / 2025-12-21", [30, 10]),
        ("Pump ages, as last replaced /  / Valve,Last replaced / A,2025-12-01", [30]),
        ("Tag No\tLast replaced / A\t2025-12-01", [30]),
        ("tag age / A 3 / B 4", [3, 4]),
        ("Tag,Installed,Last replaced / A,2025-12-01,31/12/9999 / B,2025-12-21,00.00.0000", [30, 10]),
        ("Tag,Installed,Removed / A,2025-12-01,9999-12-31 / B,2025-12-21,", [30, 10]),
        ("Tag,Installed / A,01-Jan-70 / B,01/01/70", [20453, 20453]),
    ],
)
def test_ages_in_days(read, text, days):
    assert ages(read(text)) == pytest.approx(days)


@pytest.mark.parametrize(
    ("text", "question", "answer", "days"),
    [
        ("Tag,Age,UoM / A,2,M / B,1,D", '"M".*months, minutes', {"age_unit": "months"}, [2 * MONTH, 1]),
        ("Tag,Age,UoM / A,2, / B,1,D", "blank", {"age_unit": "weeks"}, [14, 1]),
        ("Tag,Age (m) / A,2", '"m".*--age-unit', {"age_unit": "months"}, [2 * MONTH]),
        ("Tag,Age (tygodnie) / A,2", '"tygodnie".*--age-unit', {"age_unit": "week"}, [14]),
        ("Tag,Age in tygodnie / A,2", '"tygodnie".*--age-unit', {"age_unit": "week"}, [14]),
        ("Tag,Age,Unit / A,2,tygodnie", '"tygodnie".*--age-unit', {"age_unit": "week"}, [14]),
        ("Tag,Wiek / A,2", "--age-column", {"columns": {"age": "Wiek"}}, [2]),
        (
            "Tag,Installed,Done / A,2025-12-01,2025-12-21 / B,2025-12-01,",
            '--entry-column "Done"',
            {"columns": {"entry": "Done"}},
            [10, 30],
        ),
        ("Tag,Age (years),Last replaced / A,9,2025-12-21", "not the time", {"columns": {"age": "none"}}, [10]),
        ("Tag,Replaced,Overhauled / A,2025-12-21,2025-12-01", "--entry", {"columns": {"entry": "Replaced"}}, [10]),
        ("Tag,Installed / A,01/12/2025", "--date-order", {"date_order": "dmy"}, [30]),
        ('Tag,Age / A,"1,250"', "--decimal", {"decimal": "point"}, [1250]),
    ],
)
def test_a_question_and_its_answer(read, text, question, answer, days):
    with pytest.raises(InputError, match=question) as caught:
        read(text)
    assert set(re.findall(r"--[a-z-]+", str(caught.value))) <= FLAGS
    assert ages(read(text, **answer)) == pytest.approx(days)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("Tag,Last inspected / A,2025-12-01", {}, "no column is recognised"),
        ("Tag,Age (1000 h) / A,2", {}, "not a plain one"),
        ("Tag,Age (days),Unit / A,2,years", {}, "must agree"),
        ("Tag,Age,UoM / A,2,M / B,1,Q", {"age_unit": "month"}, "it must be a unit"),
        ("Tag,Age,Hours at last replacement / A,900,500", {}, "not the age of the present component"),
        ("Tag,Installed / A,5 Oct 10:30", {}, "Which year"),
        ("Tag,Installed / A,01-Jan-26", {}, "after today"),
        ("Tag,Installed / A,31/12/9999", {}, "needs its date"),
        ("Tag,Installed,Replaced / A,2025-12-01,2025-01-01", {}, "one of the two is wrong"),
        ("Tag,Installed,Replaced / A,2025-01-01,soon / B,2025-01-01,2025-02-01", {}, r"line 2 \(A\)"),
        ("Tag,Installed,Removed / A,2025-01-01,2025-02-01", {}, "no longer in service"),
        ("Tag,Age,Last tested / A,5,2026-01-01", {}, "after today"),
        ("Tag,Age,Last tested / A,5,6", {}, "more than the asset's age"),
        ("Tag,Age,Last tested / A,5,2025-12-30", {"today": None}, "--today.*--inspection-column none"),
        ("Valve,Age / A,1 / B,2 / A,3", {}, "row already"),
        ("Tag,Age (days) / A,2", {"age_unit": "day"}, "--age-unit has no effect"),
        ("Tag,Installed / A,2025-12-01", {"age_unit": "day"}, "--age-unit has no effect"),
        ("Tag,Installed / A,2025-12-01", {"decimal": "comma"}, "--decimal has no effect"),
        ("Tag,Age / A,2", {"date_order": "dmy", "today": None}, "--date-order has no effect"),
        ("Tag,Age / A,2", {"sheet": "Pumps"}, "only a workbook"),
        ("Tag,Age / A,2", {"columns": {"outcome": "Age"}}, "not a known name"),
        ("Tag,Age,Fitted / A,2,2025-12-01", {"columns": {"age": "Age", "entry": "Fitted"}}, "just one"),
    ],
)
def test_what_is_refused(read, text, options, words):
    with pytest.raises(InputError, match=words) as caught:
        read(text, **options)
    assert set(re.findall(r"--[a-z-]+", str(caught.value))) <= FLAGS


def test_the_scenarios_own_unit_is_known_whatever_it_is(read):
    assert ages(read("Tag,Age (shifts) / A,2", "shift")) == [2]
    assert "states no unit, so it is taken in the scenario's, which is months" in said(read("Tag,Age / A,2", "month"))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Site,Gearbox,Age / north,G1,1 / south,G2,2", ["G1", "G2"]),
        ("No,Valve,Age / 1,V1,1 / 2,V2,2", ["V1", "V2"]),
        ("Unit,Tag No,Age / 1,V1,1 / 1,V2,2", ["V1", "V2"]),
        ("Valve,Description,Age / V1,inlet,1 / V2,outlet,2", ["V1", "V2"]),
        ("Fan,Age / 101,1 / 205,2", ["101", "205"]),
        ("Unit,Age / A,1 / B,2 / C,3 / D,4", ["A", "B", "C", "D"]),
        (",Age / V1,1 / V2,2", ["V1", "V2"]),
        ("Age,Notes / 1,noisy / 2,leaks", ["asset 1", "asset 2"]),
    ],
)
def test_names(read, text, names):
    assert [asset.name for asset in read(text).assets] == names


@pytest.mark.parametrize(
    "heading", ["Last inspected", "Last inspection date", "Last tested", "Last proof test", "Last checked"]
)
@pytest.mark.parametrize(("start", "cell"), [("Age (days)", "30"), ("Last replaced", "2025-12-01")])
def test_the_date_of_the_last_inspection(read, heading, start, cell):
    cells = ["2025-12-21", "", "never", "2025-06-01", "2025-12-31"]
    rows = [f"P{row},{inspected},{cell},2026-03-01" for row, inspected in enumerate(cells)]
    found = read(" / ".join([f"Tag,{heading},{start},Next inspection", *rows]))
    assert ages(found) == [30] * 5
    assert [asset.last_inspection for asset in found.assets] == [20, None, 0, 0, 30]
    assert 'Not used: "Next inspection".' in found.reading


@pytest.mark.parametrize(
    ("heading", "cell", "days"),
    [
        ("Days since last inspection", 10, 60),
        ("Days since last inspection", 100, 0),
        ("Last tested (days ago)", 10, 60),
        ("Time since last test", 1, 63),
        ("Age at last inspection", 4, 28),
        ("Last inspection (days)", 4, 4),
        ("Last inspected", 46012, 60),
        ("Test pressure", 2000, None),
        ("Last inspection result", "OK", None),
        ("Inspection interval", 4, None),
    ],
)
def test_the_last_inspection_as_a_number(read, heading, cell, days):
    (asset,) = read(f"Tag,Age (weeks),{heading} / A,10,{cell}").assets
    assert (asset.age, asset.last_inspection) == (70, days)


def test_a_bad_row_stops_the_reading_or_is_named(read):
    text = "Tag,Age / P1,3 / P2,old / P3,4"
    with pytest.raises(InputError, match=r"(?s)line 3 \(P2\).*--skip-bad-rows"):
        read(text)
    with pytest.warns(DelayTimeWarning, match=r"fewer assets.*2 of 3.*line 3 \(P2\)"):
        found = read(text, skip_bad_rows=True)
    assert found.assets == (("P1", 3), ("P3", 4))
    assert found.reading[-1].startswith("Left out line 3 (P2): ")


def test_a_dataframe():
    frame = pd.DataFrame({"Fitted": pd.to_datetime(["2025-12-01"] * 2), "Checked": ["2025-12-21", None]}, ["A", "B"])
    assets = read_assets(frame, "day", today=TODAY)
    assert [(*asset, asset.last_inspection) for asset in assets] == [("A", 30, 20), ("B", 30, None)]
