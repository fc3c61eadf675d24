"""Reading records as people save them."""

import datetime
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from delaytime import InputError, read_records

openpyxl = pytest.importorskip("openpyxl")

HEADER = ["age", "outcome", "last_clean_inspection", "entry", "count"]
ROWS = [[1234.5, "failed", 1000, None, 1], [2000, "defect found", None, 10.25, 2], [0.5, "running", 0.5, 0, 1500]]
WANTED = [[1234.5, "failed", 1000, 0, 1], [2000, "found", 0, 10.25, 2], [0.5, "running", 0.5, 0, 1500]]
PLAIN = """age,outcome,last_clean_inspection,entry,count
1234.5,failed,1000,,1
2000,defect found,,10.25,2
0.5,running,0.5,0,1500
"""
GERMAN = """sep=;
Lagerprüfung; Stand 2024;;;

AGE (h);Status;Last Clean Inspection [h];Entry;Qty;Notiz
1.234,5;FAILED;1.000;-;1;"zwei
Zeilen; hier"
;;;;;
2.000;Defect_Found;n/a;10,25;2;
0,5; running ;0,5;0;1 500;
"""
ENGLISH = """Time\tOutcome\tlast inspection\tentry\tn
1,234.5\tF\t"1,000"\t\t1
2,000\tfound\t\t10.25\t2
.5\tS\t5e-1\t0\t1,500"""


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "r.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_records(tmp_path / "r.csv", **options)

    return read


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("text", [PLAIN, GERMAN, ENGLISH], ids=["plain", "german", "english"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_all_read_alike(read, text, encoding):
    assert read(text.replace("\n", "\r\n").encode(encoding)).to_frame().to_numpy().tolist() == WANTED


def test_workbooks_and_frames(read):
    data = [["Bearings"], [], [None, *HEADER], *([None, *row] for row in ROWS)]
    assert read(workbook(Notes=[["hello"]], Data=data)).to_frame().to_numpy().tolist() == WANTED
    assert read(workbook(A=data, B=data[:4]), sheet="b").age.tolist() == [1234.5]
    assert read_records(pd.DataFrame(ROWS, columns=HEADER)).to_frame().to_numpy().tolist() == WANTED
    for sheets, message in (
        ({"A": data, "B": data}, "choose one with --sheet"),
        ({"A": [HEADER, [datetime.date(2020, 1, 1), "failed", 0, 0, 1]]}, "line 2: age is 2020.* not a date"),
        ({"A": [HEADER, [3, "failed", 0, "=1+1", 1]]}, 'line 2: entry is "=1\\+1"'),
    ):
        with pytest.raises(InputError, match=message):
            read(workbook(**sheets))
    with pytest.raises(InputError, match="not an xlsx workbook"):
        read(workbook(A=data)[:500])


@pytest.mark.parametrize(("name", "endings", "said"), [("Event", [0, 2], "failed"), ("censored", [2, 0], "not failed")])
def test_the_reading_of_ones_and_zeros_is_stated(read, name, endings, said):
    records = read(f"time,{name}\n3,1\n4,0\n")
    assert records.ending.tolist() == endings
    assert f'"1" means {said}' in " ".join(records.reading)
    assert read(f"time,{name}\n3,TRUE\n4,no\n").ending.tolist() == endings


def test_options_settle_what_is_ambiguous(read):
    options = {"columns": {"age": "Stunden", "outcome": "Code"}, "codes": {1: "failed", -1: "running", 2: "found"}}
    records = read("Titel\nStunden;Code\n1.234;1\n987;-1\n5;2,0\n", decimal="comma", **options)
    assert (records.age.tolist(), records.ending.tolist()) == ([1234, 987, 5], [0, 2, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status\n3,1\n", "could mean failed or not failed"),
        ("time,censor\n3,1\n", "could mean failed or not failed"),
        ("time,event,censored\n3,1,1\n", "could each be the outcome"),
        ("time;event\n1.234;1\n", "could have decimals or a thousands separator"),
        ('time,event\n"1,234",1\n', "could have decimals or a thousands separator"),
        ("time;event\n1,5;1\n2.5;1\n", "use one throughout"),
        ("time,event\n3,1\n\n1,5,1\n", "line 4: it has 3 cells"),
        ("time,event\n3,1\n-2,1\nx,0\n4,2\n", "(?s)3 of 4 rows.*line 3: time is -2.*line 4: .*line 5: event"),
        ("time,event\n,1\n", "line 2: time is missing"),
        ("time,event\n3,\n", "line 2: event is missing"),
        ("time,event\n0,1\n", "greater than 0"),
        ("time,event,entry\n3,1,4\n", "entry is 4; it must not be after"),
        ("time,event,entery\n3,1,2\n", 'is "entery" the entry column'),
        ("time,event,n\n3,1,1\n3,1,2\n3,1,3\n3,1,4\n", "runs like a row number"),
        ("time,event,count\n3,1,1.5\n", "whole number"),
        ("age,outcome,last_inspection\n3,found,3\n", "last inspection that found nothing"),
        ('time,event,note\n3,1,"open\n4,1,x\n', "line 2: a quotation mark"),
        ("hours_run,turns,event\n3,4,1\n", "name it with --age-column"),
        ("time,code\n3,1\n4,0\n", "how each record ended"),
        ("time,event\n", "no records"),
        ("", "the file is empty"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_size_limit(read, monkeypatch):
    monkeypatch.setattr("delaytime_model.limits.RECORD_ROWS", 2)
    with pytest.raises(InputError, match="more than 2 rows"):
        read(PLAIN)


@given(st.lists(st.integers(1, 10**9), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_locale_reads_back(cents, marks):
    written = [f"{each / 100:,.2f}".translate(str.maketrans(",.", marks)) for each in cents]
    assert read_records(pd.DataFrame({"time": written, "event": 1})).age.tolist() == [each / 100 for each in cents]


def test_the_reading_names_an_optional_column_that_holds_nothing():
    table = pd.DataFrame({"time": [3, 4], "event": [1, 0], "entry": [None, 0], "last inspection": [1, None]})
    assert [line for line in read_records(table).reading if "every row" in line] == [
        '"entry" is empty or 0 in every row.'
    ]
