"""What became of each column and each option. Nothing that a user gave may be passed over in silence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from delaytime_model.records.columns import ROLES
from delaytime_model.records.table import RecordTable
from delaytime_model.records.words import word
from delaytime_model.support.errors import InputError

_SHORT_CODE = 2
"""Codes of up to this length come as a set, such as 0, 1 and 2, of which one file need not have all."""


def reading(table: RecordTable) -> list[str]:
    """How a table was understood."""
    shown = (role for role in (*ROLES, "result", "unit") if role in table.places)
    roles = "; ".join(f'{role} is "{table.name(role)}"' for role in shown)
    lines = [table.opening(), f"Columns: {roles}.", *dict.fromkeys(table.remarks)]
    if kept := [table.header[place] for place in table.kept]:
        lines.append(f"Kept beside the lives, for --by and --covariate: {', '.join(kept)}.")
    if others := [table.header[place] for place in table.unused if place not in table.kept]:
        lines.append(f"Not used: {', '.join(others)}. No heading or cell there was seen to bear on a life.")
    return lines


def refuse_idle_options(tables: Sequence[RecordTable], codes: Mapping[Any, str]) -> None:
    """An option that had no effect shows that the file was not read as the user meant."""
    reasons = list(_idle(tables, codes))
    if reasons:
        raise InputError("\n".join(f"{reason}." for reason in reasons))


def _idle(tables: Sequence[RecordTable], codes: Mapping[Any, str]) -> Iterator[str]:
    options = tables[0].options
    used = set().union(*(table.used_codes for table in tables))
    for code, meaning in codes.items():
        if word(code) not in used and not (used and len(word(code)) <= _SHORT_CODE):
            yield f'--code "{code}={meaning}" has no effect, because no outcome, status or description is "{code}"'
    for role, name in options.named.items():
        others = {"component": "mode", "entry": "lower", "inspection": "lower", "age": "meter"}.get(role, role)
        if name.lower() != "none" and not any(table.places.keys() & {role, others} for table in tables):
            yield f'--{role}-column "{name}" has no effect, because these records have no use for it; leave it out'
    if options.decimal and not any(table.has_read_numbers or table.kept for table in tables):
        yield "--decimal has no effect, because the records have dates and no numbers; leave it out"
    if options.date_order and not any(table.has_read_dates for table in tables):
        yield "--date-order has no effect, because no date is read; leave it out"
