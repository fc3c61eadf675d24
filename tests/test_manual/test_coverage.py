"""The manual's tables of coverage say what the formulas and engines declare."""

import re
import runpy

from cases import ROOT

import analytic.coverage
import simulator.coverage
from delaytime_model.description import Coverage

GENERATOR = runpy.run_path(str(ROOT / "docs" / "site" / "coverage_page.py"))


def test_the_page_is_what_the_generator_gives():
    page = GENERATOR["PAGE"].read_text(encoding="utf-8")
    without_tables = re.sub(r"(?<=-->\n\n)(\|.*\n)+", "", page)
    assert GENERATOR["with_tables"](without_tables) == page, "run python docs/site/coverage_page.py"
    assert all(GENERATOR["table"](columns) in page for columns in GENERATOR["TABLES"].values())


def test_every_declaration_has_a_column():
    names = [*vars(analytic.coverage).values(), *vars(simulator.coverage).values()]
    shown = {column for columns in GENERATOR["TABLES"].values() for column in columns.values()}
    assert shown == {each for each in names if isinstance(each, Coverage)}
