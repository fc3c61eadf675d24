"""Write the tables of the manual's page on coverage, from what each formula and engine declares."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from analytic import coverage as formulas
from delaytime_model.description import Coverage, Feature
from simulator import coverage as engines

PAGE = Path(__file__).parents[1] / "reference" / "coverage.md"
TABLES: dict[str, dict[str, Coverage]] = {
    "formulas": {
        "Cost-rate": formulas.FORMULAS,
        "Present value": formulas.DISCOUNTING,
        "Batched formula": formulas.BATCHED_FORMULA,
        "Renewal equations": formulas.RENEWAL_THEORY,
        "Lower bound": formulas.LOWER_BOUND,
        "Paper's equations": formulas.PAPER_EQUATIONS,
    },
    "engines": {
        **{f"`{name}`": engine for name, engine in engines.ENGINES.items()},
        "Paper's figure": engines.PAPER_FIGURE,
        "Maintenance records": engines.MAINTENANCE_RECORDS,
        "Maintenance log": engines.MAINTENANCE_LOG,
    },
}
"""For each table, its headings and the declaration under each."""
ASKED_OF_ENGINES = frozenset({Feature.RECORDS, Feature.LOG, Feature.AGED})
"""These belong to a question and not to a model. Only the choice of an engine reads them."""
KEYS = {
    Feature.IMPERFECT_INSPECTION: "`false_positive`, `false_negative` or `skipped`, and an inspection's `chance`",
    Feature.DURATIONS: "`[durations]`",
    Feature.DEFECTIVE_COST: "`costs.defective`",
    Feature.DEPENDENCE: "`rank_correlation`",
    Feature.CALENDAR: "`opportunities.period`",
    Feature.RENEWAL_STOPS: "`opportunities.gaps`",
    Feature.HIDDEN_FAILURE: "`hidden_failure`",
    Feature.OTHER_TASKS: "a task table that does not have [the paper's form](#the-papers-form)",
    Feature.SEVERE_STAGE: "`[severe]`",
    Feature.INDUCED_DEFECTS: "`induces`",
    Feature.BLOCK: "[one replacement by the plant's clock](../background/renewal.md#block-replacement)",
    Feature.OTHER_CLOCKS: "any other use of a task's `clock`",
    Feature.GAP: "`gap`",
    Feature.WAIT: "`wait`",
    Feature.REPAIRS: 'a task with `do = "repair"`',
    Feature.WEAR: "`[degradation]`",
    Feature.WEAR_AND_MORE: "the same, with anything but perfect inspections by age and an age limit",
    Feature.LINE: "`[[neighbours]]`",
    Feature.MACHINE: "`[[parts]]`",
    Feature.INTERACTION: "any machine but [these](#machines-that-have-formulas)",
    Feature.OWN_RULES: "a [`Strategy`](../guides/own-policy.md)",
}
"""What brings each feature of a model in."""

_MARKED_TABLE = re.compile(r"(<!-- (\w+): written by docs/site/coverage_page\.py -->\n\n)(?:\|.*\n)*")


def table(columns: Mapping[str, Coverage]) -> str:
    has_engines = any(column in engines.ENGINES.values() for column in columns.values())
    features = [feature for feature in Feature if has_engines or feature not in ASKED_OF_ENGINES]
    rows = [[name_of(feature), *(cell(column, feature) for column in columns.values())] for feature in features]
    return "".join(map(line, [["Feature", *columns], ["---", *[":-:"] * len(columns)], *rows]))


def keys_table() -> str:
    rows = [[name_of(feature), KEYS[feature]] for feature in Feature if feature not in ASKED_OF_ENGINES]
    return "".join(map(line, [["Feature", "Comes with"], ["---", "---"], *rows]))


def name_of(feature: Feature) -> str:
    return feature.value[0].upper() + feature.value[1:]


def cell(column: Coverage, feature: Feature) -> str:
    if feature in ASKED_OF_ENGINES and column not in engines.ENGINES.values():
        return "n/a"
    return "yes" if feature in column.features else "–"


def line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def with_tables(page: str) -> str:
    """The page with each marked table written afresh."""
    tables = {"keys": keys_table(), **{name: table(columns) for name, columns in TABLES.items()}}
    return _MARKED_TABLE.sub(lambda found: found[1] + tables[found[2]], page)


if __name__ == "__main__":
    PAGE.write_text(with_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
