"""Dates and workbooks as maintenance systems write them."""

import datetime

import pytest

from delaytime_model.records import read_asset_list, read_records
from delaytime_model.records.dates import read_date
from delaytime_model.support.errors import InputError

FIFTH_OF_OCTOBER_2024 = 45570


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "records.csv"
        path.write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return read_records(path, **options)

    return read


@pytest.fixture
def book():
    return pytest.importorskip("openpyxl").Workbook()


def saved(book, folder, rows):
    for row in rows:
        book.active.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("2024-10-05 10:30 CET", 10.5),
        ("05.10.2024 10:30:00 MESZ", 10.5),
        ("5 Oct 2024 10:30 CEST", 10.5),
        ("Sat Oct 05 10:30:00 CET 2024", 10.5),
        ("2024-10-05 10:30 Europe/Berlin", 10.5),
        ("2024-10-05T10:30:00+02:00", 8.5),
        ("05/10/2024 10:30 -0100", 11.5),
        ("2024-10-05T10:30:00.000Z", 10.5),
        ("Saturday, October 5th, 2024 at 1:30 PM", 13.5),
        ("05/10/24 12:30 am", 0.5),
        ("05-OCT-24 10.30.00.000000 PM", 22.5),
        ("05OCT2024:10:30:00", 10.5),
        ("10:30 5 Oct 2024", 10.5),
        ("2024-Oct-05", 0),
        ("20241005", 0),
    ],
)
def test_spellings(text, hours):
    assert read_date("date", text, "dmy") == pytest.approx(FIFTH_OF_OCTOBER_2024 + hours / 24, abs=1e-8)


@pytest.mark.parametrize("text", ["2024-02-30", "5 Oct 2024 25:00", "05/10/3024", "5 Oct 1030", "5 Oct 10.30", "99999"])
def test_what_is_no_date(text):
    with pytest.raises(InputError, match="must be a date"):
        read_date("date", text, "dmy")


@pytest.mark.parametrize("text", ["5 Oct 10:30", "Oct 5 10:30", "5-Oct", "05/10"])
def test_a_date_with_no_year_is_a_question(read, text):
    with pytest.raises(InputError, match=r"line 3.*Which year"):
        read(f"asset,date,event / A,2024-01-01,installed / A,{text},failed")


@pytest.mark.parametrize(
    "placeholder",
    [
        "31/12/9999",
        "9999-12-31 23:59:59",
        "99991231",
        "2958465",
        "31-Dec-9999",
        "01/01/3000",
        "2099-12-31",
        "4712-12-31",
        "00.00.0000",
        "0000-00-00",
        "1900-01-01",
        "99/99/9999",
    ],
)
def test_a_placeholder_means_still_in_service(read, placeholder):
    table = read(f"Installed,Failure date / 2024-01-01,2024-01-31 / 2024-01-21,{placeholder}")
    log = read(
        "asset,date,event / A,2024-01-01,installed / A,2024-01-31,failed / B,2024-01-21,installed / "
        f"B,{placeholder},removed"
    )
    for records in (table, log):
        assert (records.age.tolist(), records.ending.tolist()) == ([30, 10], [0, 2])
        assert "means still in service (1 of" in " ".join(records.reading)


def test_a_failure_needs_a_real_date(read):
    with pytest.raises(InputError, match=r"line 3.*placeholder"):
        read("asset,date,event / A,2024-01-01,installed / A,31/12/9999,failed")
    with pytest.raises(InputError, match=r"line 2.*still running"):
        read("Installed,End date,Outcome / 2024-01-01,31/12/9999,failed")


@pytest.mark.parametrize("year", [1970, 1968, 1999, 2024])
def test_one_rule_for_years_of_two_digits(year):
    for text in (f"01/01/{year % 100}", f"01-Jan-{year % 100}", f"Jan 1, {year % 100}"):
        assert read_date("date", text, None) == read_date("date", f"{year}-01-01", None)


def test_an_event_in_the_future_is_not_silent(read):
    year = datetime.date.today().year + 2
    with pytest.raises(InputError, match=r"line 3.*write its year in full"):
        read(f"asset,date,event / A,01-Jan-24,installed / A,01-Jan-{year % 100},failed")
    records = read(f"asset,date,event / A,01-Jan-24,installed / A,01-Jan-{year},failed")
    assert f"in the future, up to {year}-01-01" in " ".join(records.reading)


def test_cells_merged_down_their_rows(book, tmp_path):
    rows = [
        ["Asset", "Date", "Event"],
        ["A", datetime.date(2024, 1, 1), "installed"],
        [None, datetime.date(2025, 1, 1), "failed"],
        ["B", datetime.date(2023, 3, 1), "installed"],
        [None, datetime.date(2023, 3, 1), "inspected"],
        [None, datetime.date(2023, 3, 31), "removed"],
    ]
    for row in rows:
        book.active.append(row)
    for cells in ("A2:A3", "A4:A6", "B4:B5"):
        book.active.merge_cells(cells)
    records = read_records(saved(book, tmp_path, []))
    assert (records.assets, records.age.tolist()) == (("a", "b"), [366, 30])
    assert "merged down" in " ".join(records.reading)


def test_a_hidden_sheet_is_read_only_by_name(book, tmp_path):
    hidden = book.create_sheet("Old")
    hidden.sheet_state = "hidden"
    hidden.append(["Asset", "Age", "Outcome"])
    hidden.append(["A", 9, "failed"])
    with pytest.raises(InputError, match='--sheet "Old"'):
        read_records(saved(book, tmp_path, []))
    path = saved(book, tmp_path, [["Age"], [5]])
    assert read_records(path).age.tolist() == [5]
    assert read_records(path, sheet="old").age.tolist() == [9]
    found = read_asset_list(path)
    assert found.assets == (("asset 1", 5),)
    assert 'The hidden sheet "Old" is not read.' in found.reading


def test_a_workbook_that_counts_from_1904(book, tmp_path):
    book.epoch = datetime.datetime(1904, 1, 1)
    rows = [["Asset", "Installed"], ["A", FIFTH_OF_OCTOBER_2024 - 1462], ["B", datetime.date(2024, 10, 5)]]
    found = read_asset_list(saved(book, tmp_path, rows), "day", today="2024-10-15")
    assert found.assets == (("A", 10), ("B", 10))
