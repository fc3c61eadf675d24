"""A maintenance export in the place of a scenario."""

import pytest

from delaytime_model.scenarios import fit_command, gallery_text, is_export

TABLE = "Gerät;Datum;Ereignis\r\nP-1;05.01.2024;failure: bearing\r\nP-2;06.01.2024;Prüfung\r\n"


@pytest.mark.parametrize("name", ["orders.CSV", "orders.txt", "orders"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_table_is_recognised_in_any_encoding(name, encoding):
    assert is_export(name, TABLE.encode(encoding))


@pytest.mark.parametrize("data", [b"PK\x03\x04\x14\0", b"\xd0\xcf\x11\xe0\xa1"])
def test_a_workbook_is_recognised_by_its_content(data):
    assert is_export("orders", data)


def test_a_scenario_is_none_even_if_it_is_misnamed_or_broken():
    assert not is_export("pump.csv", gallery_text("paper").encode())
    broken = b'{"defect": {"distribution": "fixed", "value": 1},\n"delay": 1,,\n"costs": 2,'
    assert not is_export("pump.txt", broken)
    assert not is_export("pump.toml", TABLE.encode())


def test_the_command_can_be_pasted():
    assert fit_command("-my orders.csv").startswith("delaytime fit './-my orders.csv' --scenario")


@pytest.mark.parametrize("command", ["evaluate", "explore"])
def test_a_command_points_to_fit(cli, tmp_path, command):
    (tmp_path / "orders.csv").write_text(TABLE, encoding="utf-16")
    result = cli(command, "orders.csv")
    assert result.exit_code == 2 and "delaytime fit orders.csv" in result.output
