"""Other programs' layouts, dates, event logs, and the questions that an unclear file gets."""

import io
import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from delaytime import InputError, read_records


@pytest.fixture
def read(tmp_path):
    def read(*texts, **options):
        files = dict(zip(["r.csv"], texts, strict=False)) if isinstance(texts[0], str) else texts[0]
        for name, text in files.items():
            (tmp_path / name).write_text(text.replace(" / ", "\n"))
        return read_records([tmp_path / name for name in files], **options)

    return read


def lives(records):
    return [
        (round(age, 6), outcome, round(last, 6))
        for age, outcome, last in records.to_frame()[["age", "outcome", "last_clean_inspection"]].to_numpy()
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Start,End / 2,2 / *,3 / 4,6 / 7,*",
        "Number in State,Last Inspected,State F or S,State End Time / 1,2,F,2 / 1,0,F,3 / 1,4,F,6 / 1,7,S,7",
        "time,time2,event / 2,NA,1 / 3,NA,2 / 4,6,3 / 7,NA,0",
        "time1,time2,status / 2,1,1 / 3,1,2 / 4,6,3 / 7,1,0",
        "left,right / 2,2 / NA,3 / 4,6 / 7,Inf",
        "lower_bound,upper_bound,event_observed / 2,2,1 / 0,3,0 / 4,6,0 / 7,inf,0",
        "xl,xr,c,n / 2,2,0,1 / 3,3,-1,1 / 4,6,2,1 / 7,7,1,1",
        'x,c / 2,0 / 3,-1 / "[4, 6]",2 / 7,1',
        'time / 2 / 3- / "[4, 6]" / 7+',
    ],
)
def test_every_layout_of_intervals_says_the_same(read, text):
    found = lives(read(text))
    assert found[:3] == [(2, "failed", 0), (3, "found_failed", 0), (6, "found_failed", 4)]
    assert found[3][:2] == (7, "running")


def test_a_counting_process_keeps_its_entries(read):
    assert read("id,start,stop,event / 1,0,4,0 / 1,4,9,1 / 2,3,8,1").entry.tolist() == [0, 4, 3]


LOG = "asset,date,event / A,{},installed / A,{},inspected / A,{},failed / A,{},running"


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-01-02", "2024-01-12", "2024-02-01", "2024-02-21"],
        ["02/01/2024", "12/01/2024", "01/02/2024", "21/02/2024"],
        ["1/2/24 8:00 AM", "1/12/24 8:00 AM", "2/1/24 8:00 AM", "2/21/24 8:00 AM"],
        ["02.01.2024 06:30", "12.01.2024 06:30", "01.02.2024 06:30", "21.02.2024 06:30"],
        ["2024-01-02T01:00:00+01:00", "2024-01-12T00:00:00Z", "2024-02-01 00:00", "2024/02/21"],
        ["2 Jan 2024", "12-Jan-24", '"Feb 1, 2024"', "21 February 2024"],
        ["45293", "45303", "45323", "45343.0"],
        ["20240102", "20240112", "20240201", "20240221"],
    ],
)
def test_every_way_of_writing_dates(read, dates):
    assert lives(read(LOG.format(*dates))) == [(30, "failed", 10), (20, "running", 0)]


def test_what_is_assumed_of_first_and_last_lives(read):
    log = "unit,date,event / A,2024-01-11,failed / A,2024-01-31,failed / B,2024-02-10,failed"
    records = read(log)
    assert lives(records) == [(20, "failed", 0), (10, "running", 0)]
    assert "2 assets have no row of installation" in " ".join(records.reading)
    assert "until 2024-02-10, the latest date" in " ".join(records.reading)
    assert read(log, installed="2024-01-01", until="2024-02-20").age.tolist() == [10, 20, 20, 40, 10]
    assert read(log, installed="2024-01-01", until="2024-01-21", unit="weeks").age * 7 == pytest.approx([10, 10, 20])


def test_replacements_in_one_file_and_failures_in_another(read):
    files = {
        "maint.csv": "datetime,machineID,comp / 2020-01-01 06:00,1,c1 / 2020-03-01 06:00,1,c1 / "
        "2020-06-01 06:00,1,c1 / 2020-01-01 06:00,1,c2 / 2020-08-01 06:00,1,c2",
        "failures.csv": "datetime,machineID,failure / 2020-03-01 03:00,1,c1",
    }
    assert lives(read(files, component="c1", until="2020-06-11 06:00")) == [
        (59.875, "failed", 0),
        (92, "running", 0),
        (10, "running", 0),
    ]
    with pytest.raises(InputError, match=r"several components \(c1, c2\)"):
        read(files)


def test_a_defect_that_is_left_in_service_ends_one_life_only(read):
    events = [(0, "installed"), (100, "defect found"), (101, "replaced"), (200, "defect found"), (202, "replaced")]
    events += [(300, "defect found"), (330, "defect found"), (360, "failed"), (400, "removed")]
    records = read("asset,meter,event / " + " / ".join(f"A,{time},{event}" for time, event in events))
    assert lives(records) == [(100, "found", 0), (99, "found", 0), (98, "found", 0), (40, "running", 0)]


def test_start_and_end_dates_with_open_ends(read):
    table = "Installed,Failure date / 2024-01-01,2024-01-31 / 2024-01-21,"
    assert lives(read(table, until="2024-03-01")) == [(30, "failed", 0), (40, "running", 0)]


def test_a_unit_on_each_row(read):
    assert read("age,unit,outcome / 48,hours,failed / 3,days,failed / 1,week,running").age.tolist() == [48, 72, 168]


@pytest.mark.parametrize(
    ("text", "question", "answer"),
    [
        (LOG.format("01/02/2024", "01/03/2024", "01/04/2024", "01/05/2024"), "--date-order dmy", {"date_order": "dmy"}),
        ("time,event,pcs / 1,1,1 / 2,0,40 / 3,1,1 / 4,0,7", '"pcs" the count', {"columns": {"count": "pcs"}}),
        ("time,event,visit / 5,1,4 / 7,0,6 / 9,1,8.5", '"visit" the inspection', {"columns": {"inspection": "none"}}),
        ("unit,time,event / A,1,1 / A,5,1 / B,2,1 / B,3,1", "--meter-column", {"columns": {"meter": "time"}}),
        ("start,end,event / 1.5,4,1 / 2,7,1 / 0,9,0", "--lower-column", {"columns": {"lower": "start"}}),
        ("time,event,last ok / 4,1,3 / 6,1,2.5 / 8,1,7", "--lower-column", {"columns": {"inspection": "last ok"}}),
        (
            "asset,date,hours,event / A,2024-01-01,2,failed / A,2024-03-01,1,failed",
            "--date-column",
            {"columns": {"date": "date"}},
        ),
        (
            "asset,date,event / A,2024-01-01,new / A,2024-02-01,greased / A,2024-03-01,failed",
            "--code",
            {"codes": {"greased": "ignore"}},
        ),
    ],
)
def test_each_question_has_an_answer(read, text, question, answer):
    with pytest.raises(InputError, match=question):
        read(text)
    assert read(text, **answer).age.size


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LOG.format("13/01/2024", "01/14/2024", "01/02/2024", "01/02/2024"), "one order throughout"),
        (LOG.format("2024-01-01", "2024-02-30", "soon", "2024-03-01"), "(?s)line 3: date is.*line 4: date is"),
        ("age (km),outcome,last inspection (days) / 5,found,1", "cannot be converted"),
        ("x,c,tr / 1,0,5 / 2,0,5", "right truncation"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(("formula", "stored"), [('=IF(1,2,"")', b"<v />"), ("=1+1", b"<v>0</v>")])
def test_an_uncalculated_formula_is_neither_empty_nor_zero(tmp_path, formula, stored):
    book, buffer = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for row in (["age", "outcome", "entry"], [3, "failed", formula]):
        book.active.append(row)
    book.save(buffer)
    with zipfile.ZipFile(buffer) as old, zipfile.ZipFile(tmp_path / "r.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b"<v></v>", stored).replace(b"<v />", stored).replace(b"<v/>", stored)
            )
    with pytest.raises(InputError, match="never calculated"):
        read_records(tmp_path / "r.xlsx")


def test_the_lives_that_were_built_are_written_and_read_back(cli):
    rows = [f"=P{k % 3},{comp},{10 * k * k},failed" for k in range(1, 19) for comp in ("seal", "belt")]
    Path("log.csv").write_text("\n".join(["asset,component,meter,event", *rows, "=P1,seal,x,failed"]))
    words = ["fit", "log.csv", "--defect", "weibull", "--skip-bad-rows", "--json"]
    first = cli(*words, "--component", "seal", "--lives", "lives.csv")
    assert "line 38: meter" in first.stderr
    assert pd.read_csv("lives.csv").life_of[0].startswith("'=")
    fitted = json.loads(first.stdout)["defect"]
    assert json.loads(cli("fit", "lives.csv", *words[2:]).stdout)["defect"] == fitted
    assert json.loads(cli(*words, "--each-component").stdout)["components"]["belt"]["defect"] == fitted


def test_a_remark_on_units_gives_each_its_proper_plural(read):
    records = read("age (km),outcome,last inspection (miles) / 50,found,10")
    assert any("from miles to km." in remark for remark in records.reading)
