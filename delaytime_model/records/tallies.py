"""Tables that count, for each age, how many had failed and how many had not. They are unfolded into lives."""

import re

import numpy as np

from delaytime_model.records.columns import key_of
from delaytime_model.records.sheets import SheetRow
from delaytime_model.records.table import RecordTable
from delaytime_model.support.types import Array

_NUMBER_OF = r"(?:(?:n|no|num|number|count|qty|units|total)(?:of)?)?"
_HEADINGS = {
    "failed": r"fail(?:ed|ures?|s)?|cracked|defective|broken|dead|deaths",
    "inspected": r"inspected|tested|examined|checked|sampled|samplesize|trials|total|n",
    "running": r"suspended|suspensions?|censored|survived|survivors|running|removed|withdrawn",
    "at risk": r"atrisk|risk",
}


def unfold(table: RecordTable) -> None:
    """If it is such a table, give it a row for each age and outcome, with a count."""
    places = {kind: place for kind in _HEADINGS if (place := _column(table, kind)) is not None}
    if "failed" not in places or len(places) < 2 or table.is_named("outcome") or table.is_named("count"):
        return
    other = next(kind for kind in ("at risk", "inspected", "running") if kind in places)
    failed_name, other_name = (table.header[places[kind]] for kind in ("failed", other))
    is_a_flag = np.nanmax(table.peek(places["failed"])) <= 1
    if is_a_flag and (np.nanmax(table.peek(places[other])) <= 1 or key_of(other_name) in ("n", "total")):
        return
    table.places |= {"outcome": places["failed"], "count": places[other]}
    failed, others = np.nan_to_num(table.numbers("outcome")), np.nan_to_num(table.numbers("count"))
    survived = _survivors(other, failed, others)
    table.refuse(failed % 1 > 0, "outcome", "it must be a whole number")
    table.refuse(survived < 0, "outcome", f'that is more than "{other_name}" leaves room for')
    usable = table.usable()
    how, meaning = ("failed", "failed at that age")
    if other == "inspected":
        how, meaning = "left", "had failed at some time before that age, when they were inspected"
    table.remarks.append(
        f'"{failed_name}" and "{other_name}" count components: {failed[usable].sum():,.0f} {meaning}, '
        f"and {survived[usable].sum():,.0f} had not."
    )
    rows: list[SheetRow] = []
    for row in np.flatnonzero(usable).tolist():
        line, cells = table.sheet.rows[row]
        for outcome, count in ((how, failed[row]), ("running", survived[row])):
            own = [*cells, *[None] * (len(table.header) - len(cells))]
            own[places["failed"]], own[places[other]] = outcome, int(count)
            if count:
                rows.append((line, own))
    table.take_sheet(table.sheet._replace(rows=rows))


def _column(table: RecordTable, kind: str) -> int | None:
    pattern = re.compile(rf"{_NUMBER_OF}(?:{_HEADINGS[kind]})(?:count|units)?")
    places = (place for place in table.unused if pattern.fullmatch(key_of(table.header[place])))
    return next((place for place in places if table.holds_numbers(place)), None)


def _survivors(kind: str, failed: Array, others: Array) -> Array:
    if kind == "running":
        return others
    if kind == "inspected":
        return np.asarray(others - failed)
    return np.asarray(others - failed - np.append(others[1:], 0))
