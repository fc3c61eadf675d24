"""Small logs whose lives can be worked out by hand: orders, registers, windows, modes and snapshots."""

import pytest

from delaytime import InputError, read_records


@pytest.fixture
def read(tmp_path):
    """In these texts, a slash ends a line, and d12 is the twelfth of January."""

    def read(*texts, **options):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            for day in range(31, 0, -1):
                text = text.replace(f"d{day}", f"2024-01-{day:02}")
            path.write_text(text.replace(" / ", "\n"))
        return read_records(paths, **options)

    return read


def lives(records):
    return sorted(map(tuple, records.to_frame()[["entry", "age", "outcome"]].to_numpy()))


def test_orders_that_were_not_done_renew_nothing(read):
    log = "asset,date,type,WO status / A,d1,installed,COMP / A,d4,PM,CAN / A,d6,failed,INPRG / A,d9,PM,CLOSE"
    assert lives(read(f"{log} / A,d30,PM,WAPPR", until="2024-01-10")) == [
        (0, 1, "running"),
        (0, 3, "running"),
        (0, 5, "failed"),
    ]
    assert max(read(f"{log} / A,d30,PM,WAPPR").age) == 5
    with pytest.raises(InputError, match="Parked=done"):
        read(f"{log} / A,d12,failed,Parked")
    assert len(lives(read(f"{log} / A,d12,failed,Parked", codes={"Parked": "done"}))) == 3


ROUTINE = "asset,date,type,short text / A,d1,installed,New pump / A,d3,PM,{} / A,d11,PM,Replace pump / A,d12,failed,x"


@pytest.mark.parametrize("work", ["Change oil", "Replace oil filter", "Lubricate", "Laser alignment", "6M inspection"])
def test_servicing_renews_nothing(read, work):
    assert lives(read(ROUTINE.format(work))) == [(0, 1, "failed"), (0, 10, "running")]


def test_work_on_some_other_part_gets_a_question(read):
    with pytest.raises(InputError, match='"Replace coupling"'):
        read(ROUTINE.format("Replace coupling"))
    assert len(lives(read(ROUTINE.format("Replace coupling"), codes={"coupling": "ignore"}))) == 2
    assert len(lives(read(ROUTINE.format("Replace coupling"), codes={"coupling": "replaced"}))) == 3


def test_a_register_gives_survivors_retirements_and_makes(read):
    register = "Tag,Make,Commissioned,Decommissioned / A,x,d1, / B,y,d2,d7 / C,y,d3,"
    records = read("Equipment,Date,Event / A,d11,failed / A,d21,failed", register)
    assert lives(records) == [(0, 5, "running"), (0, 10, "failed"), (0, 10, "failed"), (0, 18, "running")]
    assert records.attributes["Make"].texts.tolist() == ["x", "x", "y", "y"]
    with pytest.raises(InputError, match="date on which it left service"):
        read("Asset,Date,Event / A,d11,failed", "Asset,Installed,Status / A,d1,In service / B,d2,Scrapped")


def test_an_export_that_is_joined_to_its_register(read):
    expected = [(0, 4, "failed"), (0, 6, "failed"), (0, 9, "running")]
    assert lives(read("Asset,Installed,Failure date / A,d1,d5 / A,d1,d11 / B,d2,")) == expected
    assert lives(read("Asset,In service,Date,Event / A,d1,d5,failed / A,d1,d11,failed / B,d2,,")) == expected


def test_dates_under_an_unknown_heading_get_a_question(read):
    log = "Asset,Since when,Date,Event / A,2020-01-01,d5,failed / A,2020-01-01,d11,failed / B,2021-01-01,d9,failed"
    with pytest.raises(InputError, match='is "Since when" the entry column'):
        read(log)


def test_lives_enter_when_the_log_begins(read):
    log = "asset,date,event / A,d1,installed / A,d3,failed / A,d15,failed / B,d12,installed / B,d20,failed"
    assert lives(read(log, since="2024-01-10")) == [(0, 5, "running"), (0, 8, "failed"), (7, 12, "failed")]
    assert lives(read("Installed,Failure date / d1,d5 / d2,d15", since="2024-01-10")) == [(8, 13, "failed")]


def test_an_asset_with_rows_only_for_other_components_survives(read):
    log = "asset,meter,component,event / A,10,seal,failed / A,25,belt,failed / B,40,belt,failed"
    assert lives(read(log, component="seal")) == [(0, 10, "failed"), (0, 15, "running"), (0, 40, "running")]


def test_modes_in_a_log_compete(read):
    log = "asset,date,event,cause / A,d1,installed, / A,d5,failed,leak / A,d8,failed,Wear / A,d10,failed,LEAK"
    assert lives(read(log, mode="leak")) == [(0, 2, "failed"), (0, 3, "running"), (0, 4, "failed")]


def test_components_of_a_table_are_modes_only_if_the_survivors_name_none(read):
    table = "age,outcome,component / 1,failed,seal / 2,failed,belt / 3,running,{}"
    assert read(table.format(""), component="seal").age.tolist() == [1, 2, 3]
    assert read(table.format("belt"), component="seal").age.tolist() == [1]


def test_a_flag_that_stays_up_is_one_failure(read):
    rows = [
        f"d{day},{name},{int(day >= end)}" for day in (1, 5, 9, 13) for name, end in (("A", 9), ("B", 99), ("C", 99))
    ]
    found = read(" / ".join(["date,unit,failed", *rows]), installed="2024-01-01")
    assert lives(found) == [(0, 8, "found_failed"), (0, 12, "running"), (0, 12, "running")]
    assert found.inspection[0] == 4


def test_a_meter_that_falls_is_refused(read):
    with pytest.raises(InputError, match="line 3: hours is 20; that is less"):
        read("asset,date,hours,event / A,d1,500,failed / A,d9,20,failed", columns={"meter": "hours"})


@pytest.mark.parametrize("text", ["time,failures,suspensions / 1,2,3 / 2,1,4", "time,at risk,deaths / 1,10,2 / 2,5,1"])
def test_counts_by_outcome(read, text):
    assert read(text).to_frame()[["age", "count"]].to_numpy().tolist() == [[1, 2], [1, 3], [2, 1], [2, 4]]


def test_all_that_is_missing_is_asked_at_once(read):
    rows = [
        f"M{n},01/0{n % 9 + 1}/2024,{word},{part}"
        for n in range(12)
        for word, part in (("Greasing", "a"), ("Trip", "b"))
    ]
    with pytest.raises(InputError) as error:
        read(" / ".join(["thing,date,event,component", *rows]), component="all")
    assert all(each in str(error.value) for each in ("--asset-column", "--date-order", "Greasing=", "Trip="))
