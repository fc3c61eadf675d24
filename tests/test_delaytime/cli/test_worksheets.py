"""A machine from an FMEA or RCM worksheet."""

import csv
from pathlib import Path

import openpyxl
import pytest

import delaytime as dt

HEADER = "Part,Failure mode,Life,P-F interval,Planned cost,Failure cost,Task,Interval,Task cost,Detection"
ROW = "Pump,Wear,3 years,2 months,900,20000,Inspect,monthly,80,85%"


@pytest.fixture
def read(cli):
    def reader(*lines, flags=()):
        Path("sheet.csv").write_text("\n".join(lines), encoding="utf-8")
        result = cli("init", "machine.toml", "--from", "sheet.csv", "--force", *flags)
        return dt.load_scenario("machine.toml") if result.exit_code == 0 else result.output

    return reader


def test_the_example_means_what_it_says_as_csv_and_as_a_workbook(cli):
    cli("init", "worksheet.csv", "--from", "worksheet")
    assert "one round" in cli("init", "machine.toml", "--from", "worksheet.csv").output
    machine = dt.load_scenario("machine.toml")
    bearing, _, gears, _ = machine.system.parts
    assert (bearing.count, bearing.all_modes[0].defect.mean, gears.costs.preventive) == pytest.approx((2, 36, 6000))
    assert [mode.name for mode in gears.modes] == ["Pitting", "Tooth crack"]
    route = machine.policy.tasks[1]
    assert (route.every, route.cost, dict(route.finds)) == (1, 80, {"Spalling": 0.85, "Tooth crack": 0.5})
    assert (machine.time_unit, machine.currency, len(machine.doubt.keys)) == ("month", "EUR", 2)

    book = openpyxl.Workbook()
    book.active.append(["Gearbox FMEA"])
    for row in csv.reader(Path("worksheet.csv").read_text().splitlines()):
        book.active.append([int(cell) if cell.isdecimal() else cell for cell in row])
    book.save("worksheet.xlsx")
    cli("init", "other.toml", "--from", "worksheet.xlsx")
    assert dt.load_scenario("other.toml") == machine


def test_other_spellings_mean_the_same(read):
    plain = read(HEADER, ROW)
    header = "COMPONENT;Mode;MTTF (years);PF (months);PM cost;CM cost;Action;Frequency;Test cost;POD (%)"
    other = read(header, "Pump;Wear;3,0;2;900;20.000,00;Inspect;every 1 month;80;85")
    assert (other.system, other.policy) == (plain.system, plain.policy)


def test_a_mode_of_two_parts_gets_each_parts_name(read):
    machine = read(HEADER, ROW, ROW.replace("Pump", "Fan"))
    assert [mode.name for part in machine.system.parts for mode in part.modes] == ["Pump Wear", "Fan Wear"]
    assert len(machine.policy.tasks) == 1


def test_a_proof_test_finds_a_hidden_failure(read):
    machine = read(HEADER, "Valve,Stuck,20 years,,500,500,Proof test,yearly,100,90%")
    assert machine.system.parts[0].modes[0].hidden_failure
    assert machine.policy.tasks[0].false_negative_failed == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("85%", "7", "rating"),
        ("85%", "130%", "between 0 and 100%"),
        ("3 years", "3", "has no unit"),
        ("3 years", "3 parsecs", "not a known unit"),
        ("3 years", "5 to 3 years", "must rise"),
        ("3 years", "", 'line 2, "Life" is empty'),
        ("20000", "high", 'line 2, "Failure cost" is "high"'),
        ("monthly", "", "needs one interval"),
        ("900,20000", "€900,$20000", "one currency"),
    ],
)
def test_a_bad_cell_is_named(read, old, new, message):
    assert message in " ".join(read(HEADER, ROW.replace(old, new)).split())


def test_an_unknown_column_can_be_named(read):
    header = HEADER.replace("Life", "Durability")
    assert "--column life=HEADING" in read(header, ROW)
    assert read(header, ROW, flags=["--column", "life=Durability"]) == read(HEADER, ROW)
